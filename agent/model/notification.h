// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Events as the notifications of module mplsted-notifications. */
#pragma once

#include "model/tree.h"
#include "te/event.h"

/* For the caller to free. */
struct lyd_node *notification_new(const struct ly_ctx *context, const struct event *event);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What to tell someone who wrote a name or a value that the schema does not have. */
#pragma once

#include <libyang/libyang.h>

#include "base/error.h"

/* For `name` below `parent`, or at the top: the nearest name there, or else all of them. */
struct error advice_for_name(const struct ly_ctx *context, const struct lysc_node *parent,
			     const char *name);
/* For a value that libyang has just refused for `leaf`: what the leaf takes. */
struct error advice_for_value(const struct lysc_node *leaf);

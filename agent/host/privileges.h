// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The agent's capabilities, checked before anything is touched so that their lack is named. */
#pragma once

#include "base/error.h"

bool privileges_check(struct error *error);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The failures that `mplstectl compute --fail` supposes. */
#pragma once

#include "base/error.h"
#include "te/intent.h"

/*
 * Takes down, in `topology`, which is a copy of the intent's, the links that `name` means: those of
 * a router, by node-id or router ID; a link, by link-id or either address; or all between "A,B".
 */
bool failure_suppose(const struct intent *intent, const char *name, struct topology *topology,
		     struct error *error);

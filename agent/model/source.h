// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Errors that point into a document, as in `mplsted.json:41: tunnel "to-r4": what is wrong`.
 * Each node remembers the line that it was read from, so any later check can say where.
 */
#pragma once

#include <libyang/libyang.h>

#include "base/error.h"

struct source {
	const char *name;
	struct error *error;
};

void source_set_line(struct lyd_node *node, unsigned int line);
/* A default has the line of the nearest node above it that was written. 0 if there is none. */
unsigned int source_line(const struct lyd_node *node);

/* These return false. They name the list entries that hold `node`, which may be NULL. */
bool source_fail(const struct source *source, const struct lyd_node *node, const char *format, ...)
	PRINTF_LIKE(3);
bool source_fail_at(const struct source *source, unsigned int line, const struct lyd_node *node,
		    const char *format, ...) PRINTF_LIKE(4);
/* Says that `what`, at `node`, is already used at `earlier`. */
bool source_fail_taken(const struct source *source, const struct lyd_node *node,
		       const struct lyd_node *earlier, const char *what);
/* The last of libyang's errors on this thread, as a clause that can follow a colon. */
struct error source_libyang_message(const struct ly_ctx *context);

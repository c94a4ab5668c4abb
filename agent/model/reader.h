// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * RFC 7951 JSON -> a validated libyang tree whose nodes know their lines.
 *
 * libyang's own parser keeps no lines, refuses some things that people write every day (a number in
 * or out of quotes) and lets some mistakes pass (a repeated member, "010" as 8). So the text is
 * walked here, led by the schema. libyang still judges each value and then the whole tree.
 */
#pragma once

#include "model/source.h"

/* `*tree` is the first top-level node, with defaults added. Free it even after a failure. */
bool reader_parse(const struct ly_ctx *context, const struct source *source, const char *text,
		  struct lyd_node **tree);

/* Its two halves. The members of the text go below `parent`, or at the top if that is NULL. */
bool reader_read(const struct ly_ctx *context, const struct source *source, const char *text,
		 struct lyd_node *parent, struct lyd_node **tree);
bool reader_validate(const struct ly_ctx *context, const struct source *source,
		     struct lyd_node **tree);

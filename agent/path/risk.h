// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a path depends on, and so what another must keep clear of to be disjoint from it. */
#pragma once

#include "path/ted.h"

/* Each of the last two implies the first. */
#define DISJOINT_LINK 0x01
#define DISJOINT_NODE 0x02
#define DISJOINT_SRLG 0x04

struct risk {
	uint32_t kind; /* one DISJOINT_* */
	uint32_t id;   /* a link's medium, a router ID or an SRLG */
};

/* A zeroed set is empty. Its owner frees `items`. */
struct risks {
	struct risk *items;
	size_t count;
};

/* Does nothing if it is there already. */
void risks_add(struct risks *risks, struct risk risk);
/* Adds one link of a path and, unless it is the `first`, the router that it leaves. */
void risks_add_link(struct risks *risks, const struct ted_link *link, bool first,
		    unsigned int kinds);
/* The first of them that `link` runs, or NULL. */
const struct risk *risks_find(const struct risks *risks, const struct ted_link *link);
/* As in "2 are <text>". */
const char *risk_text(const struct risk *risk);

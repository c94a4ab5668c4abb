// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * IGP shortcuts (RFC 3906): which prefixes lie at or beyond the tails of a router's tunnels.
 *
 * The shortest paths are the IGP's own, and a tunnel's metric only decides among the first hops
 * that lead along them. So its tail is always nearer the prefix than its head, and nothing loops.
 */
#pragma once

#include "path/ted.h"

/* The most tunnels that share a prefix. */
#define SHORTCUTS_SHARING_MAX 64

struct shortcut {
	ipv4_t tail;
	bool absolute; /* or else `metric` is added to the IGP's distance to the tail */
	int32_t metric;
};

/* `chosen` holds indexes of shortcuts, in rising order. */
typedef void shortcut_visitor(void *context, const struct ip_prefix *prefix, const uint32_t *chosen,
			      size_t count);

/*
 * Visits each prefix of `family` that is best reached through tunnels. They win a tie with the
 * IGP's own next hops. A router's ID counts as one of its prefixes.
 */
void shortcuts_compute(const struct ted *ted, ipv4_t source, int family,
		       const struct shortcut *shortcuts, size_t count, shortcut_visitor *visit,
		       void *context);

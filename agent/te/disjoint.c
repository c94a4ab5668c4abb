// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/disjoint.h"

#include "te/intent.h"

const char *disjoint_conflict(const struct network *network, const struct ted_link *link,
			      const struct route *route, unsigned int kinds)
{
	for (size_t i = 0; kinds && i < route->link_count; i++) {
		const struct ted_link *used = network_find_link(network, &route->links[i]);

		if ((kinds & DISJOINT_NODE) && i > 0 && link->attributes.to == route->links[i].from)
			return "toward a router of the primary path";
		if (!used)
			continue;
		/* Every kind includes this one, and a link fails in both directions at once. */
		if (used == link || used->reverse == link)
			return "on the primary path";
		if ((kinds & DISJOINT_SRLG) &&
		    srlgs_meet(used->attributes.srlgs, link->attributes.srlgs))
			return "in an SRLG of the primary path";
	}
	return NULL;
}

bool disjoint_routes(const struct network *network, const struct route *a, const struct route *b,
		     unsigned int kinds)
{
	for (size_t i = 0; kinds && i < a->link_count; i++) {
		const struct ted_link *link = network_find_link(network, &a->links[i]);

		if (link && disjoint_conflict(network, link, b, kinds))
			return false;
	}
	return true;
}

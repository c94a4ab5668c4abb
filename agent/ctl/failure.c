// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/failure.h"

#include <stdlib.h>
#include <string.h>

/* 0 if there is none. */
static ipv4_t find_router(const struct topology *topology, const char *name, size_t length)
{
	char *text = xasprintf("%.*s", (int)length, name);
	ipv4_t found = 0;

	for (size_t i = 0; !found && i < topology->node_count; i++) {
		const struct topology_node *node = &topology->nodes[i];

		if (strcmp(node->name, text) == 0 ||
		    strcmp(ipv4_text(node->router_id).text, text) == 0)
			found = node->router_id;
	}
	free(text);
	return found;
}

struct suspects {
	ipv4_t router;
	ipv4_t ends[2];
	ipv4_t address;
};

static bool is_suspect(const struct topology_link *link, const struct suspects *suspects)
{
	if (suspects->router)
		return link->from == suspects->router || link->to == suspects->router;
	if (suspects->address)
		return link->local_address == suspects->address ||
		       link->remote_address == suspects->address;
	return (link->from == suspects->ends[0] && link->to == suspects->ends[1]) ||
	       (link->from == suspects->ends[1] && link->to == suspects->ends[0]);
}

bool failure_suppose(const struct intent *intent, const char *name, struct topology *topology,
		     struct error *error)
{
	struct suspects suspects = { .router = find_router(topology, name, strlen(name)) };
	const char *comma = strchr(name, ',');
	bool found = suspects.router != 0;

	if (!ipv4_parse(name, &suspects.address))
		suspects.address = 0;
	if (comma) {
		suspects.ends[0] = find_router(topology, name, (size_t)(comma - name));
		suspects.ends[1] = find_router(topology, comma + 1, strlen(comma + 1));
	}
	for (size_t i = 0; i < topology->link_count; i++) {
		if (is_suspect(&topology->links[i], &suspects) ||
		    (!suspects.router && strcmp(intent->link_names[i], name) == 0)) {
			topology->links[i].up = false;
			found = true;
		}
	}
	return found || error_set(error,
				  "--fail: the topology has no \"%s\"; give a node-id, a router "
				  "ID, a link-id, an address on a link, or two neighbours as A,B",
				  name);
}

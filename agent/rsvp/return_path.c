// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/return_path.h"

#include <arpa/inet.h>
#include <netinet/ip.h>
#include <utlist.h>

#include "base/cursor.h"

struct router_pair {
	ipv4_t head;
	ipv4_t tail;
};

struct return_path {
	struct router_pair key;
	struct lsp *lsps;
	UT_hash_handle hh;
};

static struct return_path *find(const struct router *router, struct router_pair key)
{
	struct return_path *path;

	HASH_FIND(hh, router->return_paths, &key, sizeof(key), path);
	return path;
}

void return_path_add(struct lsp *lsp)
{
	const struct router_pair key = { lsp->sender.address, lsp->session->key.endpoint };
	struct return_path *path;

	if (lsp->role == LSP_ROLE_HEAD || lsp_wants_protection(lsp) || lsp_is_p2mp(lsp))
		return;
	path = find(lsp->router, key);
	if (!path) {
		path = xcalloc(1, sizeof(*path));
		path->key = key;
		HASH_ADD(hh, lsp->router->return_paths, key, sizeof(key), path);
	}
	lsp->return_path = path;
	DL_PREPEND2(path->lsps, lsp, return_prev, return_next);
}

void return_path_remove(struct lsp *lsp)
{
	struct return_path *path = lsp->return_path;

	if (!path)
		return;
	lsp->return_path = NULL;
	DL_DELETE2(path->lsps, lsp, return_prev, return_next);
	if (path->lsps)
		return;
	HASH_DEL(lsp->router->return_paths, path);
	free(path);
}

/* The previous hop of an LSP between the pair that leaves, or else ends, on `interface`. */
static bool step_back(const struct interface *interface, struct router_pair pair,
		      struct fwd_next_hop *next_hop)
{
	const struct return_path *path = find(interface->router, pair);

	for (const struct lsp *lsp = path ? path->lsps : NULL; lsp; lsp = lsp->return_next) {
		const struct neighbor *previous = lsp->upstreams ? lsp->upstreams->neighbor : NULL;
		const struct neighbor *side = lsp->downstream.neighbor ?: previous;

		if (previous && previous->up && side->interface == interface && lsp_is_up(lsp)) {
			*next_hop = neighbor_next_hop(previous);
			return true;
		}
	}
	return false;
}

bool return_path_find(const struct neighbor *remote, struct fwd_next_hop *next_hop)
{
	const struct router *router = remote->interface->router;
	const struct router_pair pair = {
		network_router_id(router, remote->address) ?: remote->address,
		router->intent->router_id,
	};

	return step_back(remote->interface, pair, next_hop) ||
	       router_find_route(router, remote->address, next_hop);
}

void return_path_relay(struct interface *interface, const struct rsvp_message *message,
		       const uint8_t *packet, size_t length)
{
	const struct router *router = interface->router;
	const struct router_pair pair = {
		network_router_id(router, message->destination) ?: message->destination,
		message->source,
	};
	struct outgoing_packet relayed = { 0 };
	struct fwd_next_hop routed;
	struct iphdr *header;

	if (message->ip_ttl <= 1 || !step_back(interface, pair, &relayed.next_hop) ||
	    router_find_route(router, message->destination, &routed))
		return;
	header = xmemdup(packet, length);
	header->ttl--;
	header->check = 0;
	header->check =
		htons(internet_checksum((const uint8_t *)header, header->ihl * sizeof(uint32_t)));
	relayed.bytes = (const uint8_t *)header;
	relayed.length = ntohs(header->tot_len);
	router->host.send(router->host.context, &relayed);
	free(header);
}

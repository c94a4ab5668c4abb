// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What the protocol core can tell the doctor: of interfaces, neighbours and tunnels. */
#include <stdio.h>

#include "rsvp/neighbor.h"
#include "te/diagnosis.h"
#include "te/p2mp.h"
#include "te/static_lsp.h"
#include "te/tunnel.h"

#define ETHERNET_MTU 1500
#define LABEL_BYTES 4
/* An LSP's own label, and a bypass's. */
#define SIGNALLED_DEPTH 2
#define ANSWER_WAIT_MS 2000
#define DISTRUST_MEMORY_MS 300000

static size_t depth_of_leg(const struct fwd_leg *leg, const struct intent_interface *interface)
{
	return strcmp(leg->next_hop.interface, interface->name) == 0 ? leg->label_count : 0;
}

/* The most labels that a packet is expected to have on its way out. */
static size_t label_depth(const struct intent *intent, const struct intent_interface *interface)
{
	size_t depth = interface->rsvp ? SIGNALLED_DEPTH : 0;

	for (size_t i = 0; i < intent->static_lsp_count; i++) {
		const struct intent_static_lsp *lsp = &intent->static_lsps[i];

		for (size_t p = 0; p < lsp->path_count; p++) {
			depth = MAX(depth, depth_of_leg(&lsp->paths[p].primary, interface));
			depth = MAX(depth, depth_of_leg(&lsp->paths[p].backup, interface));
		}
	}
	return depth;
}

static void check_room(const struct interface *interface, struct diagnosis *diagnosis)
{
	const size_t needed = ETHERNET_MTU + LABEL_BYTES * label_depth(interface->router->intent,
								       interface->intent);
	char remedy[64];

	if (needed == ETHERNET_MTU || interface->link.mtu >= needed)
		return;
	snprintf(remedy, sizeof(remedy), "ip link set dev @ mtu %zu", needed);
	diagnosis_add(diagnosis, "no-room-for-labels", interface->name, remedy,
		      "its MTU of %u leaves no room for labels on a packet of %u bytes; raise it "
		      "at both ends",
		      interface->link.mtu, ETHERNET_MTU);
}

static void check_neighbor(const struct neighbor *neighbor, struct diagnosis *diagnosis)
{
	const struct interface *interface = neighbor->interface;
	const uint64_t waited_ms = router_now_ms(interface->router) - neighbor->asked_ms;
	const char *lacking = NULL;

	if (neighbor->hello_state == HELLO_WAITING || neighbor->hello_state == HELLO_LOST)
		lacking = "its Hellos have stopped";
	else if (neighbor->asked && waited_ms >= ANSWER_WAIT_MS)
		lacking = "it has not answered our Path";
	if (lacking)
		diagnosis_add(diagnosis, "silent-neighbor", ipv4_text(neighbor->address).text,
			      "ping -c 1 @ && ssh @ systemctl start mplsted",
			      "%s on %s; it must run RSVP there, with our keys if any, and nothing "
			      "may filter IP protocol 46",
			      lacking, interface->name);
}

static void check_interface(const struct interface *interface, struct diagnosis *diagnosis)
{
	const struct distrust *distrust = &interface->distrust;

	if (!interface->link.up) {
		diagnosis_add(diagnosis, "interface-down", interface->name,
			      interface->present ? "ip link set dev @ up" : "ip link show",
			      interface->present ? "it is down, or has no carrier" :
						   "it does not exist");
		return;
	}
	check_room(interface, diagnosis);
	if (distrust->why &&
	    router_now_ms(interface->router) < distrust->at_ms + DISTRUST_MEMORY_MS)
		diagnosis_add(diagnosis, "mismatched-keys", interface->name,
			      "editor /etc/mplsted/mplsted.json && systemctl reload mplsted",
			      "RSVP from %s: %s; give both ends the same key, key-id and algorithm",
			      ipv4_text(distrust->sender).text, distrust->why);
	for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next)
		if (!each->remote &&
		    (each->adjacent || each->downstream_of || each->upstream_of || each->asked))
			check_neighbor(each, diagnosis);
}

static void check_tunnels(const struct router *router, struct diagnosis *diagnosis)
{
	const char *remedy = "mplstectl show tunnels @";

	for (const struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		const bool up = tunnel_is_up(tunnel);

		if (!tunnel->intent.enabled)
			continue;
		if (!up || tunnel_path_health(tunnel->selected) == PATH_SILENT)
			diagnosis_add(diagnosis, "tunnel-down", tunnel->name,
				      up ? "mplstectl traceroute @" : remedy, "%s",
				      tunnel_reason(tunnel).text);
	}
	for (const struct p2mp *tunnel = router->p2mp_tunnels; tunnel; tunnel = tunnel->hh.next)
		if (tunnel->intent.tunnel.enabled &&
		    p2mp_tree_count_reached(tunnel->active) < HASH_COUNT(tunnel->leaves))
			diagnosis_add(diagnosis, "tunnel-down", tunnel->name, remedy,
				      "it reaches %zu of its %u leaves",
				      p2mp_tree_count_reached(tunnel->active),
				      HASH_COUNT(tunnel->leaves));
}

void router_diagnose(const struct router *router, struct diagnosis *diagnosis)
{
	for (const struct interface *each = router->interfaces; each; each = each->hh.next)
		if (each->intent)
			check_interface(each, diagnosis);
	check_tunnels(router, diagnosis);
	static_lsp_diagnose(router, diagnosis);
}

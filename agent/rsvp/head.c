// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/head.h"

#include <linux/if_ether.h>

#include "base/text.h"
#include "rsvp/admission.h"
#include "rsvp/adspec.h"
#include "rsvp/next_hop.h"
#include "rsvp/replication.h"

#define BUCKET_BYTES 1000
#define SMALLEST_PACKET_BYTES 20

static void describe(struct rsvp_message *path, const struct lsp_request *request, ipv4_t router_id)
{
	const struct rsvp_affinities *affinities = &request->terms.affinities;
	const struct lsp_terms *terms = &request->terms;
	const float rate = rsvp_rate_from_kbps(terms->bandwidth_kbps);

	*path = (struct rsvp_message){
		.present = RSVP_HAS_LABEL_REQUEST | RSVP_HAS_SESSION_ATTRIBUTE | RSVP_HAS_TSPEC |
			   RSVP_HAS_ADSPEC | (terms->unrecorded ? 0 : RSVP_HAS_RECORD_ROUTE) |
			   (terms->class_type ? RSVP_HAS_CLASS_TYPE : 0) |
			   (terms->fast_reroute.flags ? RSVP_HAS_FAST_REROUTE : 0),
		.session = { .endpoint = terms->destination,
			     .extended_tunnel_id = router_id,
			     .tunnel_id = terms->tunnel_id,
			     .ctype = RSVP_CTYPE_LSP_TUNNEL },
		.sender = { .address = router_id,
			    .lsp_id = request->lsp_id,
			    .ctype = RSVP_CTYPE_LSP_TUNNEL },
		.l3pid = ETH_P_IP,
		.class_type = terms->class_type,
		.attribute = { .has_affinities = affinities->exclude_any | affinities->include_any |
						 affinities->include_all,
			       .affinities = *affinities,
			       .setup_priority = terms->setup_priority,
			       .hold_priority = terms->hold_priority,
			       .flags = terms->session_flags,
			       .name = { (const uint8_t *)request->name,
					 strnlen(request->name, UINT8_MAX) } },
		.tspec = { .service = RSVP_SERVICE_GENERAL,
			   .rate = rate,
			   .bucket_bytes = BUCKET_BYTES,
			   .peak_rate = rate,
			   .min_policed_bytes = SMALLEST_PACKET_BYTES },
		.fast_reroute = terms->fast_reroute,
		.adspec = rsvp_adspec_initial(),
	};
	if (!request->leaf)
		return;
	path->session.ctype = RSVP_CTYPE_P2MP_SESSION;
	path->sender.ctype = RSVP_CTYPE_P2MP_SENDER;
	path->sender.sub_group_originator = router_id;
	path->sender.sub_group_id = request->sub_group_id;
	path->sender.leaf = request->leaf;
}

/* Integrity is the one flag that every router must understand (RFC 4875 section 5.2.4). */
static void add_attributes(struct rsvp_message *path, uint32_t flags,
			   struct rsvp_attributes_room room[2])
{
	path->lsp_attributes = rsvp_attributes_of(flags & ~RSVP_ATTRIBUTE_INTEGRITY, &room[0]);
	path->required_attributes = rsvp_attributes_of(flags & RSVP_ATTRIBUTE_INTEGRITY, &room[1]);
	path->present |= (path->lsp_attributes.length ? RSVP_HAS_LSP_ATTRIBUTES : 0) |
			 (path->required_attributes.length ? RSVP_HAS_REQUIRED_ATTRIBUTES : 0);
}

static bool follow_computed(struct router *router, const struct route *route,
			    struct next_hop *next_hop, struct error *error)
{
	if (route->link_count > NEXT_HOP_EXPANSION_MAX)
		return error_set(error, "its path has %zu links; a packet can cross at most %u",
				 route->link_count, NEXT_HOP_EXPANSION_MAX);
	next_hop->interface = network_interface_of(router, &route->links[0]);
	next_hop->address = route->links[0].remote_address;
	next_hop->expansion_length = next_hop_put_route(next_hop->expansion, route);
	next_hop->link_count = 0;
	next_hop->rest = (struct rsvp_bytes){ 0 };
	return true;
}

static uint8_t *put_hop(uint8_t *out, ipv4_t address, bool loose)
{
	return rsvp_route_put(out, &(struct rsvp_subobject){ .type = RSVP_SUBOBJECT_IPV4,
							     .loose = loose,
							     .address = address,
							     .prefix_length = 32 });
}

/* As if the Path had come to us in transit. `room` must outlive `next_hop`. */
static bool follow_written(struct router *router, const struct intent_path *intent,
			   struct rsvp_message path, uint8_t *room, struct next_hop *next_hop,
			   struct error *error)
{
	const struct constraints *constraints = intent->constraints;
	uint8_t *end = put_hop(room, router->intent->router_id, false);
	struct rsvp_subobject stuck = { .address = rsvp_tail(&path.session, &path.sender) };
	uint16_t problem;

	for (size_t i = 0; constraints && i < constraints->hop_count; i++) {
		const struct hop *hop = &constraints->hops[i];
		const ipv4_t far_end =
			hop->kind == HOP_OUTGOING ? network_far_end(router, hop->address) : 0;

		end = put_hop(end, hop->address, hop->loose);
		/* A router skips its own addresses, so only the far end can name its link. */
		if (far_end && (i + 1 == constraints->hop_count || hop[1].address != far_end))
			end = put_hop(end, far_end, false);
	}
	path.explicit_route = (struct rsvp_bytes){ room, end - room };
	problem = next_hop_choose(router, &path, intent->method != PATH_ROUTED, next_hop);
	if (problem || !next_hop->interface) {
		rsvp_route_next(&next_hop->rest, &stuck);
		return error_set(error,
				 problem == RSVP_ROUTING_BAD_STRICT_NODE ?
					 "strict hop %s is not a neighbour on an RSVP interface" :
					 "no way that runs RSVP leads to %s",
				 ipv4_text(stuck.address).text);
	}
	return neighbor_is_sound(neighbor_get(next_hop->interface, next_hop->address)) ||
	       error_set(error, "its next hop, %s on %s, is down",
			 ipv4_text(next_hop->address).text, next_hop->interface->name);
}

struct lsp *lsp_originate(struct router *router, const struct lsp_request *request,
			  struct error *error)
{
	uint8_t written[(2 * CONSTRAINT_HOPS_MAX + 1) * RSVP_SUBOBJECT_BYTES];
	struct rsvp_attributes_room attributes[2];
	struct interface *interface;
	struct rsvp_message path;
	struct next_hop next_hop;
	struct lsp *lsp;

	describe(&path, request, router->intent->router_id);
	if (!(request->path->method == PATH_COMPUTED ?
		      follow_computed(router, request->route, &next_hop, error) :
		      follow_written(router, request->path, path, written, &next_hop, error)))
		return NULL;
	interface = next_hop.interface;
	if (request->leaf && replication_check(router, &path, NULL,
					       neighbor_get(interface, next_hop.address), NULL)) {
		error_set(error, "the tree has %d branches here, which is the limit",
			  FWD_PATHS_MAX);
		return NULL;
	}
	path.tspec.max_packet_bytes = interface->link.mtu;
	add_attributes(&path, request->terms.attribute_flags, attributes);
	lsp = lsp_new(router, &path, LSP_ROLE_HEAD);
	if (!admission_book_path(lsp, interface, lsp->path)) {
		lsp_free(lsp);
		error_set(error, "interface %s lacks %s at priority %u", interface->name,
			  bandwidth_text(request->terms.bandwidth_kbps).text,
			  request->terms.setup_priority);
		return NULL;
	}
	lsp->owner = request->owner;
	next_hop_adopt(lsp, &next_hop);
	return lsp;
}

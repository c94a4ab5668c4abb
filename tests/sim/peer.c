// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "peer.h"

#include <stdio.h>

#include "rsvp/adspec.h"

struct rsvp_message peer_path(struct sim *sim, size_t from, size_t next, size_t tail)
{
	return (struct rsvp_message){
		.source = sim_id(from),
		.destination = sim_id(tail),
		.router_alert = true,
		.type = RSVP_PATH,
		.send_ttl = 255,
		.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES |
			   RSVP_HAS_LABEL_REQUEST | RSVP_HAS_SESSION_ATTRIBUTE | RSVP_HAS_SENDER |
			   RSVP_HAS_TSPEC | RSVP_HAS_ADSPEC,
		.session = { sim_id(tail), sim_id(from), PEER_TUNNEL_ID, 0, RSVP_CTYPE_LSP_TUNNEL },
		.hop = { sim_port(sim, from, next)->address, PEER_HANDLE },
		.refresh_ms = 30 * SECONDS,
		.l3pid = 0x0800,
		.attribute = { .setup_priority = 7,
			       .hold_priority = 7,
			       .flags = RSVP_SESSION_SE_STYLE,
			       .name = { (const uint8_t *)"peer", 4 } },
		.sender = { .address = sim_id(from),
			    .lsp_id = PEER_LSP_ID,
			    .ctype = RSVP_CTYPE_LSP_TUNNEL },
		.tspec = { .service = RSVP_SERVICE_GENERAL,
			   .rate = 1250000,
			   .bucket_bytes = 1000,
			   .peak_rate = 1250000,
			   .max_packet_bytes = INT32_MAX },
		.adspec = rsvp_adspec_initial(),
	};
}

struct rsvp_message peer_resv(struct sim *sim, size_t from, size_t to, uint32_t label)
{
	const struct rsvp_message *path = sim_last(sim, to, from, RSVP_PATH);
	struct rsvp_message resv = {
		.source = sim_port(sim, from, to)->address,
		.destination = path->hop.address,
		.type = RSVP_RESV,
		.send_ttl = 255,
		.present = RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES | RSVP_HAS_STYLE,
		.session = path->session,
		.hop = { sim_port(sim, from, to)->address, path->hop.handle },
		.refresh_ms = 30 * SECONDS,
		.style = RSVP_STYLE_SHARED_EXPLICIT,
		.flow_count = 1,
		.flows = { { .present = RSVP_HAS_FLOWSPEC | RSVP_HAS_LABEL,
			     .filter = path->sender,
			     .flowspec = path->tspec,
			     .label = label } },
	};

	resv.flows[0].flowspec.service = RSVP_SERVICE_CONTROLLED_LOAD;
	return resv;
}

void peer_route(struct sim *sim, struct rsvp_message *path, const ipv4_t *addresses)
{
	uint8_t *bytes = arena_array(&sim->arena, 16, RSVP_SUBOBJECT_BYTES);
	uint8_t *end = bytes;

	for (; *addresses; addresses++)
		end = rsvp_route_put(end, &(struct rsvp_subobject){ .type = RSVP_SUBOBJECT_IPV4,
								    .address = *addresses,
								    .prefix_length = 32 });
	path->present |= RSVP_HAS_EXPLICIT_ROUTE;
	path->explicit_route = (struct rsvp_bytes){ bytes, end - bytes };
}

const char *peer_route_text(struct sim *sim, struct rsvp_bytes route)
{
	const size_t size = 4 * route.length + 2;
	char *text = arena_array(&sim->arena, size, 1);
	struct rsvp_subobject hop;
	size_t used = 0;

	while (rsvp_route_next(&route, &hop)) {
		if (hop.type == RSVP_SUBOBJECT_LABEL) {
			used += snprintf(text + used, size - used, " L%u", hop.label);
			continue;
		}
		used += snprintf(text + used, size - used, " %s%s", hop.loose ? "~" : "",
				 ipv4_text(hop.address).text);
		if (hop.flags)
			used += snprintf(text + used, size - used, "/%02x", hop.flags);
	}
	return text + 1;
}

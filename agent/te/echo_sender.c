// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Echo requests from a head end, and the replies to them. */
#include <utlist.h>

#include "measure/twamp.h"
#include "rsvp/replication.h"
#include "te/liveness.h"
#include "te/p2mp.h"
#include "te/tunnel.h"

/* Beyond one from each egress: routers that a mislabelled tree reaches answer too. */
#define SPARE_REPLIES 64
/* The first of the dynamic ports, for requests that want no reply. */
#define UNHEARD_PORT 49152

/* What a ping is sent along: one leg, or each branch of a tree. */
struct aim {
	struct echo_fec fec;
	const struct lsp *lsp; /* NULL if it is static */
	struct fwd_path paths[FWD_PATHS_MAX];
	size_t count;
};

static struct echo_fec fec_of_lsp(const struct lsp *lsp)
{
	return (struct echo_fec){
		.type = lsp_is_p2mp(lsp) ? ECHO_FEC_RSVP_P2MP : ECHO_FEC_RSVP,
		.endpoint = lsp->session->key.endpoint,
		.extended_tunnel_id = lsp->session->key.extended_tunnel_id,
		.sender = lsp->sender.address,
		.tunnel_id = lsp->session->key.tunnel_id,
		.lsp_id = lsp->sender.lsp_id,
	};
}

static struct echo_fec fec_of_prefix(struct ip_prefix prefix)
{
	return (struct echo_fec){ prefix.addr.family == AF_INET ? ECHO_FEC_GENERIC_IPV4 :
								  ECHO_FEC_GENERIC_IPV6,
				  .prefix = prefix };
}

static struct fwd_leg first_live_leg(const struct router *router, const struct fwd_path *paths,
				     size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (liveness_is_alive(router, &paths[i].primary.next_hop))
			return paths[i].primary;
		if (fwd_leg_present(&paths[i].backup) &&
		    liveness_is_alive(router, &paths[i].backup.next_hop))
			return paths[i].backup;
	}
	return paths->primary;
}

bool echo_target_of(const struct tunnel_path *path, struct echo_target *target)
{
	const struct tunnel *tunnel = path->tunnel;

	if (!tunnel->intent.enabled || tunnel_path_health(path) == PATH_DOWN)
		return false;
	if (path->static_paths)
		*target = (struct echo_target){
			fec_of_prefix((struct ip_prefix){
				ip_addr_from_ipv4(tunnel->intent.destination), 32 }),
			first_live_leg(tunnel->router, path->static_paths, path->static_path_count),
			NULL,
		};
	else
		*target = (struct echo_target){ fec_of_lsp(path->active->lsp),
						lsp_forwarding(path->active->lsp).primary,
						path->active->lsp };
	return true;
}

static void expect(struct ping *ping, size_t egress_count)
{
	ping->egresses = arena_array(&ping->arena, egress_count, sizeof(*ping->egresses));
	ping->answered = arena_array(&ping->arena, egress_count, sizeof(*ping->answered));
	ping->replies =
		arena_array(&ping->arena, egress_count + SPARE_REPLIES, sizeof(*ping->replies));
}

static void aim_at_one(struct ping *ping, struct aim *aim, struct echo_target target, ipv4_t egress)
{
	expect(ping, 1);
	ping->egresses[ping->egress_count++] = egress;
	aim->fec = target.fec;
	aim->lsp = target.lsp;
	aim->paths[aim->count++].primary = target.leg;
}

static bool aim_at_tunnel(struct ping *ping, const struct tunnel *tunnel, struct aim *aim,
			  struct error *error)
{
	const struct tunnel_path *path = tunnel->selected ?: tunnel->paths;
	struct echo_target target;

	if (ping->order.path)
		for (path = tunnel->paths; path && strcmp(path->name, ping->order.path) != 0;)
			path = path->next;
	if (!path)
		return error_set(error, "tunnel \"%s\" has no path \"%s\"", tunnel->name,
				 ping->order.path);
	if (!echo_target_of(path, &target))
		return error_set(error, "tunnel \"%s\" is down: %s", tunnel->name,
				 (ping->order.path && tunnel->intent.enabled ?
					  tunnel_path_reason(path) :
					  tunnel_reason(tunnel))
					 .text);
	aim_at_one(ping, aim, target, tunnel->intent.destination);
	return true;
}

static bool aim_at_tree(struct ping *ping, const struct p2mp *tunnel, struct aim *aim,
			struct error *error)
{
	const struct lsp *reached = NULL;

	if (ping->order.leaf && !p2mp_find_leaf(tunnel, ping->order.leaf))
		return error_set(error, "tunnel \"%s\" has no leaf %s", tunnel->name,
				 ipv4_text(ping->order.leaf).text);
	expect(ping, HASH_COUNT(tunnel->leaves));
	for (const struct p2mp_leaf *leaf = tunnel->leaves; leaf; leaf = leaf->hh.next) {
		if (ping->order.leaf && leaf->address != ping->order.leaf)
			continue;
		ping->egresses[ping->egress_count++] = leaf->address;
		if (p2mp_tree_reaches(tunnel->active, leaf->address))
			reached = p2mp_tree_find(tunnel->active, leaf->address)->lsp;
	}
	if (!reached)
		return error_set(error, "tunnel \"%s\" reaches %s", tunnel->name,
				 ping->order.leaf ? "not that leaf" : "no leaf");
	aim->fec = fec_of_lsp(reached);
	aim->lsp = reached;
	aim->paths[0] = lsp_forwarding(reached);
	aim->count = ping->order.leaf ?
			     1 :
			     replication_entry(reached, LABEL_NONE, aim->paths).path_count;
	return true;
}

static bool take_aim(struct router *router, struct ping *ping, struct aim *aim, struct error *error)
{
	const char *name = ping->order.name;
	const struct p2mp *tree = p2mp_find(router, name);
	const struct tunnel *tunnel = tunnel_find_any(router, name);

	if (ping->order.leaf && !tree)
		return error_set(error, "only a P2MP tunnel has leaves");
	if (tunnel)
		return aim_at_tunnel(ping, tunnel, aim, error);
	if (ping->order.path)
		return error_set(error, "there is no tunnel \"%s\" that has paths", name);
	if (tree)
		return aim_at_tree(ping, tree, aim, error);
	for (size_t i = 0; i < router->intent->static_lsp_count; i++) {
		const struct intent_static_lsp *lsp = &router->intent->static_lsps[i];

		if (lsp->in_segment != IN_SEGMENT_PREFIX || strcmp(lsp->name, name) != 0)
			continue;
		aim_at_one(ping, aim,
			   (struct echo_target){
				   fec_of_prefix(lsp->prefix),
				   first_live_leg(router, lsp->paths, lsp->path_count), NULL },
			   0);
		return true;
	}
	return error_set(
		error, "there is no tunnel \"%s\", nor a static LSP of that name that starts here",
		name);
}

static struct echo_message request_for(struct router *router, const struct echo_fec *fec)
{
	return (struct echo_message){
		.flags = ECHO_VALIDATE_FEC,
		.type = ECHO_REQUEST,
		.mode = ECHO_BY_UDP,
		.handle = (uint32_t)random_next(&router->random),
		.sequence = ++router->echo.sequence,
		.sent = twamp_time(router_wall_clock_us(router)),
		.fecs = { *fec },
		.fec_count = 1,
	};
}

static bool send_request(struct router *router, const struct echo_message *request,
			 const struct fwd_leg *leg, uint8_t ttl)
{
	uint8_t payload[ECHO_PACKET_MAX];
	struct writer out = writer_over(payload, sizeof(payload));

	echo_encode(&out, request);
	return probe_send(router, leg, ttl,
			  (struct udp_datagram){ .source_port = router->echo.port ?: UNHEARD_PORT,
						 .destination_port = ECHO_PORT,
						 .payload = payload,
						 .length = out.length,
						 .router_alert = true });
}

void echo_bootstrap(struct router *router, const struct echo_target *target, uint32_t discriminator)
{
	struct echo_message request = request_for(router, &target->fec);

	request.mode = ECHO_DO_NOT_REPLY;
	request.bfd_discriminator = discriminator;
	send_request(router, &request, &target->leg, UINT8_MAX);
}

static void close_port_if_idle(struct router *router)
{
	if (router->echo.pings)
		return;
	router->host.unlisten(router->host.context, router->echo.port);
	router->echo.port = 0;
}

static void end(struct ping *ping)
{
	timer_stop(&ping->router->timers, &ping->timeout);
	DL_DELETE(ping->router->echo.pings, ping);
	close_port_if_idle(ping->router);
	ping->ended(ping->context);
}

static void time_out(struct timer *timer)
{
	end(CONTAINER_OF(timer, struct ping, timeout));
}

void echo_end_pings(struct router *router)
{
	while (router->echo.pings)
		end(router->echo.pings);
}

static void ask_for_mappings(const struct ping *ping, const struct aim *aim,
			     struct echo_message *request)
{
	const struct ping_order *order = &ping->order;
	struct echo_mapping *mapping = &request->mappings[request->mapping_count++];

	*mapping = order->ttl == 1 && aim->count == 1 ? ping->first_hop : order->mapping;
	if (!mapping->place.router.family)
		mapping->place.router = ip_addr_from_ipv4(ECHO_ALL_ROUTERS);
	request->old_mappings = order->old_mappings;
	if (aim->fec.type == ECHO_FEC_RSVP_P2MP)
		request->flags |= ECHO_ONLY_IF_EXPIRED;
}

bool router_ping(struct router *router, struct ping *ping, struct error *error)
{
	const struct ping_order *order = &ping->order;
	struct echo_message request;
	struct aim aim = { 0 };
	bool sent = false;

	if (!take_aim(router, ping, &aim, error))
		return false;
	if (!router->intent->router_id)
		return error_set(error, "replies need an address to come to; set router-id");
	router->echo.port =
		router->echo.port ?: router->host.listen(router->host.context, 0, error);
	if (!router->echo.port)
		return false;
	ping->first_hop = echo_mapping_of(router, &aim.paths->primary, aim.lsp);
	request = request_for(router, &aim.fec);
	request.size = order->size - MIN(order->size, UDP_OVERHEAD + UDP_ALERT_BYTES);
	request.audience = order->leaf ? ECHO_ON_THE_WAY : ECHO_ALL;
	request.audience_address = order->leaf;
	if (order->trace)
		ask_for_mappings(ping, &aim, &request);
	ping->router = router;
	ping->handle = request.handle;
	ping->sent_us = router_wall_clock_us(router);
	for (size_t i = 0; i < aim.count; i++)
		sent |= send_request(router, &request, &aim.paths[i].primary, order->ttl);
	if (!sent) {
		close_port_if_idle(router);
		return error_set(error,
				 "cannot send to %s: it is unresolved, or the request is too large "
				 "for the link",
				 ip_addr_text(&aim.paths->primary.next_hop.address).text);
	}
	DL_APPEND(router->echo.pings, ping);
	timer_start(&router->timers, &ping->timeout, order->timeout_ms, time_out);
	return true;
}

static void keep_reply(struct ping *ping, const struct echo_message *message, ipv4_t responder)
{
	const uint64_t now_us = router_wall_clock_us(ping->router);
	struct echo_mapping *mappings = arena_copy(&ping->arena, message->mappings,
						   message->mapping_count, sizeof(*mappings));

	for (size_t i = 0; i < message->mapping_count; i++)
		mappings[i].multipath = (struct reader){ 0 };
	ping->replies[ping->reply_count++] = (struct ping_reply){
		responder,	  message->code,
		message->subcode, (uint32_t)(now_us - MIN(ping->sent_us, now_us)),
		mappings,	  message->mapping_count,
		message->arrival,
	};
}

/* Whether the ping has all that it waits for. */
static bool note_answer(struct ping *ping, const struct ping_reply *reply)
{
	const ipv4_t router_id = network_router_id(ping->router, reply->responder);
	bool all = true;

	for (size_t i = 0; i < ping->egress_count; i++) {
		ping->answered[i] |=
			reply->code == ECHO_EGRESS &&
			(ping->egress_count == 1 || ping->egresses[i] == reply->responder ||
			 ping->egresses[i] == router_id);
		all &= ping->answered[i];
	}
	/* On the way to one leaf, a bud answers too. */
	if (ping->order.leaf && !ping->order.trace && reply->code == ECHO_SWITCHED)
		return false;
	return all || ping->egress_count == 1 ||
	       ping->reply_count == ping->egress_count + SPARE_REPLIES;
}

enum probe_outcome echo_take_reply(struct router *router, const struct udp_datagram *datagram)
{
	struct echo_message message;
	enum echo_code fault;
	struct ping *ping;

	if (!router->echo.pings || datagram->destination_port != router->echo.port ||
	    !echo_decode(reader_over(datagram->payload, datagram->length), &message, &fault) ||
	    fault == ECHO_MALFORMED || message.type != ECHO_REPLY)
		return PROBE_IGNORED;
	DL_SEARCH_SCALAR(router->echo.pings, ping, handle, message.handle);
	if (!ping || ping->reply_count == ping->egress_count + SPARE_REPLIES)
		return PROBE_IGNORED;
	keep_reply(ping, &message, datagram->source);
	if (note_answer(ping, &ping->replies[ping->reply_count - 1]))
		end(ping);
	return PROBE_TAKEN;
}

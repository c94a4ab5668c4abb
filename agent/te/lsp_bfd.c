// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/lsp_bfd.h"

#include <stdlib.h>

#include "bfd/session.h"
#include "te/tunnel.h"

#define BOOTSTRAP_MS 1000
#define STARTING_MS 5000
/* Longer than an egress's agent takes to restart. */
#define REPLACE_AFTER_MS 5000
/* RFC 7726 section 2.2: an egress forgets a session that stays down. */
#define EGRESS_PATIENCE_MS 10000
#define INTERVAL_MIN_US 10000
#define FIRST_SOURCE_PORT 49152

struct lsp_bfd {
	struct router *router;
	struct bfd_session session;
	struct timer due;
	struct timer upkeep; /* at the head end to ask again, and at the egress to give up */
	ipv4_t peer;	     /* where its packets last came from */

	struct tunnel_path *path; /* this and the next four at the head end */
	uint16_t lsp_id;
	uint64_t trusted_until_ms; /* while it starts */
	uint64_t replace_at_ms;	   /* 0 unless it has failed, and its LSP is yet to be replaced */
	bool shut_down;		   /* by the egress */

	uint64_t origin; /* this and the next two at the egress: the head end and its discriminator
			  */
	ipv4_t address;
	struct fwd_next_hop previous_hop;

	UT_hash_handle hh, by_origin;
};

static uint64_t now_us(const struct lsp_bfd *bfd)
{
	return 1000 * router_now_ms(bfd->router);
}

static void send_packet(const struct lsp_bfd *bfd, struct bfd_packet packet)
{
	uint8_t payload[BFD_PACKET_SIZE];
	struct udp_datagram datagram = {
		bfd->address,
		(ipv4_t)(bfd->origin >> 32),
		FIRST_SOURCE_PORT | (uint16_t)bfd->session.discriminator,
		bfd->path ? BFD_LSP_PORT : BFD_ROUTED_PORT,
		UINT8_MAX,
		payload,
		sizeof(payload),
		.tos = UDP_NETWORK_CONTROL,
	};
	struct echo_target target;

	packet.independent = false;
	if (!bfd->path)
		packet.your_discriminator = (uint32_t)bfd->origin;
	bfd_packet_encode(&packet, payload);
	if (!bfd->path)
		probe_answer(bfd->router, &datagram, &bfd->previous_hop);
	else if (echo_target_of(bfd->path, &target))
		probe_send(bfd->router, &target.leg, UINT8_MAX, datagram);
}

static timer_handler on_due, ask_egress, give_up;

static void follow_state(struct lsp_bfd *bfd)
{
	struct timer_queue *timers = &bfd->router->timers;
	struct tunnel_path *path = bfd->path;

	if (bfd->session.state == BFD_UP)
		timer_stop(timers, &bfd->upkeep);
	else
		timer_start(timers, &bfd->upkeep, path ? BOOTSTRAP_MS : EGRESS_PATIENCE_MS,
			    path ? ask_egress : give_up);
	if (!path)
		return;
	bfd->replace_at_ms = bfd->session.failed ? timers->now_ms + REPLACE_AFTER_MS : 0;
	if (bfd->session.failed)
		tunnel_report(path->tunnel, path, LOG_LEVEL_WARNING, "BFD over its LSP is down");
	tunnel_update_soon(path->tunnel);
}

/* Follows whatever has been done to the session, which was up or not before that. */
static void run(struct lsp_bfd *bfd, bool was_up)
{
	struct bfd_packet packet;
	uint64_t deadline_us;

	bfd_session_advance(&bfd->session, now_us(bfd));
	while (bfd_session_transmit(&bfd->session, now_us(bfd), &bfd->router->random, &packet))
		send_packet(bfd, packet);
	deadline_us = bfd_session_deadline_us(&bfd->session);
	if (deadline_us == BFD_NEVER)
		timer_stop(&bfd->router->timers, &bfd->due);
	else
		timer_start(&bfd->router->timers, &bfd->due,
			    (MAX(deadline_us, now_us(bfd) + 1) - now_us(bfd) + 999) / 1000, on_due);
	if (was_up != (bfd->session.state == BFD_UP))
		follow_state(bfd);
}

/* While we were busy we heard nothing, and that is not the path's fault. */
static void on_due(struct timer *timer)
{
	struct lsp_bfd *bfd = CONTAINER_OF(timer, struct lsp_bfd, due);

	if (now_us(bfd) - 1000 * timer->due_ms > bfd->session.interval_us)
		bfd->session.heard_us = now_us(bfd);
	run(bfd, bfd->session.state == BFD_UP);
}

static struct lsp_bfd *find(const struct router *router, uint32_t discriminator)
{
	struct lsp_bfd *bfd;

	HASH_FIND(hh, router->lsp_bfds, &discriminator, sizeof(discriminator), bfd);
	return bfd;
}

static struct lsp_bfd *create(struct router *router, uint32_t interval_us, uint8_t multiplier)
{
	struct lsp_bfd *bfd = xcalloc(1, sizeof(*bfd));
	uint32_t discriminator;

	do
		discriminator = (uint32_t)random_next(&router->random);
	while (!discriminator || find(router, discriminator));
	bfd->router = router;
	bfd->session = bfd_session_new(discriminator, interval_us, multiplier);
	HASH_ADD(hh, router->lsp_bfds, session.discriminator, sizeof(discriminator), bfd);
	return bfd;
}

static void destroy(struct lsp_bfd *bfd)
{
	struct router *router = bfd->router;

	timer_stop(&router->timers, &bfd->due);
	timer_stop(&router->timers, &bfd->upkeep);
	HASH_DELETE(hh, router->lsp_bfds, bfd);
	if (!bfd->path)
		HASH_DELETE(by_origin, router->egress_bfds, bfd);
	free(bfd);
}

/* The head end. */

static void ask_egress(struct timer *timer)
{
	struct lsp_bfd *bfd = CONTAINER_OF(timer, struct lsp_bfd, upkeep);
	struct echo_target target;

	timer_start(&bfd->router->timers, timer, BOOTSTRAP_MS, ask_egress);
	if (echo_target_of(bfd->path, &target))
		echo_bootstrap(bfd->router, &target, bfd->session.discriminator);
	if (bfd->replace_at_ms && router_now_ms(bfd->router) >= bfd->replace_at_ms) {
		bfd->replace_at_ms = 0;
		tunnel_path_supersede(bfd->path);
	}
	/* Its time to come up may have run out. */
	tunnel_update_soon(bfd->path->tunnel);
}

void lsp_bfd_stop(struct lsp_bfd **bfd)
{
	if (*bfd)
		destroy(*bfd);
	*bfd = NULL;
}

void lsp_bfd_follow(struct tunnel_path *path)
{
	const struct intent_tunnel *intent = &path->tunnel->intent;
	const uint32_t interval_us = 1000 * intent->bfd_interval_ms;
	struct echo_target target;
	const bool wanted = interval_us && echo_target_of(path, &target);
	const bool was_silent = lsp_bfd_verdict(path->bfd) == LSP_BFD_SILENT;
	struct lsp_bfd *bfd;

	if (path->bfd && (!wanted || path->bfd->lsp_id != target.fec.lsp_id))
		lsp_bfd_stop(&path->bfd);
	if (!wanted)
		return;
	if (path->bfd) {
		bfd_session_configure(&path->bfd->session, interval_us, intent->bfd_multiplier);
		return;
	}
	path->bfd = bfd = create(path->tunnel->router, interval_us, intent->bfd_multiplier);
	bfd->session.passive = true;
	bfd->path = path;
	bfd->lsp_id = target.fec.lsp_id;
	/* A new LSP may well have the old one's fault. */
	bfd->trusted_until_ms = was_silent ? 0 : router_now_ms(bfd->router) + STARTING_MS;
	timer_start(&bfd->router->timers, &bfd->upkeep, 0, ask_egress);
}

enum lsp_bfd_verdict lsp_bfd_verdict(const struct lsp_bfd *bfd)
{
	/* RFC 5882 section 3.2: to be shut down is not to fail. */
	if (!bfd || bfd->session.state == BFD_UP || bfd->shut_down)
		return LSP_BFD_SOUND;
	return !bfd->session.failed && router_now_ms(bfd->router) < bfd->trusted_until_ms ?
		       LSP_BFD_STARTING :
		       LSP_BFD_SILENT;
}

const char *lsp_bfd_state_name(const struct lsp_bfd *bfd)
{
	if (!bfd)
		return NULL;
	if (bfd->session.state == BFD_UP)
		return "up";
	return lsp_bfd_verdict(bfd) == LSP_BFD_STARTING ? "starting" : "down";
}

/* The egress. */

static void give_up(struct timer *timer)
{
	destroy(CONTAINER_OF(timer, struct lsp_bfd, upkeep));
}

uint32_t lsp_bfd_accept(struct router *router, const struct udp_datagram *reply,
			uint32_t discriminator, const struct fwd_next_hop *previous_hop)
{
	const uint64_t origin = (uint64_t)reply->destination << 32 | discriminator;
	struct lsp_bfd *bfd;

	HASH_FIND(by_origin, router->egress_bfds, &origin, sizeof(origin), bfd);
	if (!bfd && HASH_CNT(by_origin, router->egress_bfds) >= LSP_BFD_EGRESS_MAX)
		return 0;
	if (!bfd) {
		bfd = create(router, 1000 * BOOTSTRAP_MS, 3);
		bfd->origin = origin;
		bfd->address = reply->source;
		HASH_ADD(by_origin, router->egress_bfds, origin, sizeof(origin), bfd);
	}
	bfd->previous_hop = *previous_hop;
	follow_state(bfd);
	run(bfd, bfd->session.state == BFD_UP);
	return bfd->session.discriminator;
}

void lsp_bfd_clear(struct router *router)
{
	struct lsp_bfd *bfd, *next;

	HASH_ITER(hh, router->lsp_bfds, bfd, next)
		destroy(bfd);
}

/* Both. */

/* Section 7. */
static bool belongs(const struct lsp_bfd *bfd, const struct bfd_packet *packet, ipv4_t source)
{
	if (!bfd->path && (uint32_t)bfd->origin != packet->my_discriminator)
		return false;
	return bfd->session.state != BFD_UP ||
	       (source == bfd->peer &&
		packet->my_discriminator == bfd->session.remote.my_discriminator);
}

enum probe_outcome lsp_bfd_receive(struct router *router, const struct udp_datagram *datagram)
{
	struct bfd_packet packet;
	struct lsp_bfd *bfd;
	bool was_up;

	if (!bfd_packet_decode(datagram->payload, datagram->length, &packet))
		return PROBE_IGNORED;
	bfd = find(router, packet.your_discriminator);
	if (!bfd || !belongs(bfd, &packet, datagram->source) ||
	    (!bfd->path && datagram->destination_port != BFD_LSP_PORT))
		return PROBE_IGNORED;
	was_up = bfd->session.state == BFD_UP;
	bfd->peer = datagram->source;
	bfd->shut_down = packet.state == BFD_ADMIN_DOWN;
	/* The egress has no configuration of its own. */
	if (!bfd->path)
		bfd_session_configure(&bfd->session, MAX(packet.required_rx_us, INTERVAL_MIN_US),
				      packet.multiplier);
	bfd_session_receive(&bfd->session, &packet, now_us(bfd));
	run(bfd, was_up);
	return PROBE_TAKEN;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/core.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "rsvp/authentication.h"
#include "rsvp/hello.h"
#include "te/bypass.h"
#include "te/interface.h"
#include "te/lsp_bfd.h"
#include "te/memory.h"
#include "te/p2mp.h"
#include "te/static_lsp.h"
#include "te/tunnel_set.h"

/* Timers fired in one call, so that the host gets back to its sockets. */
#define WORK_PER_TURN 256
#define COMPLAINTS_PER_SECOND 5
#define REPORTS_PER_SECOND 100
#define REPORT_BURST 1000

__attribute__((format(printf, 4, 0))) static void report(struct router *router,
							 struct log_subject subject,
							 enum log_level level, const char *format,
							 va_list arguments)
{
	char text[1024];

	if (level != LOG_LEVEL_DEBUG && !allowance_take(&router->reports, REPORTS_PER_SECOND,
							REPORT_BURST, router_now_ms(router))) {
		router->unreported++;
		return;
	}
	if (router->unreported && level != LOG_LEVEL_DEBUG) {
		snprintf(text, sizeof(text), "%" PRIu64 " lines were left out", router->unreported);
		router->host.report(router->host.context, (struct log_subject){ 0 }, LOG_LEVEL_INFO,
				    text);
		router->unreported = 0;
	}
	vsnprintf(text, sizeof(text), format, arguments);
	router->host.report(router->host.context, subject, level, text);
}

void router_report_on(struct router *router, struct log_subject subject, enum log_level level,
		      const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(router, subject, level, format, arguments);
	va_end(arguments);
}

void router_complain(struct router *router, const char *format, ...)
{
	va_list arguments;

	if (!allowance_take(&router->complaints, COMPLAINTS_PER_SECOND, COMPLAINTS_PER_SECOND,
			    router_now_ms(router)))
		return;
	va_start(arguments, format);
	report(router, (struct log_subject){ 0 }, LOG_LEVEL_WARNING, format, arguments);
	va_end(arguments);
}

struct router *router_new(const struct router_host *host, uint64_t seed, uint64_t now_ms)
{
	struct router *router = xcalloc(1, sizeof(*router));

	router->host = *host;
	router->random.state = seed;
	router->timers.now_ms = now_ms;
	router->started_ms = now_ms;
	router->epoch = random_between(&router->random, 1, RSVP_EPOCH_MASK);
	router->intent = intent_new();
	router->packet = xcalloc(1, RSVP_PACKET_MAX);
	id_pool_init(&router->labels, LABEL_MAX);
	id_pool_init(&router->tunnel_indexes, FWD_TUNNEL_INDEX_MAX);
	id_pool_init(&router->tunnel_ids, UINT16_MAX);
	id_pool_init(&router->lsp_ids, UINT16_MAX);
	id_pool_init(&router->measurement.sessions, UINT16_MAX);
	network_rebuild(router);
	return router;
}

static void rebuild(struct timer *timer)
{
	struct router *router = CONTAINER_OF(timer, struct router, rebuild);

	const unsigned int changes = network_rebuild(router);

	if (!changes)
		return;
	tunnel_set_network_changed(router, changes);
	p2mp_set_network_changed(router, changes);
	network_settle(&router->network);
	if (changes & (TOPOLOGY_SHAPE | TOPOLOGY_PREFIXES))
		sharing_topology_changed(router);
}

static void forget_topology(struct router *router)
{
	arena_free(&router->learnt_arena);
	router->learnt_arena = (struct arena){ 0 };
	router->learnt = (struct topology){ 0 };
}

void router_learn(struct router *router, const struct topology *topology)
{
	struct arena arena = { 0 };
	const struct topology learnt =
		topology_succeed(&arena, topology, &router->learnt, &router->intent->topology);

	forget_topology(router);
	router->learnt = learnt;
	router->learnt_arena = arena;
	rebuild(&router->rebuild);
}

void router_rebuild_soon(struct router *router)
{
	timer_start(&router->timers, &router->rebuild, 0, rebuild);
}

/* Protected LSPs go first: the tears of those under repair travel through their bypasses. */
static void stop_signalling(struct router *router)
{
	tunnel_set_clear(router);
	p2mp_set_clear(router);
	sharing_clear(router);
	lsp_abort_relayed(router);
	neighbor_flush_all(router);
	bypass_clear(router);
	neighbor_flush_all(router);
	hello_clear(router);
	lsp_bfd_clear(router);
	echo_end_pings(router);
	echo_drop_delayed(router);
}

void router_apply(struct router *router, struct intent *intent)
{
	struct intent *old = router->intent;

	if (intent->router_id != old->router_id)
		stop_signalling(router);
	router->intent = intent;
	if (intent->igp.protocol == IGP_NONE)
		forget_topology(router);
	measurement_apply(router);
	interface_apply(router);

	/* Labels and prefixes may change hands, so every owner lets go before any takes. */
	static_lsp_withdraw_stale(router);
	tunnel_set_withdraw_stale(router);
	p2mp_set_withdraw_stale(router);
	memory_begin_apply(router);
	authentication_apply(router);
	hello_recall_all(router);
	rebuild(&router->rebuild);
	bypass_recall_all(router);
	lsp_recall_all(router);
	bypass_recall_tunnels(router);

	lsp_apply(router);
	static_lsp_apply(router);
	tunnel_set_apply(router);
	bypass_apply(router);
	p2mp_set_apply(router);
	sharing_apply(router);
	lsp_tear_unowned(router);
	memory_end_apply(router);
	intent_free(old);
}

void router_shutdown(struct router *router)
{
	stop_signalling(router);
	router_apply(router, intent_new());
}

static bool send_nothing(void *context, const struct outgoing_packet *packet)
{
	return true;
}

static bool find_no_route(void *context, const struct ip_addr *destination,
			  struct fwd_next_hop *next_hop)
{
	return false;
}

static bool keep_old_entry(void *context, const struct fwd_entry *entry, struct error *error)
{
	return true;
}

static void keep_entry(void *context, struct fwd_key key)
{
}

static void keep_prefix(void *context, const struct fwd_steering *steering, uint32_t tunnel_index)
{
}

static void keep_watching(void *context, const struct fwd_next_hop *next_hop)
{
}

static void keep_port(void *context, uint16_t port)
{
}

static void advertise_nothing(void *context, const struct link_advertisement *link)
{
}

static void remember_nothing(void *context, const uint8_t *record, size_t length)
{
}

static uint64_t stopped_clock(void *context)
{
	return 0;
}

static void report_nothing(void *context, struct log_subject subject, enum log_level level,
			   const char *text)
{
}

static void notify_no_one(void *context, const struct event *event)
{
}

static void keep_adjacency(void *context, const char *interface)
{
}

void router_free(struct router *router)
{
	if (!router)
		return;
	/* An ordinary shutdown that no one hears: there is one way to take things apart, not two.
	 */
	router->host = (struct router_host){
		.send = send_nothing,
		.find_route = find_no_route,
		.uninstall = keep_entry,
		.install = keep_old_entry,
		.unsteer = keep_prefix,
		.unwatch = keep_watching,
		.remember = remember_nothing,
		.unlisten = keep_port,
		.advertise = advertise_nothing,
		.wall_clock_us = stopped_clock,
		.report = report_nothing,
		.notify = notify_no_one,
		.disjoin = keep_adjacency,
	};
	router_shutdown(router);
	interface_clear(router);
	memory_free(router);
	network_free(&router->network);
	id_pool_free(&router->labels);
	id_pool_free(&router->tunnel_indexes);
	id_pool_free(&router->tunnel_ids);
	id_pool_free(&router->lsp_ids);
	id_pool_free(&router->measurement.sessions);
	timer_queue_free(&router->timers);
	intent_free(router->intent);
	free(router->packet);
	free(router);
}

static void change_link(struct router *router, const char *name, const struct link_state *link)
{
	if (!interface_set_link(router, name, link))
		return;
	tunnel_set_static_changed(router);
	rebuild(&router->rebuild);
}

void router_link_changed(struct router *router, const struct link_state *link)
{
	change_link(router, link->name, link);
}

void router_link_removed(struct router *router, const char *name)
{
	change_link(router, name, NULL);
}

void router_routes_changed(struct router *router)
{
	static_lsp_follow_routes(router);
	tunnel_set_static_changed(router);
}

void router_native_routes_changed(struct router *router)
{
	sharing_topology_changed(router);
}

void router_advance(struct router *router, uint64_t now_ms)
{
	timer_queue_advance(&router->timers, now_ms, WORK_PER_TURN);
}

uint64_t router_deadline_ms(const struct router *router)
{
	return timer_queue_next_ms(&router->timers);
}

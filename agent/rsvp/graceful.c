// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/graceful.h"

#include <utlist.h>

#include "rsvp/signal.h"
#include "rsvp/transmit.h"
#include "te/tunnel_set.h"

#define RECHECK_MS 1000
#define REMINDER_WAIT_MS 3000

void graceful_advertise(const struct router *router, bool preserved, struct rsvp_message *hello)
{
	const struct intent_restart *restart = &router->intent->restart;

	if (!restart->graceful)
		return;
	hello->present |= RSVP_HAS_RESTART | RSVP_HAS_CAPABILITY;
	hello->restart =
		(struct rsvp_restart){ restart->restart_ms, preserved ? restart->recovery_ms : 0 };
	hello->capability = RSVP_CAPABILITY_SENDS_RECOVERY_PATH |
			    (hello->restart.recovery_ms ? RSVP_CAPABILITY_WANTS_RECOVERY_PATH : 0);
}

bool graceful_is_recovering(const struct router *router)
{
	return router->inherited &&
	       router_now_ms(router) - router->started_ms < router->intent->restart.recovery_ms;
}

uint64_t graceful_wait_ms(const struct router *router)
{
	const uint64_t age_ms = router_now_ms(router) - router->started_ms;

	if (!router->inherited || router->recalled_all || !router->hellos ||
	    !router->intent->restart.graceful)
		return 0;
	return REMINDER_WAIT_MS - MIN(age_ms, REMINDER_WAIT_MS);
}

bool graceful_can_help(const struct router *router, const struct rsvp_message *hello)
{
	return router->intent->restart.graceful && (hello->present & RSVP_HAS_RESTART) &&
	       hello->restart.recovery_ms;
}

void graceful_help(struct neighbor *neighbor, const struct rsvp_message *hello)
{
	const uint64_t recovery_ms = MIN(hello->restart.recovery_ms, GRACEFUL_HELP_MAX_MS);
	struct upstream *upstream;
	struct lsp *lsp;

	neighbor->recovering_until_ms = router_now_ms(neighbor->interface->router) + recovery_ms;
	neighbor->reminder_interval_ms = hello->capability & RSVP_CAPABILITY_WANTS_RECOVERY_PATH ?
						 MAX(recovery_ms / 5, RECHECK_MS) :
						 0;
	DL_FOREACH2(neighbor->downstream_of, lsp, downstream.next) {
		lsp->downstream.recovering =
			lsp->downstream.resv && repair_relies_on_next_router(lsp);
		if (lsp->repair.state != REPAIR_NONE)
			lsp_update_soon(lsp);
		path_send_soon(lsp);
	}
	DL_FOREACH2(neighbor->upstream_of, upstream, neighbor_next) {
		upstream->recovering = upstream->reserved;
		/* Should its Path have come already, the next Srefresh brings it again. */
		tag_forget_heard(&upstream->heard);
		resv_send_soon_to(upstream);
	}
}

static uint64_t recovery_left_ms(const struct neighbor *neighbor)
{
	const uint64_t now_ms = router_now_ms(neighbor->interface->router);

	return neighbor->recovering_until_ms - MIN(now_ms, neighbor->recovering_until_ms);
}

/* RFC 5063 section 4.5.1: the Path that it last sent us, with our hop and our label. */
static void send_recovery_path(struct upstream *upstream)
{
	const struct lsp *lsp = upstream->lsp;
	struct rsvp_message message;

	transmit_begin(&message, RSVP_RECOVERY_PATH, &lsp->session->key, upstream->neighbor);
	transmit_set_hop(&message, upstream->neighbor, upstream->handle);
	stored_path_fill(lsp->path, &message);
	message.present |= RSVP_HAS_SENDER | RSVP_HAS_TIME_VALUES | RSVP_HAS_RECOVERY_LABEL;
	message.sender = upstream->sender;
	message.refresh_ms = upstream->refresh_ms;
	message.recovery_label = lsp->in_label;
	transmit_tied(upstream->neighbor, &message, &upstream->told, OUTBOX_ANY_TOPIC);
}

bool graceful_remind(struct upstream *upstream, timer_handler *again)
{
	const struct neighbor *neighbor = upstream->neighbor;
	const uint64_t left_ms = recovery_left_ms(neighbor);

	upstream->recovering &= left_ms > 0;
	if (!upstream->recovering)
		return false;
	if (neighbor->reminder_interval_ms)
		send_recovery_path(upstream);
	timer_start(&upstream->lsp->router->timers, &upstream->resv_refresh,
		    MIN(neighbor->reminder_interval_ms ?: left_ms, left_ms), again);
	return true;
}

uint64_t graceful_reprieve_ms(const struct neighbor *neighbor)
{
	if (!neighbor->up)
		return 0;
	if (neighbor->hello_state == HELLO_WAITING)
		return 10 * (uint64_t)RECHECK_MS;
	return recovery_left_ms(neighbor);
}

bool recovery_path_receive(struct interface *interface, const struct rsvp_message *message)
{
	struct router *router = interface->router;
	struct lsp *lsp = session_find_downstream(interface, message, &message->sender);

	if (lsp) {
		path_send_soon(lsp);
		return true;
	}
	/* A transit LSP comes back with its Path; one that is never claimed times out. */
	return graceful_is_recovering(router) &&
	       message->sender.address == router->intent->router_id &&
	       tunnel_set_recover(router, message);
}

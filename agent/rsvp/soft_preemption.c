// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/soft_preemption.h"

#include "rsvp/signal.h"

/* Nothing refreshes a PathErr, so it is repeated, at intervals that double up to the second. */
#define FIRST_REMINDER_MS 500
#define LAST_REMINDER_MS 4000

struct soft_preemption {
	struct lsp *lsp;
	uint64_t deadline_ms;
	uint64_t reminder_ms;
	struct timer timer;
};

bool soft_preemption_applies(const struct lsp *lsp)
{
	/* One that has no reservation yet carries no traffic to spare. */
	return lsp->router->intent->soft_preemption_ms && lsp->downstream.holder.booking.soft &&
	       lsp->downstream.resv;
}

static void remind(struct timer *timer)
{
	struct soft_preemption *state = CONTAINER_OF(timer, struct soft_preemption, timer);
	struct lsp *lsp = state->lsp;
	struct router *router = lsp->router;
	const uint64_t now_ms = router_now_ms(router);
	/* RFC 5710 section 2.1: a router ID here would ask the head end to avoid the whole router.
	 */
	const struct rsvp_error request = {
		.node = neighbor_local_address(lsp->downstream.neighbor),
		.code = RSVP_ERROR_REROUTE,
		.value = RSVP_REROUTE_SOFT_PREEMPTION,
	};

	if (now_ms >= state->deadline_ms) {
		router_report(router, LOG_LEVEL_INFO,
			      "%s: not moved in time, so preempted for good", lsp_text(lsp).text);
		lsp_abort(lsp, RSVP_ERROR_POLICY, RSVP_POLICY_PREEMPTED);
		return;
	}
	path_err_raise(lsp, &request, false);
	timer_start(&router->timers, timer, MIN(state->reminder_ms, state->deadline_ms - now_ms),
		    remind);
	state->reminder_ms = MIN(2 * state->reminder_ms, LAST_REMINDER_MS);
}

void soft_preemption_start(struct lsp *lsp)
{
	struct router *router = lsp->router;
	struct soft_preemption *state = xcalloc(1, sizeof(*state));

	state->lsp = lsp;
	state->deadline_ms = router_now_ms(router) + router->intent->soft_preemption_ms;
	state->reminder_ms = FIRST_REMINDER_MS;
	lsp->soft_preemption = state;
	timer_start(&router->timers, &state->timer, 0, remind);
	lsp_update_soon(lsp);
}

void soft_preemption_end(struct lsp *lsp)
{
	if (!lsp->soft_preemption)
		return;
	path_err_withdraw(lsp, RSVP_ERROR_REROUTE, RSVP_REROUTE_SOFT_PREEMPTION);
	timer_stop(&lsp->router->timers, &lsp->soft_preemption->timer);
	free(lsp->soft_preemption);
	lsp->soft_preemption = NULL;
}

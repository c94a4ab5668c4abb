// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel.h"

#include <stdarg.h>
#include <stdio.h>
#include <utlist.h>

#include "te/static_lsp.h"

/* Long enough for the packets already on a replaced LSP to arrive. */
#define RETIREMENT_MS 1000
#define FIRST_BACKOFF_MS 250
#define QUICK_RETRIES_MAX 8
#define HASTE_MS 5000
#define HASTY_ATTEMPTS_MAX 12
#define ROUTE_RETRY_MS 5000

static struct lsp_terms wanted_terms(const struct tunnel *tunnel)
{
	const struct intent_tunnel *intent = &tunnel->intent;
	const bool protected = intent->local_protection || intent->node_protection;

	return (struct lsp_terms){
		.destination = intent->destination,
		.tunnel_id = tunnel->tunnel_id,
		.bandwidth_kbps = intent->bandwidth_kbps,
		.setup_priority = intent->setup_priority,
		.hold_priority = intent->hold_priority,
		/* RFC 4090 section 5: protection needs the labels recorded. */
		.session_flags =
			(protected ? RSVP_SESSION_LOCAL_PROTECTION : 0) |
			(protected || intent->record_labels ? RSVP_SESSION_LABEL_RECORDING : 0) |
			(intent->node_protection ? RSVP_SESSION_NODE_PROTECTION : 0) |
			(intent->shared_explicit ? RSVP_SESSION_SE_STYLE : 0),
	};
}

static bool is_outdated(const struct tunnel_lsp *lsp)
{
	const struct lsp_terms terms = wanted_terms(lsp->tunnel);

	return !lsp_terms_equal(&lsp->terms, &terms);
}

static void report(const struct tunnel *tunnel, enum log_level level, const char *news)
{
	const bool automatic = tunnel->changed != NULL;

	/* A bypass that cannot be built is normal wherever the network has no second way. */
	router_report(tunnel->router,
		      automatic && !tunnel->ingress.installed ? LOG_LEVEL_DEBUG : level,
		      "tunnel \"%s\": %s", tunnel->name, news);
}

static void set_text(struct tunnel *tunnel, char **text, const char *news)
{
	if (news && (!*text || strcmp(*text, news) != 0))
		report(tunnel, LOG_LEVEL_WARNING, news);
	free(*text);
	*text = news ? xstrdup(news) : NULL;
}

void tunnel_note_trouble(struct tunnel *tunnel, const char *format, ...)
{
	va_list arguments;
	char news[256];

	va_start(arguments, format);
	vsnprintf(news, sizeof(news), format, arguments);
	va_end(arguments);
	set_text(tunnel, &tunnel->trouble, news);
}

static void debit(struct tunnel *tunnel, struct tunnel_lsp *lsp)
{
	const struct tunnel_lsp *old = tunnel->debited;

	if (old == lsp)
		return;
	if (old)
		network_credit(tunnel->router, &old->route, old->terms.bandwidth_kbps,
			       old->terms.hold_priority);
	if (lsp)
		network_debit(tunnel->router, &lsp->route, lsp->terms.bandwidth_kbps,
			      lsp->terms.hold_priority);
	tunnel->debited = lsp;
}

static void drop(struct tunnel *tunnel, struct tunnel_lsp **lsp)
{
	if (!*lsp)
		return;
	if (tunnel->debited == *lsp)
		debit(tunnel, NULL);
	tunnel_lsp_end(*lsp);
	*lsp = NULL;
}

static void announce(struct tunnel *tunnel)
{
	if (tunnel->changed)
		tunnel->changed(tunnel);
}

static void forget_static_path(struct tunnel *tunnel)
{
	free(tunnel->static_paths);
	tunnel->static_paths = NULL;
}

static void go_down(struct tunnel *tunnel)
{
	if (!tunnel->active && !tunnel->static_paths)
		return;
	forget_static_path(tunnel);
	report(tunnel, LOG_LEVEL_INFO, "down");
	ingress_close(tunnel->router, &tunnel->ingress);
	drop(tunnel, &tunnel->active);
	announce(tunnel);
}

static void end_retirement(struct timer *deadline)
{
	struct tunnel_lsp *lsp = CONTAINER_OF(deadline, struct tunnel_lsp, deadline);
	struct tunnel *tunnel = lsp->tunnel;

	LL_DELETE(tunnel->retiring, lsp);
	drop(tunnel, &lsp);
}

static void drop_all(struct tunnel *tunnel)
{
	go_down(tunnel);
	drop(tunnel, &tunnel->pending);
	while (tunnel->retiring)
		end_retirement(&tunnel->retiring->deadline);
}

static void retry(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, retry);

	tunnel->may_ignore_errors = true;
	tunnel_update_soon(tunnel);
}

static void back_off(struct tunnel *tunnel)
{
	const uint64_t doubled_ms = (uint64_t)FIRST_BACKOFF_MS << MIN(tunnel->failures, 16);
	const uint64_t wait_ms = MIN(doubled_ms, tunnel->intent.retry_ms);

	/* Jittered, or tunnels that failed together would fight for the same links for ever. */
	timer_start(&tunnel->router->timers, &tunnel->retry,
		    random_between(&tunnel->router->random, wait_ms * 3 / 4, wait_ms), retry);
	tunnel->failures++;
	if (!tunnel->failure_announced)
		announce(tunnel);
	tunnel->failure_announced = true;
}

static void pending_failed(struct tunnel *tunnel)
{
	const struct tunnel_lsp *lsp = tunnel->pending;
	const bool learned = lsp->blamed && !lsp->long_shot;

	drop(tunnel, &tunnel->pending);
	if (learned && tunnel->failures < QUICK_RETRIES_MAX)
		tunnel->failures++;
	else
		back_off(tunnel);
}

static bool install(struct tunnel *tunnel, struct tunnel_lsp *lsp)
{
	const struct fwd_path path = lsp_forwarding(lsp->lsp);
	const struct fwd_entry entry = { .paths = &path, .path_count = 1 };
	struct error error;

	if (!ingress_install(tunnel->router, &tunnel->ingress, entry, &error)) {
		tunnel_note_trouble(tunnel, "%.200s", error.text);
		return false;
	}
	lsp->changed = false;
	return true;
}

static void report_path(const struct tunnel *tunnel, const char *verb)
{
	const struct route *route = &tunnel->active->route;
	char news[512];
	size_t used =
		snprintf(news, sizeof(news), "%s on LSP %u via", verb, tunnel->active->lsp_id);

	for (size_t i = 0; i < route->link_count && used < sizeof(news); i++)
		used += snprintf(news + used, sizeof(news) - used, " %s",
				 ipv4_text(route->links[i].to).text);
	report(tunnel, LOG_LEVEL_INFO, news);
}

/* To be called when the entry has just been pointed elsewhere. */
static void leave_old_path(struct tunnel *tunnel)
{
	struct tunnel_lsp *old = tunnel->active;

	if (old || tunnel->static_paths)
		tunnel->path_changes++;
	else
		tunnel->up_since_ms = router_now_ms(tunnel->router);
	forget_static_path(tunnel);
	if (!old)
		return;
	LL_PREPEND(tunnel->retiring, old);
	timer_start(&tunnel->router->timers, &old->deadline, RETIREMENT_MS, end_retirement);
	tunnel->active = NULL;
}

static void switch_to_pending(struct tunnel *tunnel)
{
	struct timer_queue *timers = &tunnel->router->timers;
	const bool old = tunnel->active != NULL;

	leave_old_path(tunnel);
	tunnel->active = tunnel->pending;
	tunnel->pending = NULL;
	tunnel->failures = 0;
	tunnel->failure_announced = false;
	timer_stop(timers, &tunnel->retry);
	timer_stop(timers, &tunnel->active->deadline);
	if (!tunnel->active->troubled) {
		set_text(tunnel, &tunnel->trouble, NULL);
		network_note_success(tunnel->router, &tunnel->active->route);
	}
	/* Nothing will tell us when the link that it went around is back: look again later. */
	if (tunnel->active->detoured) {
		tunnel->reoptimize = true;
		timer_start(timers, &tunnel->retry, 2 * (uint64_t)NETWORK_MEMORY_MS, retry);
	}
	report_path(tunnel, old ? "moved" : "up");
	announce(tunnel);
}

static void follow_signalling(struct tunnel *tunnel)
{
	struct tunnel_lsp *pending = tunnel->pending;

	if (pending && is_outdated(pending)) {
		drop(tunnel, &tunnel->pending);
	} else if (tunnel_lsp_is_up(pending) && pending->changed) {
		if (install(tunnel, pending))
			switch_to_pending(tunnel);
		else
			pending_failed(tunnel);
	} else if (pending && !pending->lsp) {
		/* New terms that cannot share with the old get the bandwidth that those hold. */
		if (pending->lacked_bandwidth && tunnel->active && is_outdated(tunnel->active) &&
		    !lsp_terms_share(&pending->terms, &tunnel->active->terms))
			go_down(tunnel);
		pending_failed(tunnel);
	}

	if (tunnel->active && !tunnel_lsp_is_up(tunnel->active))
		go_down(tunnel);
	else if (tunnel->active && tunnel->active->changed && install(tunnel, tunnel->active))
		announce(tunnel);
}

static bool compute(struct tunnel *tunnel, struct route *route, bool *detoured, bool *long_shot,
		    struct error *error)
{
	const struct lsp *active = tunnel_active_lsp(tunnel);
	struct route_request request = {
		.destination = tunnel->intent.destination,
		.bandwidth_kbps = tunnel->intent.bandwidth_kbps,
		.setup_priority = tunnel->intent.setup_priority,
		.avoid_interface = interface_find(tunnel->router, tunnel->avoid_interface),
		.avoid_router = tunnel->avoid_router,
		.replaces = active ? active->downstream.holder.booking : (struct booking){ 0 },
	};

	debit(tunnel, NULL);
	*long_shot = false;
	if (network_compute(tunnel->router, &request, route, detoured, error))
		return true;
	if (!*detoured || !tunnel->may_ignore_errors)
		return false;
	request.ignore_errors = *long_shot = true;
	return network_compute(tunnel->router, &request, route, detoured, error);
}

static bool must_move(const struct tunnel *tunnel)
{
	uint64_t metric;

	return !tunnel->active || tunnel->active->troubled || is_outdated(tunnel->active) ||
	       (tunnel->reoptimize &&
		!network_measure(tunnel->router, &tunnel->active->route, &metric));
}

static bool is_improvement(const struct tunnel *tunnel, const struct route *route)
{
	uint64_t metric;

	return !network_measure(tunnel->router, &tunnel->active->route, &metric) ||
	       route->metric < metric;
}

static bool signal_route(struct tunnel *tunnel, struct route route, struct error *error)
{
	const struct lsp_terms terms = wanted_terms(tunnel);
	const struct tunnel_lsp *active = tunnel->active;

	/* A session has one style, so the old LSPs must go before a new style can come. */
	if (active && ((active->terms.session_flags ^ terms.session_flags) & RSVP_SESSION_SE_STYLE))
		drop_all(tunnel);
	tunnel->pending = tunnel_lsp_start(tunnel, &terms, route, error);
	if (!tunnel->pending && tunnel->active && is_outdated(tunnel->active) &&
	    !lsp_terms_share(&terms, &tunnel->active->terms))
		go_down(tunnel);
	return tunnel->pending != NULL;
}

/* A sound LSP gives way only to a better route. */
static void stay(struct tunnel *tunnel, bool detoured)
{
	tunnel->reoptimize = detoured;
	tunnel->failures = 0;
	set_text(tunnel, &tunnel->trouble, NULL);
	if (detoured)
		timer_start(&tunnel->router->timers, &tunnel->retry,
			    2 * (uint64_t)NETWORK_MEMORY_MS, retry);
}

static void attempt(struct tunnel *tunnel)
{
	struct route route = { 0 };
	struct error error;
	bool detoured, long_shot;
	const bool found = compute(tunnel, &route, &detoured, &long_shot, &error);

	tunnel->may_ignore_errors = false;
	set_text(tunnel, &tunnel->obstacle, found || !must_move(tunnel) ? NULL : error.text);
	if (!must_move(tunnel) && !(found && is_improvement(tunnel, &route))) {
		free(route.links);
		stay(tunnel, detoured);
	} else if (!found) {
		back_off(tunnel);
	} else if (!signal_route(tunnel, route, &error)) {
		set_text(tunnel, &tunnel->obstacle, error.text);
		back_off(tunnel);
	} else {
		tunnel->pending->detoured = detoured;
		tunnel->pending->long_shot = long_shot;
	}
}

/* LSPs that come up and fail at once would otherwise be replaced as fast as the network allows. */
static void attempt_unless_hasty(struct tunnel *tunnel)
{
	const uint64_t now_ms = router_now_ms(tunnel->router);
	const bool waited = tunnel->may_ignore_errors;

	if (now_ms - tunnel->attempted_ms >= HASTE_MS)
		tunnel->hasty_attempts = 0;
	if (!waited && ++tunnel->hasty_attempts > HASTY_ATTEMPTS_MAX) {
		tunnel->failures = tunnel->hasty_attempts;
		back_off(tunnel);
		return;
	}
	tunnel->attempted_ms = now_ms;
	attempt(tunnel);
}

static void update(struct timer *timer);

static void route_prefixes(struct tunnel *tunnel)
{
	struct error error;
	const bool routed = ingress_route(tunnel->router, &tunnel->ingress, tunnel->steering,
					  tunnel->intent.prefix_count, &error);

	set_text(tunnel, &tunnel->unrouted, routed ? NULL : error.text);
	if ((!routed || (tunnel->active && tunnel->active->changed)) &&
	    !timer_running(&tunnel->update))
		timer_start(&tunnel->router->timers, &tunnel->update, ROUTE_RETRY_MS, update);
}

static void follow_static_lsp(struct tunnel *tunnel)
{
	const struct intent_static_lsp *lsp = tunnel->intent.static_lsp;
	const char *obstacle = static_lsp_obstacle(tunnel->router, lsp);
	const size_t size = lsp->path_count * sizeof(*lsp->paths);
	struct error error;

	drop(tunnel, &tunnel->pending);
	debit(tunnel, NULL);
	set_text(tunnel, &tunnel->trouble, NULL);
	if (obstacle) {
		error_set(&error, "static LSP \"%s\": %s", lsp->name, obstacle);
	} else if (tunnel->static_paths && tunnel->static_path_count == lsp->path_count &&
		   memcmp(tunnel->static_paths, lsp->paths, size) == 0) {
		return;
	} else if (ingress_install(tunnel->router, &tunnel->ingress, static_lsp_entry(lsp),
				   &error)) {
		leave_old_path(tunnel);
		tunnel->static_paths = xmemdup(lsp->paths, size);
		tunnel->static_path_count = lsp->path_count;
		set_text(tunnel, &tunnel->obstacle, NULL);
		return;
	}
	set_text(tunnel, &tunnel->obstacle, error.text);
	go_down(tunnel);
	back_off(tunnel);
}

static void follow_signalled_path(struct tunnel *tunnel)
{
	const struct tunnel_lsp *was_active = tunnel->active;

	follow_signalling(tunnel);
	/* Trouble does not wait for a timer that was set while all was well. */
	if (was_active && !tunnel->failures && must_move(tunnel))
		timer_stop(&tunnel->router->timers, &tunnel->retry);
	if (!tunnel->pending && !timer_running(&tunnel->retry) &&
	    (tunnel->reoptimize || must_move(tunnel)))
		attempt_unless_hasty(tunnel);
	debit(tunnel, tunnel->pending ?: tunnel->active);
}

static void update(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, update);

	if (!tunnel->intent.enabled)
		drop_all(tunnel);
	else if (tunnel->intent.static_lsp)
		follow_static_lsp(tunnel);
	else
		follow_signalled_path(tunnel);
	if (tunnel->ingress.installed)
		route_prefixes(tunnel);
}

void tunnel_update_soon(struct tunnel *tunnel)
{
	timer_start(&tunnel->router->timers, &tunnel->update, 0, update);
}

void tunnel_init(struct tunnel *tunnel, struct router *router, const char *name)
{
	tunnel->router = router;
	tunnel->name = xstrdup(name);
}

void tunnel_finish(struct tunnel *tunnel)
{
	drop_all(tunnel);
	ingress_free(tunnel->router, &tunnel->ingress);
	timer_stop(&tunnel->router->timers, &tunnel->update);
	timer_stop(&tunnel->router->timers, &tunnel->retry);
	free(tunnel->trouble);
	free(tunnel->obstacle);
	free(tunnel->unrouted);
	free(tunnel->steering);
	free(tunnel->name);
}

void tunnel_set_intent(struct tunnel *tunnel, const struct intent_tunnel *intent)
{
	tunnel->intent = *intent;
	free(tunnel->steering);
	tunnel->steering = xcalloc(intent->prefix_count, sizeof(*tunnel->steering));
	for (size_t i = 0; i < intent->prefix_count; i++) {
		tunnel->steering[i].prefix = intent->prefixes[i];
		if (intent->static_lsp)
			memcpy(tunnel->steering[i].incoming_interface,
			       intent->static_lsp->incoming_interface, INTERFACE_NAME_SIZE);
	}
	ingress_keep_only(tunnel->router, &tunnel->ingress, tunnel->steering, intent->prefix_count);
}

void tunnel_reconsider(struct tunnel *tunnel)
{
	if (must_move(tunnel)) {
		tunnel->failures = tunnel->hasty_attempts = 0;
		timer_stop(&tunnel->router->timers, &tunnel->retry);
	}
	tunnel_update_soon(tunnel);
}

void tunnel_network_changed(struct tunnel *tunnel)
{
	tunnel->debited = NULL;
	debit(tunnel, tunnel->pending ?: tunnel->active);
	tunnel->reoptimize = true;
	tunnel->failures = tunnel->hasty_attempts = 0;
	timer_stop(&tunnel->router->timers, &tunnel->retry);
	tunnel_update_soon(tunnel);
}

struct lsp *tunnel_active_lsp(const struct tunnel *tunnel)
{
	return tunnel_lsp_is_up(tunnel->active) ? tunnel->active->lsp : NULL;
}

struct error tunnel_reason(const struct tunnel *tunnel)
{
	const char *trouble = must_move(tunnel) ? tunnel->trouble : NULL;
	struct error reason = { "" };

	if (!tunnel->intent.enabled)
		error_set(&reason, "its admin-state is down");
	else if (trouble && tunnel->obstacle)
		error_set(&reason, "%s; %s", trouble, tunnel->obstacle);
	else if (trouble || tunnel->obstacle)
		error_set(&reason, "%s", trouble ?: tunnel->obstacle);
	else if (tunnel->ingress.installed)
		error_set(&reason, "%s", tunnel->unrouted ?: "");
	else if (tunnel->pending)
		error_set(&reason, "waiting for a Resv from %s",
			  ipv4_text(tunnel->pending->route.links[0].remote_address).text);
	else
		error_set(&reason, "its path is being computed");
	return reason;
}

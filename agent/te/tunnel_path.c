// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel_path.h"

#include <stdarg.h>
#include <stdio.h>
#include <utlist.h>

#include "rsvp/graceful.h"
#include "te/lsp_bfd.h"
#include "te/tunnel.h"

#define FIRST_BACKOFF_MS 250
#define QUICK_RETRIES_MAX 8
#define HASTE_MS 5000
#define HASTY_ATTEMPTS_MAX 12

static struct timer_queue *timers_of(const struct tunnel_path *path)
{
	return &path->tunnel->router->timers;
}

void tunnel_path_set_text(struct tunnel_path *path, char **text, const char *news)
{
	if (news && (!*text || strcmp(*text, news) != 0))
		tunnel_report(path->tunnel, path, LOG_LEVEL_WARNING, news);
	if (text == &path->trouble)
		path->last_error = (struct path_error){ 0 };
	free(*text);
	*text = news ? xstrdup(news) : NULL;
}

void tunnel_path_note_trouble(struct tunnel_path *path, const char *format, ...)
{
	va_list arguments;
	char news[256];

	va_start(arguments, format);
	vsnprintf(news, sizeof(news), format, arguments);
	va_end(arguments);
	tunnel_path_set_text(path, &path->trouble, news);
}

static void debit(struct tunnel_path *path, struct tunnel_lsp *lsp)
{
	struct router *router = path->tunnel->router;
	const struct tunnel_lsp *old = path->debited;

	if (old == lsp)
		return;
	if (old)
		network_credit(router, &old->route, lsp_terms_booking(&old->terms));
	if (lsp)
		network_debit(router, &lsp->route, lsp_terms_booking(&lsp->terms));
	path->debited = lsp;
}

static void drop(struct tunnel_path *path, struct tunnel_lsp **lsp)
{
	if (!*lsp)
		return;
	if (path->debited == *lsp)
		debit(path, NULL);
	tunnel_lsp_end(*lsp);
	*lsp = NULL;
}

static void end_retirement(struct timer *deadline)
{
	struct tunnel_lsp *lsp = CONTAINER_OF(deadline, struct tunnel_lsp, deadline);
	struct tunnel_path *path = lsp->path;

	LL_DELETE(path->retiring, lsp);
	drop(path, &lsp);
	tunnel_update_soon(path->tunnel);
}

void tunnel_path_retire(struct tunnel_path *path, struct tunnel_lsp *lsp)
{
	LL_PREPEND(path->retiring, lsp);
	measurement_stop(&lsp->monitor);
	timer_start(timers_of(path), &lsp->deadline, path->tunnel->intent.cleanup_delay_ms,
		    end_retirement);
}

static void forget_failures(struct tunnel_path *path)
{
	path->failures = 0;
	timer_stop(timers_of(path), &path->retry);
}

void tunnel_path_drop(struct tunnel_path *path)
{
	lsp_bfd_stop(&path->bfd);
	drop(path, &path->active);
	drop(path, &path->pending);
	while (path->retiring) {
		struct tunnel_lsp *lsp = path->retiring;

		path->retiring = lsp->next;
		drop(path, &lsp);
	}
}

static void retry(struct timer *timer)
{
	struct tunnel_path *path = CONTAINER_OF(timer, struct tunnel_path, retry);

	path->waited = true;
	tunnel_update_soon(path->tunnel);
}

static void back_off(struct tunnel_path *path)
{
	const uint64_t doubled_ms = (uint64_t)FIRST_BACKOFF_MS << MIN(path->failures, 16);
	const uint64_t wait_ms = MIN(doubled_ms, path->tunnel->intent.retry_ms);

	/* Jittered, or tunnels that failed together would fight for the same links for ever. */
	timer_start(timers_of(path), &path->retry,
		    random_between(&path->tunnel->router->random, wait_ms * 3 / 4, wait_ms), retry);
	path->failures++;
}

/* Nothing will tell us when a link that we went around is back, so we look again later. */
static void settle(struct tunnel_path *path, bool detoured)
{
	forget_failures(path);
	path->reoptimize |= detoured;
	if (detoured)
		timer_start(timers_of(path), &path->retry, 2 * (uint64_t)NETWORK_MEMORY_MS, retry);
}

static void ripen(struct timer *deadline)
{
	tunnel_update_soon(CONTAINER_OF(deadline, struct tunnel_lsp, deadline)->path->tunnel);
}

/* The install delay lets slow routers program a new LSP, but traffic in trouble cannot wait. */
static bool may_take_over(struct tunnel_lsp *pending)
{
	const struct tunnel_path *path = pending->path;
	const uint64_t delay_ms = path->tunnel->intent.install_delay_ms;
	const enum path_health health = tunnel_path_health(path);

	if (!delay_ms || health == PATH_DOWN || health == PATH_DEGRADED)
		return true;
	if (!pending->ripening)
		timer_start(timers_of(path), &pending->deadline, delay_ms, ripen);
	pending->ripening = true;
	return !timer_running(&pending->deadline);
}

static void promote_pending(struct tunnel_path *path)
{
	struct tunnel_lsp *lsp = path->pending;

	if (path->active)
		tunnel_path_retire(path, path->active);
	if (path->tunnel->router->intent->measurement.enabled)
		lsp->lsp->counted_bytes = tunnel_bytes(path->tunnel);
	path->tunnel->auto_bandwidth.signalled_kbps = lsp->terms.bandwidth_kbps;
	lsp->ripening = false;
	path->active = lsp;
	path->pending = NULL;
	timer_stop(timers_of(path), &lsp->deadline);
	settle(path, lsp->detoured);
	if (lsp->troubled)
		return;
	tunnel_path_set_text(path, &path->trouble, NULL);
	network_note_success(path->tunnel->router, &lsp->route);
}

/* New terms that cannot share with the old ones get the bandwidth that those hold. */
static void make_way(struct tunnel_path *path, const struct lsp_terms *terms)
{
	if (path->active && tunnel_path_is_outdated(path->active) &&
	    !lsp_terms_share(terms, &path->active->terms))
		drop(path, &path->active);
}

static void pending_failed(struct tunnel_path *path)
{
	const struct tunnel_lsp *lsp = path->pending;
	const bool learned =
		lsp->blamed && !lsp->long_shot &&
		(path->intent.method == PATH_COMPUTED || tunnel_explicit_is_loose(path));

	if (lsp->lacked_bandwidth)
		make_way(path, &lsp->terms);
	drop(path, &path->pending);
	if (learned && path->failures < QUICK_RETRIES_MAX)
		path->failures++;
	else
		back_off(path);
}

void tunnel_path_follow(struct tunnel_path *path)
{
	const struct tunnel_lsp *pending = path->pending;

	if (path->intent.static_lsp)
		tunnel_static_follow(path);
	if (pending && (path->obsolete || tunnel_path_is_outdated(pending)))
		drop(path, &path->pending);
	else if (tunnel_lsp_is_up(pending) && pending->answered && may_take_over(path->pending))
		promote_pending(path);
	else if (pending && !pending->lsp)
		pending_failed(path);
	if (!tunnel_lsp_is_up(path->active))
		drop(path, &path->active);
	lsp_bfd_follow(path);
}

static bool signal_route(struct tunnel_path *path, struct route_choice choice, struct error *error)
{
	const struct lsp_terms terms = tunnel_path_terms(path);

	tunnel_drop_other_style(path->tunnel, terms.session_flags);
	path->pending = tunnel_lsp_start(path, &terms, choice.route, 0, error);
	if (!path->pending) {
		make_way(path, &terms);
		return false;
	}
	path->pending->detoured = choice.detoured;
	path->pending->long_shot = choice.long_shot;
	return true;
}

void tunnel_path_debit_sharers(const struct tunnel_path *path, bool debited)
{
	for (struct tunnel_path *each = path->tunnel->paths; each; each = each->next)
		if (each == path || path->tunnel->intent.shared_explicit)
			debit(each, debited ? each->pending ?: each->active : NULL);
}

static void attempt(struct tunnel_path *path)
{
	const bool must_move = tunnel_path_must_move(path);
	struct route_choice choice;
	struct error error;
	bool found, moves;

	found = tunnel_path_compute(path, &choice, &error);
	moves = must_move || (found && tunnel_path_is_improved_by(path, &choice.route));
	path->no_route = !found;
	path->waited = false;
	if (!moves) {
		free(choice.route.links);
		path->reoptimize = false;
		settle(path, choice.detoured);
		tunnel_path_set_text(path, &path->trouble, NULL);
	} else if (!found || !signal_route(path, choice, &error)) {
		tunnel_path_set_text(path, &path->obstacle, error.text);
		if (found || !auto_bandwidth_retreat(path->tunnel))
			back_off(path);
		return;
	}
	tunnel_path_set_text(path, &path->obstacle, NULL);
}

/* LSPs that come up and fail at once would otherwise be replaced as fast as the network allows. */
static void attempt_unless_hasty(struct tunnel_path *path)
{
	const uint64_t now_ms = timers_of(path)->now_ms;

	if (now_ms - path->attempted_ms >= HASTE_MS)
		path->hasty_attempts = 0;
	if (!path->waited && ++path->hasty_attempts > HASTY_ATTEMPTS_MAX) {
		path->failures = path->hasty_attempts;
		back_off(path);
		return;
	}
	path->attempted_ms = now_ms;
	tunnel_path_debit_sharers(path, false);
	attempt(path);
	tunnel_path_debit_sharers(path, true);
}

static void stand_down(struct tunnel_path *path)
{
	drop(path, &path->pending);
	if (path->active)
		tunnel_path_retire(path, path->active);
	path->active = NULL;
	lsp_bfd_stop(&path->bfd);
	forget_failures(path);
	tunnel_path_set_text(path, &path->trouble, NULL);
	tunnel_path_set_text(path, &path->obstacle, NULL);
}

void tunnel_path_pursue(struct tunnel_path *path)
{
	const uint64_t wait_ms = graceful_wait_ms(path->tunnel->router);

	if (path->static_paths)
		return;
	path->reoptimize &= path->intent.method == PATH_COMPUTED && !path->intent.lockdown;
	if (!path->wanted) {
		stand_down(path);
	} else if (wait_ms && !path->active) {
		timer_start(timers_of(path), &path->retry, wait_ms, retry);
	} else if (!path->pending && !path->obsolete) {
		const bool must_move = tunnel_path_must_move(path);

		/* A repair has been reverted before the LSP could be moved. */
		if (!must_move && !path->reoptimize && path->obstacle) {
			tunnel_path_set_text(path, &path->obstacle, NULL);
			forget_failures(path);
		}
		/* Trouble does not wait for a timer that was set while all was well. */
		if (must_move && !path->failures)
			timer_stop(timers_of(path), &path->retry);
		if ((must_move || path->reoptimize) && !timer_running(&path->retry))
			attempt_unless_hasty(path);
	}
	debit(path, path->pending ?: path->active);
	if (path->active)
		measurement_follow_lsp(path->active);
}

void tunnel_path_reconsider(struct tunnel_path *path)
{
	if (!tunnel_path_must_move(path))
		return;
	forget_failures(path);
	path->hasty_attempts = 0;
}

static void look_again(struct tunnel_path *path)
{
	path->reoptimize = true;
	path->hasty_attempts = 0;
	forget_failures(path);
}

bool tunnel_path_network_changed(struct tunnel_path *path, unsigned int changes)
{
	const bool minds_quality = constraints_metrics(path->intent.constraints) & METRICS_MEASURED;

	path->debited = NULL;
	if (path->pending ?: path->active)
		tunnel_explicit_resolve(path->pending ?: path->active);
	debit(path, path->pending ?: path->active);
	/* Bandwidth changes all the time, and matters at once only to a path that lacks it. */
	if (!(changes & TOPOLOGY_SHAPE) && !((changes & TOPOLOGY_QUALITY) && minds_quality) &&
	    !((changes & TOPOLOGY_BANDWIDTH) && path->obstacle))
		return false;
	look_again(path);
	return true;
}

void tunnel_path_supersede(struct tunnel_path *path)
{
	if (path->active)
		path->active->superseded = true;
}

void tunnel_path_reoptimize(struct tunnel_path *path)
{
	if (path->intent.lockdown || path->intent.static_lsp)
		return;
	/* Only the routers that expand its loose hops could tell whether they have a better way. */
	if (path->intent.method != PATH_COMPUTED && tunnel_explicit_is_loose(path) &&
	    !path->pending)
		tunnel_path_supersede(path);
	look_again(path);
}

void tunnel_path_set_intent(struct tunnel_path *path, const struct intent_path *intent)
{
	path->reoptimize |= path->intent.lockdown && !intent->lockdown;
	path->intent = *intent;
	path->constraints_digest = constraints_digest(intent->constraints) + intent->method;
}

struct tunnel_path *tunnel_path_new(struct tunnel *tunnel, const struct intent_path *intent)
{
	struct tunnel_path *path = xcalloc(1, sizeof(*path));

	path->tunnel = tunnel;
	path->name = xstrdup(intent->name ?: "");
	tunnel_path_set_intent(path, intent);
	return path;
}

bool tunnel_path_matches(const struct tunnel_path *path, const struct intent_path *intent)
{
	return !path->obsolete && strcmp(path->name, intent->name ?: "") == 0 &&
	       (path->intent.role == PATH_PRIMARY) == (intent->role == PATH_PRIMARY) &&
	       !path->intent.static_lsp == !intent->static_lsp;
}

void tunnel_path_free(struct tunnel_path *path)
{
	tunnel_path_drop(path);
	tunnel_static_clear(path);
	timer_stop(timers_of(path), &path->retry);
	free(path->trouble);
	free(path->obstacle);
	free(path->name);
	free(path);
}

enum path_health tunnel_path_health(const struct tunnel_path *path)
{
	const enum lsp_bfd_verdict verdict = lsp_bfd_verdict(path->bfd);

	if (path->static_paths ? path->obstacle != NULL : !tunnel_lsp_is_up(path->active))
		return PATH_DOWN;
	/* A session that is only starting neither attracts traffic nor drives it away. */
	if (verdict == LSP_BFD_SILENT ||
	    (verdict == LSP_BFD_STARTING && path != path->tunnel->selected))
		return PATH_SILENT;
	return path->active && path->active->troubled ? PATH_DEGRADED : PATH_UP;
}

bool tunnel_path_has_failed(const struct tunnel_path *path)
{
	if (tunnel_path_health(path) == PATH_DOWN)
		return path->obstacle || path->failures;
	return lsp_bfd_verdict(path->bfd) == LSP_BFD_SILENT;
}

size_t tunnel_path_forwarding(const struct tunnel_path *path, struct fwd_path paths[FWD_PATHS_MAX])
{
	if (path->static_paths) {
		memcpy(paths, path->static_paths, path->static_path_count * sizeof(*paths));
		return path->static_path_count;
	}
	paths[0] = lsp_forwarding(path->active->lsp);
	/* The LSPs in a bypass bring their own, beneath their labels. */
	if (!path->tunnel->bypass)
		lsp_add_entropy(path->active->lsp, paths);
	return 1;
}

struct error tunnel_path_reason(const struct tunnel_path *path)
{
	const char *trouble = tunnel_path_must_move(path) ? path->trouble : NULL;
	struct error reason = { "" };

	if (trouble && path->obstacle)
		error_set(&reason, "%s; %s", trouble, path->obstacle);
	else if (trouble || path->obstacle)
		error_set(&reason, "%s", trouble ?: path->obstacle);
	else if (lsp_bfd_verdict(path->bfd) == LSP_BFD_SILENT)
		error_set(&reason, "BFD over its LSP is not up");
	else if (tunnel_path_health(path) != PATH_DOWN)
		return reason;
	else if (path->pending)
		error_set(&reason, "waiting for a Resv from %s",
			  ipv4_text(path->pending->route.links[0].remote_address).text);
	else
		error_set(&reason,
			  path->wanted ? "its path is being computed" : "it is not needed");
	return reason;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/tunnel.h"

#include <stdio.h>
#include <utlist.h>

#include "te/adjacency.h"
#include "te/bypass.h"

#define HOST_RETRY_MS 5000

void tunnel_report(const struct tunnel *tunnel, const struct tunnel_path *path,
		   enum log_level level, const char *news)
{
	/* A bypass that cannot be built is normal wherever the network has no second way. */
	if (tunnel->automatic && !tunnel->ingress.installed)
		level = LOG_LEVEL_DEBUG;
	if (path && tunnel->intent.path_count > 1)
		router_report_on(tunnel->router, SUBJECT(TUNNEL, tunnel->name), level,
				 "tunnel \"%s\": path \"%s\": %s", tunnel->name, path->name, news);
	else
		router_report_on(tunnel->router, SUBJECT(TUNNEL, tunnel->name), level,
				 "tunnel \"%s\": %s", tunnel->name, news);
}

void tunnel_notify(const struct tunnel *tunnel, enum event_kind kind, const char *detail,
		   uint64_t number)
{
	if (!tunnel->automatic)
		router_notify(tunnel->router,
			      (struct event){ kind, tunnel->name, detail, .number = number });
}

static void set_refusal(struct tunnel *tunnel, const char *news)
{
	if (news && (!tunnel->refusal || strcmp(tunnel->refusal, news) != 0))
		tunnel_report(tunnel, NULL, LOG_LEVEL_WARNING, news);
	free(tunnel->refusal);
	tunnel->refusal = news ? xstrdup(news) : NULL;
}

static void announce(struct tunnel *tunnel)
{
	if (tunnel->bypass)
		bypass_tunnel_changed(tunnel->bypass);
}

struct fwd_entry tunnel_binding_entry(uint32_t label, uint32_t index, struct fwd_path *path)
{
	*path = (struct fwd_path){ .weight = 1, .tunnel_index = index, .classes = UINT8_MAX };
	return (struct fwd_entry){ .key = { FWD_KEY_LABEL, label },
				   .paths = path,
				   .path_count = 1 };
}

static bool bind_label(struct tunnel *tunnel, struct error *error)
{
	const struct router_host *host = &tunnel->router->host;
	struct fwd_path path;
	const struct fwd_entry entry =
		tunnel_binding_entry(tunnel->intent.binding_label, tunnel->ingress.index, &path);

	if (tunnel->bound_label != entry.key.id && !host->install(host->context, &entry, error))
		return false;
	tunnel->bound_label = entry.key.id;
	return true;
}

static void unbind_label(struct tunnel *tunnel)
{
	const struct router_host *host = &tunnel->router->host;

	if (tunnel->bound_label)
		host->uninstall(host->context,
				(struct fwd_key){ FWD_KEY_LABEL, tunnel->bound_label });
	tunnel->bound_label = 0;
}

static void go_down(struct tunnel *tunnel, bool removed)
{
	set_refusal(tunnel, NULL);
	if (!tunnel->ingress.installed)
		return;
	tunnel_report(tunnel, NULL, LOG_LEVEL_INFO, "down");
	tunnel_notify(tunnel, EVENT_TUNNEL_DOWN,
		      removed ? "it has been removed" : tunnel_reason(tunnel).text, 0);
	sharing_tunnel_leaving(tunnel);
	unbind_label(tunnel);
	ingress_close(tunnel->router, &tunnel->ingress);
	free(tunnel->installed);
	tunnel->installed = NULL;
	tunnel->installed_count = 0;
	announce(tunnel);
}

static void report_path(const struct tunnel *tunnel, const char *verb)
{
	const struct tunnel_lsp *lsp = tunnel->selected->active;
	char news[512];
	size_t used = lsp ? snprintf(news, sizeof(news), "%s on LSP %u via", verb, lsp->lsp_id) :
			    snprintf(news, sizeof(news), "%s on a static LSP", verb);

	for (size_t i = 0; lsp && i < lsp->route.link_count && used < sizeof(news); i++)
		used += snprintf(news + used, sizeof(news) - used, " %s",
				 ipv4_text(lsp->route.links[i].to).text);
	tunnel_report(tunnel, tunnel->selected, LOG_LEVEL_INFO, news);
}

/* With the spare path as its backup, the entry survives the loss of a first hop with no agent. */
static size_t wanted_paths(const struct tunnel *tunnel, struct fwd_path paths[FWD_PATHS_MAX])
{
	const size_t count = tunnel_path_forwarding(tunnel->selected, paths);
	const struct tunnel_path *spare = protection_spare(tunnel);
	struct fwd_path spare_paths[FWD_PATHS_MAX];
	const size_t spare_count = spare ? tunnel_path_forwarding(spare, spare_paths) : 0;

	/* With several paths, a dead one's flows belong on the others. */
	for (size_t i = 0; count == 1 && i < spare_count && !fwd_leg_present(&paths->backup); i++)
		if (memcmp(&spare_paths[i].primary.next_hop, &paths->primary.next_hop,
			   sizeof(struct fwd_next_hop)) != 0)
			paths->backup = spare_paths[i].primary;
	return count;
}

static void note_installed(struct tunnel *tunnel, const struct fwd_entry *entry)
{
	const struct tunnel_lsp *lsp = tunnel->selected->active;
	const uint32_t lsp_id = lsp ? lsp->lsp_id : 0;

	sharing_tunnel_installed(tunnel, !tunnel->installed);
	if (!tunnel->installed) {
		tunnel->up_since_ms = tunnel->up_since_ms ?: router_now_ms(tunnel->router);
		report_path(tunnel, "up");
		tunnel_notify(tunnel, EVENT_TUNNEL_UP, NULL, 0);
	} else if (lsp_id != tunnel->installed_lsp_id ||
		   (!lsp && memcmp(&entry->paths->primary, &tunnel->installed->primary,
				   sizeof(struct fwd_leg)) != 0)) {
		tunnel->path_changes++;
		report_path(tunnel, "moved");
		tunnel_notify(tunnel, EVENT_TUNNEL_MOVED, NULL, 0);
	}
	free(tunnel->installed);
	tunnel->installed = xmemdup(entry->paths, entry->path_count * sizeof(*entry->paths));
	tunnel->installed_count = entry->path_count;
	tunnel->installed_lsp_id = lsp_id;
	tunnel->has_been_up = true;

	announce(tunnel);
}

static bool install(struct tunnel *tunnel, struct error *error)
{
	struct fwd_path paths[FWD_PATHS_MAX];
	const struct fwd_entry entry = { .paths = paths,
					 .path_count = wanted_paths(tunnel, paths) };
	const struct tunnel_lsp *lsp = tunnel->selected->active;

	if (tunnel->installed && tunnel->installed_count == entry.path_count &&
	    tunnel->installed_lsp_id == (lsp ? lsp->lsp_id : 0) &&
	    memcmp(tunnel->installed, paths, entry.path_count * sizeof(*paths)) == 0)
		return true;
	if (!ingress_install(tunnel->router, &tunnel->ingress, entry, error))
		return false;
	note_installed(tunnel, &entry);
	return true;
}

static timer_handler update;

static void follow_selected_path(struct tunnel *tunnel)
{
	struct error error;

	if (tunnel_path_health(tunnel->selected) == PATH_DOWN) {
		if (timer_running(&tunnel->protection.hold_off))
			return;
		go_down(tunnel, false);
		tunnel->up_since_ms = 0;
	} else if (install(tunnel, &error) && bind_label(tunnel, &error) &&
		   (tunnel->intent.shares_prefixes ||
		    ingress_route(tunnel->router, &tunnel->ingress, tunnel->steering,
				  tunnel->intent.prefix_count, &error))) {
		set_refusal(tunnel, NULL);
	} else {
		set_refusal(tunnel, error.text);
		if (!timer_running(&tunnel->update))
			timer_start(&tunnel->router->timers, &tunnel->update, HOST_RETRY_MS,
				    update);
	}
}

static void note_working_route(struct tunnel *tunnel)
{
	const struct tunnel_path *first = tunnel->paths;
	const struct tunnel_lsp *lsp =
		first && first->next ? first->active ?: first->pending : NULL;

	if (!lsp || lsp->long_shot)
		return;
	free(tunnel->working_route.links);
	tunnel->working_route = lsp->route;
	tunnel->working_route.links =
		xmemdup(lsp->route.links, lsp->route.link_count * sizeof(*lsp->route.links));
}

static void remove_path(struct tunnel *tunnel, struct tunnel_path *path)
{
	protection_forget_path(tunnel, path);
	if (tunnel->selected == path)
		tunnel->selected = NULL;
	LL_DELETE(tunnel->paths, path);
	tunnel_path_free(path);
}

/* A path that turns out to have failed, or is given up, changes what the others should do. */
static void pursue_paths(struct tunnel *tunnel)
{
	struct tunnel_path *path, *next;

	LL_FOREACH_SAFE(tunnel->paths, path, next) {
		const bool had_failed = tunnel_path_has_failed(path);

		tunnel_path_pursue(path);
		if (tunnel_path_has_failed(path) && !had_failed)
			tunnel_update_soon(tunnel);
		if (path->obsolete && !path->wanted && !path->retiring)
			remove_path(tunnel, path);
	}
}

static void disable(struct tunnel *tunnel)
{
	go_down(tunnel, false);
	adjacency_follow(tunnel);
	protection_stop(tunnel);
	tunnel->selected = NULL;
	tunnel->has_been_up = false;
	tunnel->up_since_ms = 0;
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		tunnel_path_drop(path);
		path->wanted = path->distrusted = false;
	}
	pursue_paths(tunnel);
}

static void reoptimize(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, reoptimize);

	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		tunnel_path_reoptimize(path);
	tunnel_update_soon(tunnel);
}

/* Jittered, so that tunnels which came up together do not all go for the same new room. */
void tunnel_schedule_reoptimization(struct router *router, const struct intent_tunnel *intent,
				    struct timer *timer, timer_handler *expired)
{
	const uint64_t interval_ms = intent->enabled ? intent->reoptimize_ms : 0;

	if (timer_remaining_ms(&router->timers, timer) > interval_ms || !interval_ms)
		timer_stop(&router->timers, timer);
	if (interval_ms && !timer_running(timer))
		timer_start(&router->timers, timer,
			    random_between(&router->random, interval_ms * 9 / 10, interval_ms),
			    expired);
}

static void update(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, update);
	bool stuck;

	auto_bandwidth_follow(tunnel);
	tunnel_schedule_reoptimization(tunnel->router, &tunnel->intent, &tunnel->reoptimize,
				       reoptimize);

	if (!tunnel->intent.enabled) {
		disable(tunnel);
		tunnel_remember(tunnel);
		return;
	}
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		tunnel_path_follow(path);
	note_working_route(tunnel);
	protection_update(tunnel);
	pursue_paths(tunnel);
	follow_selected_path(tunnel);
	adjacency_follow(tunnel);
	tunnel_remember(tunnel);
	stuck = tunnel_has_failed(tunnel) || tunnel->selected->obstacle ||
		tunnel->selected->failures;
	if (stuck && !tunnel->failure_announced && tunnel->bypass)
		bypass_tunnel_stuck(tunnel->bypass);
	tunnel->failure_announced = stuck;
}

void tunnel_update_soon(struct tunnel *tunnel)
{
	timer_start(&tunnel->router->timers, &tunnel->update, 0, update);
}

void tunnel_update_now(struct tunnel *tunnel)
{
	timer_stop(&tunnel->router->timers, &tunnel->update);
	update(&tunnel->update);
}

void tunnel_drop_other_style(struct tunnel *tunnel, uint8_t session_flags)
{
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		if (path->active &&
		    ((path->active->terms.session_flags ^ session_flags) & RSVP_SESSION_SE_STYLE))
			tunnel_path_drop(path);
}

void tunnel_init(struct tunnel *tunnel, struct router *router, const char *name)
{
	tunnel->router = router;
	tunnel->name = xstrdup(name);
}

void tunnel_finish(struct tunnel *tunnel)
{
	if (tunnel->bypass)
		bypass_tunnel_gone(tunnel->bypass);
	adjacency_end(tunnel, "");
	go_down(tunnel, true);
	protection_stop(tunnel);
	while (tunnel->paths)
		remove_path(tunnel, tunnel->paths);
	ingress_free(tunnel->router, &tunnel->ingress);
	tunnel_forget(tunnel);
	timer_stop(&tunnel->router->timers, &tunnel->update);
	timer_stop(&tunnel->router->timers, &tunnel->reoptimize);
	timer_stop(&tunnel->router->timers, &tunnel->auto_bandwidth.sample);
	free(tunnel->working_route.links);
	free(tunnel->steering);
	free(tunnel->name);
}

static void set_paths(struct tunnel *tunnel, const struct intent_tunnel *intent)
{
	struct tunnel_path *old = tunnel->paths, *path;

	tunnel->paths = NULL;
	for (size_t i = 0; i < intent->path_count; i++) {
		for (path = old; path && !tunnel_path_matches(path, &intent->paths[i]);)
			path = path->next;
		if (path)
			LL_DELETE(old, path);
		else
			path = tunnel_path_new(tunnel, &intent->paths[i]);
		tunnel_path_set_intent(path, &intent->paths[i]);
		LL_APPEND(tunnel->paths, path);
	}
	LL_FOREACH(old, path) {
		protection_forget_path(tunnel, path);
		path->obsolete = true;
		path->intent = (struct intent_path){ .role = path->intent.role, .lockdown = true };
	}
	LL_CONCAT(tunnel->paths, old);
}

void tunnel_set_intent(struct tunnel *tunnel, const struct intent_tunnel *intent)
{
	const struct intent_static_lsp *static_lsp = intent->paths[0].static_lsp;

	adjacency_end(tunnel, intent->adjacency ? intent->adjacency->interface : "");
	tunnel->intent = *intent;
	if (tunnel->bound_label != intent->binding_label)
		unbind_label(tunnel);
	if (!intent->auto_bandwidth)
		auto_bandwidth_follow(tunnel);
	set_paths(tunnel, intent);
	free(tunnel->steering);
	tunnel->steering = xcalloc(intent->prefix_count, sizeof(*tunnel->steering));
	for (size_t i = 0; i < intent->prefix_count; i++) {
		tunnel->steering[i].prefix = intent->prefixes[i];
		if (static_lsp)
			memcpy(tunnel->steering[i].incoming_interface,
			       static_lsp->incoming_interface, INTERFACE_NAME_SIZE);
	}
	ingress_keep_only(tunnel->router, &tunnel->ingress, tunnel->steering, intent->prefix_count);
}

void tunnel_reconsider(struct tunnel *tunnel)
{
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		tunnel_path_reconsider(path);
	tunnel_update_soon(tunnel);
}

void tunnel_network_changed(struct tunnel *tunnel, unsigned int changes)
{
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next)
		if (tunnel_path_network_changed(path, changes))
			tunnel_update_soon(tunnel);
}

uint64_t tunnel_bytes(const struct tunnel *tunnel)
{
	const struct router_host *host = &tunnel->router->host;

	return host->count(host->context,
			   (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->ingress.index });
}

bool tunnel_is_up(const struct tunnel *tunnel)
{
	return tunnel->ingress.installed && tunnel_path_health(tunnel->selected) != PATH_DOWN;
}

bool tunnel_has_failed(const struct tunnel *tunnel)
{
	return tunnel->selected && !tunnel_is_up(tunnel) &&
	       (tunnel->refusal || tunnel_path_has_failed(tunnel->selected));
}

struct lsp *tunnel_active_lsp(const struct tunnel *tunnel)
{
	const struct tunnel_lsp *lsp = tunnel->selected ? tunnel->selected->active : NULL;

	return tunnel_lsp_is_up(lsp) && !tunnel->refusal ? lsp->lsp : NULL;
}

struct error tunnel_reason(const struct tunnel *tunnel)
{
	struct error reason = tunnel_path_reason(tunnel->selected ?: tunnel->paths);

	if (tunnel->intent.only_trials)
		error_set(&reason, "its paths are compute-only");
	else if (!tunnel->intent.enabled)
		error_set(&reason, "its admin-state is down");
	else if (!reason.text[0] && tunnel->refusal)
		error_set(&reason, "%s", tunnel->refusal);
	return reason;
}

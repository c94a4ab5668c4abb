// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/sharing.h"

#include "base/hash.h"
#include "path/shortcut.h"
#include "te/group.h"

/* Tunnels tend to come up together, and each update looks at them all. */
#define GATHER_MS 20
#define RETRY_MS 5000

_Static_assert(SHORTCUTS_SHARING_MAX <= FWD_PATHS_MAX, "a group's entry holds all its members");

/* A prefix that the configuration names, with those of its sharing tunnels that are up. */
struct claim {
	struct fwd_steering steering;
	struct tunnel **tunnels;
	size_t count;
	UT_hash_handle hh;
};

struct update {
	struct router *router;
	struct claim *claims;
	struct tunnel **eligible; /* in step with the shortcuts being computed */
};

static struct claim *claim(struct update *update, const struct fwd_steering *steering)
{
	struct claim *found;

	HASH_FIND(hh, update->claims, steering, sizeof(*steering), found);
	if (found)
		return found;
	found = xcalloc(1, sizeof(*found));
	found->steering = *steering;
	HASH_ADD(hh, update->claims, steering, sizeof(*steering), found);
	return found;
}

static void claim_for(struct update *update, struct tunnel *tunnel)
{
	for (size_t i = 0; i < tunnel->intent.prefix_count; i++) {
		struct claim *each = claim(update, &tunnel->steering[i]);

		if (!tunnel->intent.shares_prefixes || !tunnel->ingress.installed ||
		    each->count == FWD_PATHS_MAX)
			continue;
		each->tunnels = array_grow(each->tunnels, each->count, sizeof(tunnel));
		each->tunnels[each->count++] = tunnel;
	}
}

static void want_configured(struct update *update)
{
	struct router *router = update->router;

	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		tunnel->grouped = false;
		claim_for(update, tunnel);
	}
	for (size_t i = 0; i < router->intent->static_lsp_count; i++)
		if (router->intent->static_lsps[i].in_segment == IN_SEGMENT_PREFIX &&
		    !router->intent->static_lsps[i].incoming_interface[0])
			claim(update, &(struct fwd_steering){
					      .prefix = router->intent->static_lsps[i].prefix });
	for (struct claim *each = update->claims; each; each = each->hh.next) {
		if (each->count)
			group_want(router, each->tunnels, each->count, &each->steering);
		free(each->tunnels);
	}
}

/* A shortcut yields to a configured prefix, and to the router's own subnets and static routes. */
static void want_shortcut(void *context, const struct ip_prefix *prefix, const uint32_t *chosen,
			  size_t count)
{
	const struct update *update = context;
	const struct router_host *host = &update->router->host;
	struct fwd_steering steering = { .prefix = *prefix };
	struct tunnel *members[SHORTCUTS_SHARING_MAX];
	const struct claim *configured;

	HASH_FIND(hh, update->claims, &steering, sizeof(steering), configured);
	if (configured || interface_any_on(update->router, prefix) ||
	    host->routes_natively(host->context, prefix))
		return;
	for (size_t i = 0; i < count; i++)
		members[i] = update->eligible[chosen[i]];
	steering.shortcut = true;
	group_want(update->router, members, count, &steering);
}

static void want_shortcuts(struct update *update, int family)
{
	struct router *router = update->router;
	struct shortcut *shortcuts = xcalloc(HASH_COUNT(router->tunnels), sizeof(*shortcuts));
	size_t count = 0;

	update->eligible = xcalloc(HASH_COUNT(router->tunnels), sizeof(*update->eligible));
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		const struct intent_shortcut *intent = &tunnel->intent.shortcut;

		if (!tunnel->ingress.installed ||
		    !(family == AF_INET ? intent->ipv4 : intent->ipv6))
			continue;
		update->eligible[count] = tunnel;
		shortcuts[count++] = (struct shortcut){ tunnel->intent.destination,
							intent->absolute, intent->metric };
	}
	shortcuts_compute(router->network.ted, router->intent->router_id, family, shortcuts, count,
			  want_shortcut, update);
	free(update->eligible);
	free(shortcuts);
}

static bool add_routes(struct router *router, struct error *error)
{
	bool all = true;

	for (struct group *group = router->sharing.groups; group; group = group->hh.next) {
		group->ingress.complete = false;
		if (group->wanted_count)
			all &= group_install(router, group, error) &&
			       ingress_route(router, &group->ingress, group->wanted,
					     group->wanted_count, error);
	}
	return all;
}

static void remove_routes(struct router *router)
{
	struct group *group, *next;

	HASH_ITER(hh, router->sharing.groups, group, next) {
		if (!group->wanted_count) {
			group_free(router, group);
			continue;
		}
		ingress_keep_only(router, &group->ingress, group->wanted, group->wanted_count);
		free(group->wanted);
		group->wanted = NULL;
		group->wanted_count = 0;
	}
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		if (tunnel->intent.shares_prefixes)
			ingress_keep_only(router, &tunnel->ingress, NULL, 0);
}

static void update_groups(struct timer *timer)
{
	struct router *router = CONTAINER_OF(timer, struct router, sharing.update);
	struct update update = { .router = router };
	struct error error;

	want_configured(&update);
	want_shortcuts(&update, AF_INET);
	want_shortcuts(&update, AF_INET6);
	HASH_FREE_ALL(update.claims);
	if (!add_routes(router, &error)) {
		router_report(router, LOG_LEVEL_WARNING, "a shared prefix is not routed: %s",
			      error.text);
		timer_start(&router->timers, timer, RETRY_MS, update_groups);
	}
	remove_routes(router);
}

static bool may_share(const struct intent_tunnel *intent)
{
	return intent->shares_prefixes || intent->shortcut.ipv4 || intent->shortcut.ipv6;
}

static void update_soon(struct router *router)
{
	struct timer *timer = &router->sharing.update;

	if (!timer_running(timer) || timer_remaining_ms(&router->timers, timer) > GATHER_MS)
		timer_start(&router->timers, timer, GATHER_MS, update_groups);
}

void sharing_apply(struct router *router)
{
	bool needed = router->sharing.groups;

	for (size_t i = 0; i < router->intent->tunnel_count; i++)
		needed |= may_share(&router->intent->tunnels[i]);
	if (needed)
		timer_start(&router->timers, &router->sharing.update, 0, update_groups);
	else
		timer_stop(&router->timers, &router->sharing.update);
}

void sharing_topology_changed(struct router *router)
{
	for (const struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next) {
		if (tunnel->intent.shortcut.ipv4 || tunnel->intent.shortcut.ipv6) {
			update_soon(router);
			return;
		}
	}
}

void sharing_tunnel_installed(struct tunnel *tunnel, bool is_new)
{
	struct router *router = tunnel->router;
	struct error error;

	if (is_new && may_share(&tunnel->intent))
		update_soon(router);
	/* The entries stay as they are, but the MTU of their routes may not. */
	for (struct group *group = tunnel->grouped ? router->sharing.groups : NULL; group;
	     group = group->hh.next)
		if (group->ingress.installed && group_has_member(group, tunnel))
			group_install(router, group, &error);
}

void sharing_tunnel_leaving(struct tunnel *tunnel)
{
	struct router *router = tunnel->router;
	struct group *group, *next;

	if (!tunnel->grouped)
		return;
	tunnel->grouped = false;
	HASH_ITER(hh, router->sharing.groups, group, next)
		if (group_has_member(group, tunnel))
			group_remove_member(router, group, tunnel);
	update_soon(router);
}

void sharing_clear(struct router *router)
{
	struct group *group, *next;

	HASH_ITER(hh, router->sharing.groups, group, next)
		group_free(router, group);
	timer_stop(&router->timers, &router->sharing.update);
}

void sharing_status(const struct router *router, struct status *status)
{
	status->groups = arena_array(&status->arena, HASH_COUNT(router->sharing.groups),
				     sizeof(*status->groups));
	for (const struct group *group = router->sharing.groups; group; group = group->hh.next) {
		const struct ingress *ingress = &group->ingress;
		const char **names =
			arena_array(&status->arena, group->member_count, sizeof(*names));

		if (!ingress->installed)
			continue;
		for (size_t i = 0; i < group->member_count; i++)
			names[i] = arena_text(&status->arena, group->members[i]->name);
		status->groups[status->group_count++] = (struct status_group){
			.index = ingress->index,
			.tunnels = names,
			.tunnel_count = group->member_count,
			.routes = arena_copy(&status->arena, ingress->routed, ingress->routed_count,
					     sizeof(*ingress->routed)),
			.route_count = ingress->routed_count,
		};
	}
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/order.h"

#include "te/p2mp.h"
#include "te/tunnel.h"

static bool has_path_to_move(const struct tunnel *tunnel, const struct order *order,
			     struct error *error)
{
	bool signalled = false, free_to_move = false;

	for (const struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		signalled |= !path->intent.static_lsp;
		free_to_move |= !path->intent.static_lsp && !path->intent.lockdown;
	}
	if (!tunnel->intent.enabled || !signalled)
		return error_set(error, "tunnel \"%s\" is not signalled", tunnel->name);
	return free_to_move || order->kind == ORDER_RESETUP ||
	       error_set(error, "tunnel \"%s\" is locked down; remove lockdown, or set it up again",
			 tunnel->name);
}

static void move(struct tunnel *tunnel, const struct order *order)
{
	for (struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		if (order->kind == ORDER_RESETUP)
			tunnel_path_supersede(path);
		else if (order->disruptive && !path->intent.lockdown)
			tunnel_path_drop(path);
		else
			tunnel_path_reoptimize(path);
	}
	tunnel_reconsider(tunnel);
}

static void move_tree(struct p2mp *tunnel, const struct order *order)
{
	if (order->disruptive)
		p2mp_stop(tunnel);
	tunnel->superseded |= order->kind == ORDER_RESETUP && tunnel->active;
	p2mp_reconsider(tunnel);
}

static bool move_tunnels(struct router *router, const struct order *order, struct error *error)
{
	struct tunnel *tunnel;
	struct p2mp *p2mp;

	if (!order->name) {
		for (tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
			move(tunnel, order);
		for (p2mp = router->p2mp_tunnels; p2mp; p2mp = p2mp->hh.next)
			move_tree(p2mp, order);
		return true;
	}
	p2mp = p2mp_find(router, order->name);
	if (p2mp) {
		move_tree(p2mp, order);
		return p2mp->intent.tunnel.enabled ||
		       error_set(error, "tunnel \"%s\" is not signalled", order->name);
	}
	HASH_FIND_STR(router->tunnels, order->name, tunnel);
	if (!tunnel)
		return error_set(error, "there is no tunnel \"%s\"", order->name);
	if (!has_path_to_move(tunnel, order, error))
		return false;
	move(tunnel, order);
	return true;
}

static bool flood(struct router *router, const char *name, struct error *error)
{
	struct interface *interface = name ? interface_find(router, name) : NULL;

	if (router->intent->igp.protocol == IGP_NONE)
		return error_set(error, "there is no IGP to flood with; configure mplsted:igp");
	if (name)
		return (interface && flooding_force(interface)) ||
		       error_set(error, "there is no RSVP interface \"%s\"", name);
	for (interface = router->interfaces; interface; interface = interface->hh.next)
		flooding_force(interface);
	return true;
}

bool router_obey(struct router *router, const struct order *order, struct error *error)
{
	switch (order->kind) {
	case ORDER_PROTECTION:
		return router_command_protection(router, order->name, order->command, order->path,
						 error);
	case ORDER_CLEAR:
		return router_clear(router, &order->clear, error);
	case ORDER_FLOOD:
		return flood(router, order->name, error);
	default:
		return move_tunnels(router, order, error);
	}
}

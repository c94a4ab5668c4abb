// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The configured P2MP tunnels, kept in step with the intent. */
#include "base/hash.h"
#include "te/p2mp.h"

struct p2mp *p2mp_find(const struct router *router, const char *name)
{
	struct p2mp *tunnel;

	HASH_FIND_STR(router->p2mp_tunnels, name, tunnel);
	return tunnel;
}

struct session *p2mp_session(const struct router *router, uint16_t identifier)
{
	const struct rsvp_session key = { identifier, router->intent->router_id, identifier, 0,
					  RSVP_CTYPE_P2MP_SESSION };

	return session_find(router, &key);
}

static void free_leaves(struct p2mp_leaf *leaves)
{
	for (const struct p2mp_leaf *leaf = leaves; leaf; leaf = leaf->hh.next)
		free(leaf->trouble);
	HASH_FREE_ALL(leaves);
}

static void destroy(struct p2mp *tunnel)
{
	struct router *router = tunnel->router;

	p2mp_stop(tunnel);
	ingress_free(router, &tunnel->ingress);
	p2mp_forget(tunnel);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DEL(router->p2mp_tunnels, tunnel);
	free_leaves(tunnel->leaves);
	free(tunnel->steering);
	free(tunnel->name);
	free(tunnel);
}

void p2mp_set_clear(struct router *router)
{
	struct p2mp *tunnel, *next;

	HASH_ITER(hh, router->p2mp_tunnels, tunnel, next)
		destroy(tunnel);
}

static void set_leaves(struct p2mp *tunnel, const struct intent_p2mp *intent)
{
	struct p2mp_leaf *leaves = NULL;

	for (size_t i = 0; i < intent->leaf_count; i++) {
		const struct p2mp_leaf *old = p2mp_find_leaf(tunnel, intent->leaves[i].address);
		struct p2mp_leaf *leaf = xcalloc(1, sizeof(*leaf));

		leaf->address = intent->leaves[i].address;
		leaf->constraints = intent->leaves[i].constraints;
		leaf->trouble = old && old->trouble ? xstrdup(old->trouble) : NULL;
		leaf->blocked = old && old->blocked;
		HASH_ADD(hh, leaves, address, sizeof(ipv4_t), leaf);
	}
	free_leaves(tunnel->leaves);
	tunnel->leaves = leaves;
}

static void set_intent(struct p2mp *tunnel, const struct intent_p2mp *intent)
{
	const size_t count = intent->tunnel.prefix_count;

	tunnel->intent = *intent;
	set_leaves(tunnel, intent);
	free(tunnel->steering);
	tunnel->steering = xcalloc(count, sizeof(*tunnel->steering));
	for (size_t i = 0; i < count; i++)
		tunnel->steering[i].prefix = intent->tunnel.prefixes[i];
	ingress_keep_only(tunnel->router, &tunnel->ingress, tunnel->steering, count);
}

/* How many branches it will have is not known yet, only that it takes an entry. */
void p2mp_set_plan(const struct router *router, const struct intent *intent, struct plan *plan)
{
	for (size_t i = 0; i < intent->p2mp_count; i++) {
		const struct intent_tunnel *wanted = &intent->p2mp_tunnels[i].tunnel;
		const struct p2mp *tunnel = p2mp_find(router, wanted->name);
		const struct fwd_key key = { FWD_KEY_TUNNEL,
					     p2mp_recalled_index(router, wanted->name) };

		if (wanted->enabled && !(tunnel && tunnel->intent.tunnel.enabled))
			plan_install(plan, key, (struct fwd_entry){ 0 });
	}
}

void p2mp_set_withdraw_stale(struct router *router)
{
	struct p2mp *tunnel, *next;

	for (size_t i = 0; i < router->intent->p2mp_count; i++) {
		const struct intent_p2mp *intent = &router->intent->p2mp_tunnels[i];

		tunnel = p2mp_find(router, intent->tunnel.name);
		if (!tunnel)
			continue;
		tunnel->wanted = true;
		set_intent(tunnel, intent);
	}
	HASH_ITER(hh, router->p2mp_tunnels, tunnel, next) {
		if (tunnel->wanted)
			tunnel->wanted = false;
		else
			destroy(tunnel);
	}
}

void p2mp_set_apply(struct router *router)
{
	for (size_t i = 0; i < router->intent->p2mp_count; i++) {
		const struct intent_p2mp *intent = &router->intent->p2mp_tunnels[i];
		struct p2mp *tunnel = p2mp_find(router, intent->tunnel.name);

		if (!tunnel) {
			tunnel = xcalloc(1, sizeof(*tunnel));
			tunnel->router = router;
			tunnel->name = xstrdup(intent->tunnel.name);
			set_intent(tunnel, intent);
			p2mp_recall(tunnel);
			HASH_ADD_KEYPTR(hh, router->p2mp_tunnels, tunnel->name,
					strlen(tunnel->name), tunnel);
		}
		p2mp_hasten(tunnel);
	}
}

void p2mp_set_network_changed(struct router *router, unsigned int changes)
{
	for (struct p2mp *tunnel = router->p2mp_tunnels; tunnel; tunnel = tunnel->hh.next) {
		const unsigned int metrics =
			constraints_metrics(tunnel->intent.tunnel.paths->constraints);

		if (tunnel->active && (changes & TOPOLOGY_SHAPE))
			p2mp_tree_resolve(tunnel->active);
		p2mp_debit(tunnel, true);
		if ((changes & TOPOLOGY_SHAPE) ||
		    ((changes & TOPOLOGY_QUALITY) && (metrics & METRICS_MEASURED)))
			p2mp_reconsider(tunnel);
		else if (changes & TOPOLOGY_BANDWIDTH)
			p2mp_hasten(tunnel);
	}
}

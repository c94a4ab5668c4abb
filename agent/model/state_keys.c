// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Which keys of each chain are within their lifetimes. */
#include "model/state.h"

static void add_chain(struct lyd_node *entry, const struct key_chain *chain, int64_t now_s)
{
	const struct key *key = chain->keys;

	/* The keys were compiled in the order of their entries. */
	for (struct lyd_node *each = tree_find(entry, "key"); each; each = tree_next(each), key++) {
		tree_set_bool(each, "send-lifetime-active", key_sends_at(key, now_s));
		tree_set_bool(each, "accept-lifetime-active", key_accepts_at(chain, key, now_s));
	}
}

void report_key_chains(struct report *report)
{
	const struct lyd_node *chains = tree_find_top(report->tree, "ietf-key-chain:key-chains");

	for (struct lyd_node *entry = tree_find(chains, "key-chain"); entry;
	     entry = tree_next(entry))
		add_chain(entry, intent_key_chain(report->intent, tree_key(entry)),
			  report->status->wall_clock_s);
}

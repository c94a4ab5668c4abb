// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What documents say of P2MP tunnels. */
#include "model_support.h"

#define TREES(entries) \
	ROUTER "}}, 'ietf-te:te': {'mplsted:p2mp-tunnels': {'p2mp-tunnel': [" entries "]}}}"
#define LEAF "'leaf': [{'address': '192.0.2.3'}]"
#define TREE(members) TREES("{'name': 'v', " members "}")

TestSuite(model_p2mp, .init = model_setup, .fini = model_teardown);

Test(model_p2mp, every_setting_reaches_the_intent)
{
	const struct intent_p2mp *tree =
		load(TREE("'identifier': 9, 'admin-state': 'ietf-te:tunnel-admin-down', "
			  "'source': '192.0.2.1', 'groups': ['232.1.0.0/16', 'ff3e::/16'], "
			  "'bandwidth': 70, 'class-type': 0, 'setup-priority': 3, 'hold-priority': "
			  "2, "
			  "'soft-preemption': true, 'style': 'fixed-filter', 'record-route': "
			  "'labels', "
			  "'leaves-per-message': 'many', 'reoptimize-timer': 60, "
			  "'fast-reroute': {'bandwidth-protection': true, 'bandwidth': 5, "
			  "'setup-priority': 5, 'hold-priority': 4, 'hop-limit': 2}, "
			  "'path-metric-bounds': {'path-metric-bound': [{'metric-type': "
			  "'ietf-te-types:path-metric-hop', 'upper-bound': 4}]}, "
			  "'leaf': [{'address': '192.0.2.3'}, {'address': '192.0.2.4', "
			  "'explicit-route-objects-always': {'route-object-include-exclude': "
			  "[{'index': 1, 'numbered-node-hop': {'node-id': '192.0.2.2'}}]}}]"))
			->p2mp_tunnels;
	const struct intent_tunnel *tunnel = &tree->tunnel;

	cr_assert(tunnel->identifier == 9 && !tunnel->enabled && tunnel->prefix_count == 2);
	cr_assert(tunnel->bandwidth_kbps == 70 && tunnel->reoptimize_ms == 60000);
	cr_assert(tunnel->setup_priority == 3 && tunnel->hold_priority == 2);
	cr_assert(tunnel->soft_preemption && !tunnel->shared_explicit && tunnel->record_labels);
	cr_assert(tunnel->bandwidth_protection && tunnel->fast_reroute.bandwidth_kbps == 5);
	cr_assert(tunnel->fast_reroute.hop_limit == 2 && tunnel->fast_reroute.hold_priority == 4);
	cr_assert(tree->one_sub_group && tree->leaf_count == 2);
	for (size_t i = 0; i < 2; i++) {
		cr_assert_eq(tree->leaves[i].constraints->bounds[METRIC_HOPS], 4);
		cr_assert_eq(tree->leaves[i].constraints->hop_count, i);
	}
}

Test(model_p2mp, an_identifier_that_is_left_out_does_not_depend_on_the_other_tunnels)
{
	const uint16_t alone = load(TREE(LEAF))->p2mp_tunnels->tunnel.identifier;

	cr_assert_eq(load(TREES("{'name': 'a', " LEAF "}, {'name': 'v', " LEAF "}"))
			     ->p2mp_tunnels[1]
			     .tunnel.identifier,
		     alone);
}

Test(model_p2mp, mistakes_are_refused_by_name)
{
	static const struct refusal refusals[] = {
		{ TREE("'groups': ['232.1.0.0/16']"), "it has no leaf" },
		{ TREE("'leaf': [{'address': '192.0.2.1'}]"), "the tree's root" },
		{ TREE(LEAF ", 'groups': ['10.1.0.0/16']"), "is not multicast" },
		{ TREE(LEAF ", 'record-route': 'none', 'fast-reroute': {}"), "labels recorded" },
		{ TREES("{'name': 'a', 'groups': ['232.1.0.0/16'], " LEAF "}, "
			"{'name': 'b', 'groups': ['232.1.0.0/16'], " LEAF "}"),
		  "232.1.0.0/16" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

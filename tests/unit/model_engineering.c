// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What documents say of constraints, steering, auto-bandwidth, flooding and measurement. */
#include "model_support.h"

#define TYPES "ietf-te-types:"
#define TE(members) ROUTER "}}, 'ietf-te:te': {" members "}}"
#define GLOBAL_TUNNEL(globals, members) \
	TE("'globals': {" globals       \
	   "}, 'tunnels': {'tunnel': [{'name': 't', 'destination': '192.0.2.3', " members "}]}")
#define ON_PATH(members) "'primary-paths': {'primary-path': [{'name': 'p', " members "}]}"
#define PATH(members) TUNNEL(ON_PATH(members))
#define HOPS(entries) \
	"'explicit-route-objects-always': {'route-object-include-exclude': [" entries "]}"
#define NODE_HOP "{'index': 1, 'numbered-node-hop': {'node-id': '192.0.2.2'}}"
#define BOUND(metric, value)                                                   \
	"'path-metric-bounds': {'path-metric-bound': [{'metric-type': '" TYPES \
	"path-metric-" metric "', 'upper-bound': " value "}]}"
#define BY_VALUE(usage, value)                                                   \
	"'path-affinities-values': {'path-affinities-value': [{'usage': '" TYPES \
	"resource-aff-" usage "', 'value': '" value "'}]}"
#define BY_NAME(usage, name)                                                                     \
	"'path-affinity-names': {'path-affinity-name': [{'usage': '" TYPES "resource-aff-" usage \
	"', 'affinity-name': [{'name': '" name "'}]}]}"
#define GOLD "'named-admin-groups': {'named-admin-group': [{'name': 'gold', 'bit-position': 33}]}"
#define NAMED(members) \
	"'named-path-constraints': {'named-path-constraint': [{'name': 'c', " members "}]}"
#define EXPLICIT "'path-computation-method': '" TYPES "path-explicitly-defined'"
#define AUTO(members)                                                                             \
	TUNNEL("'ietf-te-mpls:bandwidth-mpls': {'specification-type': 'auto', 'auto-bandwidth': " \
	       "{'enabled': true, " members "}}")
#define SHORTCUT(members)                              \
	GLOBAL_TUNNEL("'mplsted:igp-shortcuts': true", \
		      "'ietf-te-mpls:tunnel-igp-shortcut': {" members "}")
#define SHARER(name, members)                                                                    \
	"{'name': '" name "', 'destination': '192.0.2.3', 'mplsted:prefixes': ['10.9.0.0/16'], " \
	"'ietf-te-mpls:forwarding': {" members "}}"
#define INTERFACES(members) TE("'ietf-te-device:interfaces': {" members "}")
#define THROTTLE(members) TE("'ietf-te-mpls:performance-thresholds': {'throttle': {" members "}}")

TestSuite(model_engineering, .init = model_setup, .fini = model_teardown);

Test(model_engineering, a_path_adds_to_its_named_constraint_and_replaces_its_bounds)
{
	const struct intent_path *path =
		load(GLOBAL_TUNNEL(
			     GOLD ", " NAMED(BOUND("hop", "4") ", " BY_NAME(
				     "exclude-any",
				     "gold") ", 'setup-priority': 2, 'hold-priority': 1, "
					     "'ietf-te-mpls:bandwidth': {'set-bandwidth': 70}"),
			     ON_PATH("'named-path-constraint': 'c', 'lockdown': [null], " BOUND(
				     "hop", "6") ", " BY_VALUE("exclude-any", "01:04"))))
			->tunnels->paths;
	const struct groups *excluded = &path->constraints->affinities.exclude_any;

	cr_assert(excluded->words[0] == 0x104 && excluded->words[1] == 2);
	cr_assert(path->constraints->bounds[METRIC_HOPS] == 6 && path->lockdown);
	cr_assert(path->reservation->bandwidth_kbps == 70 &&
		  path->reservation->setup_priority == 2 && path->reservation->hold_priority == 1);
}

Test(model_engineering, hops_keep_the_lists_order_and_exclusions_are_taken_out)
{
	const struct constraints *constraints =
		load(PATH(HOPS("{'index': 9, 'numbered-link-hop': {'link-tp-id': '10.0.0.1', "
			       "'direction': 'incoming'}}, "
			       "{'index': 5, 'explicit-route-usage': '" TYPES
			       "route-exclude-object', 'numbered-node-hop': {'node-id': "
			       "'192.0.2.9'}}, "
			       "{'index': 7, 'explicit-route-usage': '" TYPES
			       "route-exclude-srlg', 'srlg': {'srlg': 44}}, "
			       "{'index': 1, 'numbered-node-hop': {'node-id': '192.0.2.2', "
			       "'hop-type': 'loose'}}")))
			->tunnels->paths->constraints;

	cr_assert_eq(constraints->hop_count, 2);
	cr_assert(constraints->hops[0].kind == HOP_INCOMING && !constraints->hops[0].loose);
	cr_assert(constraints->hops[1].address == 0xc0000202 && constraints->hops[1].loose);
	cr_assert(constraints->excluded_count == 1 && constraints->excluded->address == 0xc0000209);
	cr_assert(constraints->excluded_srlgs.count == 1 &&
		  constraints->excluded_srlgs.values[0] == 44);
}

Test(model_engineering, metrics_ties_and_methods_are_read)
{
	const struct constraints *constraints =
		load(PATH("'optimizations': {'optimization-metric': [{'metric-type': "
			  "'ietf-te-mpls:path-metric-loss', 'weight': 3}], "
			  "'tiebreakers': {'tiebreaker': [{'tiebreaker-type': '" TYPES
			  "path-tiebreaker-maxfill'}]}}"))
			->tunnels->paths->constraints;

	cr_assert(constraints->weights[METRIC_LOSS] == 3 &&
		  constraints->tie_break == TIE_MOST_FILL);
	cr_assert_eq(load(PATH(EXPLICIT ", " HOPS(NODE_HOP)))->tunnels->paths->method,
		     PATH_EXPLICIT);
	cr_assert_eq(load(PATH("'use-path-computation': false"))->tunnels->paths->method,
		     PATH_ROUTED);
	cr_assert_null(load(PATH("'preference': 3"))->tunnels->paths->constraints);
}

Test(model_engineering, a_tunnel_with_only_compute_only_paths_is_not_signalled)
{
	const struct intent_tunnel *tunnel = load(PATH("'compute-only': [null]"))->tunnels;

	cr_assert(!tunnel->enabled && tunnel->only_trials && tunnel->trial_count == 1);
	cr_assert_str_eq(tunnel->trials->name, "p");
}

Test(model_engineering, a_tunnels_delays_replace_the_global_ones)
{
	const struct intent_tunnel *tunnel =
		load(GLOBAL_TUNNEL(
			     "'ietf-te-device:lsp-install-interval': 5, "
			     "'ietf-te-device:lsp-cleanup-interval': 9",
			     "'ietf-te-device:lsp-cleanup-interval': 0, 'reoptimize-timer': 60"))
			->tunnels;

	cr_assert(tunnel->install_delay_ms == 5000 && tunnel->cleanup_delay_ms == 0 &&
		  tunnel->reoptimize_ms == 60000);
}

Test(model_engineering, auto_bandwidth_starts_at_its_least_and_samples_ten_times_an_interval)
{
	const struct intent_tunnel *tunnel =
		load(AUTO("'min-bw': 5, 'max-bw': 50, 'adjust-interval': 600, 'adjust-threshold': "
			  "4, "
			  "'overflow': {'enabled': true, 'overflow-threshold': 30, "
			  "'trigger-event-count': 2}, "
			  "'underflow': {'underflow-threshold': 20}"))
			->tunnels;
	const struct intent_auto_bandwidth *settings = tunnel->auto_bandwidth;

	cr_assert(tunnel->bandwidth_kbps == 5 && settings->max_kbps == 50);
	cr_assert(settings->adjust_ms == 600000 && settings->sample_ms == 60000 &&
		  settings->threshold_percent == 4);
	cr_assert(settings->overflow.count == 2 && settings->overflow.percent == 30 &&
		  !settings->underflow.count);
	tunnel =
		load(AUTO("'mplsted:collect-only': true, 'mplsted:initial-bandwidth': 9"))->tunnels;
	cr_assert(tunnel->auto_bandwidth->collect_only && tunnel->bandwidth_kbps == 9);
}

Test(model_engineering, shortcuts_need_the_global_switch)
{
	struct intent_shortcut shortcut = load(TUNNEL("'identifier': 1"))->tunnels->shortcut;

	cr_assert(!shortcut.ipv4 && !shortcut.ipv6);
	shortcut = load(SHORTCUT("'metric-type': '" TYPES
				 "lsp-metric-relative', 'metric': -2, 'routing-afs': ['ipv6']"))
			   ->tunnels->shortcut;
	cr_assert(!shortcut.ipv4 && shortcut.ipv6 && !shortcut.absolute && shortcut.metric == -2);
	cr_assert_not(load(SHORTCUT("'shortcut-eligible': false"))->tunnels->shortcut.ipv4);
}

Test(model_engineering, an_interface_has_its_own_thresholds_or_else_the_common_ones)
{
	const struct intent_interface *interfaces =
		load(INTERFACES("'threshold-type': 'DELTA', 'delta-percentage': 5, "
				"'mplsted:down-delta-percentage': 25, "
				"'interface': [{'interface': 'eth1', 'extended-admin-group': "
				"'01:00:00:00:00', 'threshold-type': 'THRESHOLD_CROSSED', "
				"'threshold-specification': 'SEPARATE_UP_DOWN', 'up-thresholds': "
				"[80], 'down-thresholds': [60]}]"))
			->interfaces;
	const struct flood_thresholds *own = interfaces[1].thresholds;

	cr_assert(interfaces->thresholds->up.delta_percent == 5 &&
		  interfaces->thresholds->down.delta_percent == 25);
	cr_assert(own->levels && own->up.levels[80] && !own->up.levels[60] && own->down.levels[60]);
	cr_assert(interfaces[1].has_groups && groups_have(&interfaces[1].groups, 32));
}

Test(model_engineering, measurement_is_off_until_something_is_written)
{
	const struct throttle *throttle;

	cr_assert_not(load(TUNNEL("'identifier': 1"))->measurement.enabled);
	throttle = &load(THROTTLE("'one-way-delay-offset': 7, 'advertisement-interval': 200, "
				  "'threshold-out': {'one-way-packet-loss': '1.5'}, "
				  "'threshold-in': {'one-way-packet-loss': '0.5'}, "
				  "'threshold-accelerated-advertisement': "
				  "{'one-way-residual-bandwidth': '125000'}"))
			    ->measurement.throttle;
	cr_assert(document_intent(test_document)->measurement.enabled);
	cr_assert(throttle->delay_offset_us == 7 && throttle->advertise_ms == 200000);
	cr_assert(throttle->out[MEASURE_ONE_WAY_LOSS] == 1500000 &&
		  throttle->in[MEASURE_ONE_WAY_LOSS] == 500000);
	cr_assert_eq(throttle->accelerated[MEASURE_RESIDUAL], 1000);
}

Test(model_engineering, what_could_not_be_honoured_is_refused)
{
	static const struct refusal refusals[] = {
		{ PATH(BY_NAME("include-all", "gold")), "no group has this name" },
		{ PATH("'named-path-constraint': 'c'"), "there is no constraint \"c\"" },
		{ GLOBAL_TUNNEL(GOLD, ON_PATH(BY_NAME("include-all", "gold") ", " BY_VALUE(
					      "exclude-any", "02:00:00:00:00"))),
		  "both exclude and require" },
		{ PATH(EXPLICIT), "an explicit path needs hops" },
		{ PATH(EXPLICIT ", " HOPS(NODE_HOP) ", " BOUND("hop", "3")), "need computing" },
		{ PATH(BOUND("residual-bandwidth", "3")), "it can only break ties" },
		{ PATH("'setup-priority': 1"), "better than hold-priority 7" },
		{ TUNNEL(ON_PATH("'compute-only': [null]") ", 'secondary-paths': "
							   "{'secondary-path': [{'name': 's'}]}"),
		  "nothing to protect" },
		{ AUTO("'min-bw': 9, 'max-bw': 8"), "min-bw is above max-bw" },
		{ AUTO("'adjust-interval': 0"), "at least one sample-interval" },
		{ SHORTCUT("'metric': 5"), "an inherited metric is the IGP's" },
		{ SHORTCUT("'metric-type': '" TYPES "lsp-metric-absolute'"),
		  "a metric of 1 or more" },
		{ AUTO("'max-bw': 5, 'mplsted:initial-bandwidth': 6"), "from min-bw to max-bw" },
		{ TE("'ietf-te-mpls:performance-thresholds': {'mplsted:probes': {'interval': "
		     "15001}}"),
		  "at most 15000 ms apart" },
		{ TUNNELS(SHARER("a", "") ", " SHARER("b", "")), "10.9.0.0/16" },
		{ TUNNELS(SHARER("a", "'binding-label': 99, 'load-share': 1") ", " SHARER(
			  "b", "'binding-label': 99")),
		  "99" },
		{ TUNNELS(SHARER("a", "'binding-label': 100000")),
		  "binding-label 100000 is outside the static range" },
		{ INTERFACES("'delta-percentage': 5"), "goes with threshold-type DELTA" },
		{ THROTTLE("'threshold-in': {'one-way-delay': 9}, 'threshold-out': "
			   "{'one-way-delay': 8}"),
		  "must lie within" },
		{ TE("'globals': {'mplsted:igp': {'protocol': 'ospf', 'level': 2}}"),
		  "OSPF has no level" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

Test(model_engineering, the_last_of_the_tunnels_with_one_prefix_may_be_the_one_that_shares_it)
{
	const struct intent *intent = load(TUNNELS(
		SHARER("a", "") ", " SHARER("b", "") ", " SHARER("c", "'policy-class': 5")));

	for (size_t i = 0; i < 3; i++)
		cr_assert(intent->tunnels[i].shares_prefixes);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What documents say of paths, bypasses, Hellos, BFD and restart. */
#include "model_support.h"

#define PRIMARIES(entries) "'primary-paths': {'primary-path': [" entries "]}"
#define SECONDARIES(entries) "'secondary-paths': {'secondary-path': [" entries "]}"
#define CANDIDATE(name)                                                                        \
	"'candidate-secondary-paths': {'candidate-secondary-path': [{'secondary-path': '" name \
	"'}]}"
#define PROTECTED "'protection': {'enable': true}"
#define TYPED(type) \
	"'protection': {'enable': true, 'protection-type': 'ietf-te-types:lsp-protection-" type "'}"
#define RESTORED(scheme)                                         \
	"'restoration': {'enable': true, 'restoration-scheme': " \
	"'ietf-te-types:restoration-scheme-" scheme "'}"
#define ONE_SECONDARY SECONDARIES("{'name': 's'}")
#define RSVP_WITH(members)                                                                   \
	ROUTER "}, 'control-plane-protocols': {'control-plane-protocol': [{'name': 'main', " \
	       "'type': 'ietf-rsvp:rsvp', 'ietf-rsvp:rsvp': {" members "}}]}}}"
#define ETH0(members)                                                                             \
	ROUTER "}}, 'ietf-te:te': {'globals': {'named-srlgs': {'named-srlg': [{'name': 'duct', "  \
	       "'group': 7, 'cost': 40}]}}, 'tunnels': {'tunnel': [{'name': 't', 'destination': " \
	       "'192.0.2.2'}]}, 'ietf-te-device:interfaces': {'interface': [{'interface': "       \
	       "'eth0', " members "}]}}}"
#define BACKUP(name)                                                                     \
	"'ietf-rsvp-te-mpls:rsvp-te-frr-backups': {'static-backups': {'static-backup': " \
	"[{'backup-tunnel-name': '" name "'}]}}"
#define FIXED(name)                                                                    \
	"{'name': '" name "', 'config': {'in-segment': {'tunnel': 't'}, 'operation': " \
	"'impose-and-forward', 'next-hop': '10.0.12.2', 'outgoing-label': 20}}"
#define STATIC_TUNNEL(lsps, members)                                                            \
	ROUTER ", 'ietf-mpls-static:static-lsps': {'static-lsp': [" lsps "]}}}, 'ietf-te:te': " \
	       "{'tunnels': {'tunnel': [{'name': 't', 'destination': '192.0.2.3', "             \
	       "'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': 5}, " members "}]}}}"
#define ON_B "'name': 's', 'ietf-te-mpls:static-lsp-name': 'b'"

TestSuite(model_protection, .init = model_setup, .fini = model_teardown);

Test(model_protection, protection_and_restoration_decide_the_role_of_a_secondary_path)
{
	static const struct {
		const char *json;
		enum path_role role;
	} cases[] = {
		{ TUNNEL(PROTECTED), PATH_STANDBY },
		{ TUNNEL(PROTECTED ", " ONE_SECONDARY), PATH_STANDBY },
		{ TUNNEL(TYPED("1-for-1") ", " ONE_SECONDARY), PATH_STANDBY },
		{ TUNNEL(RESTORED("presignaled") ", " ONE_SECONDARY), PATH_STANDBY },
		{ TUNNEL(TYPED("reroute") ", " ONE_SECONDARY), PATH_BACKUP },
		{ TUNNEL(RESTORED("preconfigured") ", " ONE_SECONDARY), PATH_BACKUP },
		{ TUNNEL(ONE_SECONDARY), PATH_BACKUP },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct intent_tunnel *tunnel = load(cases[i].json)->tunnels;

		cr_assert_eq(tunnel->path_count, 2, "case %zu", i);
		cr_expect_eq(tunnel->paths[1].role, cases[i].role, "case %zu", i);
		cr_expect_eq(tunnel->paths[1].disjointness,
			     cases[i].role == PATH_STANDBY ? DISJOINT_LINK : 0, "case %zu", i);
	}
}

Test(model_protection, paths_are_ordered_by_role_then_preference_then_place)
{
	const struct intent_tunnel *tunnel =
		load(TUNNEL(PROTECTED
			    ", " PRIMARIES("{'name': 'b', 'preference': 9}, {'name': "
					   "'a'}") ", " SECONDARIES("{'name': 'f', 'mplsted:role': "
								    "'best-effort'}, {'name': 'e', "
								    "'mplsted:role': 'backup'},"
								    "{'name': 'c', 'disjointness': "
								    "'srlg node'}, {'name': 'd'}")))
			->tunnels;

	cr_assert_eq(tunnel->path_count, 6);
	for (size_t i = 0; i < 6; i++)
		cr_expect_eq(tunnel->paths[i].name[0], "abcdef"[i]);
	cr_expect_eq(tunnel->paths[2].disjointness, DISJOINT_LINK | DISJOINT_NODE | DISJOINT_SRLG);
}

Test(model_protection, only_the_candidates_are_used)
{
	const struct intent_tunnel *tunnel =
		load(TUNNEL(PRIMARIES("{'name': 'p', " CANDIDATE("y") "}") ", " SECONDARIES(
			     "{'name': 'x'}, {'name': 'y'}")))
			->tunnels;

	cr_assert_eq(tunnel->path_count, 2);
	cr_expect_str_eq(tunnel->paths[1].name, "y");
}

Test(model_protection, timers_come_from_either_container)
{
	const struct intent_tunnel *tunnel =
		load(TUNNEL("'protection': {'hold-off-time': 50, 'wait-to-revert': 3}, "
			    "'restoration': {'wait-to-revert': 3, 'restoration-reversion-disable': "
			    "true}"))
			->tunnels;

	cr_expect(tunnel->hold_off_ms == 50 && tunnel->wait_to_revert_ms == 3000);
	cr_expect_not(tunnel->revertive);
}

Test(model_protection, fast_reroute_takes_what_it_does_not_say_from_the_tunnel)
{
	const struct intent_tunnel *tunnel =
		load(TUNNEL("'setup-priority': 5, 'hold-priority': 4, "
			    "'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': 80}, "
			    "'ietf-rsvp-te:session-attribute': "
			    "['ietf-te-types:bandwidth-protection-desired'], "
			    "'mplsted:fast-reroute': {'hold-priority': 1}"))
			->tunnels;
	const struct intent_fast_reroute *request = &tunnel->fast_reroute;

	cr_expect(tunnel->local_protection && tunnel->record_labels &&
		  tunnel->bandwidth_protection);
	cr_expect(request->sent && request->setup_priority == 5 && request->hold_priority == 1);
	cr_expect(request->hop_limit == 255 && request->bandwidth_kbps == 80);
}

Test(model_protection, each_static_path_books_the_tunnels_bandwidth)
{
	const struct intent *intent = load(
		STATIC_TUNNEL(FIXED("b") "," FIXED("a"), PROTECTED ", " SECONDARIES("{" ON_B "}")));

	cr_assert_eq(intent->tunnels->path_count, 2);
	for (size_t i = 0; i < 2; i++) {
		cr_expect_eq(intent->tunnels->paths[i].static_lsp, &intent->static_lsps[1 - i]);
		cr_expect_eq(intent->static_lsps[i].bandwidth_kbps, 5);
	}
}

Test(model_protection, an_interfaces_hellos_are_laid_over_those_for_all)
{
	const struct intent *intent = load(RSVP_WITH(
		"'interfaces': {'hellos': {'enabled': true, "
		"'ietf-rsvp-extended:hello-interval': 200}, 'interface': [{'interface': 'eth0'}, "
		"{'interface': 'eth1', 'hellos': {'ietf-rsvp-extended:interface-based': [null], "
		"'ietf-rsvp-extended:hello-misses': 5}}, {'interface': 'eth2', 'hellos': "
		"{'enabled': false}}]}"));
	const struct intent_interface *each = intent->interfaces;

	cr_expect(each[0].hellos == HELLO_NODE && each[0].hello_misses == 3);
	cr_expect(each[1].hellos == HELLO_LINK && each[1].hello_misses == 5);
	cr_expect_eq(each[1].hello_interval_ms, 200);
	cr_expect_eq(each[2].hellos, HELLO_OFF);
}

Test(model_protection, restart_and_revert_times_are_in_seconds)
{
	const struct intent *intent = load(RSVP_WITH(
		"'globals': {'graceful-restart': {'enabled': false, "
		"'ietf-rsvp-extended:restart-time': 9, 'ietf-rsvp-extended:recovery-time': 8}}, "
		"'ietf-rsvp-te-mpls:fast-reroute-local-revertive': {'rsvp-frr-local-revert-delay': "
		"0}"));

	cr_expect(!intent->restart.graceful && intent->restart.restart_ms == 9000);
	cr_expect(intent->restart.recovery_ms == 8000 && intent->revert_delay_ms == 0);
}

Test(model_protection, bfd_runs_only_where_it_is_written)
{
	const struct intent *intent =
		load("{'ietf-routing:routing': {'ietf-mpls:mpls': {'interface': ["
		     "{'name': 'a'}, {'name': 'b', 'mplsted:bfd': {'interval': 10, 'multiplier': "
		     "4}}]}}}");

	cr_expect_eq(intent->interfaces[0].bfd_interval_ms, 0);
	cr_expect(intent->interfaces[1].bfd_interval_ms == 10 &&
		  intent->interfaces[1].bfd_multiplier == 4);
}

Test(model_protection, an_interface_has_srlgs_and_bypasses)
{
	const struct intent *intent =
		load(ETH0("'named-srlgs': [{'named-srlg': 'duct'}], " BACKUP("t")));

	cr_assert(intent->interfaces->srlgs.count == 1 && intent->interfaces->bypass_count == 1);
	cr_expect_eq(intent->interfaces->srlgs.values[0], 7);
	cr_expect_str_eq(intent->interfaces->bypasses[0], "t");
	cr_expect(intent->srlg_cost_count == 1 && intent->srlg_costs->cost == 40);

	intent = load(ETH0("'values': [{'value': 9}], 'ietf-rsvp-te-mpls:rsvp-te-frr-backups': "
			   "{'auto-tunnel-backups': {'auto-backup-path-computation': "
			   "'ietf-te-types:srlg-strict'}}"));
	cr_expect_eq(intent->interfaces->srlgs.values[0], 9);
	cr_expect_eq(intent->interfaces->bypass_srlg, SRLG_STRICT);
}

Test(model_protection, what_cannot_be_done_is_refused)
{
	static const struct refusal refusals[] = {
		{ TUNNEL(TYPED("unidir-1-plus-1")),
		  "lsp-protection-unidir-1-plus-1 is not supported" },
		{ TUNNEL(TYPED("unprotected")), "protection is enabled, but" },
		{ TUNNEL(RESTORED("precomputed")), "precomputed is not supported" },
		{ TUNNEL("'protection': {'hold-off-time': 0}, 'restoration': {'hold-off-time': 5}"),
		  "give both the same" },
		{ TUNNEL(PRIMARIES("{'name': 'p', " CANDIDATE("x") "}")), "there is no such path" },
		{ TUNNEL(PRIMARIES("{'name': 'p', " CANDIDATE("x") "}, {'name': 'q', " CANDIDATE(
			  "y") "}") ", " SECONDARIES("{'name': 'x'}, {'name': 'y'}")),
		  "list the same candidates" },
		{ TUNNEL(SECONDARIES(
			  "{'name': 's', 'mplsted:role': 'best-effort', 'disjointness': 'link'}")),
		  "takes whatever way is left" },
		{ TUNNEL("'mplsted:fast-reroute': {'setup-priority': 2}"),
		  "better than hold-priority 7" },
		{ STATIC_TUNNEL(FIXED("a"), PROTECTED), "list a secondary-path" },
		{ STATIC_TUNNEL(FIXED("a"), "'mplsted:fast-reroute': {}"),
		  "is for signalled tunnels" },
		{ STATIC_TUNNEL(FIXED("b"), SECONDARIES("{" ON_B ", 'disjointness': 'node'}")),
		  "disjointness cannot be kept" },
		{ ETH0(BACKUP("u")), "there is no such tunnel" },
		{ ETH0("'named-srlgs': [{'named-srlg': 'pipe'}]"), "no SRLG has this name" },
		{ RSVP_WITH("'interfaces': {'hellos': {'ietf-rsvp-extended:hello-interval': 0}}"),
		  "hello-interval cannot be 0" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

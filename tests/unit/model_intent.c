// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What documents mean, and the checks that span several leaves. */
#include "model_support.h"

#define VIA "'next-hop': '10.0.12.2', 'outgoing-interface': 'eth1'"
#define LABEL_IN "'in-segment': {'incoming-label': 100}, "
#define PREFIX_IN "'in-segment': {'ip-prefix': '2001:db8::/32'}, "
#define RSVP(members)                                                                         \
	ROUTER "}, 'control-plane-protocols': {'control-plane-protocol': [{'type': "          \
	       "'ietf-rsvp:rsvp', 'name': 'main', 'ietf-rsvp:rsvp': {'interfaces': {" members \
	       "}}}]}}}"
#define TE_INTERFACES(entries) \
	"'ietf-te:te': {'ietf-te-device:interfaces': {'interface': [" entries "]}}"
#define LINK(members)                                                                   \
	"{'ietf-network:networks': {'network': [{'network-id': 'n', 'node': ["          \
	"{'node-id': 'a', 'ietf-te-topology:te-node-id': '192.0.2.1', "                 \
	"'ietf-network-topology:termination-point': "                                   \
	"[{'tp-id': 'p', 'ietf-te-topology:te-tp-id': '10.0.12.1'}]},"                  \
	"{'node-id': 'b', 'ietf-te-topology:te-node-id': '192.0.2.2'}], "               \
	"'ietf-network-topology:link': [{'link-id': 'l', 'destination': {'dest-node': " \
	"'b'}, " members "}]}]}}"
#define LINK_WITH(attributes)                                     \
	LINK("'source': {'source-node': 'a', 'source-tp': 'p'}, " \
	     "'ietf-te-topology:te': {'te-link-attributes': {" attributes "}}")
#define BYTES(rate) "'te-bandwidth': {'generic': '" rate "'}"

TestSuite(model_intent, .init = model_setup, .fini = model_teardown);

Test(model_intent, a_tunnel_needs_only_a_name_and_a_destination)
{
	const struct intent_tunnel *tunnel = load(TUNNEL("'description': 'plain'"))->tunnels;

	cr_expect_eq(tunnel->source, 0xc0000201);
	cr_expect_eq(tunnel->destination, 0xc0000203);
	cr_expect(tunnel->enabled && tunnel->shared_explicit);
	cr_expect(!tunnel->has_identifier && !tunnel->local_protection && tunnel->path_count == 1);
	cr_expect(tunnel->setup_priority == 7 && tunnel->hold_priority == 7);
}

Test(model_intent, every_tunnel_leaf_reaches_the_intent)
{
	const struct intent *intent = load(
		TUNNEL("'identifier': 9, 'admin-state': 'ietf-te:tunnel-admin-down', "
		       "'setup-priority': 4, 'hold-priority': 3, 'ietf-rsvp-te:retry-timer': 5, "
		       "'primary-paths': {'primary-path': [{'name': 'p'}]}, "
		       "'mplsted:prefixes': ['10.0.0.0/8', '2001:db8::/32'], " BYTES("125000")));
	const struct intent_tunnel *tunnel = intent->tunnels;

	cr_expect(tunnel->has_identifier && tunnel->identifier == 9 && !tunnel->enabled);
	cr_expect(tunnel->setup_priority == 4 && tunnel->hold_priority == 3);
	cr_expect_eq(tunnel->retry_ms, 5000);
	cr_expect_eq(tunnel->bandwidth_kbps, 1000);
	cr_expect_str_eq(tunnel->paths->name, "p");
	cr_assert_eq(tunnel->prefix_count, 2);
	cr_expect_str_eq(ip_prefix_text(&tunnel->prefixes[1]).text, "2001:db8::/32");
}

Test(model_intent, session_attributes_are_the_union_of_both_lists)
{
	const struct intent *intent =
		load(TUNNEL("'ietf-rsvp-te:session-attribute': ['ietf-te-types:se-style-desired'], "
			    "'ietf-rsvp-te-mpls:session-attribute': "
			    "['ietf-te-types:node-protection-desired']"));
	const struct intent_tunnel *tunnel = intent->tunnels;

	cr_expect(tunnel->shared_explicit && tunnel->node_protection);
	cr_expect(tunnel->local_protection && tunnel->record_labels);
}

Test(model_intent, a_list_without_se_style_asks_for_fixed_filter)
{
	const struct intent *intent = load(TUNNEL(
		"'ietf-rsvp-te:session-attribute': ['ietf-te-types:local-recording-desired']"));

	cr_expect(!intent->tunnels[0].shared_explicit && intent->tunnels[0].record_labels);
}

Test(model_intent, planning_takes_tunnels_from_any_source)
{
	const struct intent *intent = load_for(
		DOCUMENT_FOR_PLANNING,
		"{'ietf-te:te': {'tunnels': {'tunnel': ["
		"{'name': 'z', 'identifier': 1, 'source': '1.0.0.1', 'destination': '1.0.0.2'},"
		"{'name': 'a', 'identifier': 1, 'source': '1.0.0.2', 'destination': "
		"'1.0.0.1'}]}}}");

	cr_assert_eq(intent->tunnel_count, 2);
	cr_expect_str_eq(intent->tunnels[0].name, "z");
	cr_expect_eq(intent->tunnels[1].source, 0x01000002);
}

Test(model_intent, each_operation_becomes_labels_to_push)
{
	static const struct {
		const char *json;
		size_t count;
		uint32_t labels[2];
	} cases[] = {
#define CASE(in, operation, rest) STATIC_LSP(in "'operation': '" operation "', " VIA rest)
		{ CASE(PREFIX_IN, "impose-and-forward", ", 'outgoing-label': 200"), 1, { 200 } },
		{ CASE(LABEL_IN, "impose-and-forward", ", 'outgoing-label': 200"),
		  2,
		  { 200, 100 } },
		{ CASE(LABEL_IN, "swap-and-forward", ", 'outgoing-label': 200"), 1, { 200 } },
		{ CASE(LABEL_IN, "swap-and-forward", ", 'outgoing-label': 3"), 0, { 0 } },
		{ CASE(LABEL_IN, "pop-impose-and-forward", ", 'outgoing-label': 2"), 1, { 2 } },
		{ CASE(LABEL_IN, "pop-and-forward", ""), 0, { 0 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct intent_static_lsp *lsp = load(cases[i].json)->static_lsps;
		const struct fwd_leg *leg = &lsp->paths[0].primary;

		cr_assert_eq(lsp->path_count, 1);
		cr_expect_eq(leg->label_count, cases[i].count);
		cr_expect_arr_eq(leg->labels, cases[i].labels, sizeof(cases[i].labels));
		cr_expect_str_eq(leg->next_hop.interface, "eth1");
		cr_expect_eq(ip_addr_to_ipv4(&leg->next_hop.address), 0x0a000c02);
	}
}

Test(model_intent, pop_and_lookup_has_no_path)
{
	const struct intent *intent = load(
		STATIC_LSP("'in-segment': {'incoming-label': 16, 'incoming-interface': 'eth0'}, "
			   "'operation': 'pop-and-lookup'"));

	cr_expect_eq(intent->static_lsps[0].path_count, 0);
	cr_expect_eq(intent->static_lsps[0].incoming_label, 16);
	cr_expect_str_eq(intent->static_lsps[0].incoming_interface, "eth0");
}

Test(model_intent, an_interface_overrides_the_common_refresh_timing)
{
	const struct intent *intent = load(RSVP(
		"'ietf-rsvp-extended:refresh-interval': 5, 'interface': [{'interface': 'eth1', "
		"'ietf-rsvp-extended:refresh-misses': 6}, {'interface': 'eth2', "
		"'ietf-rsvp-extended:refresh-interval': 9}]"));
	const struct intent_interface *eth = intent->interfaces;

	cr_assert_eq(intent->interface_count, 3);
	cr_expect(!eth[0].rsvp && eth[1].rsvp && eth[2].rsvp);
	cr_expect(eth[1].refresh_interval_ms == 5000 && eth[1].refresh_misses == 6);
	cr_expect(eth[2].refresh_interval_ms == 9000 && eth[2].refresh_misses == 3);
}

Test(model_intent, an_interface_overrides_the_common_refresh_reduction_and_limits)
{
	const struct intent *intent = load(RSVP(
		"'refresh-reduction': {'enabled': false, 'ietf-rsvp-extended:summary-max-size': "
		"600},"
		"'mplsted:max-lsps': 9, 'interface': [{'interface': 'eth1'}, {'interface': 'eth2', "
		"'mplsted:send-rate': 50, 'refresh-reduction': {'enabled': true, "
		"'ietf-rsvp-extended:reliable-srefresh': [null]}}]"));
	const struct intent_interface *eth = intent->interfaces;

	cr_expect(!eth[1].reduction.enabled && !eth[1].reduction.reliable_summary);
	cr_expect(eth[2].reduction.enabled && eth[2].reduction.reliable_summary);
	cr_expect(eth[2].reduction.summary_max_bytes == 600 && eth[2].lsps_max == 9);
	cr_expect(eth[1].send_rate == 4000 && eth[2].send_rate == 50);
}

Test(model_intent, te_interfaces_carry_metric_bandwidth_and_bypass)
{
	const struct intent *intent = load("{" TE_INTERFACES(
		"{'interface': 'a', 'te-metric': 0, 'ietf-rsvp-te-mpls:rsvp-te-frr-backups': {}},"
		"{'interface': 'b', 'ietf-rsvp-te-mpls:rsvp-te-frr-backups': "
		"{'auto-tunnel-backups': {}}, "
		"'ietf-rsvp-te-mpls:bandwidth-mpls-reservable': {'absolute-value': '70'}},"
		"{'interface': 'c', 'ietf-rsvp-te-mpls:rsvp-te-frr-backups': "
		"{'auto-tunnel-backups': "
		"{'auto-backup-protection': 'ietf-te-packet-types:backup-protection-link'}}}") "}");
	const struct intent_interface *link = intent->interfaces;

	cr_expect(link[0].has_te_metric && !link[0].has_reservable);
	cr_expect(!link[1].has_te_metric && link[1].has_reservable &&
		  link[1].reservable_kbps == 70);
	cr_expect_eq(link[0].auto_bypass, AUTO_BYPASS_NONE);
	cr_expect_eq(link[1].auto_bypass, AUTO_BYPASS_NODE_OR_LINK);
	cr_expect_eq(link[2].auto_bypass, AUTO_BYPASS_LINK);
}

Test(model_intent, a_disabled_interface_is_left_out_wherever_it_is_listed)
{
	const struct intent *intent =
		load("{'ietf-routing:routing': {'ietf-mpls:mpls': {'interface': [{'name': 'a', "
		     "'config': {'enabled': false}}]}}, " TE_INTERFACES(
			     "{'interface': 'a'}, {'interface': 'b'}") "}");

	cr_assert_eq(intent->interface_count, 1);
	cr_expect_str_eq(intent->interfaces[0].name, "b");
}

Test(model_intent, label_ranges_and_the_entry_limit_are_configurable)
{
	const struct intent *intent = load(MPLS("'mplsted:static-labels': {'last': 99}, "
						"'mplsted:signalled-labels': {'first': 100}, "
						"'mplsted:max-forwarding-entries': 10"));

	cr_expect(intent->static_labels.first == 16 && intent->static_labels.last == 99);
	cr_expect(intent->signalled_labels.first == 100 &&
		  intent->signalled_labels.last == 0xfffff);
	cr_expect_eq(intent->forwarding_entries_max, 10);
}

Test(model_intent, a_bare_link_is_up_unlimited_and_costs_one)
{
	const struct topology_link *link =
		load(LINK("'source': {'source-node': 'a'}"))->topology.links;

	cr_expect(link->from == 0xc0000201 && link->to == 0xc0000202 && !link->local_address);
	cr_expect(link->up && link->te_metric == 1);
	cr_expect_eq(link->unreserved_kbps[7], BANDWIDTH_UNLIMITED);
}

Test(model_intent, link_attributes_fall_back_on_the_igp_metric_and_link_bandwidth)
{
	const struct intent *intent = load(LINK_WITH(
		"'admin-status': 'maintenance', "
		"'te-igp-metric': 5, 'max-link-bandwidth': {" BYTES("0x1.dcd65p+26") "}"));
	const struct topology_link *link = intent->topology.links;

	cr_expect(!link->up && link->te_metric == 5 && link->local_address == 0x0a000c01);
	cr_expect_eq(link->reservable_kbps, 1000000); /* 125,000,000 bytes per second */
}

Test(model_intent, te_attributes_of_a_link_win_over_the_fallbacks)
{
	const struct intent *intent = load(LINK_WITH(
		"'te-igp-metric': 5, 'te-default-metric': 8, "
		"'max-link-bandwidth': {'te-bandwidth': {'generic': '1000'}}, "
		"'max-resv-link-bandwidth': {'te-bandwidth': {'generic': '2000'}}, "
		"'unreserved-bandwidth': [{'priority': 7, 'te-bandwidth': {'generic': '0x1f4'}}]"));
	const struct topology_link *link = intent->topology.links;

	cr_expect(link->te_metric == 8 && link->reservable_kbps == 16);
	cr_expect(link->unreserved_kbps[0] == 16 && link->unreserved_kbps[7] == 4);
}

Test(model_intent, contradictions_are_refused_with_a_remedy)
{
	static const struct refusal refusals[] = {
		{ TUNNEL("\n'setup-priority': 2, 'hold-priority': 5"),
		  "test.json:2: tunnel \"t\": setup-priority 2 is better than hold-priority 5; "
		  "lower hold-priority" },
		{ TUNNEL("'source': '192.0.2.9'"),
		  "source 192.0.2.9 is not this router, 192.0.2.1" },
		{ TUNNELS("{'name': 't'}"), "it has no destination" },
		{ TUNNELS("{'name': 't', 'destination': '192.0.2.1'}"), "is also its source" },
		{ TUNNELS("{'name': ''}"), "a name of 1 to 255 bytes" },
		{ "{'ietf-te:te': {'tunnels': {'tunnel': [{'name': 't'}]}}}", "set router-id" },
		{ TUNNEL("'identifier': 1},\n{'name': 'u', 'destination': '1.0.0.1', 'identifier': "
			 "1"),
		  "test.json:2: tunnel \"u\": identifier 1 is already used by tunnel \"t\" on line "
		  "1" },
		{ TUNNEL("'mplsted:prefixes': ['10.0.0.0/8']}, {'name': 'u', "
			 "'destination': '1.0.0.1', 'mplsted:prefixes': ['10.1.0.0/8']"),
		  "prefix 10.0.0.0/8 is already used by tunnel \"t\"" },
		{ TUNNEL("'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': "
			 "'18446744073709551615'}"),
		  "is above the limit" },
		{ TUNNEL("'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': 1}, " BYTES("1")),
		  "keep one" },
		{ TUNNEL("'ietf-te-mpls:bandwidth-mpls': {'specification-type': 'auto', "
			 "'set-bandwidth': 1}"),
		  "give the tunnel's auto-bandwidth a min-bw" },
		{ STATIC_LSP("'in-segment': {'incoming-label': 16}"), "has no operation" },
		{ STATIC_LSP("'operation': 'impose-and-forward', 'outgoing-label': 16, " VIA),
		  "needs ip-prefix, incoming-label or tunnel" },
		{ STATIC_LSP("'in-segment': {'incoming-label': 3}, 'operation': 'pop-and-lookup'"),
		  "incoming-label 3 is reserved" },
		{ STATIC_LSP(
			  "'in-segment': {'incoming-label': 16000}, 'operation': 'pop-and-lookup'"),
		  "choose one from 16 to 15999" },
		{ STATIC_LSP(LABEL_IN
			     "'operation': 'pop-and-lookup'}}, {'name': 'r', 'config': {" LABEL_IN
			     "'operation': 'pop-and-lookup'"),
		  "incoming-label 100 is already used by static-lsp \"s\"" },
		{ CASE(PREFIX_IN, "swap-and-forward", ""), "needs in-segment/incoming-label" },
		{ CASE(LABEL_IN, "swap-and-forward", ""), "needs outgoing-label" },
		{ CASE(LABEL_IN, "swap-and-forward", ", 'outgoing-label': 7"), "7 is reserved" },
		{ CASE(LABEL_IN, "pop-and-forward", ", 'outgoing-label': 20"),
		  "takes no outgoing-label" },
		{ CASE(LABEL_IN, "pop-and-lookup", ""), "takes no next-hop" },
		{ STATIC_LSP(LABEL_IN "'operation': 'pop-and-forward', 'next-hop': '10.0.0.1', "
				      "'outgoing-interface': 'eth9'"),
		  "MPLS is not enabled on" },
		{ STATIC_LSP(LABEL_IN "'operation': 'pop-and-forward', 'next-hop': '224.0.0.1', "
				      "'outgoing-interface': 'eth1'"),
		  "unicast address" },
		{ MPLS("'mplsted:static-labels': {'last': 100000}"), "overlap" },
		{ MPLS("'mplsted:static-labels': {'first': 20000}"), "is above last" },
		{ RSVP("'ietf-rsvp-extended:refresh-interval': 0"), "write 1 to 65535" },
		{ RSVP("'interface': [{'interface': 'sixteen-letters!'}]"), "1 to 15 bytes" },
		{ LINK("'source': {'source-node': 'c'}"),
		  "network \"n\": link \"l\": this network has no node \"c\"" },
		{ LINK("'source': {'source-node': 'a', 'source-tp': 'q'}"),
		  "no termination-point" },
		{ LINK_WITH("'max-link-bandwidth': {" BYTES("1G") "}"), "write bytes per second" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

Test(model_intent, more_tunnels_than_forwarding_entries_are_refused)
{
	const struct refusal refusal = {
		ROUTER
		", 'mplsted:max-forwarding-entries': 1}}, 'ietf-te:te': {'tunnels': {'tunnel': "
		"[{'name': 'a', 'destination': '1.0.0.1'}, "
		"{'name': 'b', 'destination': '1.0.0.1'}]}}}",
		"need 2 forwarding entries, above the limit of 1",
	};

	expect_refusals(&refusal, 1);
}

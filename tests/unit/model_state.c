// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The tree of configuration and state. */
#include <stdlib.h>
#include <string.h>

#include "model/selection.h"
#include "model_support.h"
#include "rsvp/objects.h"
#include "rsvp/route.h"

#define R1 0xc0000201
#define R3 0xc0000203
#define TUNNEL_T "/ietf-te:te/tunnels/tunnel[name='t']"
#define PRIMARY_LSP TUNNEL_T "/primary-paths/primary-path[name='primary']/lsps/lsp[lsp-id='2']"
#define BFD "/mplsted:state/bfd/session[interface='eth1'][address='10.0.12.2']"
#define TRANSIT                                                                                \
	"/ietf-te:te/lsps-state/lsp[source='192.0.2.3'][destination='0.0.0.0'][tunnel-id='8']" \
	"[lsp-id='9'][extended-tunnel-id='0.0.0.0']"
#define RSVP                                                                   \
	"/ietf-routing:routing/control-plane-protocols/control-plane-protocol" \
	"[type='ietf-rsvp:rsvp'][name='main']/ietf-rsvp:rsvp"
#define STATIC_S \
	"/ietf-routing:routing/ietf-mpls:mpls/ietf-mpls-static:static-lsps/static-lsp[name='s']"

static const char configuration[] =
	ROUTER ", 'ietf-mpls-static:static-lsps': {'static-lsp': [{'name': 's', 'config': "
	       "{'in-segment': {'incoming-label': 16}, 'operation': 'pop-and-lookup'}}]}}, "
	       "'control-plane-protocols': {'control-plane-protocol': [{'type': 'ietf-rsvp:rsvp', "
	       "'name': 'main', 'ietf-rsvp:rsvp': {'interfaces': {'interface': [{'interface': "
	       "'eth1'}]}}}]}},"
	       "'ietf-interfaces:interfaces': {'interface': [{'name': 'eth1'}, {'name': 'lo'}]}, "
	       "'ietf-te:te': {'tunnels': {'tunnel': ["
	       "{'name': 't', 'destination': '192.0.2.3', 'description': 'to r3'}, "
	       "{'name': 'a\\u0027/\\']', 'destination': '192.0.2.3'}]}}}";

static const struct status_hop hops[] = {
	{ R3, false, RSVP_RECORD_NODE_ID | RSVP_RECORD_PROTECTION_AVAILABLE, .label = 3 },
	{ 0x0a000c02, true, 0, LABEL_NONE, .of_link = true },
	{ R3, false, 0, 17, STATUS_HOP_UNNUMBERED, .number = 7 },
	{ 0, true, 0, LABEL_NONE, STATUS_HOP_AS, .number = 64500 },
};
static const ipv4_t routers[] = { R1, R3 };
static struct status_lsp lsps[] = {
	{
		.name = "t",
		.role = LSP_ROLE_HEAD,
		.up = true,
		.source = R1,
		.destination = R3,
		.tunnel_id = 1,
		.lsp_id = 2,
		.extended_tunnel_id = R1,
		.in_label = LABEL_NONE,
		.out_interface = "eth1",
		.next_hop = 0x0a000c02,
		.out_label = 100000,
		.session_flags = RSVP_SESSION_SE_STYLE,
		.explicit_out = { hops, 2 },
		.recorded_downstream = { hops, 2 },
		.bypass = "around",
		.node_protected = true,
	},
	{
		.name = "\x1b[2J\xff",
		.role = LSP_ROLE_TRANSIT,
		.source = R3,
		.tunnel_id = 8,
		.lsp_id = 9,
		.in_interface = "eth0",
		.previous_hop = R3,
		.in_label = 16,
		.out_label = LABEL_NONE,
		.explicit_in = { hops, 4 },
		.recorded_upstream = { hops, 4 },
		.unprotected = "no way round",
	},
};
static const struct status_path paths[] = {
	{ .name = "primary",
	  .up = true,
	  .selected = true,
	  .lsp = lsps,
	  .routers = routers,
	  .router_count = 2 },
	{ .name = "standby",
	  .role = PATH_STANDBY,
	  .no_route = true,
	  .reason = "no path: none is disjoint" },
};
static struct status_tunnel tunnels[] = {
	{
		.name = "t",
		.paths = paths,
		.path_count = ARRAY_SIZE(paths),
		.protection = { PROTECTION_STATE_LOCKOUT, PROTECTION_LOCKOUT_OF_NORMAL, true,
				SWITCH_LOCKOUT, 4, 0 },
		.enabled = true,
		.up = true,
		.index = 1,
		.bandwidth_kbps = 500,
		.active = lsps,
		.routers = routers,
		.router_count = 2,
		.metric = 20,
	},
	{ .name = "a'/\"]", .enabled = true, .reason = "no path" },
	{ .name = "around", .automatic = true, .up = true },
	{ .name = "removed a moment ago" },
};
static const struct fwd_path path = {
	.primary = { { "eth1", { AF_INET, { 10, 0, 12, 2 } } }, 2, 0, { 20, 20 } },
};
static struct status_entry entries[] = {
	{ .entry = { .key = { FWD_KEY_LABEL, 16 } }, .usable = true, .packets = 7 },
	{ .entry = { .key = { FWD_KEY_TUNNEL, 1 }, .paths = &path, .path_count = 1 },
	  .usable = true },
};
static struct status_static_lsp static_lsp = { "s", true, NULL, { FWD_KEY_LABEL, 16 }, 0 };
static struct status_interface interface = {
	.name = "eth1",
	.present = true,
	.up = true,
	.mtu = 1500,
	.reservable_kbps = 900,
	.counters = { .received[RSVP_PATH] = 4, .malformed = 1 },
};
static struct status_neighbor neighbor = {
	.address = 0x0a000c02,
	.router_id = R3,
	.interface = "eth1",
	.up = true,
	.lsp_count = 1,
	.hello_state = HELLO_UP,
	.restart_count = 2,
	.recovery_left_s = 0,
};
static struct status_bfd_session session = {
	.peer = { "eth1", { AF_INET, { 10, 0, 12, 2 } } },
	.state = BFD_UP,
	.remote_diagnostic = 31,
	.detection_time_us = 30000,
};
static const uint32_t srlg = 77;
static struct status_next_hop next_hop = {
	{ "eth1", { AF_INET, { 10, 0, 12, 2 } } },
	true,
	true,
	{ 2, 0, 0, 0, 0, 0xab },
};
static struct status_attachment attachment = { "eth1", "tc", "its MTU is too large", false };
static struct status_counter counter = { "unknown-label", 5 };
static struct topology_node node = { "r1", .router_id = R1 };
static struct topology_link te_link = {
	.from = R1, .to = R3, .te_metric = 10, .srlgs = { &srlg, 1 }
};
static const struct status status = {
	.totals = { .tunnels_up = 1 },
	.router_id = R1,
	.tunnels = tunnels,
	.tunnel_count = ARRAY_SIZE(tunnels),
	.lsps = lsps,
	.lsp_count = ARRAY_SIZE(lsps),
	.static_lsps = &static_lsp,
	.static_lsp_count = 1,
	.interfaces = &interface,
	.interface_count = 1,
	.neighbors = &neighbor,
	.neighbor_count = 1,
	.bfd_sessions = &session,
	.bfd_session_count = 1,
	.topology = { &node, 1, &te_link, 1 },
	.rsvp_counters = { .malformed = 3 },
	.forwarding = { entries, 2, 100, &next_hop, 1, &attachment, 1, &counter, 1 },
};

static const struct {
	const char *path;
	const char *value;
} expected[] = {
	{ "/ietf-routing:routing/router-id", "192.0.2.1" },
	{ "/ietf-interfaces:interfaces/interface[name='eth1']/oper-status", "up" },
	{ "/ietf-routing:routing/ietf-mpls:mpls/interface[name='eth1']/state/mtu", "1500" },
	{ STATIC_S "/state/in-segment/incoming-label", "16" },
	{ STATIC_S "/state/mplsted:packets", "7" },
	{ RSVP "/globals/statistics/packets/ietf-rsvp-extended:in-errors", "3" },
	{ RSVP "/interfaces/interface[interface='eth1']/statistics/messages/path-received", "4" },
	{ RSVP "/neighbors/neighbor[address='10.0.12.2']/neighbor-state", "up" },
	{ RSVP "/neighbors/neighbor[address='10.0.12.2']/hello-status", "enabled" },
	{ RSVP "/neighbors/neighbor[address='10.0.12.2']/restart-count", "2" },
	{ RSVP "/neighbors/neighbor[address='10.0.12.2']/graceful-restart/local-restart-time",
	  "120" },
	{ BFD "/state", "up" },
	{ BFD "/remote-diagnostic", "unknown" },
	{ BFD "/detection-time", "30000" },
	{ "/mplsted:state/topology/link[index='1']/srlgs[.='77']", "77" },
	{ PRIMARY_LSP "/lsp-protection-state", "ietf-te-types:lockout-of-protection" },
	{ PRIMARY_LSP "/lockout-of-normal", "true" },
	{ PRIMARY_LSP "/freeze", "true" },
	{ TUNNEL_T "/mplsted:state/path-protection/last-switch-reason", "lockout" },
	{ TUNNEL_T "/mplsted:state/path-protection/path[index='2']/role", "standby" },
	{ TUNNEL_T "/description", "to r3" },
	{ TUNNEL_T "/operational-state", "ietf-te-types:tunnel-state-up" },
	{ TUNNEL_T "/ietf-te-mpls:bandwidth-mpls/state/signaled-bandwidth", "500" },
	{ TUNNEL_T "/mplsted:state/forwarding", "true" },
	{ TUNNEL_T "/mplsted:state/protection", "node" },
	/* 100000 is 00 01 86 a0. */
	{ PRIMARY_LSP "/ietf-te-device:downstream-info/label", "AAGGoA==" },
	{ TRANSIT "/origin-type", "transit" },
	{ TRANSIT "/ietf-rsvp-te:lsp-signaled-name", "\\x1b[2J\\xff" },
	{ TRANSIT "/ietf-rsvp-te:incoming-record-route-subobjects"
		  "/incoming-record-route-subobject[index='1']/mplsted:label",
	  "3" },
	{ TRANSIT "/ietf-rsvp-te:incoming-record-route-subobjects"
		  "/incoming-record-route-subobject[index='4']/unnumbered-link-hop/link-tp-id",
	  "7" },
	{ TRANSIT "/ietf-rsvp-te:incoming-record-route-subobjects"
		  "/incoming-record-route-subobject[index='5']/label-hop/te-label/generic",
	  "AAAAEQ==" },
	{ TRANSIT "/ietf-rsvp-te:explicit-route-objects"
		  "/incoming-explicit-route-hop[index='3']/numbered-link-hop/direction",
	  "incoming" },
	{ TRANSIT "/ietf-rsvp-te:explicit-route-objects"
		  "/incoming-explicit-route-hop[index='6']/as-number-hop/as-number",
	  "64500" },
	{ RSVP "/interfaces/statistics/packets/mplsted:in-errors", "3" },
	{ TRANSIT "/mplsted:state/protection", "unavailable" },
	{ "/mplsted:state/summary/tunnels-up", "1" },
	{ "/mplsted:state/bypasses/bypass[name='around']/up", "true" },
	{ "/mplsted:state/interfaces/interface[name='eth1']/mode", "tc" },
	{ "/mplsted:state/interfaces/interface[name='eth1']/mode-reason", "its MTU is too large" },
	{ "/mplsted:state/forwarding/entry[kind='tunnel'][id='1']/path[index='1']/primary/next-hop",
	  "10.0.12.2" },
	{ "/mplsted:state/next-hops/next-hop[interface='eth1'][address='10.0.12.2']/mac",
	  "02:00:00:00:00:ab" },
	{ "/mplsted:state/counters/counter[name='unknown-label']/packets", "5" },
	{ "/mplsted:state/topology/link[index='1']/te-metric", "10" },
};

TestSuite(model_state, .init = model_setup, .fini = model_teardown);

static struct lyd_node *build(const struct status *state, const char *selected)
{
	struct selection selection;
	struct lyd_node *tree;
	struct error error;

	if (!test_document)
		load(configuration);
	cr_assert(selection_parse(&selection, model_context(test_model), selected, &error), "%s",
		  error.text);
	tree = document_tree(test_document, state, &selection);
	selection_free(&selection);
	return tree;
}

static char *print_and_free(struct lyd_node *tree)
{
	char *json;

	cr_assert_eq(
		lyd_print_mem(&json, tree, LYD_JSON, LYD_PRINT_WITHSIBLINGS | LYD_PRINT_SHRINK),
		LY_SUCCESS);
	lyd_free_all(tree);
	return json;
}

Test(model_state, each_value_is_found_in_the_whole_tree_and_in_its_own_selection)
{
	for (size_t i = 0; i < 2 * ARRAY_SIZE(expected); i++) {
		const char *wanted = expected[i / 2].path;
		struct lyd_node *tree = build(&status, i % 2 ? wanted : NULL);
		struct lyd_node *leaf;

		cr_assert_eq(lyd_find_path(tree, wanted, false, &leaf), LY_SUCCESS, "%s", wanted);
		cr_expect_str_eq(lyd_get_value(leaf), expected[i / 2].value, "%s", wanted);
		lyd_free_all(tree);
	}
}

Test(model_state, printed_state_is_valid_for_libyang_and_explicit)
{
	const struct ly_ctx *context = model_context(test_model);
	char *json = print_and_free(build(&status, NULL));
	struct lyd_node *parsed;

	cr_expect_eq(lyd_parse_data_mem(context, json, LYD_JSON, LYD_PARSE_STRICT,
					LYD_VALIDATE_PRESENT, &parsed),
		     LY_SUCCESS, "%s %s", ly_errmsg(context), ly_errpath(context));
	cr_expect(strstr(json, "\"operational-state\":\"ietf-te-types:tunnel-state-up\""));
	cr_expect(strstr(json, "\"origin-type\":\"ingress\""));
	cr_expect(strstr(json, "\"labels\":[20,20]"));
	cr_expect(strstr(json, "\"reason\":\"no path\""));
	cr_expect(strstr(json, "\"error-description\":\"no path: none is disjoint\""));
	cr_expect_null(strstr(json, "removed a moment ago"));
	lyd_free_all(parsed);
	free(json);
}

Test(model_state, configuration_alone_loads_again_and_gains_no_defaults)
{
	char *json = print_and_free(build(NULL, NULL));
	struct error error;

	cr_expect_null(strstr(json, "setup-priority"));
	cr_expect(try_bytes(json, strlen(json), DOCUMENT_FOR_ROUTER, &error), "%s", error.text);
	free(json);
}

Test(model_state, selecting_one_tunnel_builds_nothing_else)
{
	struct lyd_node *tree = build(&status, TUNNEL_T);

	cr_expect_eq(tree_count(tree_find(tree, "tunnels/tunnel")), 1);
	cr_expect_null(tree_find(tree, "lsps-state/lsp"));
	cr_expect_null(tree->next);
	lyd_free_all(tree);
}

Test(model_state, a_list_without_keys_selects_all_its_entries)
{
	struct lyd_node *tree = build(&status, "/ietf-te:te/tunnels/tunnel");

	cr_expect_eq(tree_count(tree_find(tree, "tunnels/tunnel")), 2);
	lyd_free_all(tree);
}

Test(model_state, a_missing_entry_is_empty_and_an_unknown_node_fails)
{
	struct selection selection;
	struct error error;

	cr_expect_null(build(&status, "/ietf-te:te/tunnels/tunnel[name='none']"));
	cr_expect_not(selection_parse(&selection, model_context(test_model), "/ietf-te:te/nothing",
				      &error));
}

static void expect_scope(const char *asked, const char *fields, unsigned int parts)
{
	struct selection selection;
	struct error error;

	cr_assert(selection_parse(&selection, model_context(test_model), asked, &error));
	cr_assert(!fields || selection_narrow(&selection, fields, &error), "%s", error.text);
	cr_expect_eq(~document_scope(&selection).omitted, parts, "%s", asked);
	selection_free(&selection);
}

Test(model_state, a_request_asks_the_loop_only_for_the_parts_that_it_shows)
{
	expect_scope("/mplsted:state/summary", NULL,
		     STATUS_TOTALS | STATUS_STATIC_LSPS | STATUS_NEIGHBORS);
	expect_scope(TUNNEL_T, NULL, STATUS_TUNNELS);
	expect_scope(TRANSIT, NULL, STATUS_LSPS);
	expect_scope("/mplsted:state/forwarding/entry[kind='label'][id='16']", NULL, 0);
	expect_scope(RSVP "/globals/statistics", NULL, 0);
	expect_scope(RSVP, "neighbors;interfaces(interface/statistics)", STATUS_NEIGHBORS);
}

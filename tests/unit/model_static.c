// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Path lists, label stacks, bookings, static tunnels and pairs. */
#include <stdlib.h>

#include "model_support.h"

#define VIA "'next-hop': '10.0.12.2', 'outgoing-interface': 'eth1'"
#define IMPOSE "'operation': 'impose-and-forward', "
#define PUSH IMPOSE "'outgoing-label': 20, " VIA
#define PREFIX "'in-segment': {'ip-prefix': '203.0.113.0/24'}, "
#define PATHS(entries) STATIC_LSP(PREFIX IMPOSE "'paths': [" entries "]")
/* Path N pushes label 10N. */
#define PATH(n, members) "{'path-index': " #n ", 'outgoing-labels': [10" #n "], " VIA members "}"
#define BACKUP ", 'role': 'BACKUP'"
#define ONE_PATH(labels) "'paths': [{'path-index': 1, 'outgoing-labels': [" labels "], " VIA "}]"
#define STACK(labels) STATIC_LSP(PREFIX IMPOSE ONE_PATH(labels))
#define LSP(name, config) "{'name': '" name "', 'config': {" config "}}"
#define ON(interface) "'in-segment': {'ip-prefix': '::/0', 'incoming-interface': '" interface "'}, "
#define INTO(tunnel) "'in-segment': {'tunnel': '" tunnel "'}, "
#define NAMES(lsp)                                                                                 \
	", 'primary-paths': {'primary-path': [{'name': 'p', 'ietf-te-mpls:static-lsp-name': '" lsp \
	"'}]}"
#define WITH_TE(common, lsps, te)                                                  \
	ROUTER ", 'ietf-mpls-static:static-lsps': {" common "'static-lsp': [" lsps \
	       "]}}}, 'ietf-te:te': {" te "}}"
#define TUNNEL_T(members) \
	"'tunnels': {'tunnel': [{'name': 't', 'destination': '192.0.2.3'" members "}]}"
#define WITH_TUNNEL(lsps, members) WITH_TE("", lsps, TUNNEL_T(members))
#define RESERVABLE(kbps)                                                     \
	"'ietf-te-device:interfaces': {'interface': [{'interface': 'eth1', " \
	"'ietf-rsvp-te-mpls:bandwidth-mpls-reservable': {'absolute-value': " #kbps "}}]}"
#define PAIR(config)                                                                \
	MPLS("'ietf-mpls-static:static-lsps': {'static-lsp': [" LSP(                \
		"s", PREFIX PUSH) "]}, "                                            \
				  "'ietf-mpls-static-extended:bidir-static-lsps': " \
				  "{'bidir-static-lsp': [" LSP("p", config) "]}")
#define COMMON_MBPS(mbps) "'ietf-mpls-static-extended:bandwidth': " #mbps ", "

TestSuite(model_static, .init = model_setup, .fini = model_teardown);

Test(model_static, roles_decide_which_path_stands_in_for_which)
{
	static const struct {
		const char *json;
		size_t count;
		uint32_t paths[3][3]; /* the primary's label, its weight, the backup's label */
	} cases[] = {
		{ PATHS(PATH(2, "") "," PATH(1, ", 'loadshare': 3")),
		  2,
		  { { 101, 3 }, { 102, 1 } } },
		{ PATHS(PATH(1, ", 'loadshare': 0") "," PATH(2, "")), 1, { { 102, 1 } } },
		{ PATHS(PATH(1, "") "," PATH(2, "") "," PATH(3, BACKUP)),
		  2,
		  { { 101, 1, 103 }, { 102, 1, 103 } } },
		{ PATHS(PATH(1, "") "," PATH(2, ", 'backup-path-index': 3") "," PATH(3, BACKUP)),
		  2,
		  { { 101, 1 }, { 102, 1, 103 } } },
		{ PATHS(PATH(1, ", 'backup-path-index': 2") "," PATH(
			  2, ", 'role': 'PRIMARY_AND_BACKUP'")),
		  2,
		  { { 101, 1, 102 }, { 102, 1 } } },
		{ PATHS(PATH(1, "") "," PATH(2, "") "," PATH(3, "") "," PATH(4, BACKUP) "," PATH(
			  5, BACKUP ", 'loadshare': 2")),
		  3,
		  { { 101, 1, 104 }, { 102, 1, 105 }, { 103, 1, 105 } } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct intent_static_lsp *lsp = load(cases[i].json)->static_lsps;

		cr_assert_eq(lsp->path_count, cases[i].count, "case %zu", i);
		for (size_t j = 0; j < lsp->path_count; j++) {
			const struct fwd_path *path = &lsp->paths[j];
			const uint32_t found[] = { path->primary.labels[0], path->weight,
						   path->backup.labels[0] };

			cr_expect_arr_eq(found, cases[i].paths[j], sizeof(found), "case %zu", i);
		}
	}
}

Test(model_static, a_stack_keeps_its_order_and_loses_implicit_null)
{
	const struct fwd_leg *leg =
		&load(STACK("1, 900, 3, 7, 555, 2, 16, 0"))->static_lsps->paths->primary;
	const uint32_t expected[] = { 1, 900, 7, 555, 2, 16, 0 };

	cr_assert_eq(leg->label_count, ARRAY_SIZE(expected));
	cr_expect_arr_eq(leg->labels, expected, sizeof(expected));
}

Test(model_static, a_prefix_may_be_used_once_for_each_interface)
{
	const struct intent *intent = load(STATIC_LSPS(LSP("a", ON("eth0") PUSH) "," LSP(
		"b", ON("eth1") PUSH) "," LSP("c", "'in-segment': {'ip-prefix': '::/0'}, " PUSH)));

	cr_expect_str_eq(intent->static_lsps[1].incoming_interface, "eth1");
	cr_expect_str_eq(intent->static_lsps[2].incoming_interface, "");
}

Test(model_static, either_side_makes_a_tunnel_static)
{
	static const char *const documents[] = {
		WITH_TUNNEL(LSP("s", INTO("t") PUSH), ""),
		WITH_TUNNEL(LSP("s", PUSH), NAMES("s")),
		WITH_TUNNEL(LSP("s", PREFIX PUSH), NAMES("s")),
		WITH_TUNNEL(LSP("s", INTO("t") PUSH),
			    NAMES("s") ", 'signaling-type': 'ietf-te-types:path-setup-static'"),
	};

	for (size_t i = 0; i < ARRAY_SIZE(documents); i++) {
		const struct intent *intent = load(documents[i]);

		cr_expect_eq(intent->tunnels->paths->static_lsp, intent->static_lsps, "case %zu",
			     i);
	}
}

Test(model_static, a_booking_is_the_lsps_own_then_its_tunnels_then_the_containers)
{
	const struct intent_static_lsp *lsps =
		load(WITH_TE(COMMON_MBPS(5) "'ietf-mpls-static-extended:lsp-priority-hold': 4, ",
			     LSP("a", PREFIX PUSH) "," LSP(
				     "b", ON("eth0") PUSH
				     ", 'mplsted:bandwidth': 0") "," LSP("c", INTO("t") PUSH
									 ", "
									 "'mplsted:lsp-priority-"
									 "setup': 2"),
			     RESERVABLE(5250) "," TUNNEL_T(
				     ", 'setup-priority': 3, 'hold-priority': 1, "
				     "'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': 250}")))
			->static_lsps;

	cr_expect(lsps[0].bandwidth_kbps == 5000 && lsps[0].setup_priority == 7 &&
		  lsps[0].hold_priority == 4);
	cr_expect_eq(lsps[1].bandwidth_kbps, 0);
	cr_expect(lsps[2].bandwidth_kbps == 250 && lsps[2].setup_priority == 2 &&
		  lsps[2].hold_priority == 1);
}

Test(model_static, forwarding_settings_reach_the_intent)
{
	const struct intent *intent =
		load("{'ietf-routing:routing': {'ietf-mpls:mpls': {"
		     "'interface': [{'name': 'eth0', 'config': {'mtu': 1400}}], "
		     "'mplsted:ttl-model': 'pipe', "
		     "'mplsted:dscp-map': [{'dscp': 46, 'traffic-class': 7}]}}}");

	cr_expect_eq(intent->interfaces->mtu, 1400);
	cr_expect_eq(intent->forwarding.ttl_model, TTL_PIPE);
	cr_expect_eq(intent->forwarding.traffic_class[46], 7);
	cr_expect_eq(intent->forwarding.traffic_class[47], 5);
}

Test(model_static, what_cannot_work_is_refused_with_its_cause)
{
	static const struct refusal refusals[] = {
		{ PATHS(PATH(1, ", 'backup-path-index': 9")), "backup-path-index 9 is not a path" },
		{ PATHS(PATH(1, ", 'backup-path-index': 1")), "is this path itself" },
		{ PATHS(PATH(1, ", 'backup-path-index': 2") "," PATH(2, "")), "is a PRIMARY path" },
		{ PATHS(PATH(1, "") "," PATH(2, BACKUP
					     ", 'backup-path-index': 3") "," PATH(3, BACKUP)),
		  "cannot have a backup of its own" },
		{ PATHS(PATH(1, "") "," PATH(2, BACKUP) "," PATH(3, BACKUP)),
		  "would never be used" },
		{ PATHS(PATH(1, BACKUP)), "no path would carry traffic" },
		{ PATHS(PATH(1, ", 'loadshare': 0")), "no path would carry traffic" },
		{ STACK(""), "needs outgoing-labels" },
		{ STACK("21, 22, 23, 24, 25, 26, 27, 28, 29"),
		  "outgoing-labels has more entries than the limit of 8" },
		{ STATIC_LSP("'in-segment': {'incoming-label': 16}, " IMPOSE ONE_PATH(
			  "21, 22, 23, 24, 25, 26, 27, 28")),
		  "above the limit of 8 labels" },
		{ STACK("20, 1, 3"), "router alert, which cannot be last" },
		{ STACK("20, 7"), "announce an entropy label" },
		{ STACK("20, 2"), "for IPv4, use 0" },
		{ STACK("13, 20"), "outgoing-labels 13 is reserved" },
		{ STATIC_LSP(PREFIX IMPOSE "'outgoing-label': 20, 'next-hop': 'fe80::1'"),
		  "is link-local" },
		{ STATIC_LSPS(LSP("a", ON("eth0") PUSH) "," LSP("b", ON("eth0") PUSH)),
		  "already used by static-lsp \"a\"" },
		{ STATIC_LSP(INTO("x") PUSH), "there is no tunnel \"x\"" },
		{ WITH_TUNNEL(LSP("s", PREFIX PUSH), NAMES("x")), "\"x\" is not a static LSP" },
		{ WITH_TUNNEL(LSP("s", "'in-segment': {'incoming-label': 16}, " PUSH), NAMES("s")),
		  "takes a label in" },
		{ WITH_TUNNEL(LSP("s", INTO("u") PUSH), NAMES("s")),
		  "has tunnel \"u\" as its in-segment" },
		{ WITH_TUNNEL(LSP("a", INTO("t") PUSH) "," LSP("b", PUSH), NAMES("b")),
		  "has this tunnel as its in-segment" },
		{ WITH_TUNNEL(LSP("a", INTO("t") PUSH) "," LSP("b", INTO("t") PUSH), ""),
		  "name each LSP on a path of its own" },
		{ WITH_TUNNEL(LSP("s", INTO("t") PUSH), ", 'ietf-rsvp-te:retry-timer': 5"),
		  "retry-timer is for signalled tunnels" },
		{ WITH_TUNNEL(LSP("s", INTO("t") PUSH),
			      ", 'signaling-type': 'ietf-te-types:path-setup-rsvp'"),
		  "signaling-type is RSVP" },
		{ TUNNEL("'signaling-type': 'ietf-te-types:path-setup-static'"),
		  "needs a static LSP" },
		{ WITH_TE(COMMON_MBPS(5), LSP("a", PREFIX PUSH) "," LSP("b", ON("eth0") PUSH),
			  RESERVABLE(9999)),
		  "static LSPs book 10 Mbit/s on eth1" },
		{ STATIC_LSP(PREFIX PUSH
			     ", 'mplsted:lsp-priority-setup': 1, 'mplsted:lsp-priority-hold': 2"),
		  "is better than its hold priority" },
		{ STATIC_LSP("'in-segment': {'incoming-label': 16}, 'operation': 'pop-and-lookup', "
			     "'mplsted:bandwidth': 1"),
		  "has no link to book" },
		{ PAIR("'forward-lsp': 's'"), "needs config/reverse-lsp" },
		{ PAIR("'forward-lsp': 's', 'reverse-lsp': 'x'"), "\"x\" is not a static LSP" },
		{ PAIR("'forward-lsp': 's', 'reverse-lsp': 's'"), "is already used" },
		{ "{'ietf-routing:routing': {'ietf-mpls:mpls': {'interface': [{'name': 'e', "
		  "'config': {'mtu': 0}}]}}}",
		  "mtu cannot be 0" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

static char *document_with_paths(unsigned int count)
{
	char *paths = xstrdup(PATH(0, ""));
	char *json;

	for (unsigned int i = 1; i < count; i++) {
		char *longer = xasprintf("%s, {'path-index': %u, 'outgoing-labels': [20], " VIA "}",
					 paths, i);

		free(paths);
		paths = longer;
	}
	json = xasprintf(PATHS("%s"), paths);
	free(paths);
	return json;
}

Test(model_static, sixty_four_paths_are_the_limit)
{
	char *most = document_with_paths(64);
	char *over = document_with_paths(65);

	cr_expect_eq(load(most)->static_lsps->path_count, 64);
	expect_refusals(&(struct refusal){ over, "paths has more entries than the limit of 64" },
			1);
	free(most);
	free(over);
}

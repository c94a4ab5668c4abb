// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What documents say of reservable bandwidth, DS-TE and soft preemption. */
#include "model_support.h"

#define TE(members) ROUTER "}}, 'ietf-te:te': {" members "}}"
#define RESERVABLE(members)                                                     \
	TE("'ietf-te-device:interfaces': {'interface': [{'interface': 'eth0', " \
	   "'ietf-rsvp-te-mpls:bandwidth-mpls-reservable': {" members "}}]}")
#define MODEL(name, members) "'bc-model-" name "': {'bandwidth-mpls-constraints': {" members "}}"
#define EQUAL_CONSTRAINTS                                                    \
	"'mplsted:bandwidth-constraint': [{'index': 2, 'bandwidth': '20'}, " \
	"{'index': 1, 'bandwidth': '20'}]"
#define VOICE(index) "{'index': " index ", 'class-type': 1, 'priority': 7}"
#define CLASSES(entries, type)                                                                     \
	TE("'globals': {'mplsted:te-class': [" entries "]}, 'tunnels': {'tunnel': [{'name': 't', " \
	   "'destination': '192.0.2.2', 'ietf-te-mpls:bandwidth-mpls': {'class-type': " type       \
	   "}}]}")

TestSuite(model_bandwidth, .init = model_setup, .fini = model_teardown);

Test(model_bandwidth, constraints_keep_the_order_in_which_they_were_written)
{
	const struct intent_interface *eth0 =
		load(RESERVABLE(
			     MODEL("mam", "'maximum-reservable': '90', 'bc-value': [50, 70, 10]")))
			->interfaces;

	cr_assert(eth0->constraints.model == BANDWIDTH_MAM && eth0->constraints.count == 3);
	cr_assert_arr_eq(eth0->constraints.kbps, ((uint64_t[]){ 50, 70, 10 }),
			 3 * sizeof(uint64_t));
	cr_assert(eth0->has_reservable && eth0->reservable_kbps == 90);
}

Test(model_bandwidth, the_outer_doll_is_what_may_be_reserved)
{
	const struct intent_interface *eth0 =
		load(RESERVABLE(MODEL("rdm", "'bc-value': [70, 10]")))->interfaces;

	cr_assert(eth0->constraints.model == BANDWIDTH_RDM && eth0->reservable_kbps == 70);
}

Test(model_bandwidth, equal_constraints_a_threshold_and_a_percentage)
{
	const struct intent_interface *eth0 =
		load(RESERVABLE("'percent-value': 80, 'bc-model-mar': "
				"{'mplsted:reservation-threshold': 10, " EQUAL_CONSTRAINTS "}"))
			->interfaces;

	cr_assert(eth0->constraints.model == BANDWIDTH_MAR && eth0->constraints.count == 3);
	cr_assert_arr_eq(eth0->constraints.kbps, ((uint64_t[]){ 0, 20, 20 }), 3 * sizeof(uint64_t));
	cr_assert_eq(eth0->constraints.threshold_percent, 10);
	cr_assert(eth0->has_reservable_percent && eth0->reservable_percent == 80);
	eth0 = load(RESERVABLE("'bc-model-mam': {" EQUAL_CONSTRAINTS "}"))->interfaces;
	cr_assert_eq(eth0->constraints.model, BANDWIDTH_MAM);
}

Test(model_bandwidth, te_classes_and_soft_preemption)
{
	const struct intent *intent = load(CLASSES(VOICE("4"), "1"));

	cr_assert_eq(intent->tunnels->class_type, 1);
	cr_assert_eq(te_classes_index(&intent->te_classes, 1, 7), 4);
	intent = load(TUNNEL(
		"'ietf-rsvp-te:session-attribute': ['ietf-te-types:soft-preemption-desired']"));
	cr_assert(intent->tunnels->soft_preemption && !intent->soft_preemption_ms);
	intent = load(
		ROUTER
		"}, 'control-plane-protocols': {'control-plane-protocol': [{'name': 'main', "
		"'type': 'ietf-rsvp:rsvp', 'ietf-rsvp:rsvp': {'globals': "
		"{'ietf-rsvp-te:global-soft-preemption': {'soft-preemption-timeout': 30}}}}]}}}");
	cr_assert_eq(intent->soft_preemption_ms, 30000);
}

Test(model_bandwidth, refusals)
{
	static const struct refusal refusals[] = {
		{ RESERVABLE("'percent-value': 10001"), "write 0 to 10000" },
		{ RESERVABLE(MODEL("rdm", "'bc-value': [10, 70]")), "BC1 is larger than BC0" },
		{ RESERVABLE(MODEL("mam", "'maximum-reservable': '9'")), "needs either bc-value" },
		{ RESERVABLE("'bc-model-mam': {'bandwidth-mpls-constraints': {'bc-value': "
			     "[1]}, " EQUAL_CONSTRAINTS "}"),
		  "needs either" },
		{ RESERVABLE("'percent-value': 1, " MODEL("mam", "'maximum-reservable': '9'")),
		  "keep one" },

		{ CLASSES(VOICE("0") "," VOICE("1"), "1"), "another te-class" },
		{ CLASSES(VOICE("0"), "0"), "class-type 0 at priority 7 is not a TE-class" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

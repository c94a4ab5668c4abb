// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What becomes of each kind of labelled packet, by RFC 3032 and RFC 3443's uniform model. */
#include <sched.h>
#include <unistd.h>

#include "cases.h"

TestSuite(labelled, .init = cases_start, .fini = rig_stop);

Test(labelled, swap_changes_only_the_top_label)
{
	static const struct row rows[] = {
		{ "IPv4",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "IPv6",
		  { LABELS(SHIM(SWAP, 255)), IPV6(64) },
		  .out = { LABELS(SHIM(200, 254)), IPV6(64) } },
		{ "not IP", { LABELS(SHIM(SWAP, 2)) }, .out = { LABELS(SHIM(200, 1)) } },
		{ "IP TTL 1",
		  { LABELS(SHIM(SWAP, 9)), IPV4(1) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(1) } },
		{ "stack",
		  { LABELS(SHIM(SWAP, 9), SHIM(77, 0)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8), SHIM(77, 0)), IPV4(64) } },
		{ "last label",
		  { LABELS(SHIM(LABEL_MAX, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(LABEL_MAX - 1, 8)), IPV4(64) } },
		{ "and push",
		  { LABELS(SHIM(SWAP_AND_PUSH, 9)), IPV6(64) },
		  .out = { LABELS(SHIM(900, 8), SHIM(201, 8)), IPV6(64) } },
		{ "and push on a stack",
		  { LABELS(SHIM(SWAP_AND_PUSH, 9), SHIM(77, 30)) },
		  .out = { LABELS(SHIM(900, 8), SHIM(201, 8), SHIM(77, 30)) } },
		{ "eight labels",
		  { LABELS(SHIM(SWAP_TO_EIGHT, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(21, 8), SHIM(22, 8), SHIM(23, 8), SHIM(24, 8), SHIM(25, 8),
				  SHIM(26, 8), SHIM(27, 8), SHIM(28, 8)),
			   IPV4(64) } },
		{ "bypass",
		  { LABELS(SHIM(REPAIRED, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(901, 8), SHIM(202, 8)), IPV4(64) } },
		{ "its interface",
		  { LABELS(SHIM(ONLY_FROM_WEST, 9)) },
		  .out = { LABELS(SHIM(200, 8)) } },
		{ "another interface",
		  { LABELS(SHIM(ONLY_FROM_SOUTH, 9)) },
		  .reason = "dropped-wrong-interface" },
		{ "unresolved",
		  { LABELS(SHIM(SWAP_TO_NOWHERE, 9)) },
		  .reason = "dropped-unresolved" },
		{ "unknown",
		  { LABELS(SHIM(UNKNOWN, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(labelled, penultimate_hop_pop_hands_the_ttl_down)
{
	static const struct row rows[] = {
		{ "IPv4", { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64) }, .out = { IPV4(8) } },
		{ "IPv6", { LABELS(SHIM(PENULTIMATE, 9)), IPV6(64) }, .out = { IPV6(8) } },
		{ "options",
		  { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64), .router_alert = true },
		  .out = { IPV4(8), .router_alert = true } },
		{ "never raised", { LABELS(SHIM(PENULTIMATE, 250)), IPV4(3) }, .out = { IPV4(3) } },
		{ "end of a bypass",
		  { LABELS(SHIM(PENULTIMATE, 9), SHIM(77, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(77, 8)), IPV4(64) } },
		{ "label on no IP",
		  { LABELS(SHIM(PENULTIMATE, 9), SHIM(77, 30)) },
		  .out = { LABELS(SHIM(77, 8)) } },
		{ "not IP", { LABELS(SHIM(PENULTIMATE, 9)) }, .reason = "dropped-not-ip" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

#define FOUR_POPS SHIM(POP, 9), SHIM(0, 9), SHIM(POP, 9), SHIM(2, 9)

/* Whoever forwards what is exposed takes this hop off its TTL (RFC 3443, 3.4). */
Test(labelled, pop_looks_at_what_lies_beneath)
{
	static const struct row rows[] = {
		{ "label",
		  { LABELS(SHIM(POP, 9), SHIM(SWAP, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "then a push",
		  { LABELS(SHIM(POP, 9), SHIM(SWAP_AND_PUSH, 30)) },
		  .out = { LABELS(SHIM(900, 8), SHIM(201, 8)) } },
		{ "two pops",
		  { LABELS(SHIM(POP, 9), SHIM(PENULTIMATE, 30)), IPV6(64) },
		  .out = { IPV6(8) } },
		{ "the top TTL rules",
		  { LABELS(SHIM(POP, 9), SHIM(POP, 40), SHIM(SWAP, 30)) },
		  .out = { LABELS(SHIM(200, 8)) } },
		{ "eight pops",
		  { LABELS(FOUR_POPS, FOUR_POPS, SHIM(SWAP, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "nine pops",
		  { LABELS(FOUR_POPS, FOUR_POPS, SHIM(POP, 9), SHIM(SWAP, 9)), IPV4(64) },
		  .reason = "dropped-too-many-pops" },
		{ "IPv4",
		  { LABELS(SHIM(POP, 9)), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(9) },
		  .reason = "passed-popped" },
		{ "IPv6",
		  { LABELS(SHIM(POP, 9)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(9) },
		  .reason = "passed-popped" },
		{ "last hop",
		  { LABELS(SHIM(POP, 1)), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(1) },
		  .reason = "passed-popped" },
		{ "all labels",
		  { LABELS(FOUR_POPS), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(9) },
		  .reason = "passed-popped" },
		{ "another's label",
		  { LABELS(SHIM(POP, 9), SHIM(UNKNOWN, 30)), IPV4(64) },
		  { LABELS(SHIM(UNKNOWN, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
		{ "another interface's",
		  { LABELS(SHIM(POP, 9), SHIM(ONLY_FROM_SOUTH, 9)) },
		  .reason = "dropped-wrong-interface" },
		{ "not IP", { LABELS(SHIM(POP, 9)) }, .reason = "dropped-not-ip" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

/* RFC 3032, 2.1, and RFC 4182. */
Test(labelled, explicit_null_is_taken_anywhere_and_sent_to_match)
{
	static const struct row rows[] = {
		{ "0 on IPv4",
		  { LABELS(SHIM(0, 9)), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(9) },
		  .reason = "passed-popped" },
		{ "0 on IPv6",
		  { LABELS(SHIM(0, 9)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(9) },
		  .reason = "passed-popped" },
		{ "2 on IPv6",
		  { LABELS(SHIM(2, 9)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(9) },
		  .reason = "passed-popped" },
		{ "0 on a label",
		  { LABELS(SHIM(0, 9), SHIM(SWAP, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "2 on a label",
		  { LABELS(SHIM(2, 9), SHIM(SWAP, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "onto IPv4",
		  { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(0, 8)), IPV4(64) } },
		{ "onto IPv6",
		  { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV6(64) },
		  .out = { LABELS(SHIM(2, 8)), IPV6(64) } },
		{ "onto a label like IPv6",
		  { LABELS(SHIM(SWAP_TO_NULL, 9), SHIM(0x60000, 9)), IPV6(64) },
		  .out = { LABELS(SHIM(0, 8), SHIM(0x60000, 9)), IPV6(64) } },
		{ "implicit null",
		  { LABELS(SHIM(3, 9), SHIM(SWAP, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
		{ "reserved",
		  { LABELS(SHIM(15, 9), SHIM(SWAP, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

/* RFC 6790, 4.1 to 4.4. */
Test(labelled, an_entropy_label_is_carried_and_ends_with_its_tunnel)
{
	static const struct row rows[] = {
		{ "transit",
		  { LABELS(SHIM(SWAP, 9), SHIM(ELI, 30), SHIM(5555, 0)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8), SHIM(ELI, 30), SHIM(5555, 0)), IPV4(64) } },
		{ "penultimate",
		  { LABELS(SHIM(PENULTIMATE, 9), SHIM(ELI, 30), SHIM(5555, 0)), IPV4(64) },
		  .out = { LABELS(SHIM(ELI, 8), SHIM(5555, 0)), IPV4(64) } },
		{ "egress",
		  { LABELS(SHIM(POP, 9), SHIM(ELI, 30), SHIM(5555, 0)), LOCAL_IPV4(64) },
		  { LOCAL_IPV4(9) },
		  .reason = "passed-popped" },
		{ "after implicit null",
		  { LABELS(SHIM(ELI, 9), SHIM(5555, 0)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(9) },
		  .reason = "passed-popped" },
		{ "equal to a label",
		  { LABELS(SHIM(ELI, 9), SHIM(SWAP_AND_PUSH, 0), SHIM(SWAP, 30)) },
		  .out = { LABELS(SHIM(200, 8)) } },
		{ "two pairs",
		  { LABELS(SHIM(ELI, 9), SHIM(5555, 0), SHIM(POP, 30), SHIM(ELI, 30), SHIM(6666, 0),
			   SHIM(SWAP, 30)) },
		  .out = { LABELS(SHIM(200, 8)) } },
		{ "indicator at the bottom",
		  { LABELS(SHIM(ELI, 9)), LOCAL_IPV4(64) },
		  .reason = "dropped-misplaced-label" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

/* RFC 3032, 2.1: the label beneath decides the way, and the alert is illegal at the bottom. */
Test(labelled, router_alert_goes_to_the_agent_only_from_the_top)
{
	static const struct row rows[] = {
		{ "on a swap",
		  { LABELS(SHIM(1, 9), SHIM(SWAP, 30)), IPV4(64) },
		  { LABELS(SHIM(200, 8)) },
		  .reason = "punted-router-alert" },
		{ "exposed by a pop",
		  { LABELS(SHIM(POP, 9), SHIM(1, 30), SHIM(SWAP, 30)), IPV4(64) },
		  { LABELS(SHIM(200, 8)) },
		  .reason = "punted-router-alert" },
		{ "beneath",
		  { LABELS(SHIM(SWAP, 9), SHIM(1, 30), SHIM(77, 30)) },
		  .out = { LABELS(SHIM(200, 8), SHIM(1, 30), SHIM(77, 30)) } },
		{ "expired",
		  { LABELS(SHIM(1, 1), SHIM(SWAP, 30)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "on another's label",
		  { LABELS(SHIM(1, 9), SHIM(UNKNOWN, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
		{ "at the bottom",
		  { LABELS(SHIM(1, 9)), LOCAL_IPV4(64) },
		  .reason = "dropped-misplaced-label" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

/* RFC 3032, 2.4.2. RFC 4950 quotes the stack as it arrived. */
Test(labelled, an_expired_packet_goes_to_the_agent_as_it_came)
{
	static const struct row rows[] = {
		{ "TTL 1", { LABELS(SHIM(SWAP, 1)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "TTL 0", { LABELS(SHIM(SWAP, 0)), IPV6(64) }, .reason = "punted-ttl-expired" },
		{ "stack",
		  { LABELS({ SWAP_AND_PUSH, 1, 3 }, SHIM(77, 30)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "penultimate",
		  { LABELS(SHIM(PENULTIMATE, 1)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "above a pop",
		  { LABELS(SHIM(POP, 1), SHIM(SWAP, 30)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
		{ "pop at 0", { LABELS(SHIM(POP, 0)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "tail", { LABELS(SHIM(POP, 1)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "tail by explicit null",
		  { LABELS(SHIM(2, 1)), IPV6(64) },
		  .reason = "punted-ttl-expired" },
		{ "for the tail itself",
		  { LABELS(SHIM(POP, 1)), LOCAL_IPV6(64) },
		  { LOCAL_IPV6(1) },
		  .reason = "passed-popped" },
		{ "and too big",
		  { LABELS(SHIM(SWAP, 1)), IPV4(64), .length = 1500 },
		  .reason = "punted-ttl-expired" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

Test(labelled, a_flood_of_expired_packets_is_limited_and_all_counted)
{
	uint64_t sent = 0, taken = 0;

	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		const uint64_t dropped = rig_counter("dropped-ttl-expired");

		mode_enter(mode);
		/* The agent keeps up, so only the limit can drop them. */
		while (rig_counter("dropped-ttl-expired") == dropped) {
			cr_assert_lt(sent, 100000, "%s: nothing limits the rate", mode_name());
			for (int i = 0; i < 100; i++, sent++)
				rig_send(WEST, &(struct packet){ LABELS(SHIM(SWAP, 1)), IPV4(64) });
			rig_await_counter(NULL, sent, mode_name());
			taken += cases_discard();
		}
		cr_assert_eq(rig_counter("punted-ttl-expired"), taken);
		cr_assert_eq(rig_counter("dropped-ttl-expired"), sent - taken);
		cases_expect_nothing_more();
	}
}

/* The allowances are per CPU. A shared one would have regained about a packet a millisecond. */
Test(labelled, a_flood_of_expired_packets_leaves_room_for_too_big_ones)
{
	const uint64_t too_big_count = 20;
	uint64_t sent = 0;
	cpu_set_t here;

	CPU_ZERO(&here);
	CPU_SET(sched_getcpu(), &here);
	cr_assert(!sched_setaffinity(0, sizeof(here), &here));
	while (!rig_counter("dropped-ttl-expired")) {
		cr_assert_lt(sent, 100000, "nothing limits the rate");
		cases_discard();
		for (int i = 0; i < 100; i++, sent++)
			rig_send(WEST, &(struct packet){ LABELS(SHIM(SWAP, 1)), IPV4(64) });
		rig_await_counter(NULL, sent, "the flood");
	}
	cases_discard();
	for (uint64_t i = 0; i < too_big_count; i++)
		rig_send(WEST, &(struct packet){ LABELS(SHIM(SWAP_AND_PUSH, 9)), IPV6(64),
						 .length = 1496 });
	rig_await_counter("punted-too-big", too_big_count, "after the flood");
}

/* Frames of this size reach tc in several pages. */
Test(labelled, jumbo_frames_fare_as_small_ones_do)
{
	static const struct row rows[] = {
		{ "swap",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .length = 8996 },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64), .length = 8996 } },
		{ "bypass",
		  { LABELS(SHIM(REPAIRED, 9)), IPV6(64), .length = 8992 },
		  .out = { LABELS(SHIM(901, 8), SHIM(202, 8)), IPV6(64), .length = 8992 } },
		{ "penultimate",
		  { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64), .length = 8996 },
		  .out = { IPV4(8), .length = 8996 } },
		{ "pop and swap",
		  { LABELS(SHIM(POP, 9), SHIM(SWAP, 9)), .length = 8992 },
		  .out = { LABELS(SHIM(200, 8)), .length = 8992 } },
		{ "pop",
		  { LABELS(SHIM(POP, 9)), LOCAL_IPV6(64), .length = 8996 },
		  { LOCAL_IPV6(9), .length = 8996 },
		  .reason = "passed-popped" },
		{ "push",
		  { IPV4(64), .length = 8996 },
		  .out = { LABELS(SHIM(TUNNEL_LABEL, 63)), IPV4(63), .length = 8996 } },
		{ "expired",
		  { LABELS(SHIM(SWAP, 1)), IPV4(64), .length = 8996 },
		  .reason = "punted-ttl-expired" },
	};

	for (enum side side = WEST; side <= EAST; side++) {
		close(rig.sides[side].far_program);
		rig.sides[side].link.mtu = 9000;
		dataplane_link_changed(rig.dataplane, &rig.sides[side].link);
	}
	rig_shell("for link in west west-far east east-far mplste0-peer mplste0; do\n"
		  "  ip link set $link mtu 9000\n"
		  "done");
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		cases_check_row(&rows[i]);
	cases_expect_nothing_more();
}

/* RFC 3032, 3.3. */
Test(labelled, too_big_is_judged_by_the_stack_that_would_leave)
{
	static const struct row rows[] = {
		{ "swap fits",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .length = 1496 },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64), .length = 1496 } },
		{ "swap",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .length = 1497 },
		  { LABELS(SHIM(200, 8)) },
		  .reason = "punted-too-big" },
		{ "stack fits",
		  { LABELS(SHIM(SWAP, 9), SHIM(77, 30)), IPV6(64), .length = 1492 },
		  .out = { LABELS(SHIM(200, 8), SHIM(77, 30)), IPV6(64), .length = 1492 } },
		{ "stack",
		  { LABELS(SHIM(SWAP, 9), SHIM(77, 30)), IPV6(64), .length = 1493 },
		  { LABELS(SHIM(200, 8), SHIM(77, 30)) },
		  .reason = "punted-too-big" },
		{ "bypass fits",
		  { LABELS(SHIM(REPAIRED, 9)), IPV4(64), .length = 1492 },
		  .out = { LABELS(SHIM(901, 8), SHIM(202, 8)), IPV4(64), .length = 1492 } },
		{ "bypass",
		  { LABELS({ REPAIRED, 9, 5 }), IPV4(64), .length = 1493 },
		  { LABELS({ 901, 8, 5 }, { 202, 8, 5 }) },
		  .reason = "punted-too-big" },
		{ "pops make room",
		  { LABELS(SHIM(POP, 9), SHIM(PENULTIMATE, 9)), IPV4(64), .length = 1500 },
		  .out = { IPV4(8), .length = 1500 } },
		{ "penultimate",
		  { LABELS(SHIM(PENULTIMATE, 9)), IPV4(64), .length = 1501 },
		  .reason = "punted-too-big" },
		{ "end of a bypass",
		  { LABELS(SHIM(PENULTIMATE, 9), SHIM(77, 30)), IPV4(64), .length = 1497 },
		  { LABELS(SHIM(77, 8)) },
		  .reason = "punted-too-big" },
		{ "null on IPv6",
		  { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV6(64), .length = 1497 },
		  { LABELS(SHIM(2, 8)) },
		  .reason = "punted-too-big" },
	};

	cases_check_rows(rows, ARRAY_SIZE(rows));
}

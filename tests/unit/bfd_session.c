// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The test plays the peer. Expected values are from RFC 5880 section 6.8. */
#include <criterion/criterion.h>

#include "bfd/session.h"

#define FAST_US 50000
#define SECOND_US 1000000

static struct bfd_session session;
static struct bfd_packet peer;
static struct random jitter;
static uint64_t now_us;

static void start(void)
{
	session = bfd_session_new(1, FAST_US, 3);
	peer = (struct bfd_packet){ .multiplier = 4,
				    .my_discriminator = 2,
				    .your_discriminator = 1,
				    .desired_tx_us = FAST_US,
				    .required_rx_us = FAST_US };
}

TestSuite(bfd_session, .init = start);

static void hear(enum bfd_state state)
{
	peer.state = state;
	bfd_session_receive(&session, &peer, now_us);
}

static void hear_final(void)
{
	peer.final = true;
	hear(BFD_UP);
	peer.final = false;
}

static struct bfd_packet next_packet(void)
{
	struct bfd_packet packet;

	do {
		cr_assert_neq(bfd_session_deadline_us(&session), BFD_NEVER);
		now_us = MAX(now_us, bfd_session_deadline_us(&session));
		bfd_session_advance(&session, now_us);
	} while (!bfd_session_transmit(&session, now_us, &jitter, &packet));
	return packet;
}

static void bring_up(void)
{
	hear(BFD_INIT);
	cr_assert(next_packet().poll);
	hear_final();
	hear(BFD_UP);
}

Test(bfd_session, follows_the_state_diagram)
{
	/* By our state, then by the peer's. */
	static const enum bfd_state expected[4][4] = {
		[BFD_ADMIN_DOWN] = { BFD_ADMIN_DOWN, BFD_ADMIN_DOWN, BFD_ADMIN_DOWN,
				     BFD_ADMIN_DOWN },
		[BFD_DOWN] = { BFD_DOWN, BFD_INIT, BFD_UP, BFD_DOWN },
		[BFD_INIT] = { BFD_DOWN, BFD_INIT, BFD_UP, BFD_UP },
		[BFD_UP] = { BFD_DOWN, BFD_DOWN, BFD_UP, BFD_UP },
	};

	for (enum bfd_state ours = BFD_ADMIN_DOWN; ours <= BFD_UP; ours++) {
		for (enum bfd_state theirs = BFD_ADMIN_DOWN; theirs <= BFD_UP; theirs++) {
			start();
			bfd_session_enable(&session, ours != BFD_ADMIN_DOWN);
			if (ours >= BFD_INIT)
				hear(ours == BFD_INIT ? BFD_DOWN : BFD_INIT);
			cr_assert_eq(session.state, ours);
			hear(theirs);
			cr_assert_eq(session.state, expected[ours][theirs], "%u hears %u", ours,
				     theirs);
			cr_assert_eq(session.failed, ours == BFD_UP && theirs == BFD_DOWN);
		}
	}
}

Test(bfd_session, sends_slowly_until_it_is_up)
{
	cr_assert_eq(next_packet().desired_tx_us, SECOND_US);
	next_packet();
	cr_assert_geq(now_us, SECOND_US * 3 / 4);
	hear(BFD_INIT);
	cr_assert_eq(next_packet().desired_tx_us, FAST_US);
}

Test(bfd_session, fails_after_the_peers_multiplier_of_the_slower_interval)
{
	peer.desired_tx_us = 70000;
	bring_up();
	bfd_session_advance(&session, 4 * 70000 - 1);
	cr_assert_eq(session.state, BFD_UP);
	while (next_packet().state == BFD_UP)
		;
	cr_assert_eq(now_us, 280000);
	cr_assert(session.failed && session.flaps == 1);
	cr_assert_eq(next_packet().diagnostic, BFD_DIAGNOSTIC_DETECTION_EXPIRED);
	cr_assert_eq(next_packet().your_discriminator, 0);
	hear(BFD_ADMIN_DOWN);
	cr_assert(!session.failed);
}

Test(bfd_session, one_that_was_never_up_has_not_failed)
{
	hear(BFD_DOWN);
	while (next_packet().state == BFD_INIT)
		;
	cr_assert(!session.failed && !session.flaps);
}

static void expect_gaps(uint64_t least_us, uint64_t most_us)
{
	uint64_t shortest_us = BFD_NEVER, longest_us = 0;

	next_packet();
	for (int i = 0; i < 3000; i++) {
		const uint64_t before_us = now_us;

		hear(BFD_UP);
		next_packet();
		shortest_us = MIN(shortest_us, now_us - before_us);
		longest_us = MAX(longest_us, now_us - before_us);
	}
	cr_assert_eq(shortest_us, least_us);
	cr_assert_eq(longest_us, most_us);
}

Test(bfd_session, jitter_takes_up_to_a_quarter_and_at_least_a_tenth_with_multiplier_1)
{
	bring_up();
	expect_gaps(37500, 50000);
	bfd_session_configure(&session, FAST_US, 1);
	expect_gaps(37500, 45000);
}

Test(bfd_session, slows_down_only_once_the_peer_has_answered)
{
	bring_up();
	bfd_session_configure(&session, 200000, 3);
	cr_assert(next_packet().poll);
	cr_assert_eq(bfd_session_transmit_interval_us(&session), FAST_US);
	cr_assert_eq(bfd_session_detection_time_us(&session), 800000);
	hear_final();
	cr_assert_eq(bfd_session_transmit_interval_us(&session), 200000);
	cr_assert(!next_packet().poll);
}

Test(bfd_session, detects_sooner_only_once_the_peer_has_answered)
{
	peer.desired_tx_us = 10000;
	bring_up();
	bfd_session_configure(&session, 10000, 3);
	cr_assert_eq(bfd_session_detection_time_us(&session), 200000);
	hear_final();
	cr_assert_eq(bfd_session_detection_time_us(&session), 40000);
}

Test(bfd_session, a_second_change_waits_for_a_packet_without_final)
{
	bring_up();
	bfd_session_configure(&session, 60000, 3);
	bfd_session_configure(&session, 70000, 3);
	hear_final();
	cr_assert_eq(next_packet().desired_tx_us, 60000);
	hear(BFD_UP);
	cr_assert_eq(next_packet().desired_tx_us, 70000);
}

Test(bfd_session, answers_a_poll_at_once_and_never_with_a_poll)
{
	struct bfd_packet answer;

	hear(BFD_INIT);
	next_packet();
	peer.poll = true;
	hear(BFD_UP);
	answer = next_packet();
	cr_assert(answer.final && !answer.poll && now_us == 0);
}

Test(bfd_session, is_silent_while_the_peer_wants_no_packets)
{
	bring_up();
	peer.demand = true;
	hear(BFD_UP);
	cr_assert_eq(next_packet().state, BFD_DOWN);

	start();
	peer.required_rx_us = 0;
	bring_up();
	cr_assert_eq(next_packet().state, BFD_DOWN);
}

Test(bfd_session, a_passive_one_waits_for_its_peer)
{
	session.passive = true;
	cr_assert_eq(bfd_session_deadline_us(&session), BFD_NEVER);
	hear(BFD_DOWN);
	cr_assert_eq(next_packet().state, BFD_INIT);
}

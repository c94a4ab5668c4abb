// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Sessions with the western neighbour, which the test plays. No agent's thread runs. */
#include <time.h>
#include <unistd.h>

#include "dataplane/bfd.h"
#include "modes.h"

#define OURS 0x11223344
#define THEIRS 0x55667788
#define OUR_PORT 50000
/* So long that no timer runs out, and no second answer is due, unless a test wants that. */
#define LONG_US 10000000
#define SHORT_US 1000

static struct bfd_endpoints endpoints;
static struct bfd_session session;
static struct packet carrier;
static uint32_t slot;

TestSuite(bfd, .init = rig_start, .fini = rig_stop);

static struct bfd_packet from_peer(enum bfd_state state)
{
	return (struct bfd_packet){ .state = state,
				    .multiplier = 3,
				    .my_discriminator = THEIRS,
				    .your_discriminator = OURS,
				    .desired_tx_us = LONG_US,
				    .required_rx_us = LONG_US };
}

static void install(void)
{
	rig_install(LABEL_KEY(100), LEG(WEST, 101), LEG(SOUTH, 102));
}

/* Our last packet has been overdue for a second. */
static void add_session(uint8_t version, enum bfd_state heard)
{
	const struct bfd_packet packet = from_peer(heard);
	struct timespec now;
	struct error error;

	carrier = (struct packet){ .version = version,
				   .ttl = 255,
				   .source = version == 4 ? "192.0.2.2" : "2001:db8:1::2",
				   .destination = version == 4 ? "192.0.2.1" : "2001:db8:1::1",
				   .port = 3784,
				   .length = version == 4 ? 52 : 72 };
	cr_assert(ip_addr_parse(carrier.source, &rig.sides[WEST].next_hop.address));
	endpoints = (struct bfd_endpoints){ .peer = rig.sides[WEST].next_hop,
					    .ifindex = rig.sides[WEST].link.ifindex,
					    .source_port = OUR_PORT };
	session = bfd_session_new(OURS, SHORT_US, 3);
	bfd_session_receive(&session, &packet, 0);
	clock_gettime(CLOCK_MONOTONIC, &now);
	session.sent_us = (now.tv_sec - 1) * 1000000ULL - LONG_US;
	slot = dataplane_bfd_add(rig.dataplane, &endpoints, &session, &error);
	cr_assert(slot, "%s", error.text);
	install();
}

static void send_in(enum side side, struct packet ip, struct bfd_packet packet, const char *counter)
{
	const struct rig_side *from = &rig.sides[side];
	const uint64_t before = rig_counter(counter);
	struct frame frame = packet_frame(&ip, from->link.mac, from->neighbor_mac);

	bfd_packet_encode(&packet, &frame.bytes[frame.length - BFD_PACKET_SIZE]);
	rig_send_frame(from->far_socket, &frame);
	rig_await_counter(counter, before + 1, "a BFD packet");
}

static void say(struct bfd_packet packet)
{
	send_in(WEST, carrier, packet, "bfd-received");
}

static bool repaired(void)
{
	return rig_entry(LABEL_KEY(100)).on_backup;
}

static void await_repair(void)
{
	for (int ms = 0; ms < RIG_PATIENCE_MS && !repaired(); ms++)
		usleep(1000);
	cr_assert(repaired());
	rig_expect_swap(100, SOUTH, 102);
}

static struct bfd_packet expiring_in(uint32_t interval_us)
{
	struct bfd_packet packet = from_peer(BFD_UP);

	packet.desired_tx_us = interval_us;
	return packet;
}

Test(bfd, silence_moves_traffic_to_the_backup_in_either_mode)
{
	for (int round = 0; round < 4; round++) {
		if (round == 2)
			mode_enter(MODE_TC);
		add_session(round % 2 ? 6 : 4, BFD_INIT);
		say(from_peer(BFD_UP));
		cr_assert(!repaired());
		say(expiring_in(SHORT_US));
		await_repair();
		dataplane_bfd_load(rig.dataplane, slot, &session);
		cr_assert_eq(session.diagnostic, BFD_DIAGNOSTIC_DETECTION_EXPIRED);
		dataplane_bfd_remove(rig.dataplane, slot);
		cr_assert(!repaired());
	}
}

Test(bfd, a_timer_outlives_its_program_and_a_failure_its_agent)
{
	add_session(4, BFD_INIT);
	say(expiring_in(700000));
	rig_stop();
	rig_open();
	rig_attach();
	await_repair();

	rig_stop();
	rig_open();
	cr_assert(dataplane_bfd_adopt(rig.dataplane, slot, &endpoints, &session));
	cr_assert(session.failed && session.discriminator == OURS && session.flaps == 1);
	cr_assert_eq(endpoints.source_port, OUR_PORT);
	cr_assert(repaired());
}

Test(bfd, a_peers_down_repairs_even_next_hops_that_come_later)
{
	struct bfd_packet deaf = from_peer(BFD_DOWN);

	add_session(4, BFD_INIT);
	deaf.your_discriminator = 0;
	say(deaf);
	await_repair();
	dataplane_uninstall(rig.dataplane, LABEL_KEY(100));
	install();
	cr_assert(repaired());
}

Test(bfd, admin_down_and_a_session_that_was_never_up_repair_nothing)
{
	add_session(4, BFD_INIT);
	say(from_peer(BFD_ADMIN_DOWN));
	say(from_peer(BFD_DOWN));
	cr_assert(!repaired());
	dataplane_bfd_load(rig.dataplane, slot, &session);
	cr_assert(session.state == BFD_DOWN && !session.failed);

	dataplane_bfd_remove(rig.dataplane, slot);
	add_session(4, BFD_DOWN);
	say(from_peer(BFD_DOWN));
	cr_assert(!repaired());
}

Test(bfd, packets_that_are_not_the_sessions_go_to_the_host)
{
	struct bfd_packet misnamed = from_peer(BFD_DOWN), stranger = misnamed, broken = misnamed;
	struct packet from_afar, from_another;

	add_session(4, BFD_INIT);
	from_afar = from_another = carrier;
	from_afar.ttl = 254;
	from_another.source = "192.0.2.9";
	misnamed.your_discriminator++;
	stranger.your_discriminator = 0;
	stranger.my_discriminator++;
	broken.multiplier = 0;

	send_in(WEST, from_afar, from_peer(BFD_DOWN), "passed-not-tunnel-bound");
	send_in(WEST, from_another, from_peer(BFD_DOWN), "passed-other-bfd");
	send_in(EAST, carrier, from_peer(BFD_DOWN), "passed-other-bfd");
	send_in(WEST, carrier, misnamed, "passed-other-bfd");
	send_in(WEST, carrier, stranger, "passed-other-bfd");
	send_in(WEST, carrier, broken, "passed-other-bfd");
	for (int i = 0; i < 5; i++)
		rig_receive(rig.sides[WEST].kernel_socket, "a packet for the host");
	cr_assert(!repaired());
}

static void count_news(void *count, const struct bfd_news *news)
{
	cr_assert_eq(news->slot, slot);
	++*(int *)count;
}

Test(bfd, the_agent_hears_only_what_is_new)
{
	int count = 0;

	add_session(4, BFD_INIT);
	for (int i = 0; i < 5; i++)
		say(from_peer(BFD_UP));
	say(expiring_in(LONG_US / 2));
	dataplane_bfd_drain(rig.dataplane, count_news, &count);
	cr_assert_eq(count, 2);
}

static void expect_answer(bool final)
{
	const struct frame frame = rig_receive(rig.sides[WEST].far_socket, "an answer");
	const uint8_t *udp = &frame.bytes[frame.length - 32];
	struct bfd_packet answer;

	cr_assert_arr_eq(frame.bytes, rig.sides[WEST].neighbor_mac, MAC_SIZE);
	cr_assert_arr_eq(udp - 4, endpoints.peer.address.bytes, 4);
	cr_assert_arr_eq(udp, "\xc3\x50\x0e\xc8", 4);
	cr_assert(bfd_packet_decode(udp + 8, BFD_PACKET_SIZE, &answer));
	cr_assert(answer.state == BFD_UP && answer.final == final && !answer.poll);
	cr_assert(answer.my_discriminator == OURS && answer.your_discriminator == THEIRS);
}

Test(bfd, answers_are_spaced_but_for_finals_and_end_with_the_restart_time)
{
	struct bfd_packet poll = from_peer(BFD_UP);

	add_session(4, BFD_INIT);
	dataplane_bfd_answer_for(rig.dataplane, slot, LONG_US / 1000);
	for (int i = 0; i < 5; i++)
		say(from_peer(BFD_UP));
	expect_answer(false);
	poll.poll = true;
	say(poll);
	expect_answer(true);

	dataplane_bfd_answer_for(rig.dataplane, slot, 1);
	say(poll);
	cr_assert_eq(rig_counter("bfd-answered"), 2);
}

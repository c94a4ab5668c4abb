// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What becomes of each kind of packet. TTLs follow RFC 3443's uniform model. */
#include <string.h>

#include "rig.h"

enum {
	SWAP = 100,
	SWAP_TO_EIGHT,
	SWAP_TO_NULL,
	PENULTIMATE,
	POP,
	ONLY_FROM_SOUTH,
	UNKNOWN,
};

/* A packet from the west leaves to the east as `out`, unless `reason` is counted. */
struct row {
	const char *name;
	struct packet in;
	struct packet out; /* for a packet passed to the kernel, only if it is changed */
	const char *reason;
};

static void start(void)
{
	struct fwd_path path;
	struct error error;

	rig_start();
	rig_install(LABEL_KEY(SWAP), LEG(EAST, 200), NO_LEG);
	rig_install(LABEL_KEY(LABEL_MAX), LEG(EAST, LABEL_MAX - 1), NO_LEG);
	rig_install(LABEL_KEY(SWAP_TO_EIGHT), LEG(EAST, 21, 22, 23, 24, 25, 26, 27, 28), NO_LEG);
	rig_install(LABEL_KEY(SWAP_TO_NULL), LEG(EAST, 0), NO_LEG);
	rig_install(LABEL_KEY(PENULTIMATE), BARE_LEG(EAST), NO_LEG);
	rig_install(LABEL_KEY(POP), NO_LEG, NO_LEG);
	rig_install(TUNNEL_KEY(RIG_TUNNEL), LEG(EAST, 300), NO_LEG);
	path = (struct fwd_path){ .primary = LEG(EAST, 200) };
	cr_assert(dataplane_install(
		rig.dataplane, &(struct fwd_entry){ LABEL_KEY(ONLY_FROM_SOUTH), "south", &path, 1 },
		&error));
}

TestSuite(forwarding, .init = start, .fini = rig_stop);

static void check_row(const struct row *row)
{
	const struct rig_side *west = &rig.sides[WEST];
	const uint64_t before = rig_counter(row->reason);
	struct frame frame = rig_send(WEST, &row->in);

	if (!row->reason) {
		rig_expect(EAST, &row->out, row->name);
		cr_assert_eq(rig_counter(NULL), before, "%s: a reason was counted", row->name);
		return;
	}
	rig_await_counter(row->reason, before + 1, row->name);
	if (strncmp(row->reason, "passed", strlen("passed")) != 0)
		return;
	if (row->out.version)
		frame = packet_frame(&row->out, west->link.mac, west->neighbor_mac);
	rig_expect_frame(west->kernel_socket, &frame, row->name);
}

static void check_rows(const struct row *rows, size_t count)
{
	for (size_t i = 0; i < count; i++)
		check_row(&rows[i]);
	/* Had a dropped packet gone either way, it would come ahead of one of these. */
	rig_expect_swap(SWAP, EAST, 200);
	check_row(&(struct row){ "last", { .length = 50 }, .reason = "passed-other-protocol" });
}

Test(forwarding, push_gives_the_bytes_worked_out_by_hand)
{
	const struct frame in = frame_from_hex("020000000001 020000000002 0800"
					       "4500 0014 0000 0000 40fd 8db6 c0000202 c6336401");
	const struct frame out = frame_from_hex("020000000102 020000000101 8847 0012c13f"
						"4500 0014 0000 0000 3ffd 8eb6 c0000202 c6336401");

	rig_send_frame(rig.sides[WEST].far_socket, &in);
	rig_expect_frame(rig.sides[EAST].far_socket, &out, "push");
}

Test(forwarding, swap_changes_only_the_top_label)
{
	static const struct row rows[] = {
		{ "IPv4",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "IPv6",
		  { LABELS(SHIM(SWAP, 255)), IPV6(64) },
		  .out = { LABELS(SHIM(200, 254)), IPV6(64) } },
		{ "not IP", { LABELS(SHIM(SWAP, 2)) }, .out = { LABELS(SHIM(200, 1)) } },
		{ "traffic class",
		  { LABELS({ SWAP, 9, 5 }), IPV4(64) },
		  .out = { LABELS({ 200, 8, 5 }), IPV4(64) } },
		{ "stack",
		  { LABELS(SHIM(SWAP, 9), SHIM(77, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8), SHIM(77, 30)), IPV4(64) } },
		{ "last label",
		  { LABELS(SHIM(LABEL_MAX, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(LABEL_MAX - 1, 8)), IPV4(64) } },
		{ "eight labels",
		  { LABELS(SHIM(SWAP_TO_EIGHT, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(21, 8), SHIM(22, 8), SHIM(23, 8), SHIM(24, 8), SHIM(25, 8),
				  SHIM(26, 8), SHIM(27, 8), SHIM(28, 8)),
			   IPV4(64) } },
		{ "just fits",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .length = 1496 },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64), .length = 1496 } },
		{ "too big",
		  { LABELS(SHIM(SWAP, 9)), IPV4(64), .length = 1497 },
		  .reason = "punted-too-big" },
		{ "TTL 1", { LABELS(SHIM(SWAP, 1)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "TTL 0", { LABELS(SHIM(SWAP, 0)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "unknown",
		  { LABELS(SHIM(UNKNOWN, 9)), IPV4(64) },
		  .reason = "passed-unknown-label" },
		{ "router alert",
		  { LABELS(SHIM(1, 9), SHIM(SWAP, 9)), IPV4(64) },
		  .reason = "punted-router-alert" },
	};

	check_rows(rows, ARRAY_SIZE(rows));
}

Test(forwarding, penultimate_hop_pop_hands_the_ttl_down)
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
		{ "not IP", { LABELS(SHIM(PENULTIMATE, 9)) }, .reason = "dropped-not-ip" },
		{ "TTL 1",
		  { LABELS(SHIM(PENULTIMATE, 1)), IPV4(64) },
		  .reason = "punted-ttl-expired" },
	};

	check_rows(rows, ARRAY_SIZE(rows));
}

Test(forwarding, ipv4_checksum_is_right_for_every_ttl)
{
	for (int ttl = 2; ttl <= 255; ttl++) {
		rig_send(WEST, &(struct packet){ LABELS(SHIM(PENULTIMATE, ttl)), IPV4(255) });
		rig_expect(EAST, &(struct packet){ IPV4(ttl - 1) }, "pop");
		rig_send(WEST, &(struct packet){ IPV4(ttl) });
		rig_expect(EAST, &(struct packet){ LABELS(SHIM(300, ttl - 1)), IPV4(ttl - 1) },
			   "push");
	}
}

#define FOUR_POPS SHIM(POP, 9), SHIM(0, 9), SHIM(POP, 9), SHIM(2, 9)

Test(forwarding, pop_looks_at_what_lies_beneath)
{
	static const struct row rows[] = {
		{ "label",
		  { LABELS(SHIM(POP, 9), SHIM(SWAP, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "two pops",
		  { LABELS(SHIM(POP, 9), SHIM(PENULTIMATE, 30)), IPV6(64) },
		  .out = { IPV6(8) } },
		{ "eight pops",
		  { LABELS(FOUR_POPS, FOUR_POPS, SHIM(SWAP, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "nine pops",
		  { LABELS(FOUR_POPS, FOUR_POPS, SHIM(POP, 9), SHIM(SWAP, 9)), IPV4(64) },
		  .reason = "dropped-too-many-pops" },
		{ "IPv4", { LABELS(SHIM(POP, 1)), IPV4(64) }, { IPV4(1) }, "passed-popped" },
		{ "IPv6", { LABELS(SHIM(POP, 1)), IPV6(64) }, { IPV6(1) }, "passed-popped" },
		{ "another's label",
		  { LABELS(SHIM(POP, 9), SHIM(UNKNOWN, 30)), IPV4(64) },
		  { LABELS(SHIM(UNKNOWN, 9)), IPV4(64) },
		  "passed-unknown-label" },
		{ "TTL 0", { LABELS(SHIM(POP, 0)), IPV4(64) }, .reason = "punted-ttl-expired" },
		{ "not IP", { LABELS(SHIM(POP, 9)) }, .reason = "dropped-not-ip" },
	};

	check_rows(rows, ARRAY_SIZE(rows));
}

Test(forwarding, explicit_null_is_taken_for_either_version_and_sent_to_match)
{
	static const struct row rows[] = {
		{ "0 on IPv4", { LABELS(SHIM(0, 1)), IPV4(64) }, { IPV4(1) }, "passed-popped" },
		{ "0 on IPv6", { LABELS(SHIM(0, 1)), IPV6(64) }, { IPV6(1) }, "passed-popped" },
		{ "2 on IPv6", { LABELS(SHIM(2, 1)), IPV6(64) }, { IPV6(1) }, "passed-popped" },
		{ "0 on a label",
		  { LABELS(SHIM(0, 9), SHIM(SWAP, 30)), IPV4(64) },
		  .out = { LABELS(SHIM(200, 8)), IPV4(64) } },
		{ "onto IPv4",
		  { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV4(64) },
		  .out = { LABELS(SHIM(0, 8)), IPV4(64) } },
		{ "onto IPv6",
		  { LABELS(SHIM(SWAP_TO_NULL, 9)), IPV6(64) },
		  .out = { LABELS(SHIM(2, 8)), IPV6(64) } },
		{ "onto a label that looks like IPv6",
		  { LABELS(SHIM(SWAP_TO_NULL, 9), SHIM(0x60000, 9)), IPV6(64) },
		  .out = { LABELS(SHIM(0, 8), SHIM(0x60000, 9)), IPV6(64) } },
	};

	check_rows(rows, ARRAY_SIZE(rows));
}

Test(forwarding, plain_transit_ip_is_labelled_and_the_rest_left_to_the_kernel)
{
	static const struct row rows[] = {
		{ "IPv4", { IPV4(64) }, .out = { LABELS(SHIM(300, 63)), IPV4(63) } },
		{ "IPv6", { IPV6(2) }, .out = { LABELS(SHIM(300, 1)), IPV6(1) } },
		{ "just fits",
		  { IPV4(64), .length = 1496 },
		  .out = { LABELS(SHIM(300, 63)), IPV4(63), .length = 1496 } },
		{ "IPv4 expiring", { IPV4(1) }, .reason = "passed-ttl-expiring" },
		{ "IPv6 expiring", { IPV6(1) }, .reason = "passed-ttl-expiring" },
		{ "for the router",
		  { IPV4(64), .destination = "192.0.2.1" },
		  .reason = "passed-not-tunnel-bound" },
		{ "no route",
		  { IPV6(64), .destination = "2001:db8:8::1" },
		  .reason = "passed-not-tunnel-bound" },
		{ "a neighbour with a tunnel's MAC",
		  { IPV4(64), .destination = "192.0.2.3" },
		  .reason = "passed-not-tunnel-bound" },
		{ "policy rule", { IPV4(64), .port = 53 }, .reason = "passed-not-tunnel-bound" },
		{ "bad checksum",
		  { IPV4(64), .bad_checksum = true },
		  .reason = "passed-ip-malformed" },
		{ "martian", { IPV4(64), .source = "127.0.0.1" }, .reason = "passed-ip-malformed" },
		{ "too big", { IPV4(64), .length = 1497 }, .reason = "passed-too-big" },
	};

	rig_shell("ip rule add ipproto 17 dport 53 blackhole");
	check_rows(rows, ARRAY_SIZE(rows));
}

Test(forwarding, packets_with_options_reach_the_tunnel_through_the_kernel)
{
	for (uint8_t version = 4; version <= 6; version += 2) {
		check_row(&(struct row){ "options",
					 { .version = version, .ttl = 64, .router_alert = true },
					 .reason = "passed-ip-options" });
		rig_expect(EAST,
			   &(struct packet){ LABELS(SHIM(300, 63)), .version = version, .ttl = 63,
					     .router_alert = true },
			   "options");
	}
}

static void send_from_host(uint32_t tunnel_index, const struct packet *packet)
{
	uint8_t mac[MAC_SIZE];
	struct frame frame;

	dataplane_steering_mac(tunnel_index, mac);
	frame = packet_frame(packet, mac, rig.sides[WEST].neighbor_mac);
	rig_send_frame(rig.steering_socket, &frame);
}

Test(forwarding, the_hosts_packets_are_labelled_with_their_own_ttl)
{
	send_from_host(RIG_TUNNEL, &(struct packet){ IPV4(1) });
	rig_expect(EAST, &(struct packet){ LABELS(SHIM(300, 1)), IPV4(1) }, "IPv4");
	send_from_host(RIG_TUNNEL, &(struct packet){ IPV6(64) });
	rig_expect(EAST, &(struct packet){ LABELS(SHIM(300, 64)), IPV6(64) }, "IPv6");
	send_from_host(RIG_TUNNEL, &(struct packet){ IPV4(64), .length = 1497 });
	rig_await_counter("punted-too-big", 1, "too big");
	send_from_host(5, &(struct packet){ IPV4(64) });
	rig_await_counter("dropped-unknown-tunnel", 1, "no such tunnel");
}

Test(forwarding, a_one_hop_tunnel_with_implicit_null_carries_bare_ip)
{
	rig_install(TUNNEL_KEY(RIG_TUNNEL), BARE_LEG(EAST), NO_LEG);
	check_row(&(struct row){ "transit", { IPV6(64) }, .out = { IPV6(63) } });
	send_from_host(RIG_TUNNEL, &(struct packet){ IPV4(64) });
	rig_expect(EAST, &(struct packet){ IPV4(64) }, "local");
}

Test(forwarding, a_restricted_label_is_taken_on_its_interface_only)
{
	const struct packet packet = { LABELS(SHIM(ONLY_FROM_SOUTH, 30)), IPV4(64) };

	check_row(&(struct row){ "west", packet, .reason = "dropped-wrong-interface" });
	rig_send(SOUTH, &packet);
	rig_expect(EAST, &(struct packet){ LABELS(SHIM(200, 29)), IPV4(64) }, "south");
}

Test(forwarding, only_frames_to_the_current_mac_address_are_taken)
{
	const struct packet packet = { LABELS(SHIM(SWAP, 30)), IPV4(64) };

	for (int byte = 0; byte < MAC_SIZE; byte++) {
		rig.sides[WEST].link.mac[byte] ^= 0x10;
		check_row(&(struct row){ "another's", packet, .reason = "passed-not-for-us" });
		dataplane_link_changed(rig.dataplane, &rig.sides[WEST].link);
		rig_expect_swap(SWAP, EAST, 200);
	}
}

Test(forwarding, a_frame_cut_short_at_any_length_is_counted_once)
{
	static const struct packet packets[] = {
		{ LABELS(SHIM(0, 9), SHIM(PENULTIMATE, 9)), IPV4(64) },
		{ LABELS(SHIM(0, 9), SHIM(0, 9)), IPV6(64) },
		{ IPV4(64) },
		{ IPV6(64) },
	};
	/* Up to the end of the IP header; bare IP must hold all that its header claims. */
	static const size_t enough[] = { 14 + 8 + 20, 14 + 8 + 40, 14 + 80, 14 + 80 };
	const struct rig_side *west = &rig.sides[WEST];
	uint64_t sent = 0;

	for (size_t i = 0; i < ARRAY_SIZE(packets); i++) {
		struct frame frame = packet_frame(&packets[i], west->link.mac, west->neighbor_mac);

		for (frame.length = 14; frame.length < enough[i]; frame.length++, sent++)
			rig_send_frame(west->far_socket, &frame);
	}
	rig_await_counter(NULL, sent, "cut short");
	cr_assert_eq(rig_counter("passed-popped"), 0);
	rig_expect_swap(SWAP, EAST, 200);
}

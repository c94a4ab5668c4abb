// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Entries that replicate. Packets come from the west. */
#include <poll.h>
#include <sys/socket.h>

#include "modes.h"

#define TREE 100
#define GROUP .destination = "232.1.1.1"
#define GROUP6 .destination = "ff3e::1:2"

TestSuite(replicate, .init = rig_start, .fini = rig_stop);

static void install_tree(struct fwd_key key, struct fwd_path *paths, size_t count, bool delivers)
{
	const struct fwd_entry entry = { key, .paths = paths, .path_count = count,
					 .replicates = true, .delivers = delivers };
	struct error error;

	for (size_t i = 0; i < count; i++) {
		paths[i].weight = 1;
		paths[i].branch = paths[i].branch ?: i + 1;
	}
	cr_assert(dataplane_install(rig.dataplane, &entry, &error), "%s", error.text);
}

static void list_groups(enum side side)
{
	struct ip_prefix groups[2];
	struct intent_interface interface = { .multicast_groups = groups,
					      .multicast_group_count = 2 };

	cr_assert(ip_prefix_parse("232.1.0.0/16", groups) &&
		  ip_prefix_parse("ff3e::/16", groups + 1));
	memcpy(interface.name, rig.sides[side].link.name, sizeof(interface.name));
	dataplane_set_receivers(rig.dataplane, &interface, 1);
}

/* The host's own multicasts come too, and are skipped. */
static void expect_multicast(enum side side, const struct packet *packet, const uint8_t *mac)
{
	const struct frame expected = packet_frame(packet, mac, rig.sides[side].link.mac);
	struct pollfd readable = { .fd = rig.sides[side].far_socket, .events = POLLIN };
	struct frame frame;

	do {
		cr_assert_eq(poll(&readable, 1, RIG_PATIENCE_MS), 1, "%s: no copy", mode_name());
		frame.length = recv(readable.fd, frame.bytes, sizeof(frame.bytes), 0);
	} while (memcmp(frame.bytes, mac, MAC_SIZE) != 0);
	cr_assert_eq(frame.length, expected.length);
	cr_assert_arr_eq(frame.bytes, expected.bytes, frame.length, "%s", mode_name());
}

static uint64_t branch_packets(size_t position)
{
	struct status *status = rig_status();
	const uint64_t packets =
		status_find_entry(status, LABEL_KEY(TREE))->branches[position].packets;

	status_free(status);
	return packets;
}

Test(replicate, each_of_64_branches_gets_its_own_label_and_counter)
{
	struct fwd_path paths[FWD_PATHS_MAX] = { 0 };

	stay_on_this_core();
	for (uint32_t i = 0; i < FWD_PATHS_MAX; i++)
		paths[i].primary = LEG(i % 2 ? EAST : SOUTH, 1000 + i);
	install_tree(LABEL_KEY(TREE), paths, FWD_PATHS_MAX, false);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		rig_send(WEST, &(struct packet){ LABELS({ TREE, 9, 5 }), IPV4(64), GROUP });
		for (uint32_t i = 0; i < FWD_PATHS_MAX; i++)
			rig_expect(i % 2 ? EAST : SOUTH,
				   &(struct packet){ LABELS({ 1000 + i, 8, 5 }), IPV4(64), GROUP },
				   mode_name());
	}
	cr_assert_eq(rig_entry(LABEL_KEY(TREE)).packets, MODE_COUNT);
	cr_assert(branch_packets(0) == MODE_COUNT &&
		  branch_packets(FWD_PATHS_MAX - 1) == MODE_COUNT);
}

Test(replicate, a_repaired_branch_takes_its_backup_and_the_others_go_on)
{
	struct fwd_path paths[] = { { LEG(EAST, 201), LEG(WEST, 900, 201), .weight = 1 },
				    { LEG(SOUTH, 202), .weight = 1 } };

	install_tree(LABEL_KEY(TREE), paths, ARRAY_SIZE(paths), false);
	rig_set_carrier(EAST, false);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		/* At a merge point, the bypass's label may still be there. */
		rig_send(WEST,
			 &(struct packet){ LABELS(SHIM(0, 9), SHIM(TREE, 9)), IPV6(64), GROUP6 });
		rig_expect(WEST,
			   &(struct packet){ LABELS(SHIM(900, 8), SHIM(201, 8)), IPV6(64), GROUP6 },
			   mode_name());
		rig_expect(SOUTH, &(struct packet){ LABELS(SHIM(202, 8)), IPV6(64), GROUP6 },
			   mode_name());
	}
}

Test(replicate, a_bud_sends_on_and_delivers_with_the_groups_own_mac)
{
	struct fwd_path path = { LEG(EAST, 201), .weight = 1 };

	install_tree(LABEL_KEY(TREE), &path, 1, true);
	list_groups(SOUTH);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		rig_send(WEST, &(struct packet){ LABELS(SHIM(TREE, 9)), IPV4(64), GROUP });
		rig_expect(EAST, &(struct packet){ LABELS(SHIM(201, 8)), IPV4(64), GROUP }, "IPv4");
		expect_multicast(SOUTH, &(struct packet){ IPV4(8), GROUP },
				 (uint8_t[]){ 1, 0, 0x5e, 1, 1, 1 });
		rig_send(WEST, &(struct packet){ LABELS(SHIM(TREE, 9)), IPV6(64), GROUP6 });
		rig_expect(EAST, &(struct packet){ LABELS(SHIM(201, 8)), IPV6(64), GROUP6 },
			   "IPv6");
		expect_multicast(SOUTH, &(struct packet){ IPV6(8), GROUP6 },
				 (uint8_t[]){ 0x33, 0x33, 0, 1, 0, 2 });
	}
	rig_await_counter("sent-to-receivers", 2 * (uint64_t)MODE_COUNT, "copies");
	rig_send(WEST, &(struct packet){ LABELS(SHIM(TREE, 9)), IPV4(64) });
	rig_await_counter("dropped-no-group", 1, "unicast");
}

Test(replicate, a_branch_keeps_its_count_while_others_come_and_go)
{
	struct fwd_path paths[] = { { LEG(EAST, 201), .branch = 7 },
				    { LEG(SOUTH, 202), .branch = 8 } };

	install_tree(LABEL_KEY(TREE), paths + 1, 1, false);
	rig_expect_swap(TREE, SOUTH, 202);
	install_tree(LABEL_KEY(TREE), paths, 2, false);
	rig_expect_swap(TREE, SOUTH, 202);
	rig_stop();
	rig_open();
	rig_attach();
	install_tree(LABEL_KEY(TREE), paths, 2, false);
	cr_assert(branch_packets(0) == 1 && branch_packets(1) == 2);
}

Test(replicate, a_group_enters_its_tunnel_unless_it_comes_from_where_it_is_sent)
{
	struct fwd_path paths[] = { { LEG(EAST, 201), .weight = 1 },
				    { LEG(SOUTH, 202), .weight = 1 } };
	const struct frame frame =
		packet_frame(&(struct packet){ IPV4(64), GROUP },
			     (uint8_t[]){ 1, 0, 0x5e, 1, 1, 1 }, rig.sides[WEST].neighbor_mac);
	struct ip_prefix groups;
	struct error error;

	install_tree(TUNNEL_KEY(1), paths, ARRAY_SIZE(paths), false);
	cr_assert(ip_prefix_parse("232.1.1.0/24", &groups));
	cr_assert(dataplane_add_groups(rig.dataplane, &groups, 1, &error));
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		rig_send_frame(rig.sides[WEST].far_socket, &frame);
		rig_expect(EAST, &(struct packet){ LABELS(SHIM(201, 63)), IPV4(63), GROUP },
			   "east");
		rig_expect(SOUTH, &(struct packet){ LABELS(SHIM(202, 63)), IPV4(63), GROUP },
			   "south");
	}
	list_groups(WEST);
	rig_send_frame(rig.sides[WEST].far_socket, &frame);
	rig_await_counter("passed-not-for-us", 1, "from a receiver's link");
	cr_assert_eq(rig_entry(TUNNEL_KEY(1)).packets, MODE_COUNT);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Entries and next hops as they change: repair, resolution, counters and limits. */
#include <stdlib.h>
#include <string.h>

#include "bpf/maps.h"
#include "rig.h"

TestSuite(entries, .init = rig_start, .fini = rig_stop);

static const struct packet labelled = { LABELS(SHIM(100, 9)), IPV4(64) };

Test(entries, carrier_loss_moves_every_lsp_to_its_backup_and_back)
{
	rig_install(LABEL_KEY(100), LEG(EAST, 200), LEG(SOUTH, 900, 201));
	rig_install(LABEL_KEY(101), BARE_LEG(EAST), LEG(SOUTH, 900));
	rig_install(TUNNEL_KEY(RIG_TUNNEL), LEG(EAST, 300), LEG(SOUTH, 900, 301));
	rig_expect_swap(100, EAST, 200);
	cr_assert_not(rig_entry(LABEL_KEY(100)).on_backup);

	rig_set_carrier(EAST, false);
	rig_send(WEST, &labelled);
	rig_expect(SOUTH, &(struct packet){ LABELS(SHIM(900, 8), SHIM(201, 8)), IPV4(64) },
		   "transit");
	rig_expect_swap(101, SOUTH, 900);
	rig_send(WEST, &(struct packet){ IPV6(64) });
	rig_expect(SOUTH, &(struct packet){ LABELS(SHIM(900, 63), SHIM(301, 63)), IPV6(63) },
		   "head");
	cr_assert(rig_entry(LABEL_KEY(100)).on_backup);
	cr_assert(rig_entry(LABEL_KEY(100)).usable);

	rig_set_carrier(EAST, true);
	rig_expect_swap(100, EAST, 200);
}

Test(entries, with_both_legs_dead_the_primary_is_tried)
{
	rig_install(LABEL_KEY(100), LEG(EAST, 200), LEG(SOUTH, 900));
	rig_set_carrier(EAST, false);
	rig_set_carrier(SOUTH, false);
	rig_expect_swap(100, EAST, 200);
	cr_assert_eq(rig_counter("sent-to-dead-next-hop"), 1);
	cr_assert_not(rig_entry(LABEL_KEY(100)).usable);
}

Test(entries, a_next_hop_follows_its_neighbour)
{
	struct rig_side *east = &rig.sides[EAST];

	east->neighbor_unknown = true;
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_install(LABEL_KEY(101), LEG(EAST, 201), LEG(SOUTH, 900));
	rig_send(WEST, &labelled);
	rig_await_counter("dropped-unresolved", 1, "never resolved");

	for (int moves = 0; moves < 2; moves++) {
		east->neighbor_mac[3]++;
		dataplane_neighbor_changed(rig.dataplane, &east->next_hop, east->neighbor_mac);
		rig_expect_swap(101, EAST, 201);
	}
	dataplane_neighbor_changed(rig.dataplane, &east->next_hop, NULL);
	rig_expect_swap(100, EAST, 200);
	rig_expect_swap(101, SOUTH, 900);
}

Test(entries, a_next_hop_follows_its_interface_away_and_back)
{
	struct rig_side *east = &rig.sides[EAST];

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	strcpy(east->link.name, "renamed");
	dataplane_link_changed(rig.dataplane, &east->link);
	rig_send(WEST, &labelled);
	rig_await_counter("dropped-unresolved", 1, "renamed");

	strcpy(east->link.name, "east");
	east->link.mac[3]++;
	dataplane_link_changed(rig.dataplane, &east->link);
	cr_assert_not(rig_entry(LABEL_KEY(100)).usable);
	dataplane_neighbor_changed(rig.dataplane, &east->next_hop, east->neighbor_mac);
	rig_expect_swap(100, EAST, 200);
}

Test(entries, an_interface_that_vanishes_unreported_drops_and_counts)
{
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_shell("ip link delete east");
	rig_send(WEST, &labelled);
	rig_await_counter("dropped-unresolved", 1, "vanished");
	cr_assert_eq(rig_entry(LABEL_KEY(100)).packets, 0);
}

Test(entries, interfaces_that_share_a_port_slot_are_told_apart)
{
	struct rig_side *west = &rig.sides[WEST];
	struct dataplane_link twin = { .name = "twin",
				       .ifindex = west->link.ifindex + MAP_PORT_SLOTS,
				       .mac = { 2, 9 },
				       .mtu = 1500,
				       .up = true };
	char *command =
		xasprintf("ip link add twin index %u type veth peer other index 99", twin.ifindex);
	struct error error;

	rig_shell(command);
	free(command);
	dataplane_link_changed(rig.dataplane, &twin);
	dataplane_detach(rig.dataplane, "west");
	cr_assert(dataplane_attach(rig.dataplane, "twin", &error), "%s", error.text);
	cr_assert(dataplane_attach(rig.dataplane, "west", &error), "%s", error.text);
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_expect_swap(100, EAST, 200);

	memcpy(west->link.mac, twin.mac, MAC_SIZE);
	rig_send(WEST, &labelled);
	rig_await_counter("passed-not-for-us", 1, "the twin's address");
}

Test(entries, the_host_hears_of_a_next_hops_first_and_last_use)
{
	rig_install(LABEL_KEY(100), LEG(EAST, 200), LEG(SOUTH, 900));
	rig_install(LABEL_KEY(101), LEG(EAST, 201), NO_LEG);
	rig_install(LABEL_KEY(101), LEG(EAST, 201), NO_LEG);
	cr_assert(rig.sides[EAST].needed == 1 && rig.sides[SOUTH].needed == 1);
	dataplane_uninstall(rig.dataplane, LABEL_KEY(100));
	cr_assert(rig.sides[EAST].needed == 1 && rig.sides[SOUTH].needed == 0);
	rig_install(LABEL_KEY(101), NO_LEG, NO_LEG);
	cr_assert_eq(rig.sides[EAST].needed, 0);
}

Test(entries, counters_survive_replacement_but_not_removal)
{
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_expect_swap(100, EAST, 200);
	rig_install(LABEL_KEY(100), LEG(SOUTH, 201), NO_LEG);
	rig_expect_swap(100, SOUTH, 201);
	cr_assert_eq(rig_entry(LABEL_KEY(100)).packets, 2);
	cr_assert_eq(rig_entry(LABEL_KEY(100)).bytes, 2ULL * (14 + 4 + 80));

	dataplane_uninstall(rig.dataplane, LABEL_KEY(100));
	rig_send(WEST, &labelled);
	rig_await_counter("passed-unknown-label", 1, "removed");

	/* More than the pools hold, so that every slot is used again. */
	for (int round = 0; round < 4 * RIG_ENTRIES_MAX; round++) {
		rig_install(LABEL_KEY(100), LEG(EAST, 16 + round), NO_LEG);
		if (rig_entry(LABEL_KEY(100)).packets)
			cr_assert_fail("round %d inherited a count", round);
		dataplane_uninstall(rig.dataplane, LABEL_KEY(100));
	}
}

Test(entries, a_full_table_refuses_new_keys_and_still_takes_changes)
{
	const struct fwd_path path = { .primary = LEG(SOUTH, 200) };
	const struct fwd_entry extra = { LABEL_KEY(99), .paths = &path, .path_count = 1 };
	struct error error;

	for (uint32_t round = 0; round < 10; round++)
		for (uint32_t i = 0; i < RIG_ENTRIES_MAX; i++)
			rig_install(LABEL_KEY(100 + i), LEG(EAST, 1000 * round + 100 + i), NO_LEG);
	cr_assert_not(dataplane_install(rig.dataplane, &extra, &error));
	cr_assert_not_null(strstr(error.text, "label 99: all 600 forwarding entries"), "%s",
			   error.text);
	cr_assert_eq(rig.sides[SOUTH].needed, 0);

	for (uint32_t label = 100; label < 100 + RIG_ENTRIES_MAX; label++)
		rig_expect_swap(label, EAST, 9000 + label);
	rig_expect_swap(650, EAST, 9650);
	cr_assert_eq(rig_entry(LABEL_KEY(649)).packets, 1);
	cr_assert_eq(rig_entry(LABEL_KEY(650)).packets, 2);
}

Test(entries, a_refused_change_leaves_the_old_entry)
{
	const struct fwd_path good = { .primary = LEG(EAST, 201) };
	const struct fwd_path implicit_null = { LEG(EAST, 201), LEG(SOUTH, 3), .weight = 1 };
	const struct fwd_path too_high = { .primary = LEG(EAST, LABEL_MAX + 1) };
	const struct fwd_entry refused[] = {
		{ LABEL_KEY(100), .paths = &implicit_null, .path_count = 1 },
		{ LABEL_KEY(100), .paths = &too_high, .path_count = 1 },
		{ LABEL_KEY(15), .paths = &good, .path_count = 1 },
		{ LABEL_KEY(LABEL_MAX + 1), .paths = &good, .path_count = 1 },
		{ TUNNEL_KEY(0), .paths = &good, .path_count = 1 },
		{ TUNNEL_KEY(1), .paths = NULL, .path_count = 0 },
	};
	struct error error;

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++)
		cr_assert_not(dataplane_install(rig.dataplane, &refused[i], &error), "row %zu", i);
	rig_expect_swap(100, EAST, 200);
}

Test(entries, status_gives_back_what_was_installed_in_key_order)
{
	const struct fwd_path path = { LEG(EAST, 300), LEG(SOUTH, 900, 301), .weight = 1 };
	const struct status_forwarding *forwarding;
	struct status *status;

	rig_install(TUNNEL_KEY(1), path.primary, path.backup);
	rig_install(LABEL_KEY(101), NO_LEG, NO_LEG);
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	status = rig_status();
	forwarding = &status->forwarding;
	cr_assert_eq(forwarding->entry_count, 3);
	cr_assert_eq(forwarding->entries[0].entry.key.id, 100);
	cr_assert_eq(forwarding->entries[1].entry.path_count, 0);
	cr_assert_arr_eq(forwarding->entries[2].entry.paths, &path, sizeof(path));
	cr_assert_eq(forwarding->next_hop_count, 2);
	cr_assert_arr_eq(forwarding->next_hops[0].mac, rig.sides[EAST].neighbor_mac, MAC_SIZE);
	cr_assert_eq(forwarding->attachment_count, SIDE_COUNT);
	cr_assert_eq(dataplane_tunnel_mtu(rig.dataplane, 1), 1500 - 2 * 4);
	cr_assert_eq(dataplane_tunnel_mtu(rig.dataplane, 2), 0);
	status_free(status);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Entries whose paths name tunnels: groups, and binding labels. Tunnel N pushes label 1000 + N. */
#include "modes.h"

#define BINDING 100
#define ALL_CLASSES 0xff
#define EXPEDITED 46

TestSuite(members, .init = rig_start, .fini = rig_stop);

static void install_members(struct fwd_key key, const struct fwd_path *paths, size_t count)
{
	struct error error;

	cr_assert(dataplane_install(rig.dataplane,
				    &(struct fwd_entry){ key, .paths = paths, .path_count = count },
				    &error),
		  "%s", error.text);
}

static void install_group(uint8_t east_classes, uint8_t south_classes)
{
	const struct fwd_path paths[] = {
		{ .weight = 3, .tunnel_index = 1, .classes = east_classes },
		{ .weight = 1, .tunnel_index = 2, .classes = south_classes },
	};

	rig_install(TUNNEL_KEY(1), LEG(EAST, 1001), NO_LEG);
	rig_install(TUNNEL_KEY(2), LEG(SOUTH, 1002), NO_LEG);
	install_members(TUNNEL_KEY(RIG_TUNNEL), paths, ARRAY_SIZE(paths));
}

/* How many of 200 flows take the east. */
static unsigned int count_east(uint8_t dscp)
{
	unsigned int count = 0;
	struct frame frame;

	for (uint16_t flow = 0; flow < 200; flow++) {
		const struct packet packet = { .version = flow % 2 ? 4 : 6,
					       .ttl = 64,
					       .dscp = dscp,
					       .source_port = 32768 + flow };
		enum side side;

		rig_send(WEST, &packet);
		side = receive_east_or_south(&frame);
		cr_assert_eq(frame_top_label(&frame), side == EAST ? 1001 : 1002, "%s",
			     mode_name());
		count += side == EAST;
	}
	return count;
}

Test(members, flows_are_spread_by_weight_and_counted_on_their_tunnels)
{
	unsigned int total = 0;

	install_group(ALL_CLASSES, ALL_CLASSES);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		unsigned int east;

		mode_enter(mode);
		east = count_east(0);
		/* Five standard deviations about 150. */
		cr_assert(east >= 120 && east <= 180, "%u in %s", east, mode_name());
		total += east;
	}
	cr_assert_eq(rig_entry(TUNNEL_KEY(1)).packets, total);
	cr_assert_eq(rig_entry(TUNNEL_KEY(2)).packets, 200 * MODE_COUNT - total);
}

Test(members, a_class_keeps_to_its_tunnel_while_that_lives)
{
	dataplane_configure(rig.dataplane, &(struct fwd_settings){ .traffic_class[EXPEDITED] = 5 });
	install_group(ALL_CLASSES & ~0x20, 0x20);
	cr_assert_eq(count_east(0), 200);
	cr_assert_eq(count_east(EXPEDITED), 0);
	rig_set_carrier(SOUTH, false);
	cr_assert_eq(count_east(EXPEDITED), 200);
	rig_set_carrier(SOUTH, true);
	rig_set_carrier(EAST, false);
	cr_assert_eq(count_east(0), 0);
}

Test(members, a_binding_label_takes_on_whatever_its_tunnel_pushes)
{
	rig_install(TUNNEL_KEY(1), LEG(EAST, 1001), LEG(SOUTH, 2001));
	install_members(
		LABEL_KEY(BINDING),
		&(struct fwd_path){ .weight = 1, .tunnel_index = 1, .classes = ALL_CLASSES }, 1);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		rig_expect_swap(BINDING, EAST, 1001);
	}
	rig_install(TUNNEL_KEY(1), LEG(EAST, 1005), LEG(SOUTH, 2005));
	rig_send(WEST, &(struct packet){ LABELS(SHIM(BINDING, 9), SHIM(77, 5)), IPV4(64) });
	rig_expect(EAST, &(struct packet){ LABELS(SHIM(1005, 8), SHIM(77, 5)), IPV4(64) },
		   "an inner label");
	rig_set_carrier(EAST, false);
	rig_expect_swap(BINDING, SOUTH, 2005);
}

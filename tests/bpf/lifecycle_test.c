// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Starting, restarting and cleaning up. */
#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <linux/capability.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "bpf/maps.h"
#include "rig.h"

TestSuite(restart, .init = rig_start, .fini = rig_stop);
TestSuite(opening, .init = rig_isolate);

static uint32_t program_on(const char *interface)
{
	uint32_t id = 0;

	cr_assert(!bpf_xdp_query_id((int)if_nametoindex(interface), 0, &id));
	return id;
}

#define HAS_OUR_FILTER(interface) "tc filter show dev " interface " ingress | grep -q mplste_"

static void expect_mode(enum side side, const char *mode, const char *reason)
{
	struct status *status = rig_status();
	const struct status_attachment *attachment = &status->forwarding.attachments[side];

	cr_assert_str_eq(attachment->mode, mode);
	cr_assert_str_eq(attachment->reason ?: "", reason);
	status_free(status);
}

static void expect_refusal(const char *bpf_dir, const char *words)
{
	struct error error;

	cr_assert_null(rig_try_open(bpf_dir, &error));
	cr_assert_not_null(strstr(error.text, words), "%s", error.text);
}

static void expect_no_directory(void)
{
	cr_assert(access(RIG_BPFFS "/lab", F_OK));
}

Test(restart, forwarding_goes_on_without_an_agent_and_under_the_next)
{
	const uint32_t old_program = program_on("west");

	cr_assert_not(dataplane_adopted(rig.dataplane));
	rig_install(LABEL_KEY(100), LEG(EAST, 200), LEG(SOUTH, 900));
	rig_stop();
	rig_expect_swap(100, EAST, 200);

	rig_open();
	cr_assert(dataplane_adopted(rig.dataplane));
	rig_attach();
	cr_assert_neq(program_on("west"), old_program);
	rig_expect_swap(100, EAST, 200);
	rig_set_carrier(EAST, false);
	rig_expect_swap(100, SOUTH, 900);
	cr_assert_eq(rig_entry(LABEL_KEY(100)).packets, 3);
}

Test(restart, new_entries_do_not_overwrite_adopted_ones)
{
	for (uint32_t label = 100; label < 110; label++)
		rig_install(LABEL_KEY(label), LEG(EAST, label + 100), NO_LEG);
	dataplane_uninstall(rig.dataplane, LABEL_KEY(100));
	rig_stop();
	rig_open();
	for (uint32_t round = 0; round < 4000; round++)
		rig_install(LABEL_KEY(500 + round % 20), LEG(SOUTH, 16 + round), NO_LEG);
	for (uint32_t label = 101; label < 110; label++) {
		rig_expect_swap(label, EAST, label + 100);
		cr_assert_eq(rig_entry(LABEL_KEY(label)).packets, 1);
	}
}

Test(restart, the_sweep_removes_only_what_was_not_claimed)
{
	struct status *status;
	struct error error;

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_install(LABEL_KEY(101), LEG(SOUTH, 201), NO_LEG);
	rig_install(TUNNEL_KEY(100), LEG(EAST, 300), NO_LEG);
	rig_stop();
	rig_open();
	cr_assert(dataplane_attach(rig.dataplane, "west", &error));
	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	dataplane_sweep(rig.dataplane);

	rig_expect_swap(100, EAST, 200);
	status = rig_status();
	cr_assert_eq(status->forwarding.entry_count, 1);
	cr_assert_eq(status->forwarding.next_hop_count, 1);
	status_free(status);
	cr_assert(rig.sides[EAST].needed == 1 && rig.sides[SOUTH].needed == 0);
	cr_assert(program_on("west") && !program_on("south"));
	rig_shell(HAS_OUR_FILTER("west"));
	rig_shell("! " HAS_OUR_FILTER("south"));
	rig_shell("! " HAS_OUR_FILTER(STEERING_PEER));
}

Test(restart, an_interface_made_anew_with_its_old_ifindex_is_attached_anew)
{
	char *command = xasprintf(
		"ip link delete south; ip link add south index %u type veth peer other index 99",
		rig.sides[SOUTH].link.ifindex);

	rig_stop();
	rig_shell(command);
	free(command);
	rig_open();
	rig_attach();
	cr_assert(program_on("south"));
}

Test(restart, another_tools_program_is_not_displaced)
{
	struct error error;
	uint32_t theirs;

	dataplane_detach(rig.dataplane, "south");
	rig_attach_other_program("south");
	theirs = program_on("south");
	cr_assert(dataplane_attach(rig.dataplane, "south", &error), "%s", error.text);
	expect_mode(SOUTH, "tc", "it has another XDP program");
	rig_stop();
	cr_assert(dataplane_cleanup(RIG_BPF_DIR, &error));
	cr_assert_eq(program_on("south"), theirs);
}

Test(restart, our_filter_is_replaced_in_place_and_cleanup_leaves_anothers)
{
	struct error error;

	rig_shell("tc filter add dev west egress pref 5 bpf bytecode '1,6 0 0 0'");
	rig_stop();
	rig_open();
	rig_attach();
	rig_shell("test $(tc filter show dev west ingress | grep -c mplste_) = 1");
	rig_stop();
	cr_assert(dataplane_cleanup(RIG_BPF_DIR, &error), "%s", error.text);
	rig_shell("! " HAS_OUR_FILTER("west"));
	rig_shell("tc filter show dev west egress | grep -q 'pref 5'");
}

Test(restart, the_mode_follows_the_mtu_and_subinterfaces)
{
	struct dataplane_link *west = &rig.sides[WEST].link;
	const struct dataplane_link vlan = { "west.5", 900, .vlan_parent_ifindex = west->ifindex };

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	west->mtu = 9000;
	dataplane_link_changed(rig.dataplane, west);
	expect_mode(WEST, "tc", "MTU 9000 is too large for XDP");
	cr_assert_not(program_on("west"));
	rig_expect_swap(100, EAST, 200);

	west->mtu = 1600;
	dataplane_link_changed(rig.dataplane, west);
	expect_mode(WEST, "xdp", "");
	dataplane_link_changed(rig.dataplane, &vlan);
	expect_mode(WEST, "tc", "it has 802.1Q subinterfaces");
	dataplane_link_removed(rig.dataplane, vlan.ifindex);
	expect_mode(WEST, "xdp", "");
	cr_assert(program_on("west"));
	rig_expect_swap(100, EAST, 200);
}

Test(restart, destroying_leaves_no_program_and_no_directory)
{
	struct error error;

	cr_assert(dataplane_destroy(rig.dataplane, &error), "%s", error.text);
	rig.dataplane = NULL;
	cr_assert_not(program_on("west"));
	rig_shell("! tc qdisc show | grep -q clsact");
	expect_no_directory();
}

Test(restart, a_running_agent_keeps_out_a_second_and_a_cleanup)
{
	struct error error;

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	expect_refusal(RIG_BPF_DIR, "another mplsted is using");
	cr_assert_not(dataplane_cleanup(RIG_BPF_DIR, &error));
	rig_expect_swap(100, EAST, 200);
}

static void expect_cold_start(void)
{
	const struct dataplane_options options = { .bpf_dir = RIG_BPF_DIR };
	struct error error;
	struct dataplane *dataplane =
		dataplane_open(&options, &(struct dataplane_host){ 0 }, &error);

	cr_assert(dataplane, "%s", error.text);
	cr_assert_not(dataplane_adopted(dataplane));
	cr_assert_not(program_on("west"));
	dataplane_close(dataplane);
}

Test(restart, maps_of_another_layout_are_replaced_and_other_pins_are_left_alone)
{
	const struct map_settings later = { .layout_version = MAP_LAYOUT_VERSION + 1,
					    .entries_max = 1 };
	const int settings = bpf_obj_get(RIG_BPF_DIR "/mplste_settings");
	const uint32_t key = 0;
	struct error error;

	rig_install(LABEL_KEY(100), LEG(EAST, 200), NO_LEG);
	rig_stop();
	cr_assert(!bpf_map_update_elem(settings, &key, &later, BPF_ANY));
	cr_assert(!bpf_obj_pin(settings, RIG_BPF_DIR "/not_ours"));
	expect_cold_start();
	cr_assert(dataplane_cleanup(RIG_BPF_DIR, &error), "%s", error.text);
	cr_assert_not(program_on("west"));
	rig_shell("test \"$(ls " RIG_BPF_DIR ")\" = not_ours");
}

Test(restart, a_missing_map_gives_a_cold_start)
{
	rig_stop();
	cr_assert(!unlink(RIG_BPF_DIR "/mplste_hops"));
	expect_cold_start();
}

Test(opening, a_directory_off_bpffs_is_refused_and_not_created)
{
	cr_assert(!mount("tmpfs", RIG_BPFFS, "tmpfs", 0, NULL));
	expect_refusal(RIG_BPF_DIR, "not on a BPF file system");
	expect_no_directory();
}

Test(opening, missing_privileges_are_named_and_nothing_is_left)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = { 0 };

	cr_assert(!syscall(SYS_capset, &header, none));
	expect_refusal(RIG_BPF_DIR, "run mplsted as root");
	expect_no_directory();
}

Test(opening, cleaning_up_nothing_succeeds)
{
	struct error error;

	cr_assert(dataplane_cleanup(RIG_BPF_DIR, &error));
	expect_no_directory();
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rig.h"

#include <arpa/inet.h>
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <poll.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <unistd.h>

struct rig rig;

static const char *const side_names[SIDE_COUNT] = { "west", "east", "south" };
static const char *const far_names[SIDE_COUNT] = { "west-far", "east-far", "south-far" };

static const char network[] =
	"echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad\n"
	"echo 1 > /proc/sys/net/ipv4/ip_forward\n"
	"echo 1 > /proc/sys/net/ipv6/conf/all/forwarding\n"
	"ip -batch - <<END\n"
	"link add west up address 02:00:00:00:00:01 mtu 1600 type veth peer west-far mtu 1600\n"
	"link add east up address 02:00:00:00:01:01 type veth peer east-far\n"
	"link add south up address 02:00:00:00:02:01 type veth peer south-far\n"
	"link add mplste0 up mtu 1600 type veth peer mplste0-peer mtu 1600\n"
	"END\n"
	"for far in west-far east-far south-far mplste0-peer; do\n"
	"  echo 1 > /proc/sys/net/ipv6/conf/$far/disable_ipv6\n"
	"  ip link set $far up\n"
	"done\n"
	"ethtool -K mplste0 tx off > /dev/null\n"
	"ip -batch - <<END\n"
	"address add 192.0.2.1/24 dev west\n"
	"address add 2001:db8:1::1/64 dev west\n"
	"neighbour add 192.0.2.2 dev west lladdr 02:00:00:00:00:02\n"
	"neighbour add 192.0.2.3 dev west lladdr 02:4d:54:0a:bc:de\n"
	"neighbour add 2001:db8:1::2 dev west lladdr 02:00:00:00:00:02\n"
	"neighbour add fe80::7 dev mplste0 lladdr 02:4d:54:0a:bc:de\n"
	"route add 198.51.100.0/24 via inet6 fe80::7 dev mplste0\n"
	"route add 2001:db8:7::/64 via fe80::7 dev mplste0\n"
	"END\n";

void rig_shell(const char *command)
{
	char *script = xasprintf("set -e; PATH=$PATH:/usr/sbin:/sbin\n%s", command);

	// NOLINTNEXTLINE(cert-env33-c): the commands are the tests' own constants
	cr_assert_eq(system(script), 0, "failed: %s", command);
	free(script);
}

void rig_isolate(void)
{
	if (geteuid() != 0)
		cr_skip_test("loading BPF programs needs root");
	cr_assert(!unshare(CLONE_NEWNET | CLONE_NEWNS), "unshare: %s", strerror(errno));
	cr_assert(!mount("none", "/", NULL, MS_REC | MS_PRIVATE, NULL), "mount: %s",
		  strerror(errno));
	cr_assert(!mount("bpf", RIG_BPFFS, "bpf", 0, NULL), "bpffs: %s", strerror(errno));
}

int rig_attach_other_program(const char *interface)
{
	const struct bpf_insn pass[] = {
		{ .code = BPF_ALU64 | BPF_MOV | BPF_K, .dst_reg = BPF_REG_0, .imm = XDP_PASS },
		{ .code = BPF_JMP | BPF_EXIT },
	};
	const struct bpf_prog_load_opts options = { .sz = sizeof(options),
						    .expected_attach_type = BPF_XDP };
	const int program =
		bpf_prog_load(BPF_PROG_TYPE_XDP, "pass", "GPL", pass, ARRAY_SIZE(pass), &options);
	const int link = bpf_link_create(program, (int)if_nametoindex(interface), BPF_XDP, NULL);

	cr_assert_geq(link, 0, "attaching to %s: %s", interface, strerror(errno));
	close(program);
	return link;
}

static int open_socket(const char *interface)
{
	const struct sockaddr_ll address = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_ALL),
		.sll_ifindex = (int)if_nametoindex(interface),
	};
	const int fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
	const int on = 1;

	cr_assert_geq(fd, 0);
	cr_assert(!setsockopt(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, &on, sizeof(on)));
	cr_assert(!bind(fd, (const struct sockaddr *)&address, sizeof(address)));
	return fd;
}

static struct rig_side *side_of(const struct fwd_next_hop *next_hop)
{
	enum side side = WEST;

	while (side < SOUTH && strcmp(next_hop->interface, side_names[side]) != 0)
		side++;
	cr_assert_str_eq(next_hop->interface, side_names[side]);
	return &rig.sides[side];
}

static void need_next_hop(void *context, const struct fwd_next_hop *next_hop)
{
	struct rig_side *side = side_of(next_hop);

	side->needed++;
	if (!side->neighbor_unknown)
		dataplane_neighbor_changed(rig.dataplane, next_hop, side->neighbor_mac);
}

static void release_next_hop(void *context, const struct fwd_next_hop *next_hop)
{
	side_of(next_hop)->needed--;
}

struct dataplane *rig_try_open(const char *bpf_dir, struct error *error)
{
	const struct dataplane_options options = { bpf_dir, RIG_ENTRIES_MAX };
	const struct dataplane_host host = { NULL, need_next_hop, release_next_hop };

	return dataplane_open(&options, &host, error);
}

void rig_open(void)
{
	struct error error;

	rig.dataplane = rig_try_open(RIG_BPF_DIR, &error);
	cr_assert_not_null(rig.dataplane, "%s", error.text);
	for (enum side side = WEST; side < SIDE_COUNT; side++) {
		rig.sides[side].needed = 0;
		dataplane_link_changed(rig.dataplane, &rig.sides[side].link);
	}
}

void rig_attach(void)
{
	struct error error;

	for (enum side side = WEST; side < SIDE_COUNT; side++)
		cr_assert(dataplane_attach(rig.dataplane, side_names[side], &error), "%s",
			  error.text);
	cr_assert(dataplane_attach_steering(rig.dataplane, if_nametoindex(STEERING_DEVICE),
					    if_nametoindex(STEERING_PEER), &error),
		  "%s", error.text);
}

void rig_start(void)
{
	rig_isolate();
	rig_shell(network);
	for (enum side side = WEST; side < SIDE_COUNT; side++) {
		const char *name = side_names[side];

		rig.sides[side] = (struct rig_side){
			.link = { .ifindex = if_nametoindex(name),
				  .mac = { 2, 0, 0, 0, side, 1 },
				  .mtu = side == WEST ? 1600 : 1500,
				  .up = true },
			.next_hop.address = ip_addr_from_ipv4(0x0a000002 | side << 8),
			.neighbor_mac = { 2, 0, 0, 0, side, 2 },
			.far_socket = open_socket(far_names[side]),
			.kernel_socket = open_socket(name),
		};
		memcpy(rig.sides[side].link.name, name, strlen(name) + 1);
		memcpy(rig.sides[side].next_hop.interface, name, strlen(name) + 1);
		/* A veth takes redirected frames only if it has a program. */
		rig.sides[side].far_program = rig_attach_other_program(far_names[side]);
	}
	rig.steering_socket = open_socket(STEERING_DEVICE);
	rig_open();
	rig_attach();
}

void rig_stop(void)
{
	dataplane_close(rig.dataplane);
	rig.dataplane = NULL;
}

void rig_set_carrier(enum side side, bool up)
{
	rig.sides[side].link.up = up;
	dataplane_link_changed(rig.dataplane, &rig.sides[side].link);
}

struct fwd_leg rig_leg(enum side side, const uint32_t *labels, size_t label_count)
{
	struct fwd_leg leg = { .next_hop = rig.sides[side].next_hop, .label_count = label_count };

	for (size_t i = 0; i < label_count; i++)
		leg.labels[i] = labels[i];
	return leg;
}

void rig_install(struct fwd_key key, struct fwd_leg primary, struct fwd_leg backup)
{
	const struct fwd_path path = { primary, backup, .weight = 1 };
	const struct fwd_entry entry = { .key = key,
					 .paths = &path,
					 .path_count = fwd_leg_present(&primary) };
	struct error error;

	if (!dataplane_install(rig.dataplane, &entry, &error))
		cr_assert_fail("%s", error.text);
}

struct status *rig_status(void)
{
	struct status *status = status_new();

	dataplane_status(rig.dataplane, status);
	return status;
}

struct status_entry rig_entry(struct fwd_key key)
{
	struct status *status = rig_status();
	const struct status_entry *found = status_find_entry(status, key);
	struct status_entry entry = found ? *found : (struct status_entry){ 0 };

	cr_assert_not_null(found, "no entry %u", key.id);
	entry.entry.paths = NULL;
	status_free(status);
	return entry;
}

uint64_t rig_counter(const char *name)
{
	struct status *status = rig_status();
	uint64_t packets = 0;
	bool found = false;

	for (size_t i = 0; i < status->forwarding.counter_count; i++) {
		const struct status_counter *counter = &status->forwarding.counters[i];

		if (name ? strcmp(counter->name, name) == 0 :
			   strcmp(counter->name, "dropped-stray") != 0) {
			packets += counter->packets;
			found = true;
		}
	}
	status_free(status);
	cr_assert(found, "no counter %s", name);
	return packets;
}

void rig_await_counter(const char *name, uint64_t packets, const char *what)
{
	for (int ms = 0; ms < RIG_PATIENCE_MS && rig_counter(name) < packets; ms++)
		usleep(1000);
	cr_assert_eq(rig_counter(name), packets, "%s: %s is %lu, not %lu", what, name ?: "the sum",
		     rig_counter(name), packets);
}

void rig_send_frame(int socket, const struct frame *frame)
{
	cr_assert_eq(send(socket, frame->bytes, frame->length, 0), (ssize_t)frame->length,
		     "send: %s", strerror(errno));
}

struct frame rig_send(enum side side, const struct packet *packet)
{
	const struct rig_side *from = &rig.sides[side];
	const struct frame frame = packet_frame(packet, from->link.mac, from->neighbor_mac);

	rig_send_frame(from->far_socket, &frame);
	return frame;
}

struct frame rig_receive(int socket, const char *what)
{
	struct pollfd readable = { .fd = socket, .events = POLLIN };
	struct frame frame;

	do {
		cr_assert_eq(poll(&readable, 1, RIG_PATIENCE_MS), 1, "%s: no frame came", what);
		frame.length = recv(socket, frame.bytes, sizeof(frame.bytes), 0);
		cr_assert_leq(frame.length, sizeof(frame.bytes), "recv: %s", strerror(errno));
	} while (frame.bytes[0] & 1);
	return frame;
}

void rig_expect_frame(int socket, const struct frame *expected, const char *what)
{
	const struct frame frame = rig_receive(socket, what);

	cr_assert_eq(frame.length, expected->length, "%s: %zu bytes, not %zu", what, frame.length,
		     expected->length);
	for (size_t i = 0; i < frame.length; i++)
		if (frame.bytes[i] != expected->bytes[i])
			cr_assert_fail("%s: byte %zu is %02x, not %02x", what, i, frame.bytes[i],
				       expected->bytes[i]);
}

void rig_expect(enum side side, const struct packet *packet, const char *what)
{
	const struct rig_side *to = &rig.sides[side];
	const struct frame frame = packet_frame(packet, to->neighbor_mac, to->link.mac);

	rig_expect_frame(to->far_socket, &frame, what);
}

void rig_expect_swap(uint32_t label, enum side side, uint32_t out_label)
{
	rig_send(WEST, &(struct packet){ LABELS(SHIM(label, 9)), IPV4(64) });
	rig_expect(side, &(struct packet){ LABELS(SHIM(out_label, 8)), IPV4(64) }, "swap");
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cases.h"

#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

/* Unlike a socket for all protocols, one for a single protocol sees frames after tc. */
static const uint16_t protocols[] = { 0x0800, 0x86dd, 0x8847, 0x88b5 };
static int kernel_sockets[ARRAY_SIZE(protocols)];

static void open_kernel_sockets(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
		const struct sockaddr_ll address = { .sll_family = AF_PACKET,
						     .sll_protocol = htons(protocols[i]),
						     .sll_ifindex =
							     (int)rig.sides[WEST].link.ifindex };

		kernel_sockets[i] = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0);
		cr_assert(!bind(kernel_sockets[i], (const struct sockaddr *)&address,
				sizeof(address)));
	}
}

static void install_restricted(uint32_t label, enum side side)
{
	const struct fwd_path path = { .primary = LEG(EAST, 200) };
	struct fwd_entry entry = { LABEL_KEY(label), .paths = &path, .path_count = 1 };
	struct error error;

	memcpy(entry.incoming_interface, rig.sides[side].link.name, INTERFACE_NAME_SIZE);
	cr_assert(dataplane_install(rig.dataplane, &entry, &error), "%s", error.text);
}

void cases_start(void)
{
	rig_start();
	open_kernel_sockets();
	rig.sides[SOUTH].neighbor_unknown = true;
	rig_install(LABEL_KEY(SWAP), LEG(EAST, 200), NO_LEG);
	rig_install(LABEL_KEY(LABEL_MAX), LEG(EAST, LABEL_MAX - 1), NO_LEG);
	rig_install(LABEL_KEY(SWAP_AND_PUSH), LEG(EAST, 900, 201), NO_LEG);
	rig_install(LABEL_KEY(SWAP_TO_EIGHT), LEG(EAST, 21, 22, 23, 24, 25, 26, 27, 28), NO_LEG);
	rig_install(LABEL_KEY(SWAP_TO_NULL), LEG(EAST, 0), NO_LEG);
	rig_install(LABEL_KEY(REPAIRED), LEG(SOUTH, 203), LEG(EAST, 901, 202));
	rig_install(LABEL_KEY(PENULTIMATE), BARE_LEG(EAST), NO_LEG);
	rig_install(LABEL_KEY(POP), NO_LEG, NO_LEG);
	rig_install(LABEL_KEY(SWAP_TO_NOWHERE), LEG(SOUTH, 204), NO_LEG);
	rig_install(TUNNEL_KEY(RIG_TUNNEL), LEG(EAST, TUNNEL_LABEL), NO_LEG);
	install_restricted(ONLY_FROM_WEST, WEST);
	install_restricted(ONLY_FROM_SOUTH, SOUTH);
}

struct frame cases_send(const struct row *row)
{
	uint8_t mac[MAC_SIZE];
	struct frame frame;

	if (!row->from_host)
		return rig_send(WEST, &row->in);
	dataplane_steering_mac(RIG_TUNNEL, mac);
	frame = packet_frame(&row->in, mac, rig.sides[WEST].neighbor_mac);
	rig_send_frame(rig.steering_socket, &frame);
	return frame;
}

static void expect_passed(const struct row *row, const char *what)
{
	const struct rig_side *west = &rig.sides[WEST];
	const struct frame frame = packet_frame(row->out.version ? &row->out : &row->in,
						west->link.mac, west->neighbor_mac);
	size_t i = 0;

	while (protocols[i] != (frame.bytes[12] << 8 | frame.bytes[13]))
		i++;
	rig_expect_frame(kernel_sockets[i], &frame, what);
}

void cases_expect_in_kernel(const struct packet *packet)
{
	rig_send(WEST, packet);
	expect_passed(&(struct row){ .in = *packet }, mode_name());
}

struct awaited_punt {
	const struct row *row;
	struct frame sent;
	const char *what;
	int count;
};

static void expect_stack(const uint32_t *stack, size_t count, const struct packet *packet,
			 const char *what)
{
	cr_assert_eq(count, packet->label_count, "%s: %zu labels", what, count);
	for (size_t i = 0; i < count; i++) {
		const struct shim *shim = &packet->labels[i];
		const uint32_t bottom = i + 1 == count;

		cr_assert_eq(stack[i],
			     shim->label << 12 | shim->traffic_class << 9 | bottom << 8 | shim->ttl,
			     "%s: label %zu is %08x", what, i, stack[i]);
	}
}

static void check_punt(void *context, const struct dataplane_punt *punt)
{
	static const char *const reasons[] = {
		[PUNT_TTL_EXPIRED] = "punted-ttl-expired",
		[PUNT_TOO_BIG] = "punted-too-big",
		[PUNT_ROUTER_ALERT] = "punted-router-alert",
	};
	struct awaited_punt *awaited = context;
	const struct row *row = awaited->row;
	const size_t headers = 14 + 4 * row->in.label_count;

	awaited->count++;
	cr_assert_str_eq(reasons[punt->reason], row->reason, "%s", awaited->what);
	cr_assert_str_eq(punt->interface, row->from_host ? STEERING_PEER : "west");
	cr_assert(punt->frame_length == awaited->sent.length &&
			  memcmp(punt->frame, awaited->sent.bytes, punt->frame_length) == 0,
		  "%s: the frame is not as it came", awaited->what);
	cr_assert(punt->payload == punt->frame + headers &&
		  punt->payload_length == punt->frame_length - headers);
	expect_stack(punt->in_stack, punt->in_count, &row->in, awaited->what);
	if (punt->reason == PUNT_TTL_EXPIRED)
		return;
	expect_stack(punt->out_stack, punt->out_count, &row->out, awaited->what);
	cr_assert_eq(punt->mtu, 1500);
	cr_assert_str_eq(punt->leg.next_hop.interface, "east");
}

void cases_check_row(const struct row *row)
{
	const uint64_t all_before = rig_counter(NULL), before = rig_counter(row->reason);
	char what[100];
	struct awaited_punt awaited = { row, cases_send(row), what, 0 };

	snprintf(what, sizeof(what), "%s, %s", row->name, mode_name());
	if (!row->reason) {
		rig_expect(EAST, &row->out, what);
		cr_assert_eq(rig_counter(NULL), all_before, "%s: a reason was counted", what);
		return;
	}
	rig_await_counter(row->reason, before + 1, what);
	if (strstr(row->reason, "passed-"))
		expect_passed(row, what);
	if (strstr(row->reason, "punted-")) {
		dataplane_drain_punts(rig.dataplane, check_punt, &awaited);
		cr_assert_eq(awaited.count, 1, "%s: %d punts", what, awaited.count);
	}
	rig_await_counter(NULL, all_before + 1, what);
}

static void count_punt(void *count, const struct dataplane_punt *punt)
{
	++*(size_t *)count;
}

size_t cases_discard(void)
{
	size_t count = 0;
	char byte;

	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++)
		while (recv(kernel_sockets[i], &byte, 1, MSG_DONTWAIT) > 0)
			count++;
	dataplane_drain_punts(rig.dataplane, count_punt, &count);
	return count;
}

void cases_expect_nothing_more(void)
{
	/* Whatever else had gone east would come ahead of this. */
	rig_expect_swap(SWAP, EAST, 200);
	cr_assert_eq(cases_discard(), 0, "%s: a packet met two fates", mode_name());
}

void cases_check_rows(const struct row *rows, size_t count)
{
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		for (size_t i = 0; i < count; i++)
			cases_check_row(&rows[i]);
		cases_expect_nothing_more();
	}
}

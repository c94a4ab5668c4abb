// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One core rewrites entries as fast as it can while the other sends packets through them.
 *
 * Each version of an entry differs from the last in its labels, their number, its paths and its
 * links, and some have next hops that no other version has. Every label tells which entry, version
 * and path it belongs to, so the top one says what all other bytes of a frame must be.
 */
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

#include "modes.h"

#define FIRST_IN 100
#define ENTRY_COUNT 3 /* the last is the tunnel */
#define PATHS_MAX 4
#define VERSIONS 4096
#define BURST 16

/* A mode is done after this many frames, once this many found their entry changed. */
#define FRAMES_MIN 12000
#define CHANGES_MIN 1000

struct origin {
	uint32_t version;
	uint32_t entry;
	uint32_t path;
};

static pthread_t writer;
static atomic_bool writing;

static void stop_writer(void)
{
	if (atomic_exchange(&writing, false))
		pthread_join(writer, NULL);
}

/* A failure leaves the writer running. */
static void stop(void)
{
	stop_writer();
	rig_stop();
}

TestSuite(rewrite, .init = rig_start, .fini = stop);

static uint32_t label_of(struct origin origin, uint32_t depth)
{
	return 1 << 19 | origin.version << 7 | origin.entry << 5 | origin.path << 3 | depth;
}

static struct origin origin_of(uint32_t label)
{
	return (struct origin){ label >> 7 & (VERSIONS - 1), label >> 5 & 3, label >> 3 & 3 };
}

static uint32_t path_count_of(uint32_t version)
{
	return version % 5 < 3 ? 1 : 2 + version % 3;
}

static uint32_t label_count_of(struct origin origin)
{
	return origin.version % 3 ? 1 + (origin.version + origin.path) % FWD_LABELS_MAX : 1;
}

static enum side side_of(struct origin origin)
{
	return (origin.version + origin.path) % 2 ? SOUTH : EAST;
}

/* 0 in the versions that share next hops, which are quicker to install. */
static uint32_t neighbor_of(struct origin origin)
{
	return origin.version / 16 % 2 ? origin.version : 0;
}

static void mac_of(struct origin origin, uint8_t mac[MAC_SIZE])
{
	const uint32_t neighbor = neighbor_of(origin);

	memcpy(mac, (uint8_t[]){ 2, 0, neighbor >> 8, neighbor, side_of(origin), 2 }, MAC_SIZE);
}

static void install(uint32_t entry_index, uint32_t version)
{
	struct fwd_path paths[PATHS_MAX] = { 0 };
	const struct fwd_entry entry = {
		.key = entry_index == ENTRY_COUNT - 1 ? TUNNEL_KEY(RIG_TUNNEL) :
							LABEL_KEY(FIRST_IN + entry_index),
		.paths = paths,
		.path_count = path_count_of(version),
	};
	struct error error;

	for (uint32_t path = 0; path < entry.path_count; path++) {
		const struct origin origin = { version, entry_index, path };
		struct fwd_leg *leg = &paths[path].primary;

		*leg = BARE_LEG(side_of(origin));
		leg->next_hop.address = ip_addr_from_ipv4(0x0a000002 | neighbor_of(origin) << 8);
		leg->label_count = label_count_of(origin);
		for (uint32_t depth = 0; depth < leg->label_count; depth++)
			leg->labels[depth] = label_of(origin, depth);
		paths[path].weight = 1 + (version + path) % 7;
		mac_of(origin, rig.sides[side_of(origin)].neighbor_mac);
	}
	if (!dataplane_install(rig.dataplane, &entry, &error))
		fatal("%s", error.text);
}

static void *rewrite(void *unused)
{
	for (uint32_t version = 1; writing; version++)
		for (uint32_t entry = 0; entry < ENTRY_COUNT; entry++)
			install(entry, version % VERSIONS);
	return NULL;
}

/* The source port numbers the packet. */
static struct packet packet_in(uint16_t port)
{
	const uint32_t entry = port % ENTRY_COUNT;
	struct packet packet = { LABELS(SHIM(FIRST_IN + entry, 64)), IPV4(64),
				 .source_port = port };

	packet.label_count = entry != ENTRY_COUNT - 1;
	return packet;
}

static struct origin check_frame(const struct frame *frame, enum side side, uint16_t port)
{
	const struct origin origin = origin_of(frame_top_label(frame));
	struct packet packet = packet_in(port);
	struct frame expected;
	uint8_t mac[MAC_SIZE];

	cr_assert(origin.entry == port % ENTRY_COUNT && side == side_of(origin) &&
			  origin.path < path_count_of(origin.version),
		  "%s: a packet for entry %d was misdirected", mode_name(), port % ENTRY_COUNT);
	packet.ttl -= !packet.label_count;
	packet.label_count = label_count_of(origin);
	for (uint32_t depth = 0; depth < packet.label_count; depth++)
		packet.labels[depth] = (struct shim)SHIM(label_of(origin, depth), 63);
	mac_of(origin, mac);
	expected = packet_frame(&packet, mac, rig.sides[side].link.mac);
	cr_assert(frame->length == expected.length &&
			  memcmp(frame->bytes, expected.bytes, expected.length) == 0,
		  "%s: a frame is not wholly of version %u", mode_name(), origin.version);
	return origin;
}

/* Returns how many of the frames found another version than the one before them. */
static unsigned int run_burst(uint16_t first_port, uint32_t versions[ENTRY_COUNT])
{
	unsigned int changes = 0;
	bool seen[BURST] = { 0 };

	for (uint16_t i = 0; i < BURST; i++) {
		const struct packet packet = packet_in(first_port + i);

		rig_send(WEST, &packet);
	}
	for (int i = 0; i < BURST; i++) {
		struct frame frame;
		const enum side side = receive_east_or_south(&frame);
		const uint8_t *udp = &frame.bytes[frame.length - (80 - 20)];
		const uint16_t port = udp[0] << 8 | udp[1];
		const uint16_t place = port - first_port;
		struct origin origin;

		cr_assert(place < BURST && !seen[place], "a frame came twice, or damaged");
		seen[place] = true;
		origin = check_frame(&frame, side, port);
		changes += origin.version != versions[origin.entry];
		versions[origin.entry] = origin.version;
	}
	return changes;
}

static void pin(pthread_t thread, const cpu_set_t *allowed, int nth)
{
	cpu_set_t one;
	int cpu = 0;

	while (!CPU_ISSET(cpu, allowed) || nth--)
		cpu++;
	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	cr_assert(!pthread_setaffinity_np(thread, sizeof(one), &one));
}

/* Returns the number of frames sent. */
static uint64_t race(const cpu_set_t *allowed)
{
	uint32_t versions[ENTRY_COUNT] = { 0 };
	uint64_t frames = 0, changes = 0;
	writing = true;
	cr_assert(!pthread_create(&writer, NULL, rewrite, NULL));
	pin(writer, allowed, 1);
	for (; frames < FRAMES_MIN || changes < CHANGES_MIN; frames += BURST)
		changes += run_burst(1024 + frames % 32768, versions);
	stop_writer();
	return frames;
}

Test(rewrite, no_packet_is_lost_torn_or_misdirected)
{
	uint64_t frames = 0;
	cpu_set_t allowed;

	cr_assert(!sched_getaffinity(0, sizeof(allowed), &allowed));
	if (CPU_COUNT(&allowed) < 2)
		cr_skip_test("a race needs two cores");
	pin(pthread_self(), &allowed, 0);
	for (uint32_t entry = 0; entry < ENTRY_COUNT; entry++)
		install(entry, 0);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		frames += race(&allowed);
	}
	cr_assert_eq(rig_counter(NULL), 0);
	cr_assert_eq(rig_entry(LABEL_KEY(FIRST_IN)).packets +
			     rig_entry(LABEL_KEY(FIRST_IN + 1)).packets +
			     rig_entry(TUNNEL_KEY(RIG_TUNNEL)).packets,
		     frames);
}

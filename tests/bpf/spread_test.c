// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * How an entry's flows are spread over its paths. The hash is the programs' own affair, so these
 * tests state what any fair one must do, and allow five standard deviations of a binomial count.
 */
#include <math.h>
#include <netinet/in.h>
#include <stdio.h>

#include "modes.h"

#define SPREAD 100
#define POP 101
#define FIRST_OUT 1000
#define FLOWS 200

TestSuite(spread, .init = rig_start, .fini = rig_stop);

static struct fwd_path paths[FWD_PATHS_MAX];

/* Path N pushes FIRST_OUT + N, and has a next hop of its own: the even ones east, the odd south. */
static struct fwd_leg leg(uint32_t index)
{
	struct fwd_leg made = LEG(index % 2 ? SOUTH : EAST, FIRST_OUT + index);

	made.next_hop.address = ip_addr_from_ipv4(0x0a010000 + index);
	return made;
}

static void install_paths(size_t count)
{
	const struct fwd_key keys[] = { LABEL_KEY(SPREAD), TUNNEL_KEY(RIG_TUNNEL) };
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		const struct fwd_entry entry = { keys[i], .paths = paths, .path_count = count };

		cr_assert(dataplane_install(rig.dataplane, &entry, &error), "%s", error.text);
	}
}

/* With no weights, the paths are equal. */
static void install(const uint32_t *weights, size_t count)
{
	for (size_t i = 0; i < count; i++)
		paths[i] =
			(struct fwd_path){ .primary = leg(i), .weight = weights ? weights[i] : 1 };
	install_paths(count);
}

static void set_alive(uint32_t index, bool alive)
{
	const struct fwd_next_hop next_hop = leg(index).next_hop;

	dataplane_neighbor_changed(rig.dataplane, &next_hop,
				   alive ? rig.sides[index % 2 ? SOUTH : EAST].neighbor_mac : NULL);
}

static uint32_t path_of(const struct packet *packet)
{
	struct frame frame;
	enum side side;
	uint32_t index;

	rig_send(WEST, packet);
	side = receive_east_or_south(&frame);
	index = frame_top_label(&frame) - FIRST_OUT;
	cr_assert_lt(index, FWD_PATHS_MAX);
	cr_assert_eq(side, index % 2 ? SOUTH : EAST, "path %u left by another's link", index);
	return index;
}

static bool is_fair(unsigned int count, unsigned int total, double share)
{
	return fabs(count - total * share) <= 5 * sqrt(total * share * (1 - share)) + 1;
}

static const struct packet kinds[] = {
	{ LABELS(SHIM(SPREAD, 9)), IPV4(64) },
	{ LABELS(SHIM(SPREAD, 9)), IPV6(64) },
	{ LABELS(SHIM(SPREAD, 9), SHIM(77, 9), SHIM(78, 9)), IPV4(64) },
	{ IPV4(64) },
	{ IPV6(64) },
};

/* Flows of every kind, with consecutive ports, as one host's connections have. */
static struct packet flow(unsigned int number)
{
	struct packet packet = kinds[number % ARRAY_SIZE(kinds)];

	packet.source_port = 32768 + number;
	return packet;
}

static uint32_t path_of_flow(unsigned int number)
{
	const struct packet packet = flow(number);

	return path_of(&packet);
}

static void expect_shares(const uint32_t *weights, size_t count, unsigned int flows)
{
	unsigned int taken[FWD_PATHS_MAX] = { 0 };
	double sum = 0;

	for (unsigned int number = 0; number < flows; number++)
		taken[path_of_flow(number)]++;
	for (size_t i = 0; i < count; i++)
		sum += weights ? weights[i] : 1;
	for (size_t i = 0; i < count; i++)
		cr_assert(taken[i] ? is_fair(taken[i], flows, (weights ? weights[i] : 1) / sum) :
				     weights && weights[i] / sum * flows < 1,
			  "path %zu of %zu took %u of %u flows", i, count, taken[i], flows);
}

Test(spread, flows_are_shared_by_weight)
{
	static const struct {
		size_t count;
		uint32_t weights[4];
	} rows[] = {
		{ 2, { 3, 1 } },     { 3, { 1, 1, 1 } }, { 4, { 1, 2, 3, 4 } },
		{ 2, { 1, 65535 } }, { 2, { 1, 49 } },	 { 3, { 65535, 65535, 32768 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		install(rows[i].weights, rows[i].count);
		expect_shares(rows[i].weights, rows[i].count, 4000);
	}
	install(NULL, FWD_PATHS_MAX);
	expect_shares(NULL, FWD_PATHS_MAX, 8000);
}

enum field {
	SOURCE,
	DESTINATION,
	SOURCE_PORT,
	DESTINATION_PORT,
	LAST_LABEL,
};

static uint32_t path_with(struct packet packet, enum field field, unsigned int value)
{
	char address[INET6_ADDRSTRLEN];

	if (packet.version == 4)
		snprintf(address, sizeof(address), "%s.%u",
			 field == SOURCE ? "203.0.113" : "198.51.100", value);
	else
		snprintf(address, sizeof(address), "2001:db8:%d::%x", field == SOURCE ? 1 : 7,
			 value + 1);
	if (field == SOURCE)
		packet.source = address;
	else if (field == DESTINATION)
		packet.destination = address;
	else if (field == SOURCE_PORT)
		packet.source_port = 2 * value; /* Linux gives connect() the even ones */
	else if (field == DESTINATION_PORT)
		packet.port = value;
	else
		packet.labels[packet.label_count - 1].label = 16 + value;
	return path_of(&packet);
}

static void expect_spread_by(const struct packet *packet, enum field field, size_t row)
{
	unsigned int second = 0;

	for (unsigned int value = 1; value <= FLOWS; value++)
		second += path_with(*packet, field, value);
	cr_assert(is_fair(second, FLOWS, 0.5), "row %zu, field %d: %u of %d on one path", row,
		  field, second, FLOWS);
}

Test(spread, each_address_port_and_label_spreads_flows_by_itself)
{
	static const struct packet others[] = {
		{ LABELS(SHIM(SPREAD, 9)), IPV4(64), .protocol = IPPROTO_TCP },
		{ LABELS(SHIM(SPREAD, 9)), IPV6(64), .protocol = IPPROTO_TCP },
		{ LABELS(SHIM(SPREAD, 9)), IPV4(64), .protocol = IPPROTO_SCTP },
		{ LABELS(SHIM(POP, 9), SHIM(SPREAD, 9)), IPV4(64) },
	};
	static const struct packet stacks[] = {
		{ LABELS(SHIM(SPREAD, 9), SHIM(16, 9)) },
		{ LABELS(SHIM(SPREAD, 9), SHIM(16, 9)), IPV4(64) },
		{ LABELS(SHIM(SPREAD, 9), SHIM(ELI, 9), SHIM(16, 0)) },
		{ LABELS(SHIM(SPREAD, 9), SHIM(77, 9), SHIM(ELI, 9), SHIM(16, 0)), IPV6(64) },
		{ LABELS(SHIM(SPREAD, 9), SHIM(71, 9), SHIM(72, 9), SHIM(73, 9), SHIM(74, 9),
			 SHIM(75, 9), SHIM(ELI, 9), SHIM(16, 0)) },
	};

	install(NULL, 2);
	rig_install(LABEL_KEY(POP), NO_LEG, NO_LEG);
	for (enum field field = SOURCE; field <= DESTINATION_PORT; field++) {
		for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
			expect_spread_by(&kinds[i], field, i);
		for (size_t i = 0; i < ARRAY_SIZE(others); i++)
			expect_spread_by(&others[i], field, 10 + i);
	}
	for (size_t i = 0; i < ARRAY_SIZE(stacks); i++)
		expect_spread_by(&stacks[i], LAST_LABEL, 20 + i);
}

static void expect_same_path(const struct packet *one, const struct packet *other, const char *what)
{
	cr_assert_eq(path_of(one), path_of(other), "%s moved the flow from port %u", what,
		     one->source_port);
}

static void check_what_is_no_part_of_a_flow(const struct packet *packet)
{
	struct packet other = *packet;

	other.ttl = 33;
	other.dscp = 46;
	other.length = 333;
	for (size_t i = 0; i < other.label_count; i++) {
		other.labels[i].ttl = 200;
		other.labels[i].traffic_class = 5;
	}
	expect_same_path(packet, &other, "TTL, class or length");
	if (!packet->label_count)
		return;

	/* RFC 6790, 4.3: reserved labels are not keys. */
	other = *packet;
	other.labels[other.label_count++] = (struct shim)SHIM(packet->version == 4 ? 0 : 2, 9);
	expect_same_path(packet, &other, "an explicit null");
}

/* The rest of a datagram has data where its first fragment has ports. */
static void check_fragments(struct packet first, unsigned int number)
{
	struct packet later;
	char source[INET6_ADDRSTRLEN];

	snprintf(source, sizeof(source), first.version == 4 ? "203.0.113.%u" : "2001:db8:1::1:%u",
		 number);
	first.source = source;
	first.more_fragments = true;
	later = first;
	later.fragment_offset = 64;
	later.source_port = 7 + number;
	later.port = 9;
	expect_same_path(&first, &later, "a middle fragment");
	later.more_fragments = false;
	later.fragment_offset = 2048;
	expect_same_path(&first, &later, "the last fragment");
}

/* ICMP has its type and checksum there, and the checksum differs in each echo. */
static void check_echoes(struct packet first)
{
	struct packet next;

	first.protocol = first.version == 4 ? IPPROTO_ICMP : IPPROTO_ICMPV6;
	next = first;
	next.port = first.source_port;
	expect_same_path(&first, &next, "ICMP's checksum");
}

Test(spread, a_flow_and_its_fragments_keep_one_path_in_every_mode)
{
	uint32_t first[FLOWS];

	install(NULL, 4);
	for (unsigned int number = 0; number < FLOWS; number++)
		first[number] = path_of_flow(number);
	for (enum mode mode = 0; mode < MODE_COUNT; mode++) {
		mode_enter(mode);
		install(NULL, 4);
		for (unsigned int number = 0; number < FLOWS; number++) {
			const struct packet packet = flow(number);

			cr_assert_eq(path_of(&packet), first[number], "%s: flow %u moved",
				     mode_name(), number);
			check_what_is_no_part_of_a_flow(&packet);
			check_fragments(packet, number);
			check_echoes(packet);
		}
	}
}

Test(spread, a_restart_moves_no_flow)
{
	uint32_t before[FLOWS];

	install(NULL, 4);
	for (unsigned int number = 0; number < FLOWS; number++)
		before[number] = path_of_flow(number);
	rig_stop();
	rig_open();
	rig_attach();
	install(NULL, 4);
	dataplane_sweep(rig.dataplane);
	for (unsigned int number = 0; number < FLOWS; number++)
		cr_assert_eq(path_of_flow(number), before[number], "flow %u moved", number);
}

#define FAILURE_FLOWS 2000

/* Fails a path, and brings `taken`, which holds each flow's path, up to date. */
static void expect_only_its_flows_move(uint32_t failed, uint32_t *taken)
{
	set_alive(failed, false);
	for (unsigned int number = 0; number < FAILURE_FLOWS; number++) {
		const uint32_t now = path_of_flow(number);

		cr_assert_neq(now, failed, "flow %u stayed on the failed path", number);
		cr_assert(now == taken[number] || taken[number] == failed,
			  "path %u failed, and flow %u went from %u to %u", failed, number,
			  taken[number], now);
		taken[number] = now;
	}
}

Test(spread, a_failure_moves_only_its_own_flows_and_they_come_back)
{
	uint32_t first[FAILURE_FLOWS], taken[FAILURE_FLOWS];

	install((uint32_t[]){ 1, 4, 2, 1 }, 4);
	for (unsigned int number = 0; number < FAILURE_FLOWS; number++)
		first[number] = taken[number] = path_of_flow(number);
	expect_only_its_flows_move(1, taken);
	expect_shares((uint32_t[]){ 1, 0, 2, 1 }, 4, FAILURE_FLOWS);
	expect_only_its_flows_move(2, taken);
	expect_shares((uint32_t[]){ 1, 0, 0, 1 }, 4, FAILURE_FLOWS);
	expect_only_its_flows_move(0, taken);

	for (uint32_t index = 0; index < 3; index++)
		set_alive(index, true);
	for (unsigned int number = 0; number < FAILURE_FLOWS; number++)
		cr_assert_eq(path_of_flow(number), first[number], "flow %u is not back", number);
	cr_assert_eq(rig_counter(NULL), 0);
}

Test(spread, the_last_path_alive_takes_every_flow_however_light_it_is)
{
	uint32_t weights[FWD_PATHS_MAX];

	for (uint32_t i = 0; i < FWD_PATHS_MAX; i++)
		weights[i] = i == 40 ? 1 : 65535;
	install(weights, FWD_PATHS_MAX);
	for (uint32_t i = 0; i < FWD_PATHS_MAX; i++)
		set_alive(i, i == 40);
	for (unsigned int number = 0; number < FLOWS; number++)
		cr_assert_eq(path_of_flow(number), 40);
}

Test(spread, a_backup_takes_just_the_flows_of_its_path)
{
	uint32_t before[FLOWS];

	install(NULL, 3);
	paths[1].backup = leg(10);
	install_paths(3);
	for (unsigned int number = 0; number < FLOWS; number++)
		before[number] = path_of_flow(number);

	rig_set_carrier(SOUTH, false);
	for (unsigned int number = 0; number < FLOWS; number++)
		cr_assert_eq(path_of_flow(number), before[number] == 1 ? 10 : before[number]);
	set_alive(10, false);
	for (unsigned int number = 0; number < FLOWS; number++) {
		const uint32_t now = path_of_flow(number);

		cr_assert(before[number] == 1 ? now == 0 || now == 2 : now == before[number]);
	}
}

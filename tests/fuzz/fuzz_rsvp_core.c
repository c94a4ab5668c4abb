// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Packets and events fed into a running network. The simulator requires that all the routers send
 * can be decoded, and that they keep their promises to the host.
 *
 * An input is a variant of the scenario (1 byte), then steps with separators between them:
 * an action (1), its argument (1), and for a packet its bytes.
 */
#include "fuzz.h"
#include "tests/sim/sim.h"

#define STEPS_MAX 16
#define SEED_BYTES_MAX 4096

enum action {
	ACTION_SEND,	/* from this port */
	ACTION_WAIT,	/* for this many seconds */
	ACTION_CARRIER, /* lost or regained at this port */
	ACTION_RESTART, /* this router's agent */
	ACTION_COUNT,
};

/* Link k has ports 2k and 2k + 1. */
static struct sim_port *port_at(const struct sim *sim, size_t number)
{
	struct sim_link *link = sim->links;

	for (size_t i = 0; i < number / 2 % sim->link_count; i++)
		link = link->next;
	return &link->ends[number % 2];
}

static void send_from(struct sim *sim, const struct sim_port *port, struct reader bytes)
{
	uint8_t *packet = input_copy(bytes);

	input_mend_rsvp(packet, bytes.left);
	sim_inject_bytes(sim, port->router->number, port->peer->router->number, packet, bytes.left);
	free(packet);
}

static void take_step(struct sim *sim, struct reader step)
{
	const enum action action = read_u8(&step) % ACTION_COUNT;
	const uint8_t argument = read_u8(&step);
	const struct sim_port *port = port_at(sim, argument);

	if (action == ACTION_SEND) {
		send_from(sim, port, step);
	} else if (action == ACTION_WAIT) {
		sim_run(sim, argument * SECONDS);
	} else if (action == ACTION_CARRIER) {
		sim_set_carrier(port->link, !port->link->carrier);
	} else {
		sim_kill(sim, argument % sim->router_count);
		sim_start(sim, argument % sim->router_count);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader input = reader_over(data, size);
	struct sim *sim = scenario_start(read_u8(&input));

	sim->recording = false;
	for (size_t i = 0; i < STEPS_MAX && input.left; i++)
		take_step(sim, input_next_piece(&input));
	sim_run(sim, SECONDS);
	scenario_finish(sim);
	return 0;
}

/* The message again, and then one of the other actions. */
static void seed_with(const struct sim *sim, uint8_t variant, const struct sim_message *sent,
		      size_t serial)
{
	const struct sim_port *port = sim_port(sim, sent->from, sent->to);
	uint8_t seed[SEED_BYTES_MAX];
	struct writer out = writer_over(seed, sizeof(seed));
	uint8_t number = 0;

	while (port_at(sim, number) != port)
		number++;
	write_u8(&out, variant);
	write_u8(&out, ACTION_SEND);
	write_u8(&out, number);
	write_bytes(&out, sent->bytes, sent->bytes[2] << 8 | sent->bytes[3]);
	write_bytes(&out, SEPARATOR, SEPARATOR_BYTES);
	write_u8(&out, ACTION_WAIT + serial % (ACTION_COUNT - 1));
	write_u8(&out, number);
	if (!out.overrun)
		seed_add("rsvp_core", seed, out.length);
}

static bool are_neighbors(const struct sim *sim, size_t a, size_t b)
{
	for (const struct sim_port *port = sim->routers[a].ports; port; port = port->next)
		if (port->peer->router->number == b)
			return true;
	return false;
}

/* Set-up, refresh, a restart, a repair and the rerouting that follows. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	for (unsigned int variant = 0; variant < SCENARIO_VARIANTS; variant++) {
		struct sim *sim = scenario_start(variant);
		size_t serial = 0;

		sim_run(sim, 45 * SECONDS);
		sim_kill(sim, 1);
		sim_start(sim, 1);
		sim_run(sim, 5 * SECONDS);
		sim_set_carrier(sim_port(sim, 1, 2)->link, false);
		sim_run(sim, 5 * SECONDS);
		for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
			if (are_neighbors(sim, sent->from, sent->to))
				seed_with(sim, variant, sent, serial++);
		scenario_finish(sim);
	}
	return 0;
}

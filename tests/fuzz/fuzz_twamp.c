// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Datagrams, with separators between them: each is tried as a probe and as an answer to ours. */
#include "fuzz.h"
#include "measure/meter.h"
#include "measure/reflector.h"
#include "path/topology.h"

#define START_US UINT64_C(1800000000000000)
#define STEP_MS 100

static void check_figures(struct meter *meter)
{
	struct performance figures = { 0 };

	meter_read(meter, 0, &figures);
	REQUIRE(figures.values[MEASURE_TWO_WAY_MIN_DELAY] <= figures.values[MEASURE_TWO_WAY_DELAY]);
	REQUIRE(figures.values[MEASURE_TWO_WAY_DELAY] <= figures.values[MEASURE_TWO_WAY_MAX_DELAY]);
	REQUIRE(figures.values[MEASURE_ONE_WAY_MAX_DELAY] <= DELAY_MAX_US);
	REQUIRE(figures.values[MEASURE_ONE_WAY_LOSS] <= LOSS_MAX);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct reader input = reader_over(data, size);
	struct reflector reflector = { 0 };
	struct meter meter = { .session = 1 };

	for (uint64_t now_ms = STEP_MS; input.left; now_ms += STEP_MS) {
		const struct reader piece = input_next_piece(&input);
		uint8_t *bytes = input_copy(piece);
		const struct udp_datagram datagram = {
			1, 2, 50000, TWAMP_PORT, 255, bytes, .length = piece.left
		};
		const uint64_t wall_us = START_US + 1000 * now_ms;
		struct twamp_reflection reflection;

		/* An answer is never longer than its probe, so it cannot amplify. */
		REQUIRE(!reflector_answer(&reflector, &datagram, wall_us, now_ms, &reflection) ||
			piece.left >= TWAMP_BYTES);
		meter_count_sent(&meter, STEP_MS);
		if (twamp_read_reflection(reader_over(bytes, piece.left), &reflection))
			meter_take(&meter, &reflection, wall_us);
		free(bytes);
	}
	check_figures(&meter);
	reflector_clear(&reflector);
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const struct twamp_probe probe =
		meter_probe(&(struct meter){ .session = 1 }, START_US, true);
	const struct twamp_reflection reflection = { .sent = probe.sent,
						     .received = probe.sent.time,
						     .reflected = twamp_stamp(0, START_US, true) };
	uint8_t bytes[TWAMP_BYTES];

	twamp_write_probe(bytes, &probe);
	seed_add("twamp", bytes, sizeof(bytes));
	twamp_write_reflection(bytes, &reflection);
	seed_add("twamp", bytes, sizeof(bytes));
	return 0;
}

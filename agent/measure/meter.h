// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* One session of probes, and the delay and loss that their reflections show. */
#pragma once

#include "measure/performance.h"
#include "measure/twamp.h"

/* A probe that is not answered in this time is lost. */
#define METER_PATIENCE_MS 2000
#define METER_INTERVAL_MIN_MS 50

/* One direction, or both, over a measurement interval. */
struct meter_samples {
	uint64_t count, sum_us, min_us, max_us;
	uint64_t last_us, steps_us; /* the sum of the differences between neighbours */
	uint64_t judged, lost;
};

/* A zeroed one, with its session set, is ready. */
struct meter {
	uint16_t session;
	uint16_t next;	   /* the number of the next probe */
	uint64_t awaited;  /* bit n: the probe n before the last counts, and is yet to be judged */
	uint64_t answered; /* likewise */
	bool heard;	   /* loss counts only once a reflector has shown that it is there */
	uint16_t last_answered;
	uint32_t last_reflected;
	struct meter_samples one_way, two_way;
};

struct twamp_probe meter_probe(const struct meter *meter, uint64_t wall_us, bool synchronised);
/* That probe has left. They do so every `interval_ms`. */
void meter_count_sent(struct meter *meter, uint32_t interval_ms);
void meter_take(struct meter *meter, const struct twamp_reflection *reflection,
		uint64_t received_us);
/* Adds what the interval has shown to `performance`, and begins the next. */
void meter_read(struct meter *meter, uint32_t one_way_offset_us, struct performance *performance);

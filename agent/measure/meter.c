// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "measure/meter.h"

#include "path/topology.h"

_Static_assert(METER_PATIENCE_MS / METER_INTERVAL_MIN_MS < 63, "a probe is judged while in a word");

struct twamp_probe meter_probe(const struct meter *meter, uint64_t wall_us, bool synchronised)
{
	const uint32_t sequence = (uint32_t)meter->session << 16 | meter->next;

	return (struct twamp_probe){ twamp_stamp(sequence, wall_us, synchronised), meter->session };
}

void meter_count_sent(struct meter *meter, uint32_t interval_ms)
{
	const uint64_t old = UINT64_MAX << (METER_PATIENCE_MS + interval_ms - 1) / interval_ms;

	meter->next++;
	meter->awaited = meter->awaited << 1 | 1;
	meter->answered <<= 1;
	if (meter->heard) {
		meter->two_way.judged += __builtin_popcountll(meter->awaited & old);
		meter->two_way.lost +=
			__builtin_popcountll(meter->awaited & old & ~meter->answered);
	}
	meter->awaited &= ~old;
}

/* A clock that has been stepped gives delays that cannot be. */
static void add_delay(struct meter_samples *samples, int64_t delay_us)
{
	const uint64_t us = (uint64_t)delay_us;

	if (delay_us < 0 || delay_us > DELAY_MAX_US)
		return;
	if (samples->count)
		samples->steps_us += MAX(us, samples->last_us) - MIN(us, samples->last_us);
	samples->min_us = samples->count ? MIN(samples->min_us, us) : us;
	samples->max_us = MAX(samples->max_us, us);
	samples->sum_us += us;
	samples->last_us = us;
	samples->count++;
}

/* Between two answers, what we sent and the reflector did not count was lost on the way out. */
static void count_outward_loss(struct meter *meter, const struct twamp_reflection *reflection)
{
	const uint16_t sent = reflection->sent.sequence - meter->last_answered;
	const uint32_t reflected = reflection->reflected.sequence - meter->last_reflected;

	if (reflection->reflected.sequence == reflection->sent.sequence || reflected > sent)
		return;
	meter->one_way.judged += sent;
	meter->one_way.lost += sent - reflected;
}

void meter_take(struct meter *meter, const struct twamp_reflection *reflection,
		uint64_t received_us)
{
	const uint16_t age = meter->next - 1 - reflection->sent.sequence;
	const uint64_t bit = age < 64 ? UINT64_C(1) << age : 0;
	const bool newest = !(meter->answered & (bit - 1));
	const int64_t held_us = twamp_elapsed_us(reflection->received, reflection->reflected.time);

	if (!(meter->awaited & ~meter->answered & bit))
		return;
	if (!meter->heard)
		meter->awaited &= bit | (bit - 1);
	meter->answered |= bit;
	add_delay(&meter->two_way,
		  twamp_elapsed_us(reflection->sent.time, twamp_time(received_us)) - held_us);
	if (twamp_is_synchronised(&reflection->sent) &&
	    twamp_is_synchronised(&reflection->reflected)) {
		add_delay(&meter->one_way,
			  twamp_elapsed_us(reflection->sent.time, reflection->received));
		if (meter->heard && newest)
			count_outward_loss(meter, reflection);
	}
	meter->heard = true;
	if (newest) {
		meter->last_answered = reflection->sent.sequence;
		meter->last_reflected = reflection->reflected.sequence;
	}
}

/* `delay` is the first of the five measures of one kind. */
static void read_samples(struct meter_samples *samples, enum measure delay, uint32_t offset_us,
			 struct performance *performance)
{
	const uint64_t delays_us[] = { samples->sum_us / (samples->count ?: 1), samples->min_us,
				       samples->max_us };

	for (size_t i = 0; samples->count && i < ARRAY_SIZE(delays_us); i++)
		performance_set(performance, delay + i,
				MIN(delays_us[i] + offset_us, DELAY_MAX_US));
	if (samples->count > 1)
		performance_set(performance, delay + MEASURE_ONE_WAY_VARIATION,
				samples->steps_us / (samples->count - 1));
	if (samples->judged)
		performance_set(performance, delay + MEASURE_ONE_WAY_LOSS,
				MIN(samples->lost * LOSS_ALL / samples->judged, LOSS_MAX));
	*samples = (struct meter_samples){ 0 };
}

void meter_read(struct meter *meter, uint32_t one_way_offset_us, struct performance *performance)
{
	read_samples(&meter->one_way, MEASURE_ONE_WAY_DELAY, one_way_offset_us, performance);
	read_samples(&meter->two_way, MEASURE_TWO_WAY_DELAY, 0, performance);
}

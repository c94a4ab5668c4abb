// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/metric.h"

#include <inttypes.h>
#include <math.h>

#define LOSS_UNIT 3 /* in millionths of a percent */

void metric_sums_add(struct metric_sums *sums, const struct ted_link *link)
{
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
		sums->of[metric] += metric_of(link, metric);
	sums->unknown |= metrics_unknown(link);
}

uint32_t metric_from_loss(uint32_t loss)
{
	return loss < LOSS_ALL ? (uint32_t)llround(-log1p(-(double)loss / LOSS_ALL) * LOSS_ALL) :
				 UINT32_MAX;
}

uint64_t metric_value(enum metric metric, uint64_t sum)
{
	if (metric != METRIC_LOSS)
		return sum;
	return (uint64_t)llround(-expm1(-(double)sum / LOSS_ALL) * LOSS_ALL / LOSS_UNIT);
}

uint64_t metric_sum(enum metric metric, uint64_t value)
{
	if (metric != METRIC_LOSS)
		return value;
	/* The greatest sum that has this value, so that a path's own loss serves as its bound. */
	return metric_from_loss(MIN(value, LOSS_ALL) * LOSS_UNIT + LOSS_UNIT / 2);
}

const char *metric_name(enum metric metric)
{
	static const char *const names[METRIC_COUNT] = {
		[METRIC_TE] = "TE metric",
		[METRIC_IGP] = "IGP metric",
		[METRIC_HOPS] = "hop count",
		[METRIC_DELAY] = "delay",
		[METRIC_MIN_DELAY] = "minimum delay",
		[METRIC_LOSS] = "loss",
	};

	return names[metric];
}

struct quantity_text metric_text(enum metric metric, uint64_t sum)
{
	const uint64_t value = metric_value(metric, sum);
	struct quantity_text out;

	if (metric == METRIC_LOSS)
		snprintf(out.text, sizeof(out.text), "%.8g%%",
			 100.0 * LOSS_UNIT * (double)value / LOSS_ALL);
	else if (METRIC_BIT(metric) & METRICS_OF_DELAY)
		snprintf(out.text, sizeof(out.text), "%.12g ms", (double)value / 1000);
	else
		snprintf(out.text, sizeof(out.text), "%" PRIu64, value);
	return out;
}

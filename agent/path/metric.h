// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The metrics that a path can be chosen by or held to. Each adds up along the path. Loss does not
 * by nature, so it is counted as the negative logarithm of what gets through.
 */
#pragma once

#include "base/text.h"
#include "path/ted.h"

enum metric {
	METRIC_TE,
	METRIC_IGP,
	METRIC_HOPS,
	METRIC_DELAY,
	METRIC_MIN_DELAY,
	METRIC_LOSS,
	METRIC_COUNT,
};

#define METRIC_BIT(metric) (1U << (metric))
#define METRICS_OF_DELAY (METRIC_BIT(METRIC_DELAY) | METRIC_BIT(METRIC_MIN_DELAY))
#define METRICS_MEASURED (METRICS_OF_DELAY | METRIC_BIT(METRIC_LOSS))

/* The sums along a path. A zeroed one is for the path with no links. */
struct metric_sums {
	uint64_t of[METRIC_COUNT];
	unsigned int unknown; /* METRIC_BIT() of those that some link lacks */
};

static inline unsigned int metrics_unknown(const struct ted_link *link)
{
	return (link->attributes.quality.has_delay ? 0 : METRICS_OF_DELAY) |
	       (link->attributes.quality.has_loss ? 0 : METRIC_BIT(METRIC_LOSS));
}

static inline uint32_t metric_of(const struct ted_link *link, enum metric metric)
{
	switch (metric) {
	case METRIC_TE:
		return link->attributes.te_metric;
	case METRIC_IGP:
		return link->attributes.igp_metric;
	case METRIC_DELAY:
		return link->attributes.quality.delay_us;
	case METRIC_MIN_DELAY:
		return link->attributes.quality.min_delay_us;
	case METRIC_LOSS:
		return link->loss_metric;
	default:
		return 1;
	}
}

void metric_sums_add(struct metric_sums *sums, const struct ted_link *link);

/*
 * Between a sum and the value that the models give it. They differ only for loss, whose value is
 * in units of 0.000003%.
 */
uint64_t metric_value(enum metric metric, uint64_t sum);
uint64_t metric_sum(enum metric metric, uint64_t value);
/* From millionths of a percent. */
uint32_t metric_from_loss(uint32_t loss);

/* "hop count", "delay"; and "3", "1.5 ms". */
const char *metric_name(enum metric metric);
struct quantity_text metric_text(enum metric metric, uint64_t sum);

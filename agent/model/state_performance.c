// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What has been measured: of performance, and of a tunnel's traffic. */
#include <inttypes.h>
#include <stdio.h>

#include "model/names.h"
#include "model/state.h"

void report_loss(struct lyd_node *parent, const char *path, uint64_t loss)
{
	const uint64_t percent = LOSS_ALL / 100;
	char text[48];

	snprintf(text, sizeof(text), "%" PRIu64 ".%06" PRIu64, loss / percent, loss % percent);
	tree_set(parent, path, text);
}

static void add_measure(struct lyd_node *parent, const struct performance *performance,
			enum measure measure)
{
	const char *leaf = measure_leaves[measure];
	const uint64_t value = performance->values[measure];
	char text[64];

	snprintf(text, sizeof(text), "%a", (double)(float)(value * 125));
	if (measure_is_loss(measure))
		report_loss(parent, leaf, value);
	else if (measure_is_bandwidth(measure))
		tree_set(parent, leaf, text);
	else
		tree_set_number(parent, leaf, value);
	snprintf(text, sizeof(text), "%s-normality", leaf);
	tree_set(parent, text,
		 performance->abnormal & MEASURE_BIT(measure) ? "abnormal" : "normal");
}

void report_performance(struct lyd_node *parent, const char *one_way, const char *two_way,
			const struct performance *performance)
{
	for (enum measure measure = 0; performance && measure < MEASURE_COUNT; measure++) {
		const bool is_two_way =
			measure >= MEASURE_TWO_WAY_DELAY && measure < MEASURE_RESIDUAL;

		if (performance_has(performance, measure))
			add_measure(tree_container(parent, is_two_way ? two_way : one_way),
				    performance, measure);
	}
}

void report_auto_bandwidth(struct lyd_node *state, const struct status_auto_bandwidth *status)
{
	static const char *const reasons[] = {
		[ADJUSTMENT_INTERVAL] = "interval",
		[ADJUSTMENT_OVERFLOW] = "overflow",
		[ADJUSTMENT_UNDERFLOW] = "underflow",
	};
	struct lyd_node *node;

	if (!status->sampling)
		return;
	node = tree_container(state, "auto-bandwidth");
	tree_set_bool(node, "collect-only", status->collect_only);
	tree_set_number(node, "bandwidth", status->wanted_kbps);
	tree_set_number(node, "last-sample", status->rate_kbps);
	tree_set_number(node, "highest-sample", status->peak_kbps);
	tree_set_number(node, "adjust-in", status->adjust_in_s);
	tree_set_number(node, "overflows", status->overflows);
	tree_set_number(node, "underflows", status->underflows);
	tree_set_number(node, "adjustments", status->adjustments);
	tree_set(node, "last-adjustment", reasons[status->last_reason]);
}

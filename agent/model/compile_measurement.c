// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Performance measurement: its probes, and the throttle on what is advertised. */
#include <stdlib.h>

#include "model/compile.h"
#include "model/names.h"

uint32_t compile_loss(const struct lyd_node *leaf)
{
	return (uint32_t)(strtod(lyd_get_value(leaf), NULL) * LOSS_ALL / 100 + 0.5);
}

static bool read_thresholds(struct compiler *compiler, const struct lyd_node *node,
			    uint64_t values[MEASURE_COUNT])
{
	for (enum measure measure = 0; node && measure < MEASURE_COUNT; measure++) {
		const struct lyd_node *leaf = tree_find(node, measure_leaves[measure]);

		if (measure_is_loss(measure))
			values[measure] = compile_loss(leaf);
		else if (!measure_is_bandwidth(measure))
			values[measure] = tree_number(node, measure_leaves[measure]);
		else if (!compile_te_bandwidth(compiler, leaf, &values[measure]))
			return false;
	}
	return true;
}

/* Or a value between the two would be abnormal and normal by turns. */
static bool check_hysteresis(struct compiler *compiler, const struct lyd_node *inner,
			     const struct throttle *throttle)
{
	for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
		const uint64_t in = throttle->in[measure], out = throttle->out[measure];

		if (in && (!out || (measure_is_minimum(measure) ? in < out : in > out)))
			return source_fail(compiler->source,
					   tree_find(inner, measure_leaves[measure]),
					   "%s must lie within the same leaf of threshold-out; "
					   "set that to %s",
					   measure_leaves[measure],
					   measure_is_minimum(measure) ? "no more" : "no less");
	}
	return true;
}

static bool read_throttle(struct compiler *compiler, const struct lyd_node *node,
			  struct throttle *throttle)
{
	throttle->delay_offset_us = (uint32_t)tree_number(node, "one-way-delay-offset");
	throttle->measure_ms = 1000 * tree_number(node, "measure-interval");
	throttle->advertise_ms = 1000 * tree_number(node, "advertisement-interval");
	throttle->suppress_ms = 1000 * tree_number(node, "suppression-interval");
	if (!throttle->measure_ms || throttle->suppress_ms < throttle->measure_ms)
		return source_fail(compiler->source, tree_find(node, "measure-interval"),
				   "measure-interval must be from 1 to suppression-interval, %u",
				   (unsigned int)(throttle->suppress_ms / 1000));
	return read_thresholds(compiler, tree_find(node, "threshold-out"), throttle->out) &&
	       read_thresholds(compiler, tree_find(node, "threshold-in"), throttle->in) &&
	       read_thresholds(compiler, tree_find(node, "threshold-accelerated-advertisement"),
			       throttle->accelerated) &&
	       check_hysteresis(compiler, tree_find(node, "threshold-in"), throttle);
}

bool compile_measurement(struct compiler *compiler)
{
	const struct lyd_node *node =
		tree_find_written(compiler->te, "ietf-te-mpls:performance-thresholds");
	const struct lyd_node *probes = tree_find(node, "mplsted:probes");
	struct intent_measurement *measurement = &compiler->intent->measurement;

	if (!node)
		return true;
	measurement->enabled = true;
	if (probes) {
		measurement->probe_ms = (uint32_t)tree_number(probes, "interval");
		measurement->synchronised = tree_is(probes, "clocks-synchronized", "true");
		measurement->tunnels = tree_is(probes, "tunnels", "true");
	}
	if (!read_throttle(compiler, tree_find(node, "throttle"), &measurement->throttle))
		return false;
	return 2 * (uint64_t)measurement->probe_ms <= measurement->throttle.measure_ms ||
	       source_fail(compiler->source, probes,
			   "each measure-interval needs two probes; send them at most %u ms apart",
			   (unsigned int)(measurement->throttle.measure_ms / 2));
}

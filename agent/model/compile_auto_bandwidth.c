// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel's bandwidth: as it is set, or following its traffic. */
#include "model/compile.h"

#define DEFAULT_ADJUST_S 3600
#define DEFAULT_PERCENT 10
#define DEFAULT_TRIGGER_COUNT 3
#define SAMPLE_MAX_S 300

bool compile_set_bandwidth(struct compiler *compiler, const struct lyd_node *holder,
			   const struct lyd_node *mpls, uint64_t *kbps)
{
	const struct lyd_node *set = tree_find(mpls, "set-bandwidth");
	const struct lyd_node *generic = tree_find(holder, "te-bandwidth/generic");

	if ((set || generic) && tree_is(mpls, "specification-type", "auto"))
		return source_fail(compiler->source, set ?: generic,
				   "specification-type is auto, so the bandwidth cannot be set; "
				   "give the tunnel's auto-bandwidth a min-bw instead");
	if (set && generic)
		return source_fail(compiler->source, set,
				   "te-bandwidth on line %u sets the bandwidth too; keep one",
				   source_line(generic));
	return compile_kbps(compiler, set, kbps) && compile_te_bandwidth(compiler, generic, kbps);
}

static bool read_trigger(struct compiler *compiler, const struct lyd_node *node,
			 const char *threshold, struct intent_bandwidth_trigger *trigger)
{
	trigger->percent = (uint8_t)tree_number_or(node, threshold, DEFAULT_PERCENT);
	trigger->count =
		(uint16_t)tree_number_or(node, "trigger-event-count", DEFAULT_TRIGGER_COUNT);
	if (!trigger->count)
		return source_fail(compiler->source, tree_find(node, "trigger-event-count"),
				   "trigger-event-count cannot be 0; it counts samples");
	if (!tree_is(node, "enabled", "true"))
		trigger->count = 0;
	return true;
}

static bool read_intervals(struct compiler *compiler, const struct lyd_node *node,
			   struct intent_auto_bandwidth *result)
{
	const uint64_t adjust_s = tree_number_or(node, "adjust-interval", DEFAULT_ADJUST_S);
	const uint64_t usual_s = MAX(1, MIN(adjust_s / 10, SAMPLE_MAX_S));

	result->adjust_ms = 1000 * adjust_s;
	result->sample_ms = 1000 * tree_number_or(node, "mplsted:sample-interval", usual_s);
	return result->sample_ms <= result->adjust_ms ||
	       source_fail(compiler->source, tree_find(node, "adjust-interval") ?: node,
			   "adjust-interval must be at least one sample-interval, of %u s",
			   (unsigned int)(result->sample_ms / 1000));
}

static bool read_auto(struct compiler *compiler, const struct lyd_node *node,
		      struct intent_tunnel *tunnel)
{
	const struct lyd_node *initial = tree_find(node, "mplsted:initial-bandwidth");
	struct intent_auto_bandwidth result = {
		.collect_only = tree_is(node, "mplsted:collect-only", "true"),
		.max_kbps = BANDWIDTH_MAX_KBPS,
		.threshold_percent =
			(uint8_t)tree_number_or(node, "adjust-threshold", DEFAULT_PERCENT),
	};

	if (!compile_kbps(compiler, tree_find(node, "min-bw"), &result.min_kbps) ||
	    !compile_kbps(compiler, tree_find(node, "max-bw"), &result.max_kbps) ||
	    !read_intervals(compiler, node, &result) ||
	    !read_trigger(compiler, tree_find(node, "overflow"), "overflow-threshold",
			  &result.overflow) ||
	    !read_trigger(compiler, tree_find(node, "underflow"), "underflow-threshold",
			  &result.underflow))
		return false;
	if (result.min_kbps > result.max_kbps)
		return source_fail(compiler->source, tree_find(node, "min-bw"),
				   "min-bw is above max-bw; change one");
	if (tree_is(node, "enabled", "true"))
		tunnel->auto_bandwidth =
			arena_copy(&compiler->intent->arena, &result, 1, sizeof(result));
	tunnel->bandwidth_kbps = result.min_kbps;
	if (!compile_kbps(compiler, initial, &tunnel->bandwidth_kbps))
		return false;
	return (tunnel->bandwidth_kbps >= result.min_kbps &&
		tunnel->bandwidth_kbps <= result.max_kbps) ||
	       source_fail(compiler->source, initial,
			   "initial-bandwidth must be from min-bw to max-bw");
}

bool compile_tunnel_bandwidth(struct compiler *compiler, const struct lyd_node *entry,
			      struct intent_tunnel *tunnel)
{
	const struct lyd_node *mpls = tree_find(entry, "ietf-te-mpls:bandwidth-mpls");

	tunnel->class_type = (uint8_t)tree_number(mpls, "class-type");
	return compile_set_bandwidth(compiler, entry, mpls, &tunnel->bandwidth_kbps) &&
	       (!tree_is(mpls, "specification-type", "auto") ||
		read_auto(compiler, tree_find(mpls, "auto-bandwidth"), tunnel));
}

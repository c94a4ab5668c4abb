// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RSVP's timers and limits: refreshes, Hellos, rates, graceful restart and local revert. */
#include "model/compile.h"

/* A leaf that the published models leave unbounded. */
struct bounded {
	const char *path;
	uint32_t least;
	uint32_t most;
	uint32_t scale;
	uint32_t *result;
};

static bool read_bounded(struct compiler *compiler, const struct lyd_node *parent,
			 const struct bounded *leaves, size_t count)
{
	for (const struct bounded *each = leaves; each < leaves + count; each++) {
		const struct lyd_node *leaf = tree_find(parent, each->path);
		const uint64_t number = tree_number(parent, each->path);

		if (!leaf)
			continue;
		if (number < each->least || number > each->most)
			return source_fail(compiler->source, leaf,
					   "%s cannot be %s; write %u to %u", leaf->schema->name,
					   lyd_get_value(leaf), each->least, each->most);
		*each->result = (uint32_t)number * each->scale;
	}
	return true;
}

/* An interface's entry lies within the container for all interfaces, and inherits from it. */
static enum hello_mode read_hello_mode(const struct lyd_node *parent)
{
	const char *by_link = "hellos/ietf-rsvp-extended:interface-based";
	const struct lyd_node *all =
		parent->schema->nodetype == LYS_LIST ? lyd_parent(parent) : NULL;
	const struct lyd_node *decider = tree_find(parent, "hellos/enabled") ? parent : all;

	if (!tree_find(decider, "hellos/enabled"))
		return HELLO_ANSWER;
	if (tree_is(decider, "hellos/enabled", "false"))
		return HELLO_OFF;
	return tree_find(parent, by_link) || tree_find(all, by_link) ? HELLO_LINK : HELLO_NODE;
}

static bool read_reduction(struct compiler *compiler, const struct lyd_node *node,
			   struct intent_reduction *reduction)
{
	const struct bounded leaves[] = {
		{ "ietf-rsvp-extended:reliable-retransmit-time", 10, 60000, 1,
		  &reduction->retransmit_ms },
		{ "ietf-rsvp-extended:reliable-ack-hold-time", 0, 5000, 1,
		  &reduction->ack_hold_ms },
		{ "ietf-rsvp-extended:reliable-ack-max-size", 20, 65000, 1,
		  &reduction->ack_max_bytes },
		{ "ietf-rsvp-extended:summary-max-size", 20, 65000, 1,
		  &reduction->summary_max_bytes },
		{ "ietf-rsvp-extended:bundle-message-max-size", 512, 65000, 1,
		  &reduction->bundle_max_bytes },
	};

	if (tree_find(node, "enabled"))
		reduction->enabled = tree_is(node, "enabled", "true");
	if (tree_find(node, "ietf-rsvp-extended:reliable-srefresh"))
		reduction->reliable_summary = true;
	return read_bounded(compiler, node, leaves, ARRAY_SIZE(leaves));
}

bool compile_rsvp_timing(struct compiler *compiler, const struct lyd_node *parent,
			 struct intent_interface *interface)
{
	const struct bounded leaves[] = {
		{ "ietf-rsvp-extended:refresh-interval", 1, 65535, 1000,
		  &interface->refresh_interval_ms },
		{ "ietf-rsvp-extended:refresh-misses", 1, 255, 1, &interface->refresh_misses },
		{ "hellos/ietf-rsvp-extended:hello-interval", 1, 600000, 1,
		  &interface->hello_interval_ms },
		{ "hellos/ietf-rsvp-extended:hello-misses", 1, 10, 1, &interface->hello_misses },
		{ "mplsted:retransmit-increment", 1, 10, 1, &interface->reduction.increment },
		{ "mplsted:challenge-interval", 100, 60000, 1,
		  &interface->authentication.challenge_ms },
		{ "mplsted:send-rate", 10, 1000000, 1, &interface->send_rate },
		{ "mplsted:receive-rate", 10, 1000000, 1, &interface->receive_rate },
		{ "mplsted:max-lsps", 1, 1048576, 1, &interface->lsps_max },
	};

	if (!parent)
		return true;
	interface->hellos = read_hello_mode(parent);
	if (tree_find(parent, "ietf-rsvp-extended:checksum"))
		interface->omit_checksum = tree_is(parent, "ietf-rsvp-extended:checksum", "false");
	if (tree_find(parent, "ietf-rsvp-extended:patherr-state-removal"))
		interface->patherr_state_removal = true;
	return read_bounded(compiler, parent, leaves, ARRAY_SIZE(leaves)) &&
	       read_reduction(compiler, tree_find(parent, "refresh-reduction"),
			      &interface->reduction);
}

bool compile_rsvp_globals(struct compiler *compiler, const struct lyd_node *rsvp)
{
	struct intent *intent = compiler->intent;
	const struct bounded leaves[] = {
		{ "globals/graceful-restart/ietf-rsvp-extended:restart-time", 1, 3600, 1000,
		  &intent->restart.restart_ms },
		{ "globals/graceful-restart/ietf-rsvp-extended:recovery-time", 1, 3600, 1000,
		  &intent->restart.recovery_ms },
		{ "ietf-rsvp-te-mpls:fast-reroute-local-revertive/rsvp-frr-local-revert-delay", 0,
		  86400, 1000, &intent->revert_delay_ms },
		{ "globals/ietf-rsvp-te:global-soft-preemption/soft-preemption-timeout", 0, 300,
		  1000, &intent->soft_preemption_ms },
	};

	intent->restart.graceful = !tree_is(rsvp, "globals/graceful-restart/enabled", "false");
	return read_bounded(compiler, rsvp, leaves, ARRAY_SIZE(leaves));
}

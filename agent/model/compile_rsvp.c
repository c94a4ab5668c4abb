// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RSVP's timers: refreshes, Hellos, graceful restart and local revert. */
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
	};

	if (!parent)
		return true;
	interface->hellos = read_hello_mode(parent);
	return read_bounded(compiler, parent, leaves, ARRAY_SIZE(leaves));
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
	};

	intent->restart.graceful = !tree_is(rsvp, "globals/graceful-restart/enabled", "false");
	return read_bounded(compiler, rsvp, leaves, ARRAY_SIZE(leaves));
}

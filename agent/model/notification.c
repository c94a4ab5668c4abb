// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/notification.h"

#include "model/names.h"

static const struct {
	const char *notification;
	const char *state;
	/* The leaves for the event's texts, where it has them. */
	const char *name, *detail, *interface;
} kinds[] = {
	[EVENT_TUNNEL_UP] = { "tunnel-state", "up", "name", NULL, NULL },
	[EVENT_TUNNEL_DOWN] = { "tunnel-state", "down", "name", "reason", NULL },
	[EVENT_TUNNEL_MOVED] = { "tunnel-state", "moved", "name", NULL, NULL },
	[EVENT_LSP_UP] = { "lsp-state", "up", "name", NULL, NULL },
	[EVENT_LSP_DOWN] = { "lsp-state", "down", "name", NULL, NULL },
	[EVENT_REPAIR] = { "local-repair", NULL, "name", "bypass", "interface" },
	[EVENT_SWITCH] = { "protection-switch", NULL, "name", "path", NULL },
	[EVENT_PREEMPTION] = { "preemption", NULL, "name", "by", "interface" },
	[EVENT_SOFT_PREEMPTION] = { "preemption", NULL, "name", "by", "interface" },
	[EVENT_NEIGHBOR_UP] = { "neighbor-state", "up", NULL, NULL, "interface" },
	[EVENT_NEIGHBOR_DOWN] = { "neighbor-state", "down", NULL, NULL, "interface" },
	[EVENT_OVERRIDDEN] = { "ephemeral-overridden", NULL, "entry", "by", "client" },
	[EVENT_LOST] = { "events-lost", NULL, NULL, NULL, NULL },
};

static void set_text(struct lyd_node *node, const char *leaf, const char *text)
{
	if (leaf && text && *text)
		tree_set_printable(node, leaf, text);
}

struct lyd_node *notification_new(const struct ly_ctx *context, const struct event *event)
{
	const struct lys_module *module =
		ly_ctx_get_module_implemented(context, "mplsted-notifications");
	struct lyd_node *node;

	if (lyd_new_inner(NULL, module, kinds[event->kind].notification, false, &node))
		fatal("cannot build a notification: %s", ly_errmsg(context));
	set_text(node, "state", kinds[event->kind].state);
	set_text(node, kinds[event->kind].name, event->name);
	set_text(node, kinds[event->kind].detail, event->detail);
	set_text(node, kinds[event->kind].interface, event->interface);
	if (event->destination) {
		tree_set(node, "role", lsp_role_names[event->role]);
		tree_set_ipv4(node, "source", event->source);
		tree_set_ipv4(node, "destination", event->destination);
		tree_set_number(node, "tunnel-id", event->tunnel_id);
		tree_set_number(node, "lsp-id", event->lsp_id);
	}
	if (event->kind == EVENT_NEIGHBOR_UP || event->kind == EVENT_NEIGHBOR_DOWN)
		tree_set_ipv4(node, "address", event->source);
	else if (event->kind == EVENT_PREEMPTION || event->kind == EVENT_SOFT_PREEMPTION)
		tree_set_bool(node, "soft", event->kind == EVENT_SOFT_PREEMPTION);
	else if (event->kind == EVENT_SWITCH)
		tree_set(node, "reason", switch_reason_names[event->number]);
	else if (event->kind == EVENT_LOST)
		tree_set_number(node, "count", event->number);
	return node;
}

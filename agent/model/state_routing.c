// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state that lies under ietf-interfaces and ietf-routing. */
#include <stdio.h>
#include <string.h>

#include "model/state.h"

static const struct {
	enum rsvp_type type;
	const char *sent;
	const char *received;
} message_counters[] = {
	{ RSVP_PATH, "path-sent", "path-received" },
	{ RSVP_PATH_ERR, "path-err-sent", "path-err-received" },
	{ RSVP_PATH_TEAR, "path-tear-sent", "path-tear-received" },
	{ RSVP_RESV, "resv-sent", "resv-received" },
	{ RSVP_RESV_CONF, "resv-confirm-sent", "resv-confirm-received" },
	{ RSVP_RESV_ERR, "resv-err-sent", "resv-err-received" },
	{ RSVP_RESV_TEAR, "resv-tear-sent", "resv-tear-received" },
	{ RSVP_HELLO, "hello-sent", "hello-received" },
	{ RSVP_ACK, "ack-sent", "ack-received" },
	{ RSVP_BUNDLE, "bundle-sent", "bundle-received" },
	{ RSVP_SREFRESH, "summary-refresh-sent", "summary-refresh-received" },
	{ RSVP_RECOVERY_PATH, "mplsted:recovery-path-sent", "mplsted:recovery-path-received" },
	{ RSVP_CHALLENGE, "integrity-challenge-sent", "integrity-challenge-received" },
	{ RSVP_RESPONSE, "integrity-response-sent", "integrity-response-received" },
};

struct lyd_node *report_find_routing(const struct report *report, const char *path)
{
	return tree_find(tree_find_top(report->tree, "ietf-routing:routing"), path);
}

/* Calls `add` for each entry of a list of interfaces; with NULL if MPLS does not run on it. */
static void for_each_interface(const struct status *status, struct lyd_node *entry,
			       void (*add)(struct lyd_node *, const struct status_interface *))
{
	struct index known = { 0 };

	for (size_t i = 0; i < status->interface_count; i++)
		index_claim(&known, status->interfaces[i].name, &status->interfaces[i]);
	for (; entry; entry = tree_next(entry))
		add(entry, index_find(&known, tree_key(entry)));
	index_free(&known);
}

static void add_oper_status(struct lyd_node *entry, const struct status_interface *interface)
{
	if (!interface)
		tree_set(entry, "oper-status", "unknown");
	else if (!interface->present)
		tree_set(entry, "oper-status", "not-present");
	else
		tree_set(entry, "oper-status", interface->up ? "up" : "down");
}

void report_oper_status(struct report *report)
{
	const struct lyd_node *interfaces =
		tree_find_top(report->tree, "ietf-interfaces:interfaces");

	for_each_interface(report->status, tree_find(interfaces, "interface"), add_oper_status);
}

static void add_mpls_state(struct lyd_node *entry, const struct status_interface *interface)
{
	const uint64_t limit = tree_number(entry, "config/mtu") ?: UINT32_MAX;
	bool enabled = interface && interface->present;

	tree_set_bool(entry, "state/enabled", enabled);
	if (enabled)
		tree_set_number(entry, "state/mtu", MIN(limit, interface->mtu));
}

void report_mpls_interfaces(struct report *report)
{
	for_each_interface(report->status, report_find_routing(report, "ietf-mpls:mpls/interface"),
			   add_mpls_state);
}

/* The published model has the `faults` only globally, so `module` says whose they are. */
static void add_statistics(struct lyd_node *parent, const struct rsvp_counters *counters,
			   const char *module)
{
	const struct {
		const char *name;
		uint64_t value;
	} faults[] = {
		{ "in-dropped", counters->dropped },
		{ "in-errors", counters->malformed },
		{ "out-errors", counters->send_errors },
		{ "out-dropped", counters->send_dropped },
	};
	struct lyd_node *statistics = tree_container(parent, "statistics");
	struct lyd_node *messages = tree_container(statistics, "messages");

	for (size_t i = 0; i < ARRAY_SIZE(message_counters); i++) {
		enum rsvp_type type = message_counters[i].type;

		tree_set_number(messages, message_counters[i].sent, counters->sent[type]);
		tree_set_number(messages, message_counters[i].received, counters->received[type]);
	}
	tree_set_number(messages, "unknown-messages-received", counters->unknown_type);
	tree_set_number(statistics, "packets/sent", counters->packets_sent);
	tree_set_number(statistics, "packets/received", counters->packets_received);
	tree_set_number(statistics, "packets/mplsted:rate-limited", counters->rate_limited);
	tree_set_number(statistics, "packets/mplsted:retransmitted", counters->retransmitted);
	tree_set_number(statistics, "errors/authenticate", counters->unauthentic);
	tree_set_number(statistics, "errors/checksum", counters->bad_checksum);
	tree_set_number(statistics, "errors/packet-length", counters->bad_length);
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		char path[64];

		snprintf(path, sizeof(path), "packets/%s:%s", module, faults[i].name);
		tree_set_number(statistics, path, faults[i].value);
	}
}

static void add_rsvp_interface(struct lyd_node *entry, const struct status_interface *interface)
{
	if (interface)
		add_statistics(entry, &interface->counters, "mplsted");
}

static bool sends_hellos(const struct intent *intent, const char *interface)
{
	for (size_t i = 0; interface && i < intent->interface_count; i++)
		if (strcmp(intent->interfaces[i].name, interface) == 0)
			return intent->interfaces[i].hellos == HELLO_NODE ||
			       intent->interfaces[i].hellos == HELLO_LINK;
	return false;
}

static void add_liveness(struct lyd_node *entry, const struct intent *intent,
			 const struct status_neighbor *neighbor)
{
	static const char *const hello_states[] = {
		[HELLO_NONE] = "none",
		[HELLO_UP] = "up",
		[HELLO_WAITING] = "waiting",
		[HELLO_LOST] = "lost",
	};

	if (neighbor->hello_state == HELLO_WAITING || neighbor->recovery_left_s) {
		tree_set(entry, "neighbor-state", "restarting");
		tree_set(entry, "hello-status", "restarting");
	} else {
		const bool hellos = neighbor->hello_state != HELLO_NONE ||
				    sends_hellos(intent, neighbor->interface);

		tree_set(entry, "neighbor-state", neighbor->up ? "up" : "down");
		tree_set(entry, "hello-status", hellos ? "enabled" : "disabled");
	}
	tree_set(entry, "mplsted:hello-state", hello_states[neighbor->hello_state]);
	tree_set_number(entry, "restart-count", neighbor->restart_count);
	if (neighbor->restart_count)
		tree_set_time(entry, "restart-time", neighbor->restart_age_s);
	if (neighbor->hello_state == HELLO_UP && neighbor->hello_left_s)
		tree_set_number(entry, "expiry-time", neighbor->hello_left_s);
}

static void add_graceful_restart(struct lyd_node *node, const struct intent_restart *restart,
				 const struct status_neighbor *neighbor)
{
	tree_set_bool(node, "enabled", restart->graceful);
	if (neighbor->restarts_gracefully) {
		tree_set_number(node, "neighbor-restart-time", neighbor->restart_ms / 1000);
		tree_set_number(node, "neighbor-recovery-time", neighbor->recovery_ms / 1000);
	}
	if (!restart->graceful)
		return;
	tree_set_number(node, "local-restart-time", restart->restart_ms / 1000);
	tree_set_number(node, "local-recovery-time", restart->recovery_ms / 1000);
	tree_set_bool(node, "helper-mode/enabled", true);
	tree_set_number(node, "helper-mode/max-helper-restart-time", neighbor->help_max_ms / 1000);
	tree_set_number(node, "helper-mode/max-helper-recovery-time", neighbor->help_max_ms / 1000);
	if (neighbor->hello_state == HELLO_WAITING)
		tree_set_number(node, "helper-mode/neighbor-restart-time-remaining",
				neighbor->hello_left_s);
	if (neighbor->recovery_left_s)
		tree_set_number(node, "helper-mode/neighbor-recovery-time-remaining",
				neighbor->recovery_left_s);
}

void report_neighbors(struct report *report)
{
	struct lyd_node *rsvp = report_find_routing(report, REPORT_RSVP);
	const struct status *status = report->status;
	struct index listed = { 0 };

	for (size_t i = 0; rsvp && i < status->neighbor_count; i++) {
		const struct status_neighbor *neighbor = &status->neighbors[i];
		const struct addr_text address = ipv4_text(neighbor->address);
		struct lyd_node *entry;

		/* The list's key has no room for one address on two interfaces. */
		if (index_claim(&listed, address.text, neighbor))
			continue;
		entry = tree_add_named(rsvp, "neighbors/neighbor", address.text);
		tree_set_printable(entry, "interface", neighbor->interface);
		add_liveness(entry, report->intent, neighbor);
		add_graceful_restart(tree_container(entry, "graceful-restart"),
				     &report->intent->restart, neighbor);
		tree_set_bool(entry, "refresh-reduction-capable", neighbor->reduction_capable);
		if (neighbor->epoch)
			tree_set_number(entry, "epoch", neighbor->epoch);
		tree_set_number(entry, "mplsted:queued", neighbor->queued);
		tree_set_ipv4(entry, "mplsted:router-id", neighbor->router_id);
		tree_set_number(entry, "mplsted:lsps", neighbor->lsp_count);
	}
	index_free(&listed);
}

void report_rsvp(struct report *report)
{
	struct lyd_node *rsvp = report_find_routing(report, REPORT_RSVP);

	if (!rsvp)
		return;
	add_statistics(tree_container(rsvp, "globals"), &report->status->rsvp_counters,
		       "ietf-rsvp-extended");
	add_statistics(tree_container(rsvp, "interfaces"), &report->status->rsvp_counters,
		       "mplsted");
	for_each_interface(report->status, tree_find(rsvp, "interfaces/interface"),
			   add_rsvp_interface);
	tree_set_time(rsvp, "globals/statistics/packets/ietf-rsvp-extended:discontinuity-time",
		      report->status->uptime_s);
}

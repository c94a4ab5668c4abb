// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of BFD sessions. */
#include <stdlib.h>

#include "base/text.h"
#include "model/state.h"

static const char *const states[] = {
	[BFD_ADMIN_DOWN] = "admin-down",
	[BFD_DOWN] = "down",
	[BFD_INIT] = "init",
	[BFD_UP] = "up",
};

static const char *diagnostic_name(enum bfd_diagnostic diagnostic)
{
	static const char *const names[] = {
		[BFD_DIAGNOSTIC_NONE] = "none",
		[BFD_DIAGNOSTIC_DETECTION_EXPIRED] = "detection-expired",
		[BFD_DIAGNOSTIC_ECHO_FAILED] = "echo-failed",
		[BFD_DIAGNOSTIC_NEIGHBOR_DOWN] = "neighbor-down",
		[BFD_DIAGNOSTIC_FORWARDING_RESET] = "forwarding-reset",
		[BFD_DIAGNOSTIC_PATH_DOWN] = "path-down",
		[BFD_DIAGNOSTIC_CONCATENATED_PATH_DOWN] = "concatenated-path-down",
		[BFD_DIAGNOSTIC_ADMIN_DOWN] = "admin-down",
		[BFD_DIAGNOSTIC_REVERSE_CONCATENATED_PATH_DOWN] = "reverse-concatenated-path-down",
	};

	return diagnostic < ARRAY_SIZE(names) ? names[diagnostic] : "unknown";
}

/* The status has 0 for what the peer has not told us. */
static void set_known(struct lyd_node *entry, const char *name, uint64_t number)
{
	if (number)
		tree_set_number(entry, name, number);
}

static void add_session(struct lyd_node *list, const struct status_bfd_session *session)
{
	const struct addr_text address = ip_addr_text(&session->peer.address);
	char *interface = text_printable(session->peer.interface);
	struct lyd_node *entry = tree_add_keyed(
		list, "session", (const char *[TREE_KEYS_MAX]){ interface, address.text });

	free(interface);
	tree_set_bool(entry, "passive", session->passive);
	tree_set(entry, "state", states[session->state]);
	tree_set(entry, "remote-state", states[session->remote_state]);
	tree_set(entry, "diagnostic", diagnostic_name(session->diagnostic));
	tree_set(entry, "remote-diagnostic", diagnostic_name(session->remote_diagnostic));
	tree_set_number(entry, "discriminator", session->discriminator);
	set_known(entry, "remote-discriminator", session->remote_discriminator);
	tree_set_number(entry, "multiplier", session->multiplier);
	set_known(entry, "remote-multiplier", session->remote_multiplier);
	tree_set_number(entry, "transmit-interval", session->transmit_interval_us);
	set_known(entry, "receive-interval", session->receive_interval_us);
	set_known(entry, "detection-time", session->detection_time_us);
	if (session->state == BFD_UP)
		tree_set_number(entry, "uptime", session->uptime_s);
	tree_set_number(entry, "flaps", session->flaps);
}

void report_bfd(struct report *report)
{
	struct lyd_node *list = tree_container(report_top(report, "mplsted:state"), "bfd");

	for (size_t i = 0; i < report->status->bfd_session_count; i++)
		add_session(list, &report->status->bfd_sessions[i]);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl status. */
#include "ctl/view.h"

static const struct field fields[] = {
	{ "Router ID", "router-id", FIELD_TEXT },
	{ "Uptime", "uptime-s", FIELD_DURATION },
	{ "Configuration", "configuration", FIELD_TEXT },
	{ "Interfaces", "interfaces", FIELD_TEXT },
	{ "Neighbors", "neighbors", FIELD_NUMBER },
	{ "Tunnels", "tunnels", FIELD_TEXT },
	{ "Bypasses", "bypasses", FIELD_TEXT },
	{ "Signalled LSPs", "lsps", FIELD_TEXT },
	{ "Static LSPs", "static-lsps", FIELD_TEXT },
	{ "Forwarding entries", "forwarding-entries", FIELD_TEXT },
	{ 0 },
};

/* Turns the count in `member` into "2 of 3 up". */
static void describe_share(json_t *summary, const char *member, const char *part, const char *word)
{
	const json_int_t total = member_number(summary, member);

	if (total)
		record_set_text(summary, member, "%lld of %lld %s", member_number(summary, part),
				total, word);
	else
		record_set_text(summary, member, "none");
}

static void describe_configuration(json_t *summary)
{
	if (member_at(summary, "rollback-in-s"))
		record_set_text(summary, "configuration", "rolls back in %lld s unless confirmed",
				member_number(summary, "rollback-in-s"));
	else
		record_set_text(summary, "configuration", "%s",
				member_flag(summary, "unsaved-changes") ? "has unsaved changes" :
									  "saved");
}

static void print_summary(json_t *summary)
{
	const json_int_t disabled =
		member_number(summary, "tunnels") - member_number(summary, "tunnels-enabled");

	describe_configuration(summary);
	describe_share(summary, "interfaces", "interfaces-up", "up");
	describe_share(summary, "tunnels", "tunnels-forwarding", "up");
	describe_share(summary, "bypasses", "bypasses-up", "up");
	describe_share(summary, "lsps", "lsps-up", "up");
	describe_share(summary, "static-lsps", "static-lsps-installed", "installed");
	if (disabled)
		record_set_text(summary, "tunnels", "%s, %lld disabled",
				member_text(summary, "tunnels"), disabled);
	record_set_text(summary, "forwarding-entries", "%lld, of at most %lld",
			member_number(summary, "forwarding-entries"),
			member_number(summary, "max-forwarding-entries"));
	output_record(fields, summary);
}

enum exit_status command_status(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	json_t *summary;

	if (member_fetch(&client, PATH_SUMMARY, &summary, error) != CLIENT_OK)
		return EXIT_FAILED;
	/* Records have the unit in the name. */
	json_object_set(summary, "uptime-s", member_at(summary, "uptime"));
	json_object_del(summary, "uptime");
	json_object_set(summary, "rollback-in-s", member_at(summary, "rollback-in"));
	json_object_del(summary, "rollback-in");
	if (invocation->json)
		output_json(summary);
	else
		print_summary(summary);
	json_decref(summary);
	return EXIT_OK;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl ping. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "ctl/echo.h"

#define DEFAULT_COUNT 5
#define GAP_NS 100000000

static void print_reply(const json_t *record)
{
	char *result = echo_result_text(record);

	output_line("%lld  %-15s  %8.3f ms  %s", member_number(record, "sequence"),
		    member_text(record, "responder"),
		    (double)member_number(record, "round-trip-us") / 1000, result);
	free(result);
}

/* The report's egresses are those of the first request, and count how often each has answered. */
static bool count_egresses(json_t *report, const json_t *output, uint32_t sequence, bool quiet)
{
	json_t *egresses = member_at(report, "egresses");
	bool all = true;

	for (size_t i = 0; i < json_array_size(member_at(output, "egress")); i++) {
		const json_t *now = json_array_get(member_at(output, "egress"), i);
		const bool confirmed = member_flag(now, "confirmed");
		json_t *egress;

		if (i == json_array_size(egresses))
			json_array_append_new(egresses, json_pack("{s:O*}", "address",
								  member_at(now, "address")));
		egress = json_array_get(egresses, i);
		json_object_set_new(egress, "confirmed",
				    json_integer(member_number(egress, "confirmed") + confirmed));
		if (!confirmed && !quiet &&
		    (json_array_size(member_at(output, "egress")) > 1 ||
		     !member_at(output, "reply")))
			output_line("%u  %-15s  no reply", sequence, member_text(now, "address"));
		all &= confirmed;
	}
	return all;
}

static void add_round(json_t *report, const json_t *output, uint32_t sequence, bool quiet)
{
	const json_t *replies = member_at(output, "reply");

	for (size_t i = 0; i < json_array_size(replies); i++) {
		json_t *record = echo_reply_record(json_array_get(replies, i));

		json_object_set_new(record, "sequence", json_integer(sequence));
		if (!quiet)
			print_reply(record);
		json_array_append_new(member_at(report, "replies"), record);
	}
	json_object_set_new(report, "sent", json_integer(sequence));
	json_object_set_new(report, "confirmed",
			    json_integer(member_number(report, "confirmed") +
					 count_egresses(report, output, sequence, quiet)));
	fflush(stdout);
}

static bool judge(const json_t *report, struct error *error)
{
	const json_t *egresses = member_at(report, "egresses");

	for (size_t i = 0; i < json_array_size(egresses); i++) {
		const json_t *egress = json_array_get(egresses, i);

		if (!member_number(egress, "confirmed"))
			return error_set(error,
					 "no reply confirms the path%s%s; " PROGRAM_NAME
					 " traceroute shows where it breaks",
					 member_at(egress, "address") ? " to " : "",
					 member_text(egress, "address"));
	}
	return true;
}

static bool ping(const struct invocation *invocation, const json_t *input, json_t *report,
		 struct error *error)
{
	for (uint32_t sent = 0; sent < (invocation->count ?: DEFAULT_COUNT); sent++) {
		json_t *output;

		if (sent)
			nanosleep(&(struct timespec){ .tv_nsec = GAP_NS }, NULL);
		output = echo_request(invocation, input, error);
		if (!output)
			return false;
		add_round(report, output, sent + 1, invocation->json);
		json_decref(output);
	}
	if (invocation->json)
		output_json(report);
	else
		output_line("%lld of %lld confirmed the path.", member_number(report, "confirmed"),
			    member_number(report, "sent"));
	return judge(report, error);
}

enum exit_status command_ping(const struct invocation *invocation, struct error *error)
{
	json_t *input = echo_input(invocation, error);
	json_t *report = json_pack("{s:O*, s:i, s:i, s:[], s:[]}", "name", member_at(input, "name"),
				   "sent", 0, "confirmed", 0, "egresses", "replies");
	const bool confirmed = input && ping(invocation, input, report, error);

	json_decref(report);
	json_decref(input);
	return confirmed ? EXIT_OK : EXIT_FAILED;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl doctor and log-level. */
#include <stdio.h>

#include "base/log.h"
#include "ctl/view.h"

static void print_finding(const json_t *finding)
{
	const char *subject = member_text(finding, "subject");

	output_marked(member_text(finding, "kind"), "%s%s: %s", *subject ? " " : "", subject,
		      member_text(finding, "problem"));
	output_line("    %s", member_text(finding, "remedy"));
}

static json_t *fetch_findings(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	json_t *output = NULL, *findings;
	const enum client_result result =
		client_ask(&client, "mplsted-operations:diagnose", NULL, &output, error);

	if (result == CLIENT_NO_AGENT)
		return json_pack("[{s:s, s:s, s:s, s:s}]", "kind", "no-agent", "subject", "",
				 "problem", "the agent does not answer on its control socket",
				 "remedy", "systemctl restart mplsted || journalctl -e -u mplsted");
	if (result != CLIENT_OK)
		return NULL;
	findings = json_incref(member_at(output, "finding")) ?: json_array();
	json_decref(output);
	return findings;
}

enum exit_status command_doctor(const struct invocation *invocation, struct error *error)
{
	json_t *findings = fetch_findings(invocation, error);
	const size_t count = json_array_size(findings);
	json_t *report;

	if (!findings)
		return EXIT_FAILED;
	report = json_pack("{s:o}", "findings", findings);
	if (invocation->json)
		output_json(report);
	else if (!count)
		puts("No faults found.");
	for (size_t i = 0; !invocation->json && i < count; i++)
		print_finding(json_array_get(findings, i));
	json_decref(report);
	error_set(error, "%zu fault%s found", count, count == 1 ? "" : "s");
	return count ? EXIT_FAILED : EXIT_OK;
}

enum exit_status command_log_level(const struct invocation *invocation, struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	const char *word = invocation->arguments[0];
	enum log_level level;
	json_t *reply = NULL;
	bool set = true;

	if (word && !log_parse_level(word, &level, error))
		return EXIT_USAGE;
	if (word) {
		json_t *input = json_pack("{s:{s:s}}", "mplsted-operations:input", "level", word);

		set = client_invoke_with(&client, "mplsted-operations:set-log-level", input,
					 error) == CLIENT_OK;
		json_decref(input);
	}
	if (!set || member_fetch(&client, PATH_SUMMARY "/log-level", &reply, error) != CLIENT_OK)
		return EXIT_FAILED;
	reply = json_pack("{s:o}", "log-level", reply);
	if (invocation->json)
		output_json(reply);
	else
		output_line("%s", member_text(reply, "log-level"));
	json_decref(reply);
	return EXIT_OK;
}

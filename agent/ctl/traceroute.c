// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl traceroute. Each request carries what the hop before said, for the next one to check.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ctl/echo.h"

#define HOPS_MAX 64
#define SILENT_HOPS_MAX 3
#define ROW "%3s  %-15s  %11s  %-15s  %-13s  %s"

enum step {
	STEP_ON,
	STEP_ARRIVED,
	STEP_BROKEN,
	STEP_FAILED, /* the request could not be made */
};

struct trace {
	const struct invocation *invocation;
	json_t *input;
	json_t *hops;
	const json_t *last_heard; /* among `hops` */
	unsigned int silent_hops;
	bool old_mappings;
	struct error *error;
};

static void print_hop(const json_t *hop)
{
	const json_t *downstream = member_at(hop, "downstream");
	char *result = echo_result_text(hop);
	char number[24], time[32] = "";

	snprintf(number, sizeof(number), "%lld", member_number(hop, "hop"));
	if (member_at(hop, "round-trip-us"))
		snprintf(time, sizeof(time), "%.3f ms",
			 (double)member_number(hop, "round-trip-us") / 1000);
	for (size_t i = 0; i == 0 || i < json_array_size(downstream); i++) {
		const json_t *next = json_array_get(downstream, i);
		char *labels = next ? label_stack_text(member_at(next, "labels")) : xstrdup("");

		output_line(ROW, i ? "" : number, i ? "" : member_text(hop, "responder"),
			    i ? "" : time, member_text(next, "address"),
			    strcmp(labels, "3") == 0 ? "implicit-null" : labels, result);
		free(labels);
	}
	free(result);
	fflush(stdout);
}

static void add_hop(struct trace *trace, json_t *hop)
{
	json_object_set_new(hop, "hop", json_integer((json_int_t)json_array_size(trace->hops)));
	json_array_append_new(trace->hops, hop);
	if (!trace->invocation->json)
		print_hop(hop);
}

static void add_head(struct trace *trace, const json_t *output)
{
	json_t *head = json_pack("{s:s, s:[o]}", "meaning", "ingress", "downstream",
				 echo_mapping_record(member_at(output, "first-hop")));

	if (!trace->invocation->json)
		output_line(ROW, "HOP", "ROUTER", "TIME", "NEXT HOP", "LABELS", "RESULT");
	add_hop(trace, head);
	trace->last_heard = head;
}

/* "hop 1 (192.0.2.2), which sends label 17 to 10.2.3.3" begins the error. */
static void blame(const struct trace *trace, const char *what)
{
	const json_t *before = trace->last_heard;
	const json_t *next = json_array_get(member_at(before, "downstream"), 0);
	char *labels = label_stack_text(member_at(next, "labels"));

	error_set(trace->error,
		  "the path breaks after hop %lld (%s), which sends label %s to %s: %s",
		  member_number(before, "hop"),
		  member_at(before, "responder") ? member_text(before, "responder") : "this router",
		  labels, member_text(next, "address"), what);
	free(labels);
}

static enum step take_reply(struct trace *trace, const json_t *reply)
{
	json_t *hop = echo_reply_record(reply);
	char *result, *what;

	add_hop(trace, hop);
	if (member_number(hop, "return-code") == RETURN_EGRESS)
		return STEP_ARRIVED;
	if (echo_was_switched(hop)) {
		trace->last_heard = hop;
		trace->silent_hops = 0;
		return STEP_ON;
	}
	result = echo_result_text(hop);
	what = xasprintf("%s says that %s", member_text(hop, "responder"), result);
	blame(trace, what);
	free(what);
	free(result);
	return STEP_BROKEN;
}

static enum step take_silence(struct trace *trace)
{
	add_hop(trace, json_pack("{s:s}", "meaning", "no reply"));
	blame(trace, "nothing answers from there on");
	return ++trace->silent_hops < SILENT_HOPS_MAX ? STEP_ON : STEP_BROKEN;
}

/* With several next hops, which one the request takes is not known. */
static void pass_on(const struct trace *trace, const json_t *downstream)
{
	json_object_set_new(
		trace->input, "trace",
		json_pack("{s:b, s:O*}", "deprecated-mapping", trace->old_mappings, "downstream",
			  json_array_size(downstream) == 1 ? json_array_get(downstream, 0) : NULL));
}

static enum step probe(struct trace *trace, int ttl)
{
	const json_t *reply;
	json_t *output;
	enum step step;

	json_object_set_new(trace->input, "ttl", json_integer(ttl));
	output = echo_request(trace->invocation, trace->input, trace->error);
	if (!output)
		return STEP_FAILED;
	reply = json_array_get(member_at(output, "reply"), 0);
	if (member_number(reply, "return-code") == RETURN_NOT_UNDERSTOOD && !trace->old_mappings) {
		trace->old_mappings = true;
		json_object_set_new(member_at(trace->input, "trace"), "deprecated-mapping",
				    json_true());
		json_decref(output);
		return probe(trace, ttl);
	}
	if (ttl == 1)
		add_head(trace, output);
	step = reply ? take_reply(trace, reply) : take_silence(trace);
	pass_on(trace, member_at(reply, "downstream"));
	json_decref(output);
	return step;
}

/* Appends the trace to `traces`. `leaf` is NULL unless it is a tree's. */
static enum step trace_to(const struct invocation *invocation, json_t *input, json_t *leaf,
			  json_t *traces, struct error *error)
{
	struct trace trace = { invocation, input, json_array(), .error = error };
	enum step step = STEP_ON;

	if (leaf)
		json_object_set(input, "leaf", leaf);
	if (leaf && !invocation->json) {
		fputs(json_array_size(traces) ? "\n" : "", stdout);
		output_line("To %s:", json_string_value(leaf));
	}
	pass_on(&trace, NULL);
	for (int ttl = 1; step == STEP_ON && ttl <= HOPS_MAX; ttl++)
		step = probe(&trace, ttl);
	if (step == STEP_ON)
		error_set(error, "the path has not ended after %d hops; it may be a loop",
			  HOPS_MAX);
	json_array_append_new(traces, json_pack("{s:O*, s:b, s:o}", "leaf", leaf, "confirmed",
						step == STEP_ARRIVED, "hops", trace.hops));
	return step;
}

static bool trace_all(const struct invocation *invocation, json_t *input, json_t *traces,
		      struct error *error)
{
	const struct client client = { .run_dir = invocation->run_dir };
	json_t *tunnel = NULL;
	const json_t *leaves;
	struct error trouble;
	bool confirmed = true;

	if (!invocation->leaf)
		tunnel_fetch(&client, invocation->arguments[0], &tunnel, &trouble);
	leaves = member_at(tunnel, "leaves");
	for (size_t i = 0; i == 0 || i < json_array_size(leaves); i++) {
		if (trace_to(invocation, input, member_at(json_array_get(leaves, i), "address"),
			     traces, &trouble) != STEP_ARRIVED &&
		    confirmed) {
			*error = trouble;
			confirmed = false;
		}
	}
	json_decref(tunnel);
	return confirmed;
}

enum exit_status command_traceroute(const struct invocation *invocation, struct error *error)
{
	json_t *input = echo_input(invocation, error);
	json_t *report = json_pack("{s:O*, s:[]}", "name", member_at(input, "name"), "traces");
	json_t *traces = member_at(report, "traces");
	const bool confirmed = input && trace_all(invocation, input, traces, error);

	if (invocation->json && input)
		output_json(report);
	json_decref(report);
	json_decref(input);
	return confirmed ? EXIT_OK : EXIT_FAILED;
}

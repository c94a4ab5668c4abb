// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show performance: what has been measured of links and tunnels, and what auto-bandwidth makes of
 * it. */
#include <stdlib.h>
#include <string.h>

#include "ctl/view.h"
#include "model/names.h"

#define PERFORMANCE_COLUMNS                                                           \
	{ "DELAY", "one-way-delay-us", FIELD_DELAY },                                 \
		{ "VARIATION", "one-way-delay-variation-us", FIELD_DELAY },           \
		{ "LOSS", "one-way-packet-loss-percent", FIELD_PERCENT },             \
		{ "ROUND TRIP", "two-way-delay-us", FIELD_DELAY },                    \
		{ "RT VARIATION", "two-way-delay-variation-us", FIELD_DELAY },        \
		{ "RT LOSS", "two-way-packet-loss-percent", FIELD_PERCENT },          \
		{ "UTILISED", "one-way-utilized-bandwidth-kbps", FIELD_BANDWIDTH },   \
		{ "AVAILABLE", "one-way-available-bandwidth-kbps", FIELD_BANDWIDTH }, \
	{                                                                             \
		"ABNORMAL", "abnormal", FIELD_TEXT                                    \
	}

static const struct field link_columns[] = { { "INTERFACE", "name", FIELD_TEXT },
					     PERFORMANCE_COLUMNS,
					     { 0 } };
static const struct field tunnel_columns[] = { { "TUNNEL", "name", FIELD_TEXT },
					       PERFORMANCE_COLUMNS,
					       { 0 } };

static void set_measure(json_t *record, const json_t *measured, enum measure measure)
{
	const char *leaf = measure_leaves[measure];
	const double value = strtod(member_text(measured, leaf), NULL);
	const char *unit = "us";
	json_t *number;
	char *member;

	if (measure_is_loss(measure)) {
		unit = "percent";
		number = json_real(value);
	} else if (measure_is_bandwidth(measure)) {
		unit = "kbps";
		number = json_integer((json_int_t)(value / 125 + 0.5));
	} else {
		number = json_integer(member_number(measured, leaf));
	}
	member = xasprintf("%s-%s", leaf, unit);
	json_object_set_new(record, member, number);
	free(member);
}

static void add_measured(json_t *records, const char *name, const json_t *measured)
{
	json_t *record, *abnormal;

	if (!measured)
		return;
	abnormal = json_array();
	record = json_pack("{s:s, s:o}", "name", name, "abnormal", abnormal);
	for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
		char *normality = xasprintf("%s-normality", measure_leaves[measure]);

		if (member_at(measured, measure_leaves[measure]))
			set_measure(record, measured, measure);
		if (strcmp(member_text(measured, normality), "abnormal") == 0)
			json_array_append_new(abnormal, json_string(measure_leaves[measure]));
		free(normality);
	}
	json_array_append_new(records, record);
}

static void add_link(json_t *records, const json_t *entry)
{
	add_measured(records, member_text(entry, "name"), member_at(entry, "measured"));
}

static void add_tunnel(json_t *records, const json_t *entry)
{
	add_measured(records, member_text(entry, "name"),
		     member_at(entry, "mplsted:state/performance"));
}

static const struct section links = {
	.member = "interfaces",
	.path = "mplsted:state/interfaces/interface",
	.expand = add_link,
	.name_members = { "name" },
	.columns = link_columns,
};

static const struct section tunnels = {
	.member = "tunnels",
	.path = PATH_TUNNELS,
	.fields = "mplsted:state/performance",
	.expand = add_tunnel,
	.name_members = { "name" },
	.columns = tunnel_columns,
};

static const struct mapping sample_mappings[] = {
	{ .member = "collect-only" },
	{ "bandwidth-kbps", "bandwidth", .wide = true },
	{ "last-sample-kbps", "last-sample", .wide = true },
	{ "highest-sample-kbps", "highest-sample", .wide = true },
	{ "adjust-in-s", .source = "adjust-in" },
	{ .member = "overflows" },
	{ .member = "underflows" },
	{ .member = "adjustments" },
	{ .member = "last-adjustment" },
	{ 0 },
};

static const struct field sample_columns[] = {
	{ "AUTO-BANDWIDTH", "name", FIELD_TEXT },
	{ "WANTS", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "LAST SAMPLE", "last-sample-kbps", FIELD_BANDWIDTH },
	{ "HIGHEST", "highest-sample-kbps", FIELD_BANDWIDTH },
	{ "ADJUSTS IN", "adjust-in-s", FIELD_DURATION },
	{ "ADJUSTMENTS", "adjustments", FIELD_NUMBER },
	{ "LAST BY", "last-adjustment", FIELD_TEXT },
	{ "COLLECT ONLY", "collect-only", FIELD_TEXT },
	{ 0 },
};

static void add_samples(json_t *records, const json_t *entry)
{
	const json_t *state = member_at(entry, "mplsted:state/auto-bandwidth");
	json_t *record;

	if (!state)
		return;
	record = json_pack("{s:s}", "name", member_text(entry, "name"));
	record_map(record, state, sample_mappings);
	json_array_append_new(records, record);
}

static const struct section samples = {
	.member = "auto-bandwidth",
	.path = PATH_TUNNELS,
	.fields = "mplsted:state/auto-bandwidth",
	.expand = add_samples,
	.name_members = { "name" },
	.columns = sample_columns,
};

const struct view view_performance = { .sections = { &links, &tunnels, &samples } };

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show igp and routes. */
#include <stdlib.h>

#include "ctl/view.h"

static const struct mapping igp_mappings[] = {
	{ .member = "protocol" }, { .member = "version" },
	{ .member = "reading" },  { .member = "flooding" },
	{ .member = "reason" },	  { "age-s", .source = "age" },
	{ .member = "updates" },  { .member = "routers" },
	{ .member = "links" },	  { 0 },
};

static const struct field igp_columns[] = {
	{ "IGP", "name", FIELD_TEXT },
	{ "FRR", "version", FIELD_TEXT },
	{ "READING", "reading", FIELD_TEXT },
	{ "FLOODING", "flooding", FIELD_TEXT },
	{ "ROUTERS", "routers", FIELD_NUMBER },
	{ "LINKS", "links", FIELD_NUMBER },
	{ "UPDATES", "updates", FIELD_NUMBER },
	{ "AGE", "age-s", FIELD_DURATION },
	{ 0 },
};

static void add_igp(json_t *records, const json_t *entry)
{
	json_t *record;

	if (!member_at(entry, "protocol"))
		return;
	record = json_pack("{s:s}", "name", member_text(entry, "protocol"));
	record_map(record, entry, igp_mappings);
	json_array_append_new(records, record);
}

static const struct section igp = {
	.member = "igp",
	.path = "mplsted:state/igp",
	.expand = add_igp,
	.name_members = { "name" },
	.columns = igp_columns,
};

static const struct mapping flooding_mappings[] = {
	{ "trigger", .source = "last-flooded-trigger" },
	{ "age-s", .source = "last-flooded-time" },
	{ "next-in-s", .source = "next-flooded-time" },
	{ 0 },
};

static const struct field flooding_columns[] = {
	{ "INTERFACE", "name", FIELD_TEXT },
	{ "FLOODED AGO", "age-s", FIELD_DURATION },
	{ "NEXT IN", "next-in-s", FIELD_DURATION },
	{ "TRIGGER", "trigger", FIELD_TEXT },
	{ 0 },
};

static void add_flooding(json_t *records, const json_t *entry)
{
	const json_t *state = member_at(entry, "state/te-advertisements-state");
	json_t *record;

	if (!member_at(state, "last-flooded-time"))
		return;
	record = json_pack("{s:s}", "name", member_text(entry, "interface"));
	record_map(record, state, flooding_mappings);
	json_array_append_new(records, record);
}

static const struct section flooding = {
	.member = "flooding",
	.path = "ietf-te:te/ietf-te-device:interfaces/interface",
	.expand = add_flooding,
	.name_members = { "name" },
	.columns = flooding_columns,
};

const struct view view_igp = { .sections = { &igp, &flooding } };

static const struct field route_columns[] = {
	{ "PREFIX", "prefix", FIELD_TEXT },
	{ "ORIGIN", "origin", FIELD_TEXT },
	{ "ENTRY", "index", FIELD_NUMBER },
	{ "TUNNELS", "tunnels", FIELD_TEXT },
	{ 0 },
};

static void add_prefixes(json_t *records, const json_t *prefixes, const char *origin,
			 json_t *tunnels, json_int_t index)
{
	for (size_t i = 0; i < json_array_size(prefixes); i++)
		json_array_append_new(records,
				      json_pack("{s:O, s:s, s:I, s:O}", "prefix",
						json_array_get(prefixes, i), "origin", origin,
						"index", index, "tunnels", tunnels));
}

static void add_tunnel_routes(json_t *records, const json_t *entry)
{
	const json_t *state = member_at(entry, "mplsted:state");
	json_t *names = json_pack("[s]", member_text(entry, "name"));

	if (member_flag(state, "up"))
		add_prefixes(records, member_at(state, "prefixes"), "configured", names,
			     member_number(state, "index"));
	json_decref(names);
}

static void add_group_routes(json_t *records, const json_t *entry)
{
	json_t *names = member_at(entry, "tunnels");

	add_prefixes(records, member_at(entry, "prefixes"), "configured", names,
		     member_number(entry, "index"));
	add_prefixes(records, member_at(entry, "shortcuts"), "shortcut", names,
		     member_number(entry, "index"));
}

static const struct section routes = {
	.member = "routes",
	.path = PATH_TUNNELS,
	.fields = "mplsted:state",
	.expand = add_tunnel_routes,
	.name_members = { "prefix" },
	.columns = route_columns,
};

static const struct section group_routes = {
	.member = "group-routes",
	.path = "mplsted:state/groups/group",
	.expand = add_group_routes,
	.columns = route_columns,
};

/* A prefix that tunnels share is listed once, for their group. */
static void join_routes(json_t *report)
{
	const json_t *own = member_at(report, routes.member);
	json_t *joined = json_incref(member_at(report, group_routes.member));
	json_t *shared = json_object();

	for (size_t i = 0; i < json_array_size(joined); i++)
		json_object_set_new(shared, member_text(json_array_get(joined, i), "prefix"),
				    json_true());
	for (size_t i = 0; i < json_array_size(own); i++)
		if (!json_object_get(shared, member_text(json_array_get(own, i), "prefix")))
			json_array_append(joined, json_array_get(own, i));
	json_object_del(report, group_routes.member);
	json_object_set_new(report, routes.member, joined);
	json_decref(shared);
}

const struct view view_routes = { .sections = { &routes, &group_routes }, .join = join_routes };

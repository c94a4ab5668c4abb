// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show interfaces, neighbors, bfd and topology. */
#include <stdlib.h>

#include "base/mpls.h"
#include "ctl/view.h"

static const struct mapping interface_mappings[] = {
	{ .member = "name" },
	{ .member = "address" },
	{ .member = "prefix-length" },
	{ .member = "mtu" },
	{ .member = "mode" },
	{ .member = "mode-reason" },
	{ .member = "rsvp" },
	{ .member = "te-metric" },
	{ "reservable-kbps", "reservable-bandwidth", .wide = true },
	{ "reserved-kbps", "reserved-bandwidth", .wide = true },
	{ "class-type-reserved-kbps", "class-type-reserved-bandwidth", .wide = true },
	{ "unreserved-kbps", "unreserved-bandwidth", .wide = true },
	{ "flooded-kbps", "flooded-bandwidth", .wide = true },
	{ .member = "admin-groups" },
	{ 0 },
};

static const struct field interface_columns[] = {
	{ "INTERFACE", "name", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "ADDRESS", "address", FIELD_TEXT },
	{ "MTU", "mtu", FIELD_NUMBER },
	{ "MODE", "mode", FIELD_TEXT },
	{ "RSVP", "rsvp", FIELD_TEXT },
	{ "METRIC", "te-metric", FIELD_NUMBER },
	{ "RESERVABLE", "reservable-kbps", FIELD_BANDWIDTH },
	{ "RESERVED", "reserved-kbps", FIELD_BANDWIDTH },
	{ "GROUPS", "admin-groups", FIELD_TEXT },
	{ "WHY NOT XDP", "mode-reason", FIELD_TEXT },
	{ 0 },
};

static void complete_state(json_t *record, const json_t *entry)
{
	record_set_text(record, "state", "%s", member_flag(entry, "up") ? "up" : "down");
}

static void complete_interface(json_t *record, const json_t *entry)
{
	if (member_flag(entry, "present"))
		complete_state(record, entry);
	else
		record_set_text(record, "state", "missing");
}

static void describe_reservable(json_t *record)
{
	if (!member_at(record, "reservable-kbps"))
		record_set_text(record, "reservable-kbps", "unlimited");
}

static void describe_interface(json_t *record)
{
	if (member_at(record, "address"))
		record_set_text(record, "address", "%s/%lld", member_text(record, "address"),
				member_number(record, "prefix-length"));
	if (member_flag(record, "rsvp") || member_number(record, "reserved-kbps")) {
		describe_reservable(record);
		return;
	}
	/* These mean nothing where nothing is signalled or booked. */
	json_object_del(record, "te-metric");
	json_object_del(record, "reservable-kbps");
	json_object_del(record, "reserved-kbps");
}

static const struct section interfaces = {
	.member = "interfaces",
	.path = "mplsted:state/interfaces/interface",
	.mappings = interface_mappings,
	.complete = complete_interface,
	.name_members = { "name" },
	.describe = describe_interface,
	.columns = interface_columns,
};

const struct view view_interfaces = { .sections = { &interfaces } };

static const struct mapping neighbor_mappings[] = {
	{ .member = "address" },
	{ "router-id", .source = "mplsted:router-id" },
	{ .member = "interface" },
	{ "state", .source = "neighbor-state" },
	{ "lsps", .source = "mplsted:lsps" },
	{ "hellos", .source = "mplsted:hello-state" },
	{ "restarts", .source = "restart-count" },
	{ "restart-time-s", .source = "graceful-restart/neighbor-restart-time" },
	{ "recovery-time-s", .source = "graceful-restart/neighbor-recovery-time" },
	{ "refresh-reduction", .source = "refresh-reduction-capable" },
	{ .member = "epoch" },
	{ "queued", .source = "mplsted:queued" },
	{ 0 },
};

static const struct field neighbor_columns[] = {
	{ "NEIGHBOR", "address", FIELD_TEXT },	  { "ROUTER ID", "router-id", FIELD_TEXT },
	{ "INTERFACE", "interface", FIELD_TEXT }, { "STATE", "state", FIELD_TEXT },
	{ "LSPS", "lsps", FIELD_NUMBER },	  { "HELLOS", "hellos", FIELD_TEXT },
	{ "RESTARTS", "restarts", FIELD_NUMBER }, { "REDUCTION", "refresh-reduction", FIELD_TEXT },
	{ "QUEUED", "queued", FIELD_NUMBER },	  { 0 },
};

static const struct section neighbors = {
	.member = "neighbors",
	.path = PATH_PROTOCOLS,
	.within = "ietf-rsvp:rsvp/neighbors/neighbor",
	.mappings = neighbor_mappings,
	.name_members = { "address", "router-id", "interface" },
	.columns = neighbor_columns,
};

static const struct mapping session_mappings[] = {
	{ .member = "address" },
	{ .member = "interface" },
	{ .member = "state" },
	{ .member = "remote-state" },
	{ .member = "diagnostic" },
	{ .member = "remote-diagnostic" },
	{ .member = "passive" },
	{ .member = "discriminator" },
	{ .member = "remote-discriminator" },
	{ .member = "multiplier" },
	{ .member = "remote-multiplier" },
	{ "transmit-interval-us", .source = "transmit-interval" },
	{ "receive-interval-us", .source = "receive-interval" },
	{ "detection-time-us", "detection-time", .wide = true },
	{ "uptime-s", .source = "uptime" },
	{ .member = "flaps" },
	{ 0 },
};

static const struct field session_columns[] = {
	{ "BFD PEER", "address", FIELD_TEXT },
	{ "INTERFACE", "interface", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "UPTIME", "uptime-s", FIELD_DURATION },
	{ "INTERVAL", "interval", FIELD_NUMBER },
	{ "DETECTION", "detection", FIELD_NUMBER },
	{ "FLAPS", "flaps", FIELD_NUMBER },
	{ "DIAGNOSTIC", "diagnostic", FIELD_TEXT },
	{ 0 },
};

static void describe_session(json_t *record)
{
	record_set_text(record, "interval", "%g ms",
			(double)member_number(record, "transmit-interval-us") / 1000);
	if (member_at(record, "detection-time-us"))
		record_set_text(record, "detection", "%g ms",
				(double)member_number(record, "detection-time-us") / 1000);
}

static const struct section sessions = {
	.member = "bfd-sessions",
	.path = "mplsted:state/bfd/session",
	.mappings = session_mappings,
	.name_members = { "address", "interface" },
	.describe = describe_session,
	.columns = session_columns,
};

const struct view view_neighbors = { .sections = { &neighbors, &sessions } };
const struct view view_bfd = { .sections = { &sessions } };

static const struct mapping node_mappings[] = {
	{ .member = "router-id" },
	{ .member = "name" },
	{ .member = "overloaded" },
	{ 0 },
};

static const struct field node_columns[] = {
	{ "ROUTER", "router-id", FIELD_TEXT },
	{ "NAME", "name", FIELD_TEXT },
	{ "OVERLOADED", "overloaded", FIELD_TEXT },
	{ 0 },
};

static const struct section nodes = {
	.member = "nodes",
	.path = "mplsted:state/topology/node",
	.mappings = node_mappings,
	.name_members = { "router-id", "name" },
	.columns = node_columns,
};

static const struct mapping link_mappings[] = {
	{ .member = "from" },
	{ .member = "to" },
	{ .member = "local-address" },
	{ .member = "remote-address" },
	{ .member = "srlgs" },
	{ .member = "admin-groups" },
	{ .member = "igp-metric" },
	{ "delay-us", .source = "delay" },
	{ .member = "learnt" },
	{ .member = "plain" },
	{ .member = "te-metric" },
	{ "reservable-kbps", "reservable-bandwidth", .wide = true },
	{ "unreserved-kbps", "unreserved-bandwidth", .wide = true },
	{ 0 },
};

static const struct field link_columns[] = {
	{ "FROM", "from", FIELD_TEXT },
	{ "TO", "to", FIELD_TEXT },
	{ "LOCAL", "local-address", FIELD_TEXT },
	{ "REMOTE", "remote-address", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "METRIC", "te-metric", FIELD_NUMBER },
	{ "RESERVABLE", "reservable-kbps", FIELD_BANDWIDTH },
	{ "UNRESERVED", "least-unreserved", FIELD_BANDWIDTH },
	{ "DELAY", "delay-us", FIELD_DELAY },
	{ "LOSS", "loss-percent", FIELD_PERCENT },
	{ "GROUPS", "admin-groups", FIELD_TEXT },
	{ "SRLGS", "srlgs", FIELD_TEXT },
	{ 0 },
};

static void complete_link(json_t *record, const json_t *entry)
{
	complete_state(record, entry);
	if (member_at(entry, "packet-loss"))
		json_object_set_new(record, "loss-percent",
				    json_real(strtod(member_text(entry, "packet-loss"), NULL)));
}

static void describe_link(json_t *record)
{
	json_t *least = json_array_get(member_at(record, "unreserved-kbps"), PRIORITY_WORST);

	if (member_flag(record, "plain"))
		record_set_text(record, "state", "no TE");
	else
		describe_reservable(record);
	if (least)
		json_object_set(record, "least-unreserved", least);
	if (member_at(record, "from-name"))
		record_set_text(record, "from", "%s", member_text(record, "from-name"));
	if (member_at(record, "to-name"))
		record_set_text(record, "to", "%s", member_text(record, "to-name"));
}

static const struct section links = {
	.member = "links",
	.path = "mplsted:state/topology/link",
	.mappings = link_mappings,
	.complete = complete_link,
	.name_members = { "from", "to", "from-name", "to-name" },
	.describe = describe_link,
	.columns = link_columns,
};

static void name_link_ends(json_t *report)
{
	const json_t *node_records = member_at(report, nodes.member);
	const json_t *link_records = member_at(report, links.member);
	json_t *by_router_id = json_object();

	for (size_t i = 0; i < json_array_size(node_records); i++) {
		json_t *node = json_array_get(node_records, i);

		json_object_set(by_router_id, member_text(node, "router-id"), node);
	}
	for (size_t i = 0; i < json_array_size(link_records); i++) {
		static const struct mapping from[] = { { "from-name", .source = "name" }, { 0 } };
		static const struct mapping to[] = { { "to-name", .source = "name" }, { 0 } };
		json_t *link = json_array_get(link_records, i);

		record_map(link, json_object_get(by_router_id, member_text(link, "from")), from);
		record_map(link, json_object_get(by_router_id, member_text(link, "to")), to);
	}
	json_decref(by_router_id);
}

const struct view view_topology = { .sections = { &nodes, &links }, .join = name_link_ends };

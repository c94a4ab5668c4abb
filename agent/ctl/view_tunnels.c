// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show tunnels: those that start here, configured or automatic. */
#include <stdio.h>
#include <stdlib.h>

#include "ctl/view.h"

#define RECORDED_ROUTE \
	"ietf-rsvp-te:outgoing-record-route-subobjects/outgoing-record-route-subobject"

static const struct mapping tunnel_mappings[] = {
	{ .member = "reason" },
	{ .member = "source" },
	{ .member = "destination" },
	{ .member = "tunnel-id" },
	{ .member = "lsp-id" },
	{ .member = "index" },
	{ "bandwidth-kbps", "bandwidth", .wide = true },
	{ "hops", .source = "path" },
	{ .member = "static-lsp" },
	{ .member = "bfd" },
	{ "metric", .wide = true },
	{ .member = "out-interface" },
	{ .member = "next-hop" },
	{ .member = "out-label" },
	{ .member = "protection" },
	{ .member = "unprotected-reason" },
	{ .member = "bandwidth-protected" },
	{ .member = "prefixes" },
	{ .member = "binding-label" },
	{ "reoptimize-in-s", .source = "reoptimize-in" },
	{ "uptime-s", .source = "uptime" },
	{ .member = "path-changes" },
	{ "packets", .wide = true },
	{ "bytes", .wide = true },
	{ 0 },
};

static const struct mapping request_mappings[] = {
	{ "bandwidth-kbps", "ietf-te-mpls:bandwidth-mpls/set-bandwidth", .wide = true },
	{ 0 },
};

static const struct mapping lsp_mappings[] = {
	{ "setup-priority", .source = "mplsted:state/setup-priority" },
	{ "hold-priority", .source = "mplsted:state/hold-priority" },
	{ "bypass", .source = "ietf-rsvp-te-mpls:backup-info/backup-tunnel-name" },
	{ 0 },
};

static const struct mapping hop_mappings[] = {
	{ "address", .source = "numbered-node-hop/node-id" },
	{ "address", .source = "numbered-link-hop/link-tp-id" },
	{ "label", .source = "mplsted:label" },
	{ "flags", .source = "mplsted:flags" },
	{ 0 },
};

static const struct field tunnel_columns[] = {
	{ "TUNNEL", "name", FIELD_TEXT },
	{ "TO", "destination", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "UPTIME", "uptime-s", FIELD_DURATION },
	{ "BANDWIDTH", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "LABEL", "out-label", FIELD_LABEL },
	{ "PROTECTION", "protection", FIELD_TEXT },
	{ "ON", "active-path", FIELD_TEXT },
	{ "PATH", "hops", FIELD_PATH },
	{ 0 },
};

static const struct field bypass_columns[] = {
	{ "BYPASS", "name", FIELD_TEXT },
	{ "TO", "destination", FIELD_TEXT },
	{ "STATE", "state", FIELD_TEXT },
	{ "UPTIME", "uptime-s", FIELD_DURATION },
	{ "LABEL", "out-label", FIELD_LABEL },
	{ "PATH", "hops", FIELD_PATH },
	{ 0 },
};

static const struct field detail_fields[] = {
	{ "Tunnel", "name", FIELD_TEXT },
	{ "State", "state", FIELD_TEXT },
	{ "Reason", "reason", FIELD_TEXT },
	{ "Uptime", "uptime-s", FIELD_DURATION },
	{ "From", "source", FIELD_TEXT },
	{ "To", "destination", FIELD_TEXT },
	{ "Tunnel ID", "tunnel-id", FIELD_NUMBER },
	{ "LSP ID", "lsp-id", FIELD_NUMBER },
	{ "Bandwidth", "bandwidth-kbps", FIELD_BANDWIDTH },
	{ "Priority", "priority", FIELD_TEXT },
	{ "Prefixes", "prefixes", FIELD_TEXT },
	{ "Binding label", "binding-label", FIELD_LABEL },
	{ "Path", "hops", FIELD_PATH },
	{ "Static LSP", "static-lsp", FIELD_TEXT },
	{ "Metric", "metric", FIELD_NUMBER },
	{ "Path changes", "path-changes", FIELD_NUMBER },
	{ "Reoptimise in", "reoptimize-in-s", FIELD_DURATION },
	{ "Entry", "entry", FIELD_TEXT },
	{ "Next hop", "via", FIELD_TEXT },
	{ "Label", "out-label", FIELD_LABEL },
	{ "Protection", "protection", FIELD_TEXT },
	{ "BFD", "bfd", FIELD_TEXT },
	{ "Unprotected", "unprotected-reason", FIELD_TEXT },
	{ "Bypass", "bypass", FIELD_TEXT },
	{ "Guaranteed", "bandwidth-protected", FIELD_TEXT },
	{ "Active path", "active-path", FIELD_TEXT },
	{ "Path state", "path-state", FIELD_TEXT },
	{ "Command", "command", FIELD_TEXT },
	{ "Last switch", "last-switch", FIELD_TEXT },
	{ "Packets", "packets", FIELD_NUMBER },
	{ "Bytes", "bytes", FIELD_BYTES },
	{ 0 },
};

static const struct field hop_columns[] = {
	{ "RECORDED HOP", "address", FIELD_TEXT },
	{ "LABEL", "label", FIELD_LABEL },
	{ "FLAGS", "flags", FIELD_TEXT },
	{ 0 },
};

const char *tunnel_state_word(const json_t *state)
{
	if (!member_flag(state, "enabled"))
		return "disabled";
	if (!member_flag(state, "up"))
		return "down";
	return member_flag(state, "forwarding") ? "up" : "not-forwarding";
}

json_t *tunnel_record(const json_t *entry)
{
	/* A configured tunnel has its state in a container; a bypass is nothing but state. */
	const json_t *container = member_at(entry, "mplsted:state");
	const json_t *state = container ? container : entry;
	json_t *record = json_pack("{s:s, s:s, s:b}", "name", member_text(entry, "name"), "state",
				   tunnel_state_word(state), "automatic", !container);

	record_map(record, state, tunnel_mappings);
	paths_add(record, state);
	if (!member_flag(state, "up")) {
		/* Nothing is signalled, and what it asks for says more than zeroes do. */
		json_object_del(record, "uptime-s");
		json_object_del(record, "bandwidth-kbps");
		record_map(record, entry, request_mappings);
	}
	return record;
}

enum client_result tunnel_fetch(const struct client *client, const char *name, json_t **record,
				struct error *error)
{
	static const char *const lists[] = { PATH_TUNNELS, PATH_BYPASSES, PATH_P2MP_TUNNELS };
	enum client_result result = CLIENT_NOT_FOUND;
	char *key = text_percent_encode(name, "");
	json_t *entries = NULL, *entry;

	for (size_t i = 0; i < ARRAY_SIZE(lists) && result == CLIENT_NOT_FOUND; i++) {
		char *path = xasprintf("%s=%s", lists[i], key);

		result = member_fetch(client, path, &entries, error);
		free(path);
	}
	if (result == CLIENT_NOT_FOUND)
		error_set(error, NO_SUCH_TUNNEL, name);
	entry = json_array_get(entries, 0);
	*record = result != CLIENT_OK	   ? NULL :
		  member_at(entry, "leaf") ? p2mp_record(entry) :
					     tunnel_record(entry);
	json_decref(entries);
	free(key);
	return result;
}

static json_t *recorded_route(const json_t *lsp)
{
	const json_t *entries = member_at(lsp, RECORDED_ROUTE);
	json_t *hops = json_array();

	for (size_t i = 0; i < json_array_size(entries); i++) {
		json_t *hop;

		if (member_at(json_array_get(entries, i), "label-hop"))
			continue;
		hop = json_object();
		record_map(hop, json_array_get(entries, i), hop_mappings);
		json_array_append_new(hops, hop);
	}
	return hops;
}

/* Adds what only the active LSP knows. It may have gone since the tunnel was read. */
static bool add_active_lsp(const struct client *client, json_t *record, struct error *error)
{
	const char *source = member_text(record, "source");
	enum client_result result;
	json_t *entries;
	char *path;

	if (!json_object_get(record, "lsp-id") || member_at(record, "leaves"))
		return true;
	/* A head end uses its source address as the extended tunnel ID. */
	path = xasprintf(PATH_LSPS "=%s,%s,%lld,%lld,%s", source,
			 member_text(record, "destination"), member_number(record, "tunnel-id"),
			 member_number(record, "lsp-id"), source);
	result = member_fetch(client, path, &entries, error);
	record_map(record, json_array_get(entries, 0), lsp_mappings);
	json_object_set_new(record, "recorded-route", recorded_route(json_array_get(entries, 0)));
	json_decref(entries);
	free(path);
	return result == CLIENT_OK || result == CLIENT_NOT_FOUND;
}

static void print_tunnel(json_t *record)
{
	const json_t *route = json_object_get(record, "recorded-route");

	if (json_object_get(record, "setup-priority"))
		record_set_text(record, "priority", "setup %lld, hold %lld",
				member_number(record, "setup-priority"),
				member_number(record, "hold-priority"));
	if (member_number(record, "index") && json_object_get(record, "packets"))
		record_set_text(record, "entry", "tunnel %lld", member_number(record, "index"));
	if (json_object_get(record, "next-hop")) {
		char *via = next_hop_text(record, "out-interface");

		record_set_text(record, "via", "%s", via);
		free(via);
	}
	paths_describe(record);
	output_record(detail_fields, record);
	paths_print(record);
	if (json_array_size(route)) {
		putchar('\n');
		output_table(hop_columns, route);
	}
}

/* The same shape as the whole table has. */
static void print_tunnel_json(json_t *record)
{
	json_t *report = json_pack("{s:[], s:[], s:[]}", "tunnels", "p2mp-tunnels", "bypasses");
	const char *list = member_flag(record, "automatic") ? "bypasses" : "tunnels";

	json_array_append(member_at(report, member_at(record, "leaves") ? "p2mp-tunnels" : list),
			  record);
	output_json(report);
	json_decref(report);
}

static bool show_tunnel(const struct client *client, const char *name, bool json,
			struct error *error)
{
	json_t *record;
	const bool found = tunnel_fetch(client, name, &record, error) == CLIENT_OK &&
			   add_active_lsp(client, record, error);

	if (found && json)
		print_tunnel_json(record);
	else if (found && member_at(record, "leaves"))
		p2mp_print(record);
	else if (found)
		print_tunnel(record);
	json_decref(record);
	return found;
}

static void add_tunnel(json_t *records, const json_t *entry)
{
	json_array_append_new(records, tunnel_record(entry));
}

static void describe_tunnel(json_t *record)
{
	if (member_at(record, "static-lsp"))
		record_set_text(record, "hops", "static LSP %s", member_text(record, "static-lsp"));
}

static const struct section tunnels = {
	.describe = describe_tunnel,
	.member = "tunnels",
	.path = PATH_TUNNELS,
	.fields = TUNNEL_FIELDS,
	.expand = add_tunnel,
	.columns = tunnel_columns,
};

static const struct section bypasses = {
	.member = "bypasses",
	.path = PATH_BYPASSES,
	.expand = add_tunnel,
	.columns = bypass_columns,
};

const struct view view_tunnels = { .sections = { &tunnels, &section_p2mp_tunnels, &bypasses },
				   .show_one = show_tunnel };

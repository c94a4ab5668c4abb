// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* show counters: what the data plane dropped or passed up, and RSVP's messages and errors. */
#include <stdio.h>
#include <string.h>

#include "ctl/view.h"

static const struct mapping reason_mappings[] = {
	{ .member = "name" },
	{ "packets", .wide = true },
	{ 0 },
};

static const struct field reason_columns[] = {
	{ "DATA PLANE", "name", FIELD_TEXT },
	{ "PACKETS", "packets", FIELD_NUMBER },
	{ 0 },
};

static const struct section reasons = {
	.member = "forwarding",
	.path = "mplsted:state/counters/counter",
	.mappings = reason_mappings,
	.name_members = { "name" },
	.columns = reason_columns,
};

static const struct field message_columns[] = {
	{ "RSVP MESSAGE", "name", FIELD_TEXT },
	{ "SENT", "sent", FIELD_NUMBER },
	{ "RECEIVED", "received", FIELD_NUMBER },
	{ 0 },
};

static json_int_t message_count(const json_t *messages, const char *type, const char *direction)
{
	char leaf[64];

	snprintf(leaf, sizeof(leaf), "%s-%s", type, direction);
	return member_number(messages, leaf);
}

static void add_messages(json_t *records, const json_t *messages)
{
	static const char *const types[] = {
		"path",	     "resv",	  "path-err",	     "resv-err",
		"path-tear", "resv-tear", "resv-confirm",    "hello",
		"ack",	     "bundle",	  "summary-refresh", "mplsted:recovery-path"
	};

	for (size_t i = 0; i < ARRAY_SIZE(types); i++) {
		const char *colon = strchr(types[i], ':');
		const json_int_t sent = message_count(messages, types[i], "sent");
		const json_int_t received = message_count(messages, types[i], "received");

		json_array_append_new(records, json_pack("{s:s, s:I, s:I}", "name",
							 colon ? colon + 1 : types[i], "sent", sent,
							 "received", received));
	}
}

static const struct section messages = {
	.member = "rsvp-messages",
	.path = PATH_PROTOCOLS,
	.within = "ietf-rsvp:rsvp/globals/statistics/messages",
	.expand = add_messages,
	.name_members = { "name" },
	.columns = message_columns,
};

static const struct mapping interface_mappings[] = {
	{ "name", .source = "interface" },
	{ "sent", "statistics/packets/sent", .wide = true },
	{ "received", "statistics/packets/received", .wide = true },
	{ "dropped", "statistics/packets/mplsted:in-dropped", .wide = true },
	{ "malformed", "statistics/packets/mplsted:in-errors", .wide = true },
	{ "bad-checksum", "statistics/errors/checksum", .wide = true },
	{ "bad-length", "statistics/errors/packet-length", .wide = true },
	{ "unauthentic", "statistics/errors/authenticate", .wide = true },
	{ "unknown-type", "statistics/messages/unknown-messages-received", .wide = true },
	{ "send-errors", "statistics/packets/mplsted:out-errors", .wide = true },
	{ "rate-limited", "statistics/packets/mplsted:rate-limited", .wide = true },
	{ "retransmitted", "statistics/packets/mplsted:retransmitted", .wide = true },
	{ "not-sent", "statistics/packets/mplsted:out-dropped", .wide = true },
	{ 0 },
};

static const struct field interface_columns[] = {
	{ "RSVP INTERFACE", "name", FIELD_TEXT },
	{ "SENT", "sent", FIELD_NUMBER },
	{ "RECEIVED", "received", FIELD_NUMBER },
	{ "DROPPED", "dropped", FIELD_NUMBER },
	{ "MALFORMED", "malformed", FIELD_NUMBER },
	{ "UNAUTHENTIC", "unauthentic", FIELD_NUMBER },
	{ "SEND ERRORS", "send-errors", FIELD_NUMBER },
	{ "OVER RATE", "rate-limited", FIELD_NUMBER },
	{ "RESENT", "retransmitted", FIELD_NUMBER },
	{ "NOT SENT", "not-sent", FIELD_NUMBER },
	{ 0 },
};

static const struct section interfaces = {
	.member = "rsvp-interfaces",
	.path = PATH_PROTOCOLS,
	.within = "ietf-rsvp:rsvp/interfaces/interface",
	.mappings = interface_mappings,
	.name_members = { "name" },
	.columns = interface_columns,
};

const struct view view_counters = { .sections = { &reasons, &messages, &interfaces } };

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Reads IPv4 packets in hexadecimal, one to a line, and prints a line of JSON for each: what
 * rsvp_decode() makes of it, and what rsvp_encode() makes of that. Addresses are numbers, and
 * floats are their bits, so that comparisons are exact.
 */
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "hex.h"
#include "rsvp/adspec.h"
#include "rsvp/message.h"
#include "rsvp/route.h"
#include "rsvp/sub_lsp_list.h"

#define FIELD(object, from, member) put_number(object, #member, (from)->member)
#define FLOAT_FIELD(object, from, member) put_number(object, #member, float_bits((from)->member))

static uint32_t float_bits(float number)
{
	uint32_t bits;

	memcpy(&bits, &number, sizeof(bits));
	return bits;
}

static void put_number(json_t *object, const char *key, json_int_t number)
{
	json_object_set_new(object, key, json_integer(number));
}

static json_t *put(json_t *object, const char *key, json_t *value)
{
	json_object_set_new(object, key, value);
	return value;
}

static json_t *append_object(json_t *array)
{
	json_t *object = json_object();

	json_array_append_new(array, object);
	return object;
}

static json_t *hex_string(struct rsvp_bytes bytes)
{
	char *text = xcalloc(bytes.length + 1, 2);
	json_t *string;

	for (size_t i = 0; i < bytes.length; i++)
		snprintf(text + 2 * i, 3, "%02x", bytes.data[i]);
	string = json_string(text);
	free(text);
	return string;
}

static void show_session(json_t *out, const struct rsvp_session *session)
{
	FIELD(out, session, ctype);
	FIELD(out, session, endpoint);
	FIELD(out, session, extended_tunnel_id);
	FIELD(out, session, tunnel_id);
	FIELD(out, session, protocol);
}

static void show_hop(json_t *out, const struct rsvp_hop *hop)
{
	FIELD(out, hop, address);
	FIELD(out, hop, handle);
}

static void show_sender(json_t *out, const struct rsvp_sender *sender)
{
	FIELD(out, sender, ctype);
	FIELD(out, sender, address);
	FIELD(out, sender, lsp_id);
	FIELD(out, sender, sub_group_originator);
	FIELD(out, sender, sub_group_id);
}

static void show_error(json_t *out, const struct rsvp_error *error)
{
	FIELD(out, error, node);
	FIELD(out, error, flags);
	FIELD(out, error, code);
	FIELD(out, error, value);
}

static void show_traffic(json_t *out, const struct rsvp_traffic *traffic)
{
	FIELD(out, traffic, service);
	FLOAT_FIELD(out, traffic, rate);
	FLOAT_FIELD(out, traffic, bucket_bytes);
	FLOAT_FIELD(out, traffic, peak_rate);
	FIELD(out, traffic, min_policed_bytes);
	FIELD(out, traffic, max_packet_bytes);
	FLOAT_FIELD(out, traffic, guaranteed_rate);
	FIELD(out, traffic, slack_us);
}

static void show_affinities(json_t *out, const struct rsvp_affinities *affinities)
{
	FIELD(out, affinities, exclude_any);
	FIELD(out, affinities, include_any);
	FIELD(out, affinities, include_all);
}

static void show_attribute(json_t *out, const struct rsvp_session_attribute *attribute)
{
	FIELD(out, attribute, setup_priority);
	FIELD(out, attribute, hold_priority);
	FIELD(out, attribute, flags);
	show_affinities(out, &attribute->affinities);
	put(out, "name", hex_string(attribute->name));
}

static void show_fast_reroute(json_t *out, const struct rsvp_fast_reroute *reroute)
{
	FIELD(out, reroute, setup_priority);
	FIELD(out, reroute, hold_priority);
	FIELD(out, reroute, hop_limit);
	FIELD(out, reroute, flags);
	FLOAT_FIELD(out, reroute, bandwidth);
	show_affinities(out, &reroute->affinities);
}

static void show_hello(json_t *out, const struct rsvp_hello *hello)
{
	FIELD(out, hello, is_ack);
	FIELD(out, hello, source_instance);
	FIELD(out, hello, destination_instance);
}

static void show_adspec(json_t *out, struct rsvp_bytes body)
{
	struct rsvp_adspec adspec;

	if (!rsvp_adspec_read(body, &adspec))
		return;
	FIELD(out, &adspec, hop_count);
	FLOAT_FIELD(out, &adspec, bandwidth);
	FIELD(out, &adspec, latency_us);
	FIELD(out, &adspec, mtu);
}

static void show_route(json_t *array, struct rsvp_bytes route)
{
	struct rsvp_subobject hop;

	while (rsvp_route_next(&route, &hop)) {
		json_t *out = append_object(array);

		FIELD(out, &hop, type);
		FIELD(out, &hop, loose);
		FIELD(out, &hop, flags);
		FIELD(out, &hop, address);
		FIELD(out, &hop, prefix_length);
		put_number(out, "label", hop.type == RSVP_SUBOBJECT_LABEL ? hop.label : 0);
	}
}

static void show_leaves(json_t *out, struct rsvp_bytes list)
{
	json_t *leaves = list.length ? put(out, "leaves", json_array()) : NULL;
	struct rsvp_sub_lsp sub_lsp;

	while (rsvp_sub_lsps_next(&list, &sub_lsp))
		json_array_append_new(leaves, json_integer(sub_lsp.leaf));
}

static void show_flow(json_t *out, const struct rsvp_flow *flow)
{
	show_leaves(out, flow->sub_lsps);
	show_sender(put(out, "filter", json_object()), &flow->filter);
	if (flow->present & RSVP_HAS_FLOWSPEC)
		show_traffic(put(out, "flowspec", json_object()), &flow->flowspec);
	if (flow->present & RSVP_HAS_LABEL)
		FIELD(out, flow, label);
	if (flow->present & RSVP_HAS_RECORD_ROUTE)
		show_route(put(out, "record_route", json_array()), flow->record_route);
}

static void show_objects(json_t *out, const struct rsvp_message *message)
{
	if (message->present & RSVP_HAS_SESSION)
		show_session(put(out, "session", json_object()), &message->session);
	if (message->present & RSVP_HAS_HOP)
		show_hop(put(out, "hop", json_object()), &message->hop);
	if (message->present & RSVP_HAS_TIME_VALUES)
		FIELD(out, message, refresh_ms);
	if (message->present & RSVP_HAS_ERROR)
		show_error(put(out, "error", json_object()), &message->error);
	if (message->present & RSVP_HAS_EXPLICIT_ROUTE)
		show_route(put(out, "explicit_route", json_array()), message->explicit_route);
	if (message->present & RSVP_HAS_LABEL_REQUEST)
		FIELD(out, message, l3pid);
	if (message->present & RSVP_HAS_CLASS_TYPE)
		FIELD(out, message, class_type);
	if (message->present & RSVP_HAS_SESSION_ATTRIBUTE)
		show_attribute(put(out, "attribute", json_object()), &message->attribute);
	if (message->present & RSVP_HAS_FAST_REROUTE)
		show_fast_reroute(put(out, "fast_reroute", json_object()), &message->fast_reroute);
	if (message->present & RSVP_HAS_SENDER)
		show_sender(put(out, "sender", json_object()), &message->sender);
	if (message->present & RSVP_HAS_TSPEC)
		show_traffic(put(out, "tspec", json_object()), &message->tspec);
	if (message->present & RSVP_HAS_ADSPEC)
		show_adspec(put(out, "adspec", json_object()), message->adspec);
	if (message->present & RSVP_HAS_RECORD_ROUTE)
		show_route(put(out, "record_route", json_array()), message->record_route);
	if (message->present & RSVP_HAS_STYLE)
		FIELD(out, message, style);
	if (message->present & RSVP_HAS_CONFIRM)
		FIELD(out, message, confirm);
	if (message->present & RSVP_HAS_HELLO)
		show_hello(put(out, "hello", json_object()), &message->hello);
}

static void show_message(json_t *out, const struct rsvp_message *message)
{
	json_t *flows = put(out, "flows", json_array());

	FIELD(out, message, source);
	FIELD(out, message, destination);
	FIELD(out, message, router_alert);
	FIELD(out, message, ip_ttl);
	FIELD(out, message, type);
	FIELD(out, message, flags);
	FIELD(out, message, send_ttl);
	show_objects(out, message);
	show_leaves(out, message->sub_lsps);
	for (size_t i = 0; i < message->flow_count; i++)
		show_flow(append_object(flows), &message->flows[i]);
}

static void show_packet(json_t *out, const uint8_t *packet, size_t length)
{
	static uint8_t encoded[RSVP_PACKET_MAX];
	struct rsvp_message message;
	struct error error;

	if (rsvp_decode(packet, length, &message, &error) != RSVP_DECODED) {
		put(out, "failure", json_string(error.text));
		return;
	}
	show_message(put(out, "message", json_object()), &message);
	show_error(put(out, "rejection", json_object()), &message.rejection);
	length = rsvp_encode(&message, encoded, sizeof(encoded));
	put(out, "encoded", hex_string((struct rsvp_bytes){ encoded, length }));
}

int main(void)
{
	char *line = NULL;
	size_t size = 0;

	while (getline(&line, &size, stdin) > 0) {
		size_t length = strcspn(line, "\n") / 2;
		uint8_t *packet = parse_hex(line, length);
		json_t *out = json_object();

		show_packet(out, packet, length);
		json_dumpf(out, stdout, JSON_COMPACT);
		putchar('\n');
		json_decref(out);
		free(packet);
	}
	free(line);
	return 0;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The operation lsp-ping: one echo request, and the replies to it. */
#include "mgmt/call.h"
#include "mgmt/reply.h"

#define SIZE_MAX_BYTES 9000
#define TIMEOUT_MAX_MS 60000

static bool read_address(const char *text, struct ip_addr *address, struct error *error)
{
	return !text || ip_addr_parse(text, address) ||
	       error_set(error, "\"%.80s\" is not an IP address", text);
}

static bool check_range(const char *name, json_int_t value, json_int_t low, json_int_t high,
			struct error *error)
{
	return (value >= low && value <= high) ||
	       error_set(error, "%s must be from %lld to %lld", name, low, high);
}

static bool read_mapping(json_t *input, struct echo_mapping *mapping, struct error *error)
{
	const char *router = NULL, *interface = NULL;
	json_int_t mtu = 0, protocol = 0;
	json_t *labels = NULL;
	json_error_t syntax;

	if (json_unpack_ex(input, &syntax, 0, "{s?s, s?s, s?I, s?I, s?o!}", "address", &router,
			   "interface-address", &interface, "mtu", &mtu, "protocol", &protocol,
			   "label", &labels))
		return error_set(error, "downstream: %s", syntax.text);
	if (json_array_size(labels) > ECHO_LABELS_MAX)
		return error_set(error, "downstream has more than %d labels", ECHO_LABELS_MAX);
	mapping->mtu = (uint16_t)mtu;
	mapping->protocol = (uint8_t)protocol;
	for (size_t i = 0; i < json_array_size(labels); i++) {
		const json_t *label = json_object_get(json_array_get(labels, i), "value");

		if (!check_range("a label", json_is_integer(label) ? json_integer_value(label) : -1,
				 0, LABEL_MAX, error))
			return false;
		mapping->labels[mapping->label_count++] = (uint32_t)json_integer_value(label);
	}
	return read_address(router, &mapping->place.router, error) &&
	       read_address(interface, &mapping->place.interface, error) &&
	       (!interface || mapping->place.interface.family == mapping->place.router.family ||
		error_set(error, "the two addresses of downstream must be of one version"));
}

static bool read_trace(json_t *trace, struct ping_order *order, struct error *error)
{
	json_t *downstream = NULL;
	json_error_t syntax;
	int old = false;

	if (json_unpack_ex(trace, &syntax, 0, "{s?o, s?b!}", "downstream", &downstream,
			   "deprecated-mapping", &old))
		return error_set(error, "trace: %s", syntax.text);
	order->trace = true;
	order->old_mappings = old;
	return !downstream || read_mapping(downstream, &order->mapping, error);
}

static bool read_order(json_t *body, struct ping_order *order, struct error *error)
{
	json_int_t ttl = UINT8_MAX, size = 0, timeout_ms = 2000;
	const char *leaf = NULL;
	json_error_t syntax;
	json_t *trace = NULL;

	if (json_unpack_ex(body, &syntax, 0, "{s:{s:s, s?s, s?s, s?I, s?I, s?I, s?o!}!}",
			   "mplsted-operations:input", "name", &order->name, "path", &order->path,
			   "leaf", &leaf, "ttl", &ttl, "size", &size, "timeout", &timeout_ms,
			   "trace", &trace))
		return error_set(
			error,
			"the body must be {\"mplsted-operations:input\": {...}} with a name: %s",
			syntax.text);
	order->ttl = (uint8_t)ttl;
	order->size = (uint16_t)size;
	order->timeout_ms = (uint32_t)timeout_ms;
	return check_range("ttl", ttl, 1, UINT8_MAX, error) &&
	       check_range("size", size, 0, SIZE_MAX_BYTES, error) &&
	       check_range("timeout, in ms,", timeout_ms, 1, TIMEOUT_MAX_MS, error) &&
	       (!leaf || (ipv4_parse(leaf, &order->leaf) && order->leaf) ||
		error_set(error, "leaf must be an IPv4 address")) &&
	       (!trace || read_trace(trace, order, error));
}

static json_t *address_value(const struct ip_addr *address)
{
	return address->family ? json_string(ip_addr_text(address).text) : NULL;
}

static json_t *ipv4_value(ipv4_t address)
{
	return address ? json_string(ipv4_text(address).text) : NULL;
}

/* RFC 7951 has no empty lists, so each starts as NULL. */
static void append(json_t **list, json_t *entry)
{
	*list = *list ?: json_array();
	json_array_append_new(*list, entry);
}

static json_t *labels_value(const uint32_t *words, size_t count, unsigned int shift)
{
	json_t *list = NULL;

	for (size_t i = 0; i < count; i++)
		append(&list, json_pack("{s:i, s:i}", "index", (int)i + 1, "value",
					(int)(words[i] >> shift)));
	return list;
}

static json_t *mapping_value(const struct echo_mapping *mapping)
{
	return json_pack("{s:o*, s:o*, s:i, s:i, s:o*}", "address",
			 address_value(&mapping->place.router), "interface-address",
			 address_value(&mapping->place.interface), "mtu", mapping->mtu, "protocol",
			 mapping->protocol, "label",
			 labels_value(mapping->labels, mapping->label_count, 0));
}

static json_t *reply_value(const struct ping_reply *reply)
{
	json_t *mappings = NULL, *arrival = NULL;
	uint8_t code = reply->code;

	for (size_t i = 0; i < reply->mapping_count; i++)
		append(&mappings, mapping_value(&reply->mappings[i]));
	if (code == ECHO_SEE_MAPPINGS && reply->mapping_count)
		code = reply->mappings->code;
	if (reply->arrival.place.router.family)
		arrival = json_pack(
			"{s:o*, s:o*}", "interface-address",
			address_value(&reply->arrival.place.interface), "label",
			labels_value(reply->arrival.shims, reply->arrival.shim_count, 12));
	return json_pack("{s:s, s:i, s:i, s:s, s:I, s:o*, s:o*}", "responder",
			 ipv4_text(reply->responder).text, "return-code", code, "return-subcode",
			 reply->subcode, "meaning", echo_code_text(code), "round-trip",
			 (json_int_t)reply->round_trip_us, "downstream", mappings, "arrival",
			 arrival);
}

static json_t *output_of(const struct ping *ping)
{
	json_t *replies = NULL, *egresses = NULL;

	for (size_t i = 0; i < ping->reply_count; i++)
		append(&replies, reply_value(&ping->replies[i]));
	for (size_t i = 0; i < ping->egress_count; i++)
		append(&egresses, json_pack("{s:o*, s:b}", "address", ipv4_value(ping->egresses[i]),
					    "confirmed", ping->answered[i]));
	return json_pack("{s:{s:o, s:o*, s:o*}}", "mplsted-operations:output", "first-hop",
			 mapping_value(&ping->first_hop), "egress", egresses, "reply", replies);
}

void post_lsp_ping(const struct call *call)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	json_t *body = call_read_json(call);
	struct ping ping = { 0 };
	struct error error;

	if (!body)
		return;
	if (!read_order(body, &ping.order, &error))
		call_finish(call, DATASTORE_INVALID, &error);
	else if (!backend->ping(backend->context, &ping, &error))
		call_finish(call, DATASTORE_REFUSED, &error);
	else
		reply_json(call->response, output_of(&ping));
	arena_free(&ping.arena);
	json_decref(body);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The operations clear-session and clear-neighbor of ietf-rsvp. */
#include "base/log.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/selection.h"

#define PROTOCOLS "control-plane-protocols/control-plane-protocol"

/* The member that names one thing, where the other choice is `all`. */
struct filter {
	const char *operation;
	const char *member;
	bool (*read)(json_t *value, struct clear_order *order, struct error *error);
};

static bool read_address(const char *text, const char *member, ipv4_t *address, struct error *error)
{
	return (text && ipv4_parse(text, address)) ||
	       error_set(error, "%s must be an IPv4 address", member);
}

static bool read_session(json_t *info, struct clear_order *order, struct error *error)
{
	const char *endpoint, *extended_id;
	json_int_t tunnel_id;

	order->kind = CLEAR_NAMED_SESSION;
	if (json_unpack(info, "{s:s!}", "mplsted:name", &order->name) == 0)
		return true;
	if (json_unpack(info, "{s:s, s:I, s:s!}", "mplsted:tunnel-endpoint", &endpoint,
			"mplsted:tunnel-id", &tunnel_id, "mplsted:extended-tunnel-id",
			&extended_id))
		return error_set(error, "session-info must hold mplsted:name alone, or else "
					"mplsted:tunnel-endpoint, mplsted:tunnel-id and "
					"mplsted:extended-tunnel-id");
	if (tunnel_id < 0 || tunnel_id > UINT16_MAX)
		return error_set(error, "tunnel-id must be from 0 to 65535");
	order->kind = CLEAR_SESSION;
	order->session.tunnel_id = (uint16_t)tunnel_id;
	order->session.ctype = RSVP_CTYPE_LSP_TUNNEL;
	return read_address(endpoint, "tunnel-endpoint", &order->session.endpoint, error) &&
	       read_address(extended_id, "extended-tunnel-id", &order->session.extended_tunnel_id,
			    error);
}

static bool read_neighbor(json_t *address, struct clear_order *order, struct error *error)
{
	order->kind = CLEAR_NEIGHBOR;
	return read_address(json_string_value(address), "neighbor-address", &order->neighbor,
			    error);
}

static bool check_instance(struct datastore *datastore, const char *name, struct error *error)
{
	struct lyd_node *tree = NULL;
	struct selection selection;
	bool known;

	if (!selection_parse(&selection, model_context(datastore->model),
			     "/ietf-routing:routing/" PROTOCOLS, error))
		return false;
	known = selection_narrow(&selection, "name", error) &&
		datastore_read(datastore, &selection, &tree, error) == DATASTORE_OK &&
		(tree_entry(tree_find(tree, PROTOCOLS), name) ||
		 error_set(error, "there is no control-plane-protocol \"%.80s\"", name));
	lyd_free_all(tree);
	selection_free(&selection);
	return known;
}

/* `order` points into `body`. */
static bool read_order(const struct call *call, const struct filter *filter, json_t *body,
		       struct clear_order *order, struct error *error)
{
	json_t *all = NULL, *one = NULL;
	const char *instance;

	if (json_unpack(body, "{s:{s:s, s?o, s?o!}!}", "ietf-rsvp:input",
			"routing-protocol-instance-name", &instance, "all", &all, filter->member,
			&one) ||
	    !all == !one || (all && json_unpack(all, "[n!]")))
		return error_set(error,
				 "the body must be {\"ietf-rsvp:input\": {...}} with "
				 "routing-protocol-instance-name, and either "
				 "\"all\": [null] or %s",
				 filter->member);
	*order = (struct clear_order){ .kind = CLEAR_ALL };
	return (all || filter->read(one, order, error)) &&
	       check_instance(call->datastore, instance, error);
}

static void obey(const struct call *call, const struct filter *filter, const json_t *body,
		 const struct clear_order *order)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	struct error error;
	const bool obeyed = backend->obey(
		backend->context, &(struct order){ .kind = ORDER_CLEAR, .clear = *order }, &error);
	char *input = json_dumps(json_object_get(body, "ietf-rsvp:input"), JSON_ENSURE_ASCII);

	if (obeyed)
		log_info("the operator commands %s %s", filter->operation, input ?: "");
	free(input);
	call_finish(call, obeyed ? DATASTORE_OK : DATASTORE_REFUSED, &error);
}

static void post_clear(const struct call *call, const struct filter *filter)
{
	json_t *body = call_read_json(call);
	struct clear_order order;
	struct error error;

	if (!body)
		return;
	if (read_order(call, filter, body, &order, &error))
		obey(call, filter, body, &order);
	else
		reply_error(call->response, REPLY_INVALID_DATA, "%s", error.text);
	json_decref(body);
}

void post_clear_session(const struct call *call)
{
	post_clear(call, &(struct filter){ "clear-session", "session-info", read_session });
}

void post_clear_neighbor(const struct call *call)
{
	post_clear(call, &(struct filter){ "clear-neighbor", "neighbor-address", read_neighbor });
}

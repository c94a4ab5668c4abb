// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The operations that move tunnels and flood links. */
#include <string.h>

#include "base/log.h"
#include "mgmt/call.h"
#include "mgmt/reply.h"
#include "model/tree.h"

#define REOPTIMIZE "ietf-te:tunnel-action-reoptimize"
#define RESETUP "ietf-te-mpls:tunnel-action-resetup"

typedef bool order_reader(json_t *body, struct order *order, struct error *error);

static bool is_empty_leaf(json_t *value)
{
	return json_unpack(value, "[n!]") == 0;
}

static bool read_kind(const char *identity, struct order *order, struct error *error)
{
	/* An identity of the leaf's own module may go without its name (RFC 7951 section 6.8). */
	if (strcmp(identity, REOPTIMIZE) == 0 || strcmp(identity, strchr(REOPTIMIZE, ':') + 1) == 0)
		order->kind = ORDER_REOPTIMIZE;
	else if (strcmp(identity, RESETUP) == 0)
		order->kind = ORDER_RESETUP;
	else
		return error_set(error,
				 "\"%.80s\" is not supported; write " REOPTIMIZE " or " RESETUP,
				 identity);
	return order->kind == ORDER_REOPTIMIZE || !order->disruptive ||
	       error_set(error, "disruptive is only for " REOPTIMIZE);
}

static bool read_tunnel_action(json_t *body, struct order *order, struct error *error)
{
	const char *identity;

	if (json_unpack(body, "{s:{s:s!}!}", "ietf-te:input", "action-type", &identity))
		return error_set(error,
				 "the body must be {\"ietf-te:input\": {...}} with action-type");
	return read_kind(identity, order, error);
}

static bool read_tunnels_actions(json_t *body, struct order *order, struct error *error)
{
	json_t *all = NULL, *disruptive = NULL;
	const char *identity;

	if (json_unpack(body, "{s:{s:{s?o, s?s!}, s:{s:s, s?o!}!}!}", "ietf-te:input",
			"tunnel-info", "all", &all, "tunnel", &order->name, "action-info", "action",
			&identity, "disruptive", &disruptive) ||
	    !all == !order->name || (all && !is_empty_leaf(all)) ||
	    (disruptive && !is_empty_leaf(disruptive)))
		return error_set(error,
				 "the body must be {\"ietf-te:input\": {...}} with tunnel-info, "
				 "which holds either \"all\": [null] or tunnel, and action-info, "
				 "which holds action and perhaps \"disruptive\": [null]");
	order->disruptive = disruptive != NULL;
	return read_kind(identity, order, error);
}

static bool read_link_state_update(json_t *body, struct order *order, struct error *error)
{
	json_t *all = NULL;

	order->kind = ORDER_FLOOD;
	if (json_unpack(body, "{s:{s?o, s?s!}!}", "ietf-te-device:input", "all", &all, "interface",
			&order->name) ||
	    !all == !order->name || (all && !is_empty_leaf(all)))
		return error_set(error, "the body must be {\"ietf-te-device:input\": {...}} with "
					"either \"all\": [null] or interface");
	return true;
}

static void log_order(const struct order *order)
{
	static const char *const words[] = {
		[ORDER_REOPTIMIZE] = "reoptimisation",
		[ORDER_RESETUP] = "a new set-up",
		[ORDER_FLOOD] = "flooding",
	};

	if (order->name)
		log_info("the operator commands %s of \"%s\"", words[order->kind], order->name);
	else
		log_info("the operator commands %s of all %s", words[order->kind],
			 order->kind == ORDER_FLOOD ? "links" : "tunnels");
}

static void obey(const struct call *call, json_t *body, order_reader *read, const char *name)
{
	const struct mgmt_backend *backend = &call->datastore->backend;
	struct order order = { .name = name };
	struct error error;

	if (!read(body, &order, &error)) {
		reply_error(call->response, REPLY_INVALID_DATA, "%s", error.text);
		return;
	}
	if (!backend->obey(backend->context, &order, &error)) {
		call_finish(call, DATASTORE_REFUSED, &error);
		return;
	}
	log_order(&order);
	if (order.kind == ORDER_FLOOD)
		call_finish(call, DATASTORE_OK, &error);
	else
		reply_json(call->response, json_pack("{s:{s:s}}", "ietf-te:output", "action-result",
						     "ietf-te-types:tunnel-action-inprogress"));
}

static void post_order(const struct call *call, order_reader *read)
{
	json_t *body = call_read_json(call);

	if (body)
		obey(call, body, read, NULL);
	json_decref(body);
}

void act_on_tunnel(const struct call *call, json_t *body, const struct lyd_node *tunnel)
{
	obey(call, body, read_tunnel_action, tree_key(tunnel));
}

void post_tunnels_actions(const struct call *call)
{
	post_order(call, read_tunnels_actions);
}

void post_link_state_update(const struct call *call)
{
	post_order(call, read_link_state_update);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Where RSVP packets come in: decoding, limits, counting, and the checks that all messages share.
 */
#include "rsvp/authentication.h"
#include "rsvp/graceful.h"
#include "rsvp/hello.h"
#include "rsvp/return_path.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"

#define VITAL_RATE_MIN 1000
#define NEIGHBORS_MAX 1024 /* on one interface */

static bool ack_receive(struct interface *interface, const struct rsvp_message *message)
{
	/* Any message may carry acknowledgements, so they have been taken already. */
	return neighbor_of_message(interface, message) != NULL;
}

static bool summary_receive(struct interface *interface, const struct rsvp_message *message)
{
	struct neighbor *neighbor = neighbor_of_message(interface, message);

	if (neighbor)
		reduction_receive_summary(neighbor, message);
	return neighbor != NULL;
}

static message_handler *const handlers[RSVP_TYPE_LIMIT] = {
	[RSVP_PATH] = path_receive,
	[RSVP_RESV] = resv_receive,
	[RSVP_PATH_ERR] = path_err_receive,
	[RSVP_RESV_ERR] = resv_err_receive,
	[RSVP_PATH_TEAR] = path_tear_receive,
	[RSVP_RESV_TEAR] = resv_tear_receive,
	[RSVP_RESV_CONF] = resv_conf_receive,
	[RSVP_ACK] = ack_receive,
	[RSVP_SREFRESH] = summary_receive,
	[RSVP_HELLO] = hello_receive,
	[RSVP_RECOVERY_PATH] = recovery_path_receive,
};

/* The error for a message that we can read but will not take; its code is 0 if there is none. */
static struct rsvp_error rejection_of(const struct rsvp_message *message)
{
	const bool p2mp = rsvp_is_p2mp(&message->session);
	struct rsvp_error error = { .code = RSVP_ERROR_UNKNOWN_CTYPE };

	if (message->rejection.code || !(message->present & RSVP_HAS_SESSION))
		return message->rejection;
	if (message->session.ctype != RSVP_CTYPE_LSP_TUNNEL && !p2mp)
		error.value = RSVP_CLASS_SESSION << 8 | message->session.ctype;
	else if ((message->present & RSVP_HAS_SENDER) &&
		 message->sender.ctype != (p2mp ? RSVP_CTYPE_P2MP_SENDER : RSVP_CTYPE_LSP_TUNNEL))
		error.value = RSVP_CLASS_SENDER_TEMPLATE << 8 | message->sender.ctype;
	else
		error.code = 0;
	return error;
}

static bool handle(struct interface *interface, const struct rsvp_message *message)
{
	const uint32_t answerable = RSVP_HAS_SESSION | RSVP_HAS_HOP;
	struct rsvp_error rejection;

	if (!handlers[message->type])
		return false;
	rejection = rejection_of(message);
	if (!rejection.code && rsvp_is_p2mp(&message->session))
		return sub_group_receive(interface, message, handlers[message->type]);
	if (!rejection.code)
		return handlers[message->type](interface, message);
	/* RFC 2205 section 3.10. Errors and tears are never answered with an error. */
	if ((message->present & answerable) != answerable) {
		router_complain(interface->router, "dropped an RSVP message on %s: %s",
				interface->name, rsvp_error_text(&rejection).text);
		return false;
	}
	if (message->type == RSVP_PATH)
		path_err_reply(interface, message, rejection, (struct rsvp_bytes){ 0 });
	else if (message->type == RSVP_RESV)
		resv_err_reply(interface, message, NULL, rejection);
	return false;
}

/* What is dropped here is not acknowledged, so a neighbour that can will send it again. */
static bool is_within_rate(struct interface *interface, const struct rsvp_message *message)
{
	const bool vital = message->type == RSVP_HELLO || message->type == RSVP_ACK;
	const uint32_t rate = MAX(interface->intent->receive_rate, vital ? VITAL_RATE_MIN : 0);

	/* Those have an allowance of their own, so that a flood of others costs no adjacency. */
	if (allowance_take(vital ? &interface->vital_messages : &interface->messages, rate, rate,
			   router_now_ms(interface->router)))
		return true;
	RSVP_COUNT(interface, rate_limited);
	router_complain(interface->router,
			"interface %s: dropping RSVP messages beyond %u a second", interface->name,
			rate);
	return false;
}

static bool take(struct interface *interface, const struct rsvp_message *message)
{
	struct neighbor *neighbor = neighbor_of_message(interface, message);

	if (!is_within_rate(interface, message) ||
	    (!neighbor && HASH_COUNT(interface->neighbors) >= NEIGHBORS_MAX))
		return false;
	if (!neighbor && message->type != RSVP_HELLO)
		neighbor = neighbor_get_previous(interface, rsvp_generator(message));
	if (neighbor) {
		neighbor->asked = false;
		reduction_receive(neighbor, message);
	}
	return handle(interface, message);
}

/* This comes before the rate limit, so that those without the key cannot use it up. */
static bool take_if_authentic(struct interface *interface, const struct rsvp_message *message)
{
	const enum authenticity verdict = authentication_judge(interface, message);

	if (!interface_keys(interface) && (message->present & RSVP_HAS_INTEGRITY))
		interface->distrust = (struct distrust){ "it is signed, and we have no key",
							 rsvp_generator(message),
							 router_now_ms(interface->router) };
	else if (verdict == AUTHENTIC && interface->distrust.sender == rsvp_generator(message))
		interface->distrust.why = NULL;
	return verdict == AUTHENTIC ? take(interface, message) :
				      verdict == AUTHENTICATION_HANDSHAKE;
}

static void receive(struct interface *interface, enum rsvp_decoding decoding,
		    const struct rsvp_message *message, const struct error *error)
{
	if (decoding == RSVP_DECODED) {
		RSVP_COUNT(interface, received[message->type]);
		if (!take_if_authentic(interface, message))
			RSVP_COUNT(interface, dropped);
		return;
	}
	router_complain(interface->router, "dropped an RSVP message on %s: %s", interface->name,
			error->text);
	RSVP_COUNT(interface, dropped);
	if (decoding == RSVP_UNKNOWN_TYPE)
		RSVP_COUNT(interface, unknown_type);
	else
		RSVP_COUNT(interface, malformed);
	if (decoding == RSVP_BAD_CHECKSUM)
		RSVP_COUNT(interface, bad_checksum);
	if (decoding == RSVP_BAD_LENGTH)
		RSVP_COUNT(interface, bad_length);
}

static void receive_bundle(struct interface *interface, const struct rsvp_message *bundle)
{
	struct rsvp_bytes rest = rsvp_objects_of(bundle);
	struct rsvp_message message;
	struct error error;

	RSVP_COUNT(interface, received[RSVP_BUNDLE]);
	while (rest.length)
		receive(interface, rsvp_decode_bundled(bundle, &rest, &message, &error), &message,
			&error);
}

/* These may be addressed to the far end; without Router Alert they are passing through. */
static bool is_for_us(const struct router *router, const struct rsvp_message *message)
{
	const bool end_to_end = message->type == RSVP_PATH || message->type == RSVP_PATH_TEAR ||
				message->type == RSVP_RESV_CONF || message->type == RSVP_SREFRESH;

	return (end_to_end && message->router_alert) ||
	       router_owns_address(router, message->destination);
}

void router_receive(struct router *router, const char *name, const uint8_t *packet, size_t length)
{
	struct interface *interface = interface_find(router, name);
	struct rsvp_message message;
	enum rsvp_decoding decoding;
	struct error error;

	if (!interface || !interface_can_signal(interface))
		return;
	decoding = rsvp_decode(packet, length, &message, &error);
	if (decoding == RSVP_DECODED && !is_for_us(router, &message)) {
		return_path_relay(interface, &message, packet, length);
		return;
	}
	RSVP_COUNT(interface, packets_received);
	if (decoding == RSVP_DECODED && message.type == RSVP_BUNDLE)
		receive_bundle(interface, &message);
	else
		receive(interface, decoding, &message, &error);
}

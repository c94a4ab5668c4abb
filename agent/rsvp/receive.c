// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Where RSVP packets come in: decoding, counting, and the checks that all messages share. */
#include "rsvp/graceful.h"
#include "rsvp/hello.h"
#include "rsvp/return_path.h"
#include "rsvp/signal.h"

typedef bool message_handler(struct interface *interface, const struct rsvp_message *message);

static message_handler *const handlers[RSVP_TYPE_LIMIT] = {
	[RSVP_PATH] = path_receive,	      [RSVP_RESV] = resv_receive,
	[RSVP_PATH_ERR] = path_err_receive,   [RSVP_RESV_ERR] = resv_err_receive,
	[RSVP_PATH_TEAR] = path_tear_receive, [RSVP_RESV_TEAR] = resv_tear_receive,
	[RSVP_HELLO] = hello_receive,	      [RSVP_RECOVERY_PATH] = recovery_path_receive,
};

static void count(struct rsvp_counters *counters, enum rsvp_decoding decoding, enum rsvp_type type,
		  bool handled)
{
	counters->packets_received++;
	if (decoding == RSVP_DECODED)
		counters->received[type]++;
	else if (decoding == RSVP_UNKNOWN_TYPE)
		counters->unknown_type++;
	else
		counters->malformed++;
	counters->bad_checksum += decoding == RSVP_BAD_CHECKSUM;
	counters->bad_length += decoding == RSVP_BAD_LENGTH;
	counters->dropped += !handled;
}

/* The error for a message that we can read but will not take; its code is 0 if there is none. */
static struct rsvp_error rejection_of(const struct rsvp_message *message)
{
	struct rsvp_error error = { .code = RSVP_ERROR_UNKNOWN_CTYPE };

	if (message->rejection.code || !(message->present & RSVP_HAS_SESSION))
		return message->rejection;
	if (message->session.ctype != RSVP_CTYPE_LSP_TUNNEL)
		error.value = RSVP_CLASS_SESSION << 8 | message->session.ctype;
	else if ((message->present & RSVP_HAS_SENDER) &&
		 message->sender.ctype != RSVP_CTYPE_LSP_TUNNEL)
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
	if (!rejection.code)
		return handlers[message->type](interface, message);
	/* RFC 2205 section 3.10. Errors and tears are never answered with an error. */
	if ((message->present & answerable) != answerable)
		return false;
	if (message->type == RSVP_PATH)
		path_err_reply(interface, message, rejection, (struct rsvp_bytes){ 0 });
	else if (message->type == RSVP_RESV)
		resv_err_reply(interface, message, NULL, rejection);
	return false;
}

/* Path and PathTear are addressed to the far end; without Router Alert they are passing through. */
static bool is_for_us(const struct router *router, const struct rsvp_message *message)
{
	const bool end_to_end = message->type == RSVP_PATH || message->type == RSVP_PATH_TEAR;

	return (end_to_end && message->router_alert) ||
	       router_owns_address(router, message->destination);
}

void router_receive(struct router *router, const char *name, const uint8_t *packet, size_t length)
{
	struct interface *interface = interface_find(router, name);
	struct rsvp_message message;
	enum rsvp_decoding decoding;
	struct error error;
	bool handled = false;

	if (!interface || !interface_can_signal(interface))
		return;
	decoding = rsvp_decode(packet, length, &message, &error);
	if (decoding != RSVP_DECODED) {
		router_complain(router, "dropped an RSVP message on %s: %s", name, error.text);
	} else if (is_for_us(router, &message)) {
		handled = handle(interface, &message);
	} else {
		return_path_relay(interface, &message, packet, length);
		return;
	}
	count(&router->counters, decoding, message.type, handled);
	count(&interface->counters, decoding, message.type, handled);
}

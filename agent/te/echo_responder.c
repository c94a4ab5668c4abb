// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Whom echo requests are answered for, how often, and when. */
#include <stdlib.h>
#include <utlist.h>

#include "measure/twamp.h"
#include "rsvp/lsp.h"
#include "te/lsp_bfd.h"

#define DELAYED_MAX 1024
#define JITTER_MAX_MS 60000

struct delayed_reply {
	struct router *router;
	struct udp_datagram datagram;
	struct fwd_next_hop previous_hop;
	struct timer timer;
	struct delayed_reply *prev, *next;
};

static void drop(struct delayed_reply *reply)
{
	struct router *router = reply->router;

	timer_stop(&router->timers, &reply->timer);
	DL_DELETE(router->echo.delayed, reply);
	router->echo.delayed_count--;
	free((void *)reply->datagram.payload);
	free(reply);
}

void echo_drop_delayed(struct router *router)
{
	struct delayed_reply *reply, *next;

	DL_FOREACH_SAFE(router->echo.delayed, reply, next)
		drop(reply);
}

static void send_delayed(struct timer *timer)
{
	struct delayed_reply *reply = CONTAINER_OF(timer, struct delayed_reply, timer);

	probe_answer(reply->router, &reply->datagram, &reply->previous_hop);
	drop(reply);
}

/* RFC 6425 section 3.3. */
static enum probe_outcome send_after(struct router *router, uint32_t jitter_ms,
				     struct delayed_reply draft)
{
	struct delayed_reply *reply;

	if (!jitter_ms)
		return probe_answer(router, &draft.datagram, &draft.previous_hop) ?
			       PROBE_ANSWERED :
			       PROBE_NO_WAY_BACK;
	if (router->echo.delayed_count == DELAYED_MAX)
		return PROBE_RATE_LIMITED;
	reply = xmemdup(&draft, sizeof(draft));
	reply->router = router;
	reply->datagram.payload = xmemdup(draft.datagram.payload, draft.datagram.length);
	DL_APPEND(router->echo.delayed, reply);
	router->echo.delayed_count++;
	timer_start(&router->timers, &reply->timer,
		    random_between(&router->random, 0, MIN(jitter_ms, JITTER_MAX_MS)),
		    send_delayed);
	return PROBE_ANSWERED;
}

static bool is_allowed(const struct intent_echo *settings, ipv4_t source)
{
	const struct ip_prefix host = { ip_addr_from_ipv4(source), 32 };
	const uint8_t network = source >> 24;
	bool listed = !settings->source_count;

	for (size_t i = 0; i < settings->source_count; i++)
		listed |= ip_prefix_covers(&settings->sources[i], &host);
	return settings->rate && listed && network != 0 && network != 127 && network < 224;
}

/* The head end knows an egress by the address that it signalled to. */
static ipv4_t own_address(const struct echo_case *inquiry, ipv4_t peer)
{
	const struct lsp *lsp = inquiry->lsp;

	if (lsp && lsp->role == LSP_ROLE_TAIL)
		return rsvp_tail(&lsp->session->key, &lsp->sender);
	return inquiry->interface->router->intent->router_id ?:
		       interface_address_toward(inquiry->interface, peer);
}

static enum probe_outcome reply_to(const struct echo_case *inquiry,
				   const struct udp_datagram *request)
{
	const struct echo_message *message = inquiry->request;
	struct router *router = inquiry->interface->router;
	uint8_t payload[ECHO_PACKET_MAX];
	struct writer out = writer_over(payload, sizeof(payload));
	struct delayed_reply reply = {
		.datagram = { own_address(inquiry, request->source), request->source, ECHO_PORT,
			      request->source_port, UINT8_MAX, payload,
			      .tos = message->reply_tos ?: UDP_NETWORK_CONTROL,
			      .router_alert = message->mode == ECHO_BY_UDP_WITH_ALERT },
		.previous_hop = probe_previous_hop(inquiry->interface, inquiry->lsp),
	};

	if (message->bfd_discriminator && inquiry->reply->code == ECHO_EGRESS &&
	    message->fecs->type != ECHO_FEC_RSVP_P2MP)
		inquiry->reply->bfd_discriminator = lsp_bfd_accept(
			router, &reply.datagram, message->bfd_discriminator, &reply.previous_hop);
	if (message->mode != ECHO_BY_UDP && message->mode != ECHO_BY_UDP_WITH_ALERT)
		return PROBE_TAKEN;
	echo_encode(&out, inquiry->reply);
	reply.datagram.length = out.length;
	return out.overrun ? PROBE_NO_WAY_BACK : send_after(router, message->jitter_ms, reply);
}

enum probe_outcome echo_answer(struct interface *interface, const struct probe *probe,
			       const struct udp_datagram *request)
{
	struct router *router = interface->router;
	const struct intent_echo *settings = &router->intent->echo;
	struct echo_message message, reply;
	struct echo_case inquiry = { interface, probe, &message, .reply = &reply };
	enum echo_code fault;

	if (!is_allowed(settings, request->source))
		return PROBE_REFUSED;
	if (!allowance_take(&router->echo.requests, settings->rate, settings->rate,
			    router_now_ms(router)))
		return PROBE_RATE_LIMITED;
	if (!echo_decode(reader_over(request->payload, request->length), &message, &fault) ||
	    message.type != ECHO_REQUEST || probe->shim_count > ECHO_LABELS_MAX)
		return PROBE_IGNORED;
	reply = (struct echo_message){
		.type = ECHO_REPLY,
		.mode = message.mode,
		.code = fault,
		.handle = message.handle,
		.sequence = message.sequence,
		.sent = message.sent,
		.received = twamp_time(router_wall_clock_us(router)),
		.old_mappings = message.old_mappings,
		.copied_pad = message.copied_pad,
		.error_count = fault == ECHO_NOT_UNDERSTOOD ? message.error_count : 0,
	};
	memcpy(reply.errors, message.errors, sizeof(reply.errors));
	return fault || echo_judge(&inquiry) ? reply_to(&inquiry, request) : PROBE_IGNORED;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/oam.h"

#include <net/ethernet.h>
#include <netinet/ip.h>
#include <stdlib.h>

#include <linux/mpls.h>

#include "base/allowance.h"
#include "oam/fragment.h"

struct oam {
	struct oam_host host;
	uint16_t ipv4_id;
	struct allowance error_limits[ICMP_ERROR_KIND_COUNT];
	struct allowance relay_limit;
	uint64_t counts[OAM_OUTCOME_COUNT];
	uint8_t buffer[IP_MAXPACKET];
};

/* Sending along the LSP. */

static struct writer start_frame(struct oam *oam, const struct oam_packet *packet)
{
	return writer_over(oam->buffer, MIN(packet->mtu, sizeof(oam->buffer)));
}

/* The alert goes back on top, but may not be the only label (RFC 3032 section 2.1). */
static struct writer start_forwarded_frame(struct oam *oam, const struct oam_packet *packet)
{
	struct writer frame = start_frame(oam, packet);

	if (packet->cause == OAM_ROUTER_ALERT && packet->out.count)
		write_u32(&frame,
			  LABEL_ROUTER_ALERT << MPLS_LS_LABEL_SHIFT |
				  (packet->out.shims[0] & (MPLS_LS_TC_MASK | MPLS_LS_TTL_MASK)));
	for (size_t i = 0; i < packet->out.count; i++)
		write_u32(&frame, packet->out.shims[i]);
	return frame;
}

/* Labels take the message's TTL, save an entropy label, whose TTL stays 0 (RFC 6790 4.2). */
static struct writer start_error_frame(struct oam *oam, const struct oam_packet *packet)
{
	struct writer frame = start_frame(oam, packet);
	bool entropy = false;

	for (size_t i = 0; i < packet->out.count; i++) {
		const uint32_t shim = packet->out.shims[i];

		write_u32(&frame, entropy ? shim : (shim & ~MPLS_LS_TTL_MASK) | ICMP_ERROR_TTL);
		entropy = shim >> MPLS_LS_LABEL_SHIFT == MPLS_LABEL_ENTROPY;
	}
	return frame;
}

static size_t room_in(const struct writer *frame)
{
	return frame->overrun ? 0 : frame->size - frame->length;
}

static bool send_frame(const struct oam *oam, const struct oam_packet *packet,
		       const struct writer *frame)
{
	const uint16_t unlabelled = frame->start[0] >> 4 == IPVERSION ? ETH_P_IP : ETH_P_IPV6;

	return oam->host.send(oam->host.context, packet->next_hop,
			      packet->out.count ? ETH_P_MPLS_UC : unlabelled, frame->start,
			      frame->length);
}

/* Errors. */

static bool route_error(struct oam *oam, struct icmp_error *error)
{
	struct writer message = writer_over(oam->buffer, sizeof(oam->buffer));

	error->length_max = message.size;
	return icmp_error_write(error, &message) &&
	       oam->host.route(oam->host.context, &error->about->source, message.start,
			       message.length);
}

/*
 * Within an LSP the source may be unknown, or another network's private address, so the error goes
 * on to the LSP's end (RFC 3032 section 2.3.2). At either end the routing table knows the way.
 */
static enum oam_outcome send_error(struct oam *oam, const struct oam_packet *packet,
				   struct icmp_error *error)
{
	const enum oam_outcome sent =
		error->kind == ICMP_ERROR_TOO_BIG ? OAM_SENT_TOO_BIG : OAM_SENT_TIME_EXCEEDED;
	struct writer frame;

	if ((!packet->in.count || !packet->next_hop) && route_error(oam, error))
		return sent;
	if (!packet->next_hop)
		return OAM_SEND_FAILED;
	frame = start_error_frame(oam, packet);
	error->length_max = room_in(&frame);
	if (!icmp_error_write(error, &frame))
		return OAM_NO_ROOM;
	return send_frame(oam, packet, &frame) ? sent : OAM_SEND_FAILED;
}

static enum oam_outcome answer(struct oam *oam, const struct oam_packet *packet,
			       struct icmp_error error, uint64_t now_ms)
{
	if (!icmp_error_allowed(error.about))
		return OAM_ICMP_FORBIDDEN;
	if (!allowance_take(&oam->error_limits[error.kind], OAM_ICMP_PER_SECOND, OAM_ICMP_BURST,
			    now_ms))
		return OAM_RATE_LIMITED;
	if (!source_choose(oam->host.addresses(oam->host.context), error.about->source.family,
			   packet->interface, &error.source))
		return OAM_NO_SOURCE;
	error.stack = packet->in;
	error.ipv4_id = oam->ipv4_id;
	return send_error(oam, packet, &error);
}

/* Forwarding. */

static enum oam_outcome send_fragments(const struct oam *oam, const struct oam_packet *packet,
				       const struct datagram *datagram, struct writer labels)
{
	struct fragmenter fragmenter;

	if (!fragmenter_start(&fragmenter, datagram, room_in(&labels)))
		return OAM_NO_ROOM;
	for (struct writer frame = labels; fragmenter_next(&fragmenter, &frame); frame = labels) {
		ip_header_lower_ttl(frame.start + labels.length, packet->ip_ttl_max);
		if (!send_frame(oam, packet, &frame))
			return OAM_SEND_FAILED;
	}
	return OAM_FRAGMENTED;
}

static enum oam_outcome forward_ip(struct oam *oam, const struct oam_packet *packet,
				   const struct datagram *datagram, struct writer frame,
				   uint64_t now_ms)
{
	const struct icmp_error too_big = {
		.kind = ICMP_ERROR_TOO_BIG,
		.about = datagram,
		.mtu = (uint32_t)room_in(&frame),
	};

	if (datagram->length > too_big.mtu)
		return datagram->may_fragment ? send_fragments(oam, packet, datagram, frame) :
						answer(oam, packet, too_big, now_ms);
	write_bytes(&frame, datagram->bytes, datagram->length);
	ip_header_lower_ttl(frame.start + frame.length - datagram->length, packet->ip_ttl_max);
	return send_frame(oam, packet, &frame) ? OAM_FORWARDED : OAM_SEND_FAILED;
}

static enum oam_outcome handle(struct oam *oam, const struct oam_packet *packet, uint64_t now_ms)
{
	struct datagram datagram;
	const bool is_ip = datagram_parse(packet->payload, packet->payload_length, &datagram);
	const struct icmp_error expired = { .kind = ICMP_ERROR_TIME_EXCEEDED, .about = &datagram };
	struct writer frame;

	if (packet->cause == OAM_TTL_EXPIRED)
		return is_ip ? answer(oam, packet, expired, now_ms) : OAM_NOT_IP;
	if (!packet->next_hop)
		return OAM_SEND_FAILED;
	frame = start_forwarded_frame(oam, packet);
	/* While it keeps a label and fits, what it carries is not our business. */
	if (packet->out.count && !frame.overrun && packet->payload_length <= room_in(&frame)) {
		write_bytes(&frame, packet->payload, packet->payload_length);
		return send_frame(oam, packet, &frame) ? OAM_FORWARDED : OAM_SEND_FAILED;
	}
	return is_ip ? forward_ip(oam, packet, &datagram, frame, now_ms) : OAM_NOT_IP;
}

void oam_receive(struct oam *oam, const struct oam_packet *packet, uint64_t now_ms)
{
	oam->counts[handle(oam, packet, now_ms)]++;
}

static enum oam_outcome relay(struct oam *oam, const struct datagram *error, uint64_t now_ms)
{
	if (error->ttl <= 1)
		return OAM_ICMP_FORBIDDEN;
	if (!allowance_take(&oam->relay_limit, ICMP_ERROR_KIND_COUNT * OAM_ICMP_PER_SECOND,
			    ICMP_ERROR_KIND_COUNT * OAM_ICMP_BURST, now_ms))
		return OAM_RATE_LIMITED;
	memcpy(oam->buffer, error->bytes, error->length);
	ip_header_lower_ttl(oam->buffer, error->ttl - 1);
	return oam->host.route(oam->host.context, &error->destination, oam->buffer, error->length) ?
		       OAM_RELAYED :
		       OAM_SEND_FAILED;
}

void oam_relay(struct oam *oam, const uint8_t *packet, size_t length, uint64_t now_ms)
{
	struct reader header = reader_over(packet, length);
	struct own_addresses own;
	struct datagram error;

	read_skip(&header, offsetof(struct iphdr, id));
	if (read_u16(&header) != oam->ipv4_id || !datagram_parse(packet, length, &error) ||
	    !datagram_is_ipv4(&error) || !error.icmp_error || !address_is_routable(&error.source) ||
	    !address_is_routable(&error.destination))
		return;
	own = oam->host.addresses(oam->host.context);
	/* One addressed to us would arrive by the loopback, past the rules for its real interface.
	 */
	if (source_is_own(own, &error.source) && !source_is_own(own, &error.destination))
		oam->counts[relay(oam, &error, now_ms)]++;
}

struct oam *oam_new(const struct oam_host *host, uint16_t ipv4_id)
{
	struct oam *oam = xcalloc(1, sizeof(*oam));

	oam->host = *host;
	oam->ipv4_id = ipv4_id;
	return oam;
}

void oam_free(struct oam *oam)
{
	free(oam);
}

uint64_t oam_count(const struct oam *oam, enum oam_outcome outcome)
{
	return oam->counts[outcome];
}

const char *oam_outcome_name(enum oam_outcome outcome)
{
	static const char *const names[OAM_OUTCOME_COUNT] = {
		[OAM_SENT_TIME_EXCEEDED] = "slow-path-sent-time-exceeded",
		[OAM_SENT_TOO_BIG] = "slow-path-sent-too-big",
		[OAM_FRAGMENTED] = "slow-path-fragmented",
		[OAM_FORWARDED] = "slow-path-forwarded",
		[OAM_RELAYED] = "slow-path-relayed-own-icmp",
		[OAM_NOT_IP] = "slow-path-dropped-not-ip",
		[OAM_ICMP_FORBIDDEN] = "slow-path-dropped-icmp-forbidden",
		[OAM_RATE_LIMITED] = "slow-path-dropped-rate-limited",
		[OAM_NO_SOURCE] = "slow-path-dropped-no-source",
		[OAM_NO_ROOM] = "slow-path-dropped-no-room",
		[OAM_SEND_FAILED] = "slow-path-dropped-send-failed",
	};

	return names[outcome];
}

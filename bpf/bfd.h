// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Single-hop BFD (RFC 5880, 5881). The agent brings sessions up; this keeps watch over them.
 *
 * Each packet of a session re-arms its timer. Expiry, or a peer that says Down, marks the session's
 * next hops as dead. The agent is shown only the packets that tell it something new. While it
 * sends nothing, the peer's packets are turned round into ours.
 */
#pragma once

#include <linux/time.h>
#include <linux/udp.h>

#include "steer.h"

#define BFD_PORT 3784
#define BFD_VERSION 1
#define BFD_POLL 0x20
#define BFD_FINAL 0x10
#define BFD_AUTHENTICATED 0x04
#define BFD_MULTIPOINT 0x01
#define MICROSECOND_NS 1000ULL

enum bfd_state {
	BFD_ADMIN_DOWN,
	BFD_DOWN,
	BFD_INIT,
	BFD_UP,
};

struct bfd_datagram {
	struct udphdr udp;
	union map_bfd_packet packet;
};

/* Where the UDP header is, if the IP packet has the TTL and port of BFD; otherwise 0. */
static __always_inline __u32 bfd_offset(const struct frame *frame, __be16 protocol)
{
	const struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	const struct iphdr *ipv4 = frame->start + ETH_HLEN;
	const struct udphdr *udp;
	__u32 offset;

	/* All that is read of an IPv6 header lies within this much too. */
	if (!frame_holds(frame, ETH_HLEN + sizeof(*ipv4)))
		return 0;
	if (protocol == bpf_htons(ETH_P_IP)) {
		if (likely(ipv4->ttl != TTL_MAX) || ipv4->protocol != IPPROTO_UDP ||
		    ipv4->ihl != sizeof(*ipv4) / 4 ||
		    ipv4->frag_off & bpf_htons(IPV4_FRAGMENT_BITS))
			return 0;
		offset = ETH_HLEN + sizeof(*ipv4);
	} else {
		if (likely(ipv6->hop_limit != TTL_MAX) || ipv6->nexthdr != IPPROTO_UDP)
			return 0;
		offset = ETH_HLEN + sizeof(*ipv6);
	}
	udp = frame_at(frame, offset, sizeof(*udp));
	return udp && udp->dest == bpf_htons(BFD_PORT) ? offset : 0;
}

static __always_inline enum bfd_state bfd_state(const union map_bfd_packet *packet)
{
	return packet->flags >> 6;
}

/* RFC 5880, 6.8.6. No session of ours uses authentication. */
static __always_inline bool bfd_acceptable(const union map_bfd_packet *packet, __u32 udp_length)
{
	return packet->version_diagnostic >> 5 == BFD_VERSION &&
	       packet->length >= sizeof(*packet) &&
	       packet->length + sizeof(struct udphdr) <= udp_length && packet->multiplier &&
	       !(packet->flags & (BFD_AUTHENTICATED | BFD_MULTIPOINT)) &&
	       packet->my_discriminator &&
	       (packet->your_discriminator || bfd_state(packet) <= BFD_DOWN);
}

/* Copies the packet and its addresses out of the frame. False if it is malformed. */
static __always_inline bool bfd_read(const struct frame *frame, __u32 offset,
				     struct map_bfd_news *news)
{
	const struct bfd_datagram *datagram = frame_at(frame, offset, sizeof(*datagram));
	const struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	const struct iphdr *ipv4 = frame->start + ETH_HLEN;

	if (!datagram || !frame_holds(frame, ETH_HLEN + sizeof(*ipv6)) ||
	    offset + bpf_ntohs(datagram->udp.len) > frame_length(frame))
		return false;
	news->packet = datagram->packet;
	news->source_port = datagram->udp.source;
	news->peer.ifindex = frame_ifindex(frame);
	if (offset == ETH_HLEN + sizeof(*ipv4)) {
		if (ipv4->version != 4 || !ipv4_checksum_valid(ipv4))
			return false;
		news->peer.family = FAMILY_IPV4;
		news->peer.address[0] = ipv4->saddr;
		news->local[0] = ipv4->daddr;
	} else {
		if (ipv6->version != 6)
			return false;
		news->peer.family = FAMILY_IPV6;
		__builtin_memcpy(news->peer.address, &ipv6->saddr, sizeof(ipv6->saddr));
		__builtin_memcpy(news->local, &ipv6->daddr, sizeof(ipv6->daddr));
	}
	return bfd_acceptable(&news->packet, bpf_ntohs(datagram->udp.len));
}

/*
 * A peer that has stopped hearing us names only itself. While the session is up, that must be the
 * name that we know: a peer that has really started afresh will let the timer run out.
 */
static __always_inline bool bfd_belongs(const struct map_bfd_session *session,
					const union map_bfd_packet *packet)
{
	if (packet->your_discriminator)
		return packet->your_discriminator == READ_ONCE(session->own.my_discriminator);
	return READ_ONCE(session->verdict) != MAP_BFD_UP ||
	       packet->my_discriminator == READ_ONCE(session->own.your_discriminator);
}

/* The local repair. The agent may have come to the same verdict a moment sooner. */
static __always_inline void bfd_fail(struct map_bfd_session *session, enum map_bfd_verdict verdict)
{
	if (__sync_val_compare_and_swap(&session->verdict, MAP_BFD_UP, verdict) == MAP_BFD_NONE)
		return;
#pragma unroll
	for (int i = 0; i < MAP_BFD_NEXT_HOPS; i++) {
		const __u32 slot = READ_ONCE(session->next_hops[i]);
		struct map_next_hop *hop = table_slot(&mplste_hops, slot);

		if (slot && hop)
			__sync_fetch_and_or(&hop->faults, MAP_FAULT_BFD);
	}
}

static int bfd_expire(void *map __attribute__((unused)),
		      const struct map_bfd_peer *peer __attribute__((unused)),
		      struct map_bfd_watch *watch)
{
	struct map_bfd_session *session = table_slot(&mplste_bfd, watch->session);

	if (session)
		bfd_fail(session, MAP_BFD_EXPIRED);
	return 0;
}

/*
 * RFC 5880, 6.8.4. A timer holds on to the program of its callback, so it outlasts that program's
 * replacement, and moves to the new one here.
 */
static __always_inline void bfd_rearm(struct map_bfd_watch *watch,
				      const struct map_bfd_session *session,
				      const union map_bfd_packet *packet)
{
	const __u64 ours_us = READ_ONCE(session->rx_in_force_us);
	const __u64 theirs_us = bpf_ntohl(packet->desired_tx_us);
	const __u64 interval_us = ours_us > theirs_us ? ours_us : theirs_us;

	if (bpf_timer_set_callback(&watch->timer, bfd_expire)) {
		bpf_timer_init(&watch->timer, &mplste_peers, CLOCK_MONOTONIC);
		bpf_timer_set_callback(&watch->timer, bfd_expire);
	}
	bpf_timer_start(&watch->timer, packet->multiplier * interval_us * MICROSECOND_NS, 0);
}

static __always_inline bool bfd_tell(struct map_bfd_news *news, enum allowance allowance)
{
	return punt_allowed(allowance) &&
	       !bpf_ringbuf_output(&mplste_bfd_news, news, sizeof(*news), 0);
}

static __always_inline bool bfd_is_news(const struct map_bfd_session *session,
					const union map_bfd_packet *packet)
{
	__u32 difference = packet->flags & (BFD_POLL | BFD_FINAL);

#pragma unroll
	for (int i = 0; i < MAP_BFD_PACKET_WORDS; i++)
		difference |= packet->words[i] ^ session->heard.words[i];
	return difference || READ_ONCE(session->verdict) != MAP_BFD_UP;
}

/* Whether a socket on this host, such as a routing suite's, would receive the packet. */
static __always_inline bool bfd_host_listens(const struct frame *frame,
					     const struct map_bfd_news *news)
{
	struct bpf_sock_tuple tuple = { 0 };
	struct bpf_sock *socket;

	if (news->peer.family == FAMILY_IPV4) {
		tuple.ipv4.saddr = news->peer.address[0];
		tuple.ipv4.daddr = news->local[0];
		tuple.ipv4.sport = news->source_port;
		tuple.ipv4.dport = bpf_htons(BFD_PORT);
		socket = bpf_sk_lookup_udp(frame->context, &tuple, sizeof(tuple.ipv4),
					   BPF_F_CURRENT_NETNS, 0);
	} else {
		__builtin_memcpy(tuple.ipv6.saddr, news->peer.address, sizeof(tuple.ipv6.saddr));
		__builtin_memcpy(tuple.ipv6.daddr, news->local, sizeof(tuple.ipv6.daddr));
		tuple.ipv6.sport = news->source_port;
		tuple.ipv6.dport = bpf_htons(BFD_PORT);
		socket = bpf_sk_lookup_udp(frame->context, &tuple, sizeof(tuple.ipv6),
					   BPF_F_CURRENT_NETNS, 0);
	}
	if (!socket)
		return false;
	bpf_sk_release(socket);
	return true;
}

/* The agent may take up a session that a peer starts and nobody else here could want. */
static __always_inline void bfd_offer(const struct frame *frame, struct map_bfd_news *news)
{
	if (bfd_state(&news->packet) == BFD_DOWN && !news->packet.your_discriminator &&
	    !bfd_host_listens(frame, news))
		bfd_tell(news, ALLOWANCE_BFD_OFFERS);
}

/*
 * Answers are spaced, or two routers without agents would bounce one packet for ever. A Poll is
 * always answered, which is safe since no answer is a Poll.
 */
static __always_inline bool bfd_must_answer(const struct map_bfd_session *session,
					    const union map_bfd_packet *packet, __u64 now_ns)
{
	const __u64 silent_ns = READ_ONCE(session->silent_from_ns);

	if (READ_ONCE(session->verdict) != MAP_BFD_UP || now_ns < silent_ns ||
	    now_ns - silent_ns >= READ_ONCE(session->answer_for_ns))
		return false;
	return packet->flags & BFD_POLL ||
	       now_ns - session->answered_ns >= READ_ONCE(session->answer_gap_ns);
}

static __always_inline __u32 checksum_add(__u32 sum, __u32 word)
{
	return sum + (word >> 16) + (word & 0xffff);
}

static __always_inline __u16 bfd_checksum(const struct bfd_datagram *datagram,
					  const struct map_bfd_news *news)
{
	const __u32 *words = (const __u32 *)datagram;
	__u32 sum = bpf_htons(IPPROTO_UDP) + datagram->udp.len;

#pragma unroll
	for (int i = 0; i < 4; i++)
		sum = checksum_add(checksum_add(sum, news->peer.address[i]), news->local[i]);
#pragma unroll
	for (__u32 i = 0; i < sizeof(*datagram) / sizeof(*words); i++)
		sum = checksum_add(sum, words[i]);
	return (__u16)~checksum_fold(sum) ?: 0xffff;
}

/* Exchanging the addresses leaves the checksum of an IPv4 header as it is. */
static __always_inline void bfd_turn_round(const struct frame *frame,
					   const struct map_bfd_news *news)
{
	union map_station destination = { 0 }, source = { 0 };
	struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	struct iphdr *ipv4 = frame->start + ETH_HLEN;

	__builtin_memcpy(source.mac, frame->start, ETH_ALEN);
	__builtin_memcpy(destination.mac, frame->start + ETH_ALEN, ETH_ALEN);
	ethernet_set_addresses(frame->start, destination, source);
	if (news->peer.family == FAMILY_IPV4) {
		ipv4->saddr = news->local[0];
		ipv4->daddr = news->peer.address[0];
	} else {
		__builtin_memcpy(&ipv6->saddr, news->local, sizeof(ipv6->saddr));
		__builtin_memcpy(&ipv6->daddr, news->peer.address, sizeof(ipv6->daddr));
	}
}

static __always_inline enum verdict bfd_answer(const struct frame *frame, __u32 offset,
					       const struct map_bfd_session *session,
					       const struct map_bfd_news *news)
{
	struct bfd_datagram *datagram = frame_at(frame, offset, sizeof(*datagram));

	if (!datagram || !frame_holds(frame, ETH_HLEN + sizeof(struct ipv6hdr)))
		return DROP(truncated);
	bfd_turn_round(frame, news);
	datagram->udp.source = bpf_htons(session->source_port);
	datagram->udp.len = bpf_htons(sizeof(*datagram));
	datagram->udp.check = 0;
	datagram->packet = session->own;
	datagram->packet.flags &= ~BFD_POLL;
	if (news->packet.flags & BFD_POLL)
		datagram->packet.flags |= BFD_FINAL;
	barrier(); /* the checksum reads all of this as words */
	datagram->udp.check = bfd_checksum(datagram, news);
	COUNT(bfd_answered);
	return frame_return(frame);
}

/* For a frame in which bfd_offset() has found `offset`. */
static __always_inline enum verdict bfd_receive(const struct frame *frame, __u32 offset)
{
	const __u64 now_ns = bpf_ktime_get_ns();
	struct map_bfd_news news = { 0 };
	struct map_bfd_session *session;
	struct map_bfd_watch *watch;

	if (!bfd_read(frame, offset, &news))
		return PASS(other_bfd);
	watch = bpf_map_lookup_elem(&mplste_peers, &news.peer);
	if (!watch) {
		bfd_offer(frame, &news);
		return PASS(other_bfd);
	}
	news.session = watch->session;
	session = table_slot(&mplste_bfd, news.session);
	if (!session || !bfd_belongs(session, &news.packet))
		return PASS(other_bfd);

	COUNT(bfd_received);
	session->heard_ns = now_ns;
	if (bfd_state(&news.packet) == BFD_ADMIN_DOWN)
		__sync_val_compare_and_swap(&session->verdict, MAP_BFD_UP, MAP_BFD_NONE);
	else if (bfd_state(&news.packet) == BFD_DOWN)
		bfd_fail(session, MAP_BFD_PEER_DOWN);
	bfd_rearm(watch, session, &news.packet);
	if (bfd_is_news(session, &news.packet) && bfd_tell(&news, ALLOWANCE_BFD_NEWS))
		session->heard = news.packet;
	if (!bfd_must_answer(session, &news.packet, now_ns))
		return VERDICT_DROP;
	session->answered_ns = now_ns;
	return bfd_answer(frame, offset, session, &news);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * IP packets into tunnels. The kernel's routing table decides: a route into a tunnel leads out of
 * the steering device to a MAC address that holds the tunnel's index.
 *
 * Plain transit packets are looked up and labelled as they arrive. All others are left to the
 * kernel, which sends ICMP, fragments and handles options; what it then routes into a tunnel comes
 * to the steering pair's receiving end, as the host's own packets do.
 */
#pragma once

#include "output.h"

#define FAMILY_IPV4 2		       /* AF_INET */
#define FAMILY_IPV6 10		       /* AF_INET6 */
#define IPV6_FLOW_INFO_BITS 0x0fffffff /* traffic class and flow label */

/* 0 if `mac` is not a tunnel's. */
static __always_inline __u32 steer_tunnel_index(const __u8 *mac)
{
	if ((mac[0] << 16 | mac[1] << 8 | mac[2]) != MAP_STEERING_PREFIX)
		return 0;
	return mac[3] << 16 | mac[4] << 8 | mac[5];
}

/* Policy rules may select on ports. */
static __always_inline void steer_read_ports(const struct frame *frame, __u32 offset,
					     struct bpf_fib_lookup *route)
{
	const __be16 *ports = frame->start + offset;

	if ((route->l4_protocol == IPPROTO_TCP || route->l4_protocol == IPPROTO_UDP) &&
	    frame_holds(frame, offset + 2 * sizeof(*ports))) {
		route->sport = ports[0];
		route->dport = ports[1];
	}
}

/* RFC 1812, 5.3.7: this network, loopback, multicast and above. */
static __always_inline bool steer_martian(__be32 source)
{
	const __u8 network = bpf_ntohl(source) >> 24;

	return network == 0 || network == 127 || network >= 224;
}

/* These two describe a packet to the routing table, or count why the kernel must have it. */
static __always_inline bool steer_describe_ipv4(const struct frame *frame,
						struct bpf_fib_lookup *route)
{
	const struct iphdr *ip = frame->start + ETH_HLEN;

	if (!frame_holds(frame, ETH_HLEN + sizeof(*ip)) || ip->version != 4) {
		COUNT(passed_ip_malformed);
		return false;
	}
	if (ip->ihl > sizeof(*ip) / 4) {
		COUNT(passed_ip_options);
		return false;
	}
	route->tot_len = bpf_ntohs(ip->tot_len);
	if (ip->ihl < sizeof(*ip) / 4 || route->tot_len < sizeof(*ip) ||
	    route->tot_len > frame_length(frame) - ETH_HLEN || !ipv4_checksum_valid(ip) ||
	    steer_martian(ip->saddr)) {
		COUNT(passed_ip_malformed);
		return false;
	}
	route->family = FAMILY_IPV4;
	route->tos = ip->tos;
	route->l4_protocol = ip->protocol;
	route->ipv4_src = ip->saddr;
	route->ipv4_dst = ip->daddr;
	if (!(ip->frag_off & bpf_htons(IPV4_FRAGMENT_BITS)))
		steer_read_ports(frame, ETH_HLEN + sizeof(*ip), route);
	return true;
}

static __always_inline bool steer_describe_ipv6(const struct frame *frame,
						struct bpf_fib_lookup *route)
{
	const struct ipv6hdr *ip = frame->start + ETH_HLEN;

	if (!frame_holds(frame, ETH_HLEN + sizeof(*ip)) || ip->version != 6 ||
	    bpf_ntohs(ip->payload_len) + sizeof(*ip) > frame_length(frame) - ETH_HLEN) {
		COUNT(passed_ip_malformed);
		return false;
	}
	if (ip->nexthdr == IPPROTO_HOPOPTS) {
		COUNT(passed_ip_options);
		return false;
	}
	route->family = FAMILY_IPV6;
	route->tot_len = bpf_ntohs(ip->payload_len) + sizeof(*ip);
	route->flowinfo = *(const __be32 *)ip & bpf_htonl(IPV6_FLOW_INFO_BITS);
	route->l4_protocol = ip->nexthdr;
	__builtin_memcpy(route->ipv6_src, &ip->saddr, sizeof(ip->saddr));
	__builtin_memcpy(route->ipv6_dst, &ip->daddr, sizeof(ip->daddr));
	steer_read_ports(frame, ETH_HLEN + sizeof(*ip), route);
	return true;
}

/* The index of the tunnel that the packet is routed into, or 0 after counting why there is none. */
static __always_inline __u32 steer_look_up(const struct frame *frame,
					   const struct map_settings *settings,
					   struct bpf_fib_lookup *route)
{
	const long result = bpf_fib_lookup(frame->context, route, sizeof(*route), 0);
	__u32 index = 0;

	if (result == BPF_FIB_LKUP_RET_FRAG_NEEDED) {
		COUNT(passed_too_big);
		return 0;
	}
	/* A forwarding adjacency has its tunnel's address, and gives it to every neighbour. */
	if (result == BPF_FIB_LKUP_RET_SUCCESS &&
	    (route->ifindex == READ_ONCE(settings->steering_ifindex) ||
	     steer_tunnel_index(route->smac) == steer_tunnel_index(route->dmac)))
		index = steer_tunnel_index(route->dmac);
	if (!index)
		COUNT(passed_not_tunnel_bound);
	return index;
}

/* As steer_look_up(), for a packet that has come from a link. */
static __always_inline __u32 steer_transit(const struct frame *frame,
					   const struct map_settings *settings, __be16 protocol)
{
	struct bpf_fib_lookup route = { .ifindex = frame_ifindex(frame) };
	bool plain;

	/* Once labelled, it could not be cut up again. The steering pair does that first. */
	if (frame_segment_size(frame)) {
		COUNT(passed_coalesced);
		return 0;
	}
	plain = protocol == bpf_htons(ETH_P_IP) ? steer_describe_ipv4(frame, &route) :
						  steer_describe_ipv6(frame, &route);
	return plain ? steer_look_up(frame, settings, &route) : 0;
}

/*
 * Plans the labelling of the IP packet in `frame`. In `transit` the kernel has not seen the packet,
 * so this hop is still to be taken off the TTL.
 */
static __always_inline enum verdict steer_into_tunnel(const struct frame *frame,
						      const struct map_settings *settings,
						      __u32 index, bool transit, struct plan *plan)
{
	const struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	const struct iphdr *ipv4 = frame->start + ETH_HLEN;
	__u64 dscp;
	__u8 ttl;

	plan->word = table_word(&mplste_tunnels, index);
	if (!plan->word.entry)
		return DROP(unknown_tunnel);
	/* No IPv6 header is shorter, and its hop limit lies within this much. */
	if (!frame_holds(frame, ETH_HLEN + sizeof(*ipv4)))
		return DROP(truncated);
	if (*ethernet_protocol(frame->start) == bpf_htons(ETH_P_IP)) {
		ttl = ipv4->ttl;
		dscp = ipv4->tos >> 2;
	} else {
		ttl = ipv6->hop_limit;
		dscp = ipv6->priority << 2 | ipv6->flow_lbl[0] >> 6;
	}
	if (transit && ttl <= 1)
		return PASS(ttl_expiring);

	/* Linux 6.1's verifier loses the bounds of an OR, and must be shown them again. */
	barrier_var(dscp);
	dscp %= MAP_DSCP_COUNT;
	plan->key = index;
	plan->offset = ETH_HLEN;
	plan->transit_ip = transit;
	plan->exposed_ttl = transit ? ttl - 1 : TTL_MAX;
	plan->shim_bits = (settings->traffic_class[dscp] << MPLS_LS_TC_SHIFT & MPLS_LS_TC_MASK) |
			  MPLS_LS_S_MASK | (plan->pipe ? TTL_MAX : ttl - transit);
	return VERDICT_PLANNED;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Multicast groups: the tunnel that one enters here, and the interfaces that it is sent out of. */
#pragma once

#include "steer.h"

#define IPV4_LINK_LOCAL_GROUPS 0xe00000 /* 224.0.0.0/24 */
#define IPV6_SCOPE_LINK 2

/* False unless the frame holds bare IP for a group that may be routed. */
static __always_inline bool group_read(const struct frame *frame, struct map_group *group)
{
	const struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	const struct iphdr *ipv4 = frame->start + ETH_HLEN;

	if (!frame_holds(frame, ETH_HLEN + sizeof(*ipv4)))
		return false;
	if (*ethernet_protocol(frame->start) == bpf_htons(ETH_P_IP)) {
		*group = (struct map_group){ 64, FAMILY_IPV4, { ipv4->daddr } };
		return bpf_ntohl(ipv4->daddr) >> 28 == 0xe &&
		       bpf_ntohl(ipv4->daddr) >> 8 != IPV4_LINK_LOCAL_GROUPS;
	}
	if (!frame_holds(frame, ETH_HLEN + sizeof(*ipv6)))
		return false;
	*group = (struct map_group){ 160, FAMILY_IPV6, { 0 } };
	__builtin_memcpy(group->address, &ipv6->daddr, sizeof(ipv6->daddr));
	return ipv6->daddr.in6_u.u6_addr8[0] == 0xff &&
	       (ipv6->daddr.in6_u.u6_addr8[1] & 0xf) > IPV6_SCOPE_LINK;
}

/* RFC 1112 section 6.4, RFC 2464 section 7. */
static __always_inline union map_station group_station(const struct map_group *group)
{
	const __u8 *bytes = (const __u8 *)group->address;

	if (group->family == FAMILY_IPV4)
		return (union map_station){ .mac = { 1, 0, 0x5e, bytes[1] & 0x7f, bytes[2],
						     bytes[3] } };
	return (union map_station){ .mac = { 0x33, 0x33, bytes[12], bytes[13], bytes[14],
					     bytes[15] } };
}

static __always_inline __u32 group_tunnel(const struct map_group *group)
{
	const __u32 *index = bpf_map_lookup_elem(&mplste_groups, group);

	return index ? *index : 0;
}

__noinline int group_is_sent_to(const struct map_group *group, __u32 ifindex)
{
	/* Linux 6.1 takes no key from a global function's argument. */
	const struct map_group key = group ? *group : (struct map_group){ 0 };
	const struct map_receivers *receivers = bpf_map_lookup_elem(&mplste_outlets, &key);

#pragma nounroll
	for (__u32 i = 0; receivers && i < MAP_RECEIVERS_MAX && receivers->ifindexes[i]; i++)
		if (receivers->ifindexes[i] == ifindex)
			return true;
	return false;
}

static __always_inline bool group_source_is_routable(const struct frame *frame,
						     const struct map_group *group)
{
	const struct ipv6hdr *ipv6 = frame->start + ETH_HLEN;
	const struct iphdr *ipv4 = frame->start + ETH_HLEN;

	if (group->family == FAMILY_IPV4)
		return frame_holds(frame, ETH_HLEN + sizeof(*ipv4)) && ipv4->version == 4 &&
		       !steer_martian(ipv4->saddr) &&
		       (ipv4->ihl > sizeof(*ipv4) / 4 || ipv4_checksum_valid(ipv4));
	return frame_holds(frame, ETH_HLEN + sizeof(*ipv6)) && ipv6->version == 6 &&
	       bpf_ntohs(ipv6->saddr.in6_u.u6_addr16[0]) < 0xfe80;
}

/*
 * The tunnel for a multicast frame from a link, or 0. One that comes from where its group is sent
 * has been through a tree already, and would go round again.
 */
static __always_inline __u32 group_steer_transit(const struct frame *frame)
{
	struct map_group group;
	__u32 index;

	if (frame_segment_size(frame) || !group_read(frame, &group))
		return 0;
	index = group_tunnel(&group);
	return index && group_source_is_routable(frame, &group) &&
			       !group_is_sent_to(&group, frame_ifindex(frame)) ?
		       index :
		       0;
}

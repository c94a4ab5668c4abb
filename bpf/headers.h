// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reading and rewriting MPLS and IP headers in place. Callers have checked the lengths. */
#pragma once

#include <linux/in.h>
#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/mpls.h>

#include "frame.h"

#define IPV4_DONT_FRAGMENT 0x4000
#define IPV4_FRAGMENT_BITS 0x3fff /* More Fragments and the offset */
#define IPV6_FLOW_LABEL_BITS 0xfffff
#define TTL_MAX 255

static __always_inline bool addressed_to(const struct frame *frame, const struct map_port *port)
{
	const union map_station mask = { .mac = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } };

	return (*(const __u64 *)frame->start & mask.word) == READ_ONCE(port->station.word);
}

/* A label stack entry (RFC 3032, 2.1), which the functions here take in host byte order. */
#define SHIM_SIZE 4
/* How deep a stack is searched for its bottom. */
#define STACK_DEPTH_MAX 16

static __always_inline __u32 shim_read(const void *at)
{
	return bpf_ntohl(*(const __be32 *)at);
}

static __always_inline void shim_write(void *at, __u32 shim)
{
	*(__be32 *)at = bpf_htonl(shim);
}

static __always_inline __u32 shim_label(__u32 shim)
{
	return shim >> MPLS_LS_LABEL_SHIFT;
}

static __always_inline __u8 shim_ttl(__u32 shim)
{
	return shim & MPLS_LS_TTL_MASK;
}

static __always_inline bool label_is_explicit_null(__u32 label)
{
	return label == MPLS_LABEL_IPV4NULL || label == MPLS_LABEL_IPV6NULL;
}

/* The offset of what lies beneath the stack at `offset`, or 0 if its bottom is out of reach. */
static __always_inline __u32 stack_end(const struct frame *frame, __u32 offset)
{
#pragma nounroll
	for (int depth = 0; depth < STACK_DEPTH_MAX; depth++) {
		const void *shim = frame_at(frame, offset, SHIM_SIZE);

		if (!shim)
			break;
		offset += SHIM_SIZE;
		if (shim_read(shim) & MPLS_LS_S_MASK)
			return offset;
	}
	return 0;
}

static __always_inline __u8 ip_version(const void *header)
{
	return *(const __u8 *)header >> 4;
}

static __always_inline __u16 checksum_fold(__u32 sum)
{
	sum = (sum & 0xffff) + (sum >> 16);
	return sum + (sum >> 16);
}

/* For a header without options. */
static __always_inline bool ipv4_checksum_valid(const struct iphdr *ip)
{
	const __u32 *words = (const __u32 *)ip;
	__u64 sum = 0;

#pragma unroll
	for (__u32 i = 0; i < sizeof(*ip) / sizeof(*words); i++)
		sum += words[i];
	return checksum_fold((sum & 0xffff) + (sum >> 16)) == 0xffff;
}

/* The checksum is updated by RFC 1624, equation 3, so one that was wrong stays wrong. */
static __always_inline void ipv4_set_ttl(struct iphdr *ip, __u8 ttl)
{
	__u32 sum = (__u16)~ip->check;

	sum += (__u16)~bpf_htons(ip->ttl << 8);
	sum += bpf_htons(ttl << 8);
	ip->check = ~checksum_fold(sum);
	ip->ttl = ttl;
}

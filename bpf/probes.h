// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LSP ping (RFC 8029) and BFD over an LSP (RFC 5884), whose packets are addressed to 127/8. */
#pragma once

#include <linux/udp.h>

#include "headers.h"

#define PROBE_NETWORK 127
#define PROBE_ECHO_PORT 3503
#define PROBE_BFD_PORT 3784

/* The port that the IP packet at `offset` is sent to, if it is one of these; otherwise 0. */
static __always_inline __u16 probe_port(const struct frame *frame, __u32 offset)
{
	const struct iphdr *ip = frame_at(frame, offset, sizeof(*ip));
	const struct udphdr *udp;
	__u16 port;

	if (!ip || likely(*(const __u8 *)&ip->daddr != PROBE_NETWORK) || ip->version != 4 ||
	    ip->protocol != IPPROTO_UDP || ip->frag_off & bpf_htons(IPV4_FRAGMENT_BITS))
		return 0;
	udp = frame_at(frame, offset + ip->ihl * 4, sizeof(*udp));
	port = udp ? bpf_ntohs(udp->dest) : 0;
	return port == PROBE_ECHO_PORT || port == PROBE_BFD_PORT ? port : 0;
}

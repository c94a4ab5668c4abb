// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The entry points. */
#include "steer.h"
#include "switch.h"

/* bpf_fib_lookup() is offered only to programs under a licence compatible with the GPL. */
char LICENSE[] SEC("license") = "Dual BSD/GPL";

static __always_inline bool is_ip(__be16 protocol)
{
	return protocol == bpf_htons(ETH_P_IP) || protocol == bpf_htons(ETH_P_IPV6);
}

static __always_inline bool addressed_to(const struct ethhdr *ethernet, const struct map_port *port)
{
	/* The two bytes after the address are cleared, to compare it as one word. */
	const union map_station mask = { .mac = { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } };

	return (*(const __u64 *)ethernet & mask.word) == READ_ONCE(port->station.word);
}

static __always_inline enum verdict receive_from_link(struct frame *frame)
{
	const struct map_port *port = table_port(frame_ifindex(frame));
	const struct ethhdr *ethernet = frame->start;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	if (unlikely(!port || !addressed_to(ethernet, port)))
		return PASS(not_for_us);
	if (likely(ethernet->h_proto == bpf_htons(ETH_P_MPLS_UC)))
		return switch_labelled(frame, port);
	if (is_ip(ethernet->h_proto))
		return steer_transit(frame, ethernet->h_proto);
	return PASS(other_protocol);
}

static __always_inline enum verdict receive_from_host(struct frame *frame)
{
	const struct ethhdr *ethernet = frame->start;
	__u32 index;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	index = steer_tunnel_index(ethernet->h_dest);
	if (!index || !is_ip(ethernet->h_proto))
		return DROP(stray);
	return steer_into_tunnel(frame, index, ethernet->h_proto, false);
}

/* On each interface that takes labelled and tunnel-bound traffic. */
SEC("xdp")
int mplste_link(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	return receive_from_link(&frame);
}

/* On the receiving end of the steering pair. */
SEC("xdp")
int mplste_steering(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	return receive_from_host(&frame);
}

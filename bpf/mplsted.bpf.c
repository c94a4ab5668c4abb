// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The entry points. */
#include "steer.h"
#include "swap.h"
#include "switch.h"

/* bpf_fib_lookup() is offered only to programs under a licence compatible with the GPL. */
char LICENSE[] SEC("license") = "Dual BSD/GPL";

static __always_inline bool is_ip(__be16 protocol)
{
	return protocol == bpf_htons(ETH_P_IP) || protocol == bpf_htons(ETH_P_IPV6);
}

static __always_inline enum verdict receive_from_link(struct frame *frame)
{
	const struct map_port *port = table_port(frame_ifindex(frame));
	__be16 protocol;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	if (unlikely(!port || !addressed_to(frame, port)))
		return PASS(not_for_us);
	protocol = *ethernet_protocol(frame->start);
	if (likely(protocol == bpf_htons(ETH_P_MPLS_UC)))
		return switch_labelled(frame, port);
	if (is_ip(protocol))
		return steer_transit(frame, protocol);
	return PASS(other_protocol);
}

static __always_inline enum verdict receive_from_host(struct frame *frame)
{
	__be16 protocol;
	__u32 index;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	protocol = *ethernet_protocol(frame->start);
	index = steer_tunnel_index(frame->start);
	if (!index || !is_ip(protocol))
		return DROP(stray);
	return steer_into_tunnel(frame, index, protocol, false);
}

/* A function of its own, so that a plain swap does not pay for its registers and stack. */
static __noinline enum verdict receive_anything(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	return receive_from_link(&frame);
}

/* On each interface that takes labelled and tunnel-bound traffic. */
SEC("xdp")
int mplste_link(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	if (likely(swap_plain(&frame)))
		return VERDICT_SENT;
	return receive_anything(context);
}

/* On the receiving end of the steering pair. */
SEC("xdp")
int mplste_steering(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	return receive_from_host(&frame);
}

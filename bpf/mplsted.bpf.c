// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The entry points. */
#include "bfd.h"
#include "replicate.h"
#include "short_cuts.h"
#include "switch.h"
#include "tap.h"

/* bpf_fib_lookup() is offered only to programs under a licence compatible with the GPL. */
char LICENSE[] SEC("license") = "Dual BSD/GPL";

static __always_inline bool is_ip(__be16 protocol)
{
	return protocol == bpf_htons(ETH_P_IP) || protocol == bpf_htons(ETH_P_IPV6);
}

__noinline enum verdict bfd_in_xdp(struct xdp_md *context, __u32 offset)
{
	const struct frame frame = frame_from_xdp(context);

	return bfd_receive(&frame, offset);
}

__noinline enum verdict bfd_in_tc(struct __sk_buff *skb, __u32 offset)
{
	const struct frame frame = frame_from_tc(skb);

	return bfd_receive(&frame, offset);
}

__noinline __u32 group_in_xdp(struct xdp_md *context)
{
	const struct frame frame = frame_from_xdp(context);

	return group_steer_transit(&frame);
}

__noinline __u32 group_in_tc(struct __sk_buff *skb)
{
	const struct frame frame = frame_from_tc(skb);

	return group_steer_transit(&frame);
}

/* Of the frames that are not for our address, only those of a tunnel's groups are ours. */
static __always_inline enum verdict
plan_from_others(struct frame *frame, const struct map_settings *settings, struct plan *plan)
{
	__u32 index = 0;

	if ((*(const __u8 *)frame->start & 1) && !frame_tagged(frame) &&
	    is_ip(*ethernet_protocol(frame->start)))
		index = frame->in_tc ? group_in_tc(frame->skb) : group_in_xdp(frame->xdp);
	frame_reload(frame);
	return index ? steer_into_tunnel(frame, settings, index, true, plan) : PASS(not_for_us);
}

static __always_inline enum verdict plan_from_link(struct frame *frame, struct plan *plan)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	const struct map_port *port = table_port(frame_ifindex(frame));
	__u32 index, offset;
	__be16 protocol;

	if (unlikely(!settings))
		return DROP(bad_entry);
	plan->pipe = READ_ONCE(settings->ttl_model) == MAP_TTL_PIPE;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	if (unlikely(!port))
		return PASS(not_for_us);
	if (unlikely(!addressed_to(frame, port)))
		return plan_from_others(frame, settings, plan);
	protocol = frame_tagged(frame) ? bpf_htons(ETH_P_8021Q) : *ethernet_protocol(frame->start);
	if (likely(protocol == bpf_htons(ETH_P_MPLS_UC)))
		return switch_labelled(frame, port, plan);
	if (!is_ip(protocol))
		return PASS(other_protocol);
	offset = bfd_offset(frame, protocol);
	if (unlikely(offset))
		return frame->in_tc ? bfd_in_tc(frame->skb, offset) :
				      bfd_in_xdp(frame->xdp, offset);
	if (unlikely(probe_port(frame, ETH_HLEN))) {
		plan->offset = ETH_HLEN;
		return punt(frame, plan, NULL, MAP_PUNT_PROBE);
	}
	index = steer_transit(frame, settings, protocol);
	return index ? steer_into_tunnel(frame, settings, index, true, plan) : VERDICT_PASS;
}

static __always_inline enum verdict
plan_from_host(const struct frame *frame, const struct map_settings *settings, struct plan *plan)
{
	struct map_group group;
	__u32 index;

	if (!frame_holds(frame, ETH_HLEN))
		return DROP(truncated);
	if (!is_ip(*ethernet_protocol(frame->start)))
		return DROP(stray);
	index = steer_tunnel_index(frame->start);
	/* A sender that names the steering device for its group goes by no route. */
	if (!index && group_read(frame, &group))
		index = group_tunnel(&group);
	if (!index)
		return DROP(stray);
	return steer_into_tunnel(frame, settings, index, false, plan);
}

/*
 * The two steps, for each hook. Not being static, each is verified once instead of for every way of
 * reaching it, and they take turns on the small stack.
 */
__noinline enum verdict plan_in_xdp(struct xdp_md *context, struct plan *plan)
{
	struct frame frame = frame_from_xdp(context);

	return plan ? plan_from_link(&frame, plan) : DROP(bad_entry);
}

/* In place of that, if push_is_likely(). A plan that it can carry out itself stays in registers. */
__noinline enum verdict push_in_xdp(struct xdp_md *context, struct plan *left_to_do)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct frame frame = frame_from_xdp(context);
	enum verdict verdict;
	struct plan plan;
	__u32 index;

	if (unlikely(!settings || !left_to_do))
		return DROP(bad_entry);
	index = steer_transit(&frame, settings, bpf_htons(ETH_P_IP));
	if (!index)
		return VERDICT_PASS;
	/* Were it zeroed by an initialiser, clang 14 would leave out most of the copy below. */
	__builtin_memset(&plan, 0, sizeof(plan));
	plan.pipe = READ_ONCE(settings->ttl_model) == MAP_TTL_PIPE;
	verdict = steer_into_tunnel(&frame, settings, index, true, &plan);
	if (likely(verdict == VERDICT_PLANNED && push_plain(&frame, &plan)))
		return VERDICT_SENT;
	*left_to_do = plan;
	return verdict;
}

__noinline enum verdict plan_in_tc(struct __sk_buff *skb, struct plan *plan)
{
	struct frame frame = frame_from_tc(skb);

	return plan ? plan_from_link(&frame, plan) : DROP(bad_entry);
}

__noinline enum verdict output_in_xdp(struct xdp_md *context, const struct plan *plan)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct frame frame = frame_from_xdp(context);

	return settings && plan ? output(&frame, settings, plan) : DROP(bad_entry);
}

__noinline enum verdict output_in_tc(struct __sk_buff *skb, const struct plan *plan)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct frame frame = frame_from_tc(skb);

	return settings && plan ? output(&frame, settings, plan) : DROP(bad_entry);
}

/* A function of its own, so that a plain swap does not pay for its registers and stack. */
static __noinline enum verdict receive_anything(struct xdp_md *context)
{
	const struct frame frame = frame_from_xdp(context);
	struct plan plan = { 0 };
	const enum verdict verdict =
		push_is_likely(&frame) ? push_in_xdp(context, &plan) : plan_in_xdp(context, &plan);

	if (verdict != VERDICT_PLANNED)
		return verdict;
	return plan_replicates(&plan) ? replicate_in_xdp(context, &plan) :
					output_in_xdp(context, &plan);
}

/* On each interface in XDP mode. */
SEC("xdp")
int mplste_link(struct xdp_md *context)
{
	struct frame frame = frame_from_xdp(context);

	if (likely(swap_plain(&frame)))
		return VERDICT_SENT;
	return receive_anything(context);
}

/* In place of that, while frames are being captured. */
SEC("?xdp")
int mplste_capture(struct xdp_md *context)
{
	struct map_tapped *received = tap_copy(context, 0);
	const __u64 weight = tap_weigh_reasons();
	struct frame frame = frame_from_xdp(context);
	const enum verdict verdict = swap_plain(&frame) ? VERDICT_SENT : receive_anything(context);

	if (received)
		tap_report(context, received, verdict, weight);
	return verdict;
}

static __always_inline enum verdict finish_in_tc(struct __sk_buff *skb, enum verdict verdict,
						 const struct plan *plan)
{
	if (verdict != VERDICT_PLANNED)
		return verdict;
	return plan_replicates(plan) ? replicate_in_tc(skb, plan) : output_in_tc(skb, plan);
}

/* What we pass goes on to other tools' filters. */
static __always_inline int tc_action(enum verdict verdict)
{
	if (verdict == VERDICT_SENT)
		return TC_ACT_REDIRECT;
	if (verdict == VERDICT_COPIED)
		return TC_ACT_STOLEN;
	return verdict == VERDICT_PASS ? TC_ACT_UNSPEC : TC_ACT_SHOT;
}

/* On each interface of either mode. In XDP mode it takes only what XDP has relayed. */
SEC("tc")
int mplste_link_tc(struct __sk_buff *skb)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	const struct map_port *port = table_port(skb->ifindex);
	struct frame frame = frame_from_tc(skb);
	struct plan plan = { 0 };
	__u32 relayed_to;

	if (!settings)
		return tc_action(DROP(bad_entry));
	relayed_to = frame_relayed_to(&frame, settings);
	if (relayed_to == REPLICATE_RELAY_SLOT && port) {
		replicate_take_over(&frame, port);
	} else if (relayed_to) {
		const struct map_next_hop *hop = table_slot(&mplste_hops, relayed_to);

		return tc_action(hop ? output_to_next_hop(&frame, hop, relayed_to) :
				       DROP(bad_entry));
	} else if (port && READ_ONCE(port->mode) == MAP_MODE_XDP) {
		return TC_ACT_UNSPEC;
	}
	return tc_action(finish_in_tc(skb, plan_in_tc(skb, &plan), &plan));
}

/* On the receiving end of the steering pair: in tc, which takes any size and can send anywhere. */
SEC("tc")
int mplste_steering(struct __sk_buff *skb)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct frame frame = frame_from_tc(skb);
	struct plan plan = { 0 };
	if (!settings)
		return tc_action(DROP(bad_entry));
	plan.pipe = READ_ONCE(settings->ttl_model) == MAP_TTL_PIPE;
	return tc_action(finish_in_tc(skb, plan_from_host(&frame, settings, &plan), &plan));
}

/* On the far end of a forwarding adjacency's pair. The agent takes the IGP's frames before this. */
SEC("tc")
int mplste_adjacency(struct __sk_buff *skb)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	const struct frame frame = frame_from_tc(skb);

	if (!settings || !frame_holds(&frame, ETH_HLEN) || !steer_tunnel_index(frame.start))
		return TC_ACT_SHOT;
	return (int)bpf_redirect(READ_ONCE(settings->steering_ifindex), 0);
}

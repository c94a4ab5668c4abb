// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Entries that replicate. Only tc can copy a packet, so XDP hands these over.
 *
 * The one frame is rewritten for each branch in turn, and cloned. The kernel cannot shorten a frame
 * that it has lengthened, so the copies are made in order of how many labels they have.
 */
#pragma once

#include "groups.h"

/* No next hop has this slot. */
#define REPLICATE_RELAY_SLOT 0xffff

struct fan_out {
	struct plan plan;      /* its offset follows the frame */
	__u64 sent, on_backup; /* a bit for each branch: it gets a copy; by its backup leg */
	__u32 depths;	       /* a bit for each number of labels among those copies */
	__u32 length;	       /* as it is counted */
};

static __always_inline bool plan_replicates(const struct plan *plan)
{
	const struct map_entry *entry = table_slot(&mplste_entries, plan->word.entry);

	return unlikely(entry && entry->action >= MAP_ACTION_REPLICATE);
}

/* tc plans anew, so the labels that have been popped and counted go first. */
__noinline enum verdict replicate_in_xdp(struct xdp_md *context, const struct plan *plan)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	struct frame frame = frame_from_xdp(context);
	__u32 own;

	if (!settings || !plan)
		return DROP(bad_entry);
	own = plan->offset - SHIM_SIZE;
	if (plan_labelled(plan) && own > ETH_HLEN && !plan->alert_offset &&
	    (!output_expose(&frame, own, false, shim_ttl(plan->shim_bits) + 1) ||
	     !frame_resize(&frame, (int)(ETH_HLEN - own), bpf_htons(ETH_P_MPLS_UC))))
		return DROP(truncated);
	if (!frame_holds(&frame, ETH_HLEN))
		return DROP(truncated);
	frame_relay(&frame, settings, REPLICATE_RELAY_SLOT);
	return VERDICT_PASS;
}

/* Makes a frame from replicate_in_xdp() one that planning accepts again. */
static __always_inline void replicate_take_over(const struct frame *frame,
						const struct map_port *port)
{
	const union map_station own = { .word = READ_ONCE(port->station.word) };
	const union map_station any_group = { .mac = { 1 } };

	if (frame_holds(frame, ETH_HLEN))
		ethernet_set_addresses(
			frame->start,
			*ethernet_protocol(frame->start) == bpf_htons(ETH_P_MPLS_UC) ? own :
										       any_group,
			own);
}

/* Chooses the leg of one branch. A copy that needs the agent is punted while the frame is whole. */
__noinline int replicate_survey(struct __sk_buff *skb, struct fan_out *fan, __u32 slot,
				__u32 number)
{
	const struct map_entry *path = table_slot(&mplste_entries, slot);
	const struct frame frame = frame_from_tc(skb);
	struct way way;

	if (!fan || !path)
		return DROP(bad_entry);
	output_choose_leg(path, &way);
	if (!output_describe_leg(&frame, &fan->plan, &way))
		return DROP(bad_entry);
	if (unlikely(!READ_ONCE(way.hop->destination.word)))
		return DROP(unresolved);
	if (unlikely(fan->plan.alert_offset || !output_fits(&frame, &fan->plan, &way)))
		return punt(&frame, &fan->plan, &way,
			    fan->plan.alert_offset ? MAP_PUNT_ROUTER_ALERT : MAP_PUNT_TOO_BIG);
	if (unlikely(way.dead))
		COUNT(sent_to_dead_next_hop);
	fan->sent |= 1ULL << number % MAP_PATHS_MAX;
	fan->on_backup |= (__u64)(way.leg != &path->primary) << number % MAP_PATHS_MAX;
	fan->depths |= 1U << way.label_count;
	return VERDICT_PLANNED;
}

static __always_inline bool replicate_send(struct frame *frame, __u32 ifindex,
					   union map_station destination, union map_station source)
{
	if (!frame_holds(frame, ETH_HLEN))
		return false;
	ethernet_set_addresses(frame->start, destination, source);
	return !bpf_clone_redirect(frame->skb, ifindex, 0);
}

/* Sends the branch its copy, if that has `depth` labels. */
__noinline int replicate_branch(struct __sk_buff *skb, struct fan_out *fan, __u32 slot,
				__u32 number, __u32 depth)
{
	const struct map_entry *path = table_slot(&mplste_entries, slot);
	union map_station destination;
	struct map_group group;
	struct way way = { 0 };
	struct frame frame;

	if (!fan || !path || !(fan->sent >> number % MAP_PATHS_MAX & 1))
		return 0;
	way.leg = fan->on_backup >> number % MAP_PATHS_MAX & 1 ? &path->backup : &path->primary;
	if (way.leg->label_count != depth)
		return 0;
	frame = frame_from_tc(skb);
	if (!output_describe_leg(&frame, &fan->plan, &way) ||
	    output_rewrite(&frame, &fan->plan, &way) != VERDICT_PLANNED)
		return 0;
	fan->plan.offset = ETH_HLEN + depth * SHIM_SIZE;
	destination.word = READ_ONCE(way.hop->destination.word);
	if (!depth && group_read(&frame, &group))
		destination = group_station(&group);
	if (replicate_send(&frame, READ_ONCE(way.hop->ifindex), destination,
			   (union map_station){ .word = READ_ONCE(way.hop->source.word) }))
		count_traffic((union map_word){ .counter = path->counter }, fan->length);
	else
		COUNT(dropped_copy);
	return 0;
}

/* With a depth beyond any, it surveys the branches instead. */
#define REPLICATE_SURVEY (MAP_LABELS_MAX + 1)

__noinline int replicate_branches(struct __sk_buff *skb, struct fan_out *fan, __u32 slot,
				  __u32 depth)
{
#pragma nounroll
	for (__u32 i = 0; i < MAP_PATHS_MAX; i++) {
		const struct map_entry *path = table_slot(&mplste_entries, slot);

		if (!path || !slot)
			break;
		if (depth == REPLICATE_SURVEY)
			replicate_survey(skb, fan, slot, i);
		else
			replicate_branch(skb, fan, slot, i, depth);
		slot = path->next_path;
		barrier_var(i); /* or clang merges the two tests, and the verifier sees no bound */
	}
	return 0;
}

__noinline int replicate_to_receiver(struct __sk_buff *skb, __u32 ifindex, __u64 destination)
{
	const struct map_port *port = table_port(ifindex);
	struct frame frame = frame_from_tc(skb);
	__u32 mtu = 0;

	if (!port || bpf_check_mtu(skb, ifindex, &mtu, 0, 0) ||
	    !replicate_send(&frame, ifindex, (union map_station){ .word = destination },
			    (union map_station){ .word = READ_ONCE(port->station.word) }))
		return DROP(copy);
	COUNT(sent_to_receivers);
	return 0;
}

/* The frame holds bare IP. Returns the TTL that it had, or 0 if it is cut short. */
__noinline __u32 replicate_exchange_ttl(struct __sk_buff *skb, __u32 ttl)
{
	const struct frame frame = frame_from_tc(skb);
	struct ipv6hdr *ipv6 = frame.start + ETH_HLEN;
	struct iphdr *ipv4 = frame.start + ETH_HLEN;
	__be32 *word = (__be32 *)&ipv6->payload_len;
	__u8 old;

	if (!frame_holds(&frame, ETH_HLEN + sizeof(*ipv4)))
		return 0;
	if (ip_version(ipv4) == 4) {
		old = ipv4->ttl;
		ipv4_set_ttl(ipv4, ttl);
		return old;
	}
	old = ipv6->hop_limit;
	frame_rewrite(&frame, word, bpf_htonl((bpf_ntohl(*word) & ~TTL_MAX) | (__u8)ttl));
	return old;
}

/* To the interfaces that list its group, and to this host on the steering device. */
__noinline int replicate_to_receivers(struct __sk_buff *skb)
{
	const struct map_settings *settings = table_slot(&mplste_settings, 0);
	const struct frame frame = frame_from_tc(skb);
	const struct map_receivers *receivers;
	struct map_group group;
	__u64 destination;

	if (!settings || !group_read(&frame, &group) || !frame_holds(&frame, ETH_HLEN))
		return DROP(no_group);
	destination = group_station(&group).word;
	ethernet_set_addresses(frame.start, (union map_station){ .word = destination },
			       (union map_station){ 0 });
	bpf_clone_redirect(skb, READ_ONCE(settings->steering_ifindex), BPF_F_INGRESS);
	receivers = bpf_map_lookup_elem(&mplste_outlets, &group);
#pragma nounroll
	for (__u32 i = 0; receivers && i < MAP_RECEIVERS_MAX && receivers->ifindexes[i]; i++)
		replicate_to_receiver(skb, receivers->ifindexes[i], destination);
	return 0;
}

/* The copy that leaves the LSP here. This hop comes off its TTL, and goes back on for the others.
 */
__noinline int replicate_deliver(struct __sk_buff *skb, struct fan_out *fan)
{
	struct frame frame = frame_from_tc(skb);
	__be16 protocol;
	__u32 ttl;

	if (!fan)
		return DROP(bad_entry);
	if (fan->plan.shim_bits & MPLS_LS_S_MASK && probe_port(&frame, fan->plan.offset))
		return punt(&frame, &fan->plan, NULL, MAP_PUNT_PROBE);
	protocol = fan->plan.shim_bits & MPLS_LS_S_MASK ?
			   output_expose(&frame, fan->plan.offset, true, TTL_MAX) :
			   0;
	if (!protocol)
		return DROP(not_ip);
	if (!frame_resize(&frame, (int)(ETH_HLEN - fan->plan.offset), protocol))
		return DROP(truncated);
	fan->plan.offset = ETH_HLEN;
	ttl = replicate_exchange_ttl(skb, 0);
	if (ttl > 1) {
		replicate_exchange_ttl(
			skb, ttl - 1 < fan->plan.exposed_ttl ? ttl - 1 : fan->plan.exposed_ttl);
		replicate_to_receivers(skb);
	} else {
		COUNT(dropped_ttl_expired);
	}
	return (int)replicate_exchange_ttl(skb, ttl);
}

__noinline enum verdict replicate_expired(struct __sk_buff *skb, const struct plan *plan)
{
	const struct frame frame = frame_from_tc(skb);

	return plan ? punt(&frame, plan, NULL, MAP_PUNT_TTL_EXPIRED) : DROP(bad_entry);
}

__noinline enum verdict replicate_in_tc(struct __sk_buff *skb, const struct plan *plan)
{
	const struct map_entry *entry = plan ? table_slot(&mplste_entries, plan->word.entry) : NULL;
	const struct frame frame = frame_from_tc(skb);
	struct fan_out fan = { 0 };

	if (!entry)
		return DROP(bad_entry);
	if (plan->expired)
		return replicate_expired(skb, plan);
	fan.plan = *plan;
	fan.length = output_counted_length(&frame, plan);
	count_traffic(plan->word, fan.length);
	replicate_branches(skb, &fan, entry->next_path, REPLICATE_SURVEY);
	if (entry->action == MAP_ACTION_REPLICATE_AND_DELIVER)
		replicate_deliver(skb, &fan);
#pragma nounroll
	for (__u32 depth = 0; depth <= MAP_LABELS_MAX; depth++)
		if (fan.depths >> depth & 1)
			replicate_branches(skb, &fan, entry->next_path, depth);
	return VERDICT_COPIED;
}

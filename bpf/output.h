// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The way out: choose an entry's path and leg, push its labels, and send to its next hop. */
#pragma once

#include "members.h"
#include "punt.h"

#define UDP_HEADER_SIZE 8
#define TCP_DATA_OFFSET_AT 12

/*
 * Lowers the TTL of the header at `offset` to `ttl`, and returns that header's EtherType, or 0 if
 * it is cut short or not IP. A TTL is never raised: the head end may have used the pipe model, and
 * a loop must still end.
 */
static __always_inline __be16 output_expose(struct frame *frame, __u32 offset, bool bottom,
					    __u8 ttl)
{
	struct ipv6hdr *ipv6;
	struct iphdr *ipv4;
	__be32 *word;

	if (!bottom) {
		word = frame_at(frame, offset, SHIM_SIZE);
		if (!word)
			return 0;
		if (ttl < shim_ttl(shim_read(word)))
			frame_rewrite(frame, word,
				      bpf_htonl((shim_read(word) & ~MPLS_LS_TTL_MASK) | ttl));
		return bpf_htons(ETH_P_MPLS_UC);
	}
	ipv4 = frame_at(frame, offset, sizeof(*ipv4));
	if (ipv4 && ip_version(ipv4) == 4) {
		if (ttl < ipv4->ttl)
			ipv4_set_ttl(ipv4, ttl);
		return bpf_htons(ETH_P_IP);
	}
	ipv6 = frame_at(frame, offset, sizeof(*ipv6));
	if (!ipv6 || ip_version(ipv6) != 6)
		return 0;
	word = (__be32 *)&ipv6->payload_len; /* it ends with the hop limit */
	if (ttl < ipv6->hop_limit)
		frame_rewrite(frame, word, bpf_htonl((bpf_ntohl(*word) & ~TTL_MAX) | ttl));
	return bpf_htons(ETH_P_IPV6);
}

static __always_inline enum verdict output_drop_unexposed(bool bottom)
{
	return bottom ? DROP(not_ip) : DROP(truncated);
}

/*
 * A tail signals one explicit null for its LSP, whichever IP version the LSP then carries, but at
 * the bottom of the stack the label must match the payload (RFC 3032, 2.1).
 */
static __always_inline __u32 output_last_label(const struct frame *frame, const struct plan *plan,
					       __u32 label)
{
	const void *ip;

	if (likely(!label_is_explicit_null(label)) || !(plan->shim_bits & MPLS_LS_S_MASK))
		return label;
	ip = frame_at(frame, plan->offset, 2);
	if (!ip)
		return label;
	return ip_version(ip) == 6 ? MPLS_LABEL_IPV6NULL : MPLS_LABEL_IPV4NULL;
}

/* Under a binding label there may be another label, which then stands for the flow. */
static __always_inline __u32 output_entropy(const struct frame *frame, const struct plan *plan,
					    __u32 seed)
{
	const void *beneath = frame_at(frame, plan->offset, SHIM_SIZE);

	if (plan->shim_bits & MPLS_LS_S_MASK)
		return hash_finish(hash_ip(frame, plan->offset, seed));
	return hash_finish(hash_add(seed, beneath ? shim_label(shim_read(beneath)) : 0));
}

/* What a signalled tunnel may add to the way: a flow's entropy label, and its path's MTU. */
static __always_inline void output_enter_tunnel(const struct frame *frame,
						const struct map_settings *settings,
						const struct plan *plan,
						const struct map_entry *path, struct way *way)
{
	const __u32 labels = (1 << 20) - MPLS_LABEL_FIRST_UNRESERVED;
	const __u32 path_mtu = path->path_mtu + way->label_count * SHIM_SIZE;

	/* The kernel has held all other packets to the route's MTU. */
	if (plan->transit_ip && path->path_mtu && path_mtu < way->mtu)
		way->mtu = path_mtu;
	if (way->last_label >= MPLS_LABEL_FIRST_UNRESERVED || way->label_count < 2 ||
	    way->leg->labels[(way->label_count - 2) % MAP_LABELS_MAX] != MPLS_LABEL_ENTROPY)
		return;
	way->entropy = true;
	way->last_label = MPLS_LABEL_FIRST_UNRESERVED +
			  output_entropy(frame, plan, settings->hash_seed) % labels;
}

static __always_inline const struct map_entry *output_enter(__u32 tunnel, struct way *way)
{
	way->word = table_word(&mplste_tunnels, tunnel);
	return table_slot(&mplste_entries, way->word.entry);
}

/* Only an entry with a choice to make costs a hash. */
static __always_inline const struct map_entry *output_path(const struct frame *frame,
							   const struct map_settings *settings,
							   const struct plan *plan, struct way *way)
{
	const struct map_entry *path = table_slot(&mplste_entries, plan->word.entry);
	__u32 hash;

	way->word = plan->word;
	if (path && path->action == MAP_ACTION_ENTER && !path->next_path)
		path = output_enter(path->tunnel, way);
	if (!path || !path->next_path)
		return path;
	hash = hash_flow(frame, plan, settings->hash_seed);
	if (path->action == MAP_ACTION_ENTER)
		path = output_enter(
			members_choose(way->word.entry, hash, plan->shim_bits >> MPLS_LS_TC_SHIFT),
			way);
	if (!path || !path->next_path)
		return path;
	return table_slot(&mplste_entries, paths_choose(way->word.entry, hash));
}

/* With both legs dead the primary is tried: the verdict on it may be mistaken. */
static __always_inline void output_choose_leg(const struct map_entry *path, struct way *way)
{
	way->leg = &path->primary;
	way->dead = !leg_alive(way->leg);
	if (unlikely(way->dead) && leg_alive(&path->backup)) {
		way->leg = &path->backup;
		way->dead = false;
	}
}

static __always_inline bool output_describe_leg(const struct frame *frame, const struct plan *plan,
						struct way *way)
{
	way->hop = table_slot(&mplste_hops, way->leg->next_hop);
	way->label_count = way->leg->label_count;
	if (unlikely(!way->hop || way->label_count > MAP_LABELS_MAX))
		return false;
	way->last_label = output_last_label(
		frame, plan, way->leg->labels[(way->label_count - 1) % MAP_LABELS_MAX]);
	way->mtu = way->label_count || !(plan->shim_bits & MPLS_LS_S_MASK) ?
			   READ_ONCE(way->hop->source.mtu) :
			   READ_ONCE(way->hop->ip_mtu);
	way->entropy = false;
	return true;
}

static __always_inline bool output_choose(const struct frame *frame,
					  const struct map_settings *settings,
					  const struct plan *plan, struct way *way)
{
	const struct map_entry *path = output_path(frame, settings, plan, way);

	if (unlikely(!path))
		return false;
	output_choose_leg(path, way);
	if (unlikely(!output_describe_leg(frame, plan, way)))
		return false;
	if (!plan_labelled(plan) || way->word.entry != plan->word.entry)
		output_enter_tunnel(frame, settings, plan, path, way);
	return true;
}

/* The length of the frame, or of each segment that it stands for. */
static __always_inline __u32 output_wire_length(const struct frame *frame, const struct plan *plan)
{
	const struct iphdr *ip;
	const __u8 *data_offset;
	__u32 offset;
	__u8 protocol;

	if (likely(!frame_segment_size(frame)))
		return frame_length(frame);
	offset = plan_payload(frame, plan);
	ip = frame_at(frame, offset, sizeof(*ip));
	if (!offset || !ip)
		return frame_length(frame);
	protocol = ip_version(ip) == 4 ? ip->protocol : ((const struct ipv6hdr *)ip)->nexthdr;
	offset += ip_version(ip) == 4 ? ip->ihl * 4 : sizeof(struct ipv6hdr);
	data_offset = frame_at(frame, offset + TCP_DATA_OFFSET_AT, 2);
	offset +=
		protocol == IPPROTO_TCP && data_offset ? (*data_offset >> 4) * 4 : UDP_HEADER_SIZE;
	return offset + frame_segment_size(frame);
}

static __always_inline bool output_fits(const struct frame *frame, const struct plan *plan,
					const struct way *way)
{
	return likely(output_wire_length(frame, plan) - plan->offset +
			      way->label_count * SHIM_SIZE <=
		      way->mtu);
}

static __always_inline bool output_write_labels(struct frame *frame, const struct plan *plan,
						const struct way *way)
{
#pragma unroll
	for (__u32 i = 0; i < MAP_LABELS_MAX; i++) {
		void *at = frame_at(frame, ETH_HLEN + i * SHIM_SIZE, SHIM_SIZE);

		if (!at)
			return false;
		if (i + 1 == way->label_count) {
			shim_write(at, plan_last_shim(plan, way));
			return true;
		}
		shim_write(at, plan_outer_shim(plan, way->leg->labels[i]));
	}
	return false;
}

static __always_inline enum verdict output_rewrite(struct frame *frame, const struct plan *plan,
						   const struct way *way)
{
	const int growth = (int)(ETH_HLEN + way->label_count * SHIM_SIZE - plan->offset);
	const bool bottom = plan->shim_bits & MPLS_LS_S_MASK;
	__be16 protocol = 0;

	if (!way->label_count || plan->transit_ip) {
		protocol = output_expose(frame, plan->offset, bottom, plan->exposed_ttl);
		if (!protocol)
			return output_drop_unexposed(bottom);
	}
	if (!frame_resize(frame, growth, way->label_count ? bpf_htons(ETH_P_MPLS_UC) : protocol))
		return growth > 0 ? DROP(no_headroom) : DROP(truncated);
	if (way->label_count && !output_write_labels(frame, plan, way))
		return DROP(bad_entry);
	return VERDICT_PLANNED;
}

static __always_inline enum verdict output_to_next_hop(struct frame *frame,
						       const struct map_next_hop *hop, __u32 slot)
{
	const union map_station destination = { .word = READ_ONCE(hop->destination.word) };
	const union map_station source = { .word = READ_ONCE(hop->source.word) };

	if (unlikely(!destination.word || !frame_redirect(frame, hop, slot)) ||
	    !frame_holds(frame, ETH_HLEN))
		return DROP(unresolved);
	ethernet_set_addresses(frame->start, destination, source);
	return VERDICT_SENT;
}

static __always_inline enum verdict
output_send(struct frame *frame, const struct map_settings *settings, const struct way *way)
{
	const __u32 slot = way->leg->next_hop;

	if (frame->in_tc || READ_ONCE(way->hop->mode) == MAP_MODE_XDP)
		return output_to_next_hop(frame, way->hop, slot);
	if (!table_slot(&mplste_devices, slot) || !frame_holds(frame, ETH_HLEN))
		return DROP(unresolved);
	frame_relay(frame, settings, slot);
	return VERDICT_PASS;
}

/* The length of the frame as it reaches the entry, without the labels popped above. */
static __always_inline __u32 output_counted_length(const struct frame *frame,
						   const struct plan *plan)
{
	return frame_length(frame) -
	       (plan_labelled(plan) ? plan->offset - ETH_HLEN - SHIM_SIZE : 0);
}

static __always_inline enum verdict output(struct frame *frame, const struct map_settings *settings,
					   const struct plan *plan)
{
	const __u32 length = output_counted_length(frame, plan);
	enum verdict verdict;
	struct way way;

	if (unlikely(!output_choose(frame, settings, plan, &way)))
		return DROP(bad_entry);
	if (unlikely(!way.word.entry))
		return DROP(unknown_tunnel);
	if (unlikely(!plan->expired && !READ_ONCE(way.hop->destination.word)))
		return DROP(unresolved);
	if (unlikely(plan->expired || plan->alert_offset || !output_fits(frame, plan, &way))) {
		if (plan->transit_ip)
			return PASS(too_big);
		return punt(frame, plan, &way,
			    plan->expired      ? MAP_PUNT_TTL_EXPIRED :
			    plan->alert_offset ? MAP_PUNT_ROUTER_ALERT :
						 MAP_PUNT_TOO_BIG);
	}
	verdict = output_rewrite(frame, plan, &way);
	if (verdict == VERDICT_PLANNED)
		verdict = output_send(frame, settings, &way);
	if (unlikely(verdict == VERDICT_DROP))
		return verdict;
	count_traffic(plan->word, length);
	if (way.word.entry != plan->word.entry)
		count_traffic(way.word, length);
	if (unlikely(way.dead))
		COUNT(sent_to_dead_next_hop);
	return verdict;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The ring's own programs: one makes a burst, and the other is the cheapest hop there can be. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#define BURST 64 /* as in ring.py */
#define LABEL_SHIFT 12
#define LABEL_TTL_OFFSET (ETH_HLEN + 3)

struct {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u32);
} way_out SEC(".maps");

/*
 * Sends copies of a marked frame out of the interface whose index is its mark. If it has a
 * priority, the label of each is raised by a random number below that.
 */
SEC("tc")
int burst(struct __sk_buff *skb)
{
	const __u32 ifindex = skb->mark, spread = skb->priority;
	__be32 first;

	if (!ifindex || bpf_skb_load_bytes(skb, ETH_HLEN, &first, sizeof(first)))
		return TC_ACT_OK;
	for (int i = 0; i < BURST; i++) {
		if (spread) {
			const __u32 raise = bpf_get_prandom_u32() % spread;
			const __be32 shim = bpf_htonl(bpf_ntohl(first) + (raise << LABEL_SHIFT));

			bpf_skb_store_bytes(skb, ETH_HLEN, &shim, sizeof(shim), 0);
		}
		bpf_clone_redirect(skb, ifindex, 0);
	}
	return TC_ACT_STOLEN;
}

/* It counts the TTL down only so that the ring stops. */
SEC("xdp")
int redirect(struct xdp_md *context)
{
	__u8 *ttl = (__u8 *)(long)context->data + LABEL_TTL_OFFSET;

	if (ttl + 1 > (__u8 *)(long)context->data_end || *ttl <= 1)
		return XDP_DROP;
	(*ttl)--;
	return (int)bpf_redirect_map(&way_out, 0, 0);
}

char bpf_license[] SEC("license") = "Dual BSD/GPL";

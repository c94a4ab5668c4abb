// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Loses some of the RSVP that crosses a port, and nothing else. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#define LOSS_PERCENT 30

SEC("tc")
int lose(struct __sk_buff *skb)
{
	struct iphdr header;

	if (skb->protocol != bpf_htons(ETH_P_IP) ||
	    bpf_skb_load_bytes(skb, ETH_HLEN, &header, sizeof(header)) ||
	    header.protocol != IPPROTO_RSVP)
		return TC_ACT_OK;
	return bpf_get_prandom_u32() % 100 < LOSS_PERCENT ? TC_ACT_SHOT : TC_ACT_OK;
}

char bpf_license[] SEC("license") = "Dual BSD/GPL";

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/adjacency_relay.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <stdlib.h>
#include <string.h>

#include "host/adjacency_device.h"
#include "host/sockets.h"

#define PROTOCOL_ETHERIP 97
#define PROTOCOL_OSPF 89
#define ETHERTYPE_JUMBO_LLC 0x8870
#define PACKETS_PER_TURN 64

static const uint8_t etherip_header[] = { 0x30, 0 };

struct adjacency_relay {
	struct fwd_adjacency adjacency;
	uint32_t ifindex;
	int frames; /* a packet socket on the far end */
	int packets;
	struct loop_watch *frame_watch, *packet_watch;
	uint8_t buffer[IP_MAXPACKET];
};

/* OSPF of either version, or IS-IS. Nothing else may be put on the interface from outside. */
static bool is_of_igp(const uint8_t *frame, size_t length)
{
	const uint16_t type = length >= ETH_HLEN + sizeof(struct iphdr) ?
				      frame[12] << 8 | frame[13] :
				      ETH_P_LOOPBACK;

	if (type == ETH_P_LOOPBACK || !(frame[0] & 1))
		return false;
	if (type == ETH_P_IP || type == ETH_P_IPV6)
		return frame[ETH_HLEN + (type == ETH_P_IP ? 9 : 6)] == PROTOCOL_OSPF;
	return type <= ETH_DATA_LEN || type == ETHERTYPE_JUMBO_LLC;
}

/* Out of the adjacency itself, and so through its tunnel. The kernel fragments what is too long. */
static void send_frame(const struct adjacency_relay *relay, size_t length)
{
	const struct in_pktinfo way = { (int)relay->ifindex,
					.ipi_spec_dst.s_addr = htonl(relay->adjacency.local) };
	struct sockaddr_in remote = { AF_INET, .sin_addr.s_addr = htonl(relay->adjacency.remote) };
	struct iovec parts[] = { { (void *)etherip_header, sizeof(etherip_header) },
				 { (void *)relay->buffer, length } };
	union {
		char bytes[CMSG_SPACE(sizeof(way))];
		struct cmsghdr header;
	} control = { .header = { CMSG_LEN(sizeof(way)), IPPROTO_IP, IP_PKTINFO } };
	const struct msghdr message = { &remote,  sizeof(remote),  parts, ARRAY_SIZE(parts),
					&control, sizeof(control), 0 };

	memcpy(control.bytes + CMSG_LEN(0), &way, sizeof(way));
	sendmsg(relay->packets, &message, 0);
}

static void on_frames(void *context)
{
	struct adjacency_relay *relay = context;
	ssize_t length;

	for (int i = 0; i < PACKETS_PER_TURN &&
			(length = recv(relay->frames, relay->buffer, sizeof(relay->buffer), 0)) > 0;
	     i++)
		if (is_of_igp(relay->buffer, length))
			send_frame(relay, length);
}

static void take_packet(struct adjacency_relay *relay, size_t length)
{
	const size_t start = (size_t)4 * (relay->buffer[0] & 15) + sizeof(etherip_header);
	uint8_t *frame = relay->buffer + start;
	struct iphdr ip;

	memcpy(&ip, relay->buffer, sizeof(ip));
	if (length < start || ntohl(ip.saddr) != relay->adjacency.remote ||
	    ntohl(ip.daddr) != relay->adjacency.local ||
	    memcmp(frame - sizeof(etherip_header), etherip_header, sizeof(etherip_header)) != 0 ||
	    !is_of_igp(frame, length - start))
		return;
	/* The sender's address may be our own too. */
	frame[ETH_ALEN + 2]++;
	send(relay->frames, frame, length - start, 0);
}

static void on_packets(void *context)
{
	struct adjacency_relay *relay = context;
	ssize_t length;

	for (int i = 0; i < PACKETS_PER_TURN && (length = recv(relay->packets, relay->buffer,
							       sizeof(relay->buffer), 0)) > 0;
	     i++)
		take_packet(relay, length);
}

static bool open_sockets(struct adjacency_relay *relay)
{
	struct sock_filter only_multicast[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 0),
		BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 1, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, IP_MAXPACKET),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	const struct sock_fprog program = { ARRAY_SIZE(only_multicast), only_multicast };
	const struct sockaddr_ll peer = {
		AF_PACKET, htons(ETH_P_ALL),
		.sll_ifindex =
			(int)if_nametoindex(adjacency_peer_of(relay->adjacency.interface).name)
	};

	relay->frames = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	relay->packets = socket(AF_INET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, PROTOCOL_ETHERIP);
	return relay->frames >= 0 && relay->packets >= 0 && peer.sll_ifindex &&
	       !setsockopt(relay->frames, SOL_SOCKET, SO_ATTACH_FILTER, &program,
			   sizeof(program)) &&
	       socket_set(relay->frames, SOL_PACKET, PACKET_IGNORE_OUTGOING, true) &&
	       !bind(relay->frames, (const struct sockaddr *)&peer, sizeof(peer)) &&
	       socket_set(relay->packets, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT) &&
	       socket_set(relay->packets, IPPROTO_IP, IP_TOS, IPTOS_PREC_INTERNETCONTROL);
}

struct adjacency_relay *
adjacency_relay_open(struct loop *loop, const struct fwd_adjacency *adjacency, struct error *error)
{
	struct adjacency_relay *relay = xcalloc(1, sizeof(*relay));

	relay->adjacency = *adjacency;
	relay->ifindex = if_nametoindex(adjacency->interface);
	if (open_sockets(relay))
		relay->frame_watch = loop_watch(loop, relay->frames, LOOP_PRIORITY_NORMAL,
						on_frames, relay, error);
	else
		error_set_errno(error, errno, "cannot open its sockets");
	if (relay->frame_watch)
		relay->packet_watch = loop_watch(loop, relay->packets, LOOP_PRIORITY_NORMAL,
						 on_packets, relay, error);
	if (relay->packet_watch)
		return relay;
	adjacency_relay_close(relay);
	return NULL;
}

void adjacency_relay_close(struct adjacency_relay *relay)
{
	if (!relay)
		return;
	loop_unwatch(relay->frame_watch);
	loop_unwatch(relay->packet_watch);
	socket_close(relay->frames);
	socket_close(relay->packets);
	free(relay);
}

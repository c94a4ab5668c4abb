// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/rsvp_socket.h"

#include <errno.h>
#include <net/ethernet.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <stdlib.h>
#include <string.h>

#include <linux/filter.h>
#include <linux/if_packet.h>

#include "host/sockets.h"
#include "oam/fragment.h"

#define SOCKET_FLAGS (SOCK_CLOEXEC | SOCK_NONBLOCK)

struct rsvp_socket {
	const struct link_table *links;
	int packet_fd; /* receives, and sends into tunnels */
	int raw_fd;    /* sends to next hops; by existing, it stops "protocol unreachable" */
	struct loop_watch *watch;
	rsvp_socket_receiver *receiver;
	void *context;
	uint16_t last_ip_id;
	uint8_t buffer[IP_MAXPACKET];
	uint8_t numbered[IP_MAXPACKET];
	uint8_t fragment[IP_MAXPACKET];
};

static void on_packet(void *context, const char *interface, size_t length)
{
	const struct rsvp_socket *rsvp = context;

	rsvp->receiver(rsvp->context, interface, rsvp->buffer, length);
}

static void on_readable(void *context)
{
	struct rsvp_socket *rsvp = context;

	socket_receive_packets(rsvp->packet_fd, rsvp->links, rsvp->buffer, sizeof(rsvp->buffer),
			       on_packet, rsvp);
}

/* Passes protocol 46 in Ethernet frames that came to our address. */
static bool attach_filter(int fd)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offsetof(struct iphdr, protocol)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_RSVP, 0, 5),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_PKTTYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_HOST, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_HATYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ARPHRD_ETHER, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, IP_MAXPACKET),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter_ipv4(fd, code, ARRAY_SIZE(code));
}

/* A long message comes in IP fragments. A fanout group, here of one, can reassemble them. */
static bool enable_reassembly(int fd)
{
	const uint32_t mode =
		PACKET_FANOUT_CPU | PACKET_FANOUT_FLAG_DEFRAG | PACKET_FANOUT_FLAG_UNIQUEID;
	const uint32_t group = mode << 16;

	return setsockopt(fd, SOL_PACKET, PACKET_FANOUT, &group, sizeof(group)) == 0;
}

static bool open_sockets(struct rsvp_socket *rsvp, struct error *error)
{
	rsvp->packet_fd = socket(AF_PACKET, SOCK_DGRAM | SOCKET_FLAGS, 0);
	if (rsvp->packet_fd < 0 || !attach_filter(rsvp->packet_fd) ||
	    !enable_reassembly(rsvp->packet_fd))
		return error_set_errno(error, errno, "cannot open a packet socket for RSVP");
	rsvp->raw_fd = socket(AF_INET, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RSVP);
	if (rsvp->raw_fd < 0 || !socket_discard_input(rsvp->raw_fd) ||
	    !socket_set(rsvp->raw_fd, IPPROTO_IP, IP_HDRINCL, true))
		return error_set_errno(error, errno, "cannot open a raw socket for RSVP");
	socket_enlarge_buffers(rsvp->packet_fd);
	socket_enlarge_buffers(rsvp->raw_fd);
	return true;
}

struct rsvp_socket *rsvp_socket_open(struct kernel *kernel, rsvp_socket_receiver *receiver,
				     void *context, struct error *error)
{
	struct rsvp_socket *rsvp = xcalloc(1, sizeof(*rsvp));

	rsvp->links = kernel->links;
	rsvp->raw_fd = -1;
	rsvp->receiver = receiver;
	rsvp->context = context;
	if (open_sockets(rsvp, error))
		rsvp->watch = loop_watch(kernel->loop, rsvp->packet_fd, LOOP_PRIORITY_NORMAL,
					 on_readable, rsvp, error);
	if (!rsvp->watch) {
		rsvp_socket_close(rsvp);
		return NULL;
	}
	return rsvp;
}

void rsvp_socket_close(struct rsvp_socket *rsvp)
{
	if (!rsvp)
		return;
	loop_unwatch(rsvp->watch);
	socket_close(rsvp->packet_fd);
	socket_close(rsvp->raw_fd);
	free(rsvp);
}

static bool send_into_tunnel(const struct rsvp_socket *rsvp, const struct outgoing_packet *packet)
{
	const struct link *device = link_table_find(rsvp->links, STEERING_DEVICE);
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ETH_P_IP),
		.sll_halen = MAC_SIZE,
	};

	if (!device)
		return false;
	to.sll_ifindex = (int)device->ifindex;
	dataplane_steering_mac(packet->tunnel_index, to.sll_addr);
	return sendto(rsvp->packet_fd, packet->bytes, packet->length, 0,
		      (const struct sockaddr *)&to, sizeof(to)) >= 0;
}

/*
 * With IP_HDRINCL the kernel routes to the socket address, not to the packet's destination. Naming
 * the interface and refusing gateways leaves it no choice but to resolve that address there.
 */
static bool send_to_next_hop(const struct rsvp_socket *rsvp, const struct outgoing_packet *packet)
{
	const struct link *link = link_table_find(rsvp->links, packet->next_hop.interface);
	struct sockaddr_in to = {
		.sin_family = AF_INET,
		.sin_addr.s_addr = htonl(ip_addr_to_ipv4(&packet->next_hop.address)),
	};
	struct iovec data = { .iov_base = (void *)packet->bytes, .iov_len = packet->length };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in_pktinfo))] = { 0 };
	const struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &data,
		.msg_iovlen = 1,
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	struct cmsghdr *option = (struct cmsghdr *)control;

	if (!link || !to.sin_addr.s_addr)
		return false;
	option->cmsg_level = IPPROTO_IP;
	option->cmsg_type = IP_PKTINFO;
	option->cmsg_len = CMSG_LEN(sizeof(struct in_pktinfo));
	((struct in_pktinfo *)CMSG_DATA(option))->ipi_ifindex = (int)link->ifindex;
	return sendmsg(rsvp->raw_fd, &message, MSG_DONTROUTE) >= 0;
}

/* Fragments are matched by their ID, and the kernel would give each with an ID of 0 its own. */
static struct outgoing_packet number(struct rsvp_socket *rsvp, const struct outgoing_packet *packet)
{
	struct writer id = writer_over(rsvp->numbered + offsetof(struct iphdr, id), 2);
	struct outgoing_packet numbered = *packet;

	numbered.bytes = memcpy(rsvp->numbered, packet->bytes, packet->length);
	rsvp->last_ip_id = rsvp->last_ip_id % UINT16_MAX + 1;
	write_u16(&id, rsvp->last_ip_id);
	ipv4_header_set_checksum(rsvp->numbered);
	return numbered;
}

/* The kernel does not fragment a packet whose header it was given. */
static bool send_fragments(struct rsvp_socket *rsvp, struct outgoing_packet packet, size_t mtu)
{
	struct fragmenter fragmenter;
	struct datagram datagram;

	if (!datagram_parse(packet.bytes, packet.length, &datagram) ||
	    !fragmenter_start(&fragmenter, &datagram, mtu))
		return false;
	for (struct writer out = writer_over(rsvp->fragment, mtu);
	     fragmenter_next(&fragmenter, &out); out.length = 0) {
		packet.bytes = out.start;
		packet.length = out.length;
		if (!send_to_next_hop(rsvp, &packet))
			return false;
	}
	return true;
}

bool rsvp_socket_send(struct rsvp_socket *rsvp, const struct outgoing_packet *packet)
{
	const struct link *link;

	/* What is too long for a tunnel is cut up by the slow path, like any other traffic. */
	if (packet->tunnel_index) {
		const struct outgoing_packet numbered = number(rsvp, packet);

		return send_into_tunnel(rsvp, &numbered);
	}
	link = link_table_find(rsvp->links, packet->next_hop.interface);
	if (link && packet->length > link->state.mtu)
		return send_fragments(rsvp, number(rsvp, packet), link->state.mtu);
	return send_to_next_hop(rsvp, packet);
}

int rsvp_socket_intercept(const struct link *link, struct error *error)
{
	const int fd = socket(AF_INET, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RSVP);
	const int ifindex = (int)link->ifindex;

	if (fd >= 0 && socket_discard_input(fd) &&
	    setsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &ifindex, sizeof(ifindex)) == 0 &&
	    socket_set(fd, IPPROTO_IP, IP_ROUTER_ALERT, true))
		return fd;
	error_set_errno(error, errno, "interface %s: cannot intercept RSVP", link->state.name);
	socket_close(fd);
	return -1;
}

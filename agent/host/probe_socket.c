// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/probe_socket.h"

#include <errno.h>
#include <netinet/ip.h>
#include <netinet/udp.h>
#include <stdlib.h>

#include <linux/filter.h>
#include <linux/if_packet.h>

#include "host/sockets.h"

struct probe_socket {
	const struct link_table *links;
	int fd;
	struct loop_watch *watch;
	probe_receiver *receiver;
	void *context;
	uint8_t buffer[IP_MAXPACKET];
};

static void on_packet(void *context, const char *interface, size_t length)
{
	const struct probe_socket *probes = context;

	probes->receiver(
		probes->context,
		&(struct probe){ interface, .packet = reader_over(probes->buffer, length) });
}

static void on_readable(void *context)
{
	struct probe_socket *probes = context;

	socket_receive_packets(probes->fd, probes->links, probes->buffer, sizeof(probes->buffer),
			       on_packet, probes);
}

/* Passes UDP from the port of LSP ping or to that of routed BFD, in frames that came to us. */
static bool attach_filter(int fd)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offsetof(struct iphdr, protocol)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_UDP, 0, 8),
		BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, source)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ECHO_PORT, 2, 0),
		BPF_STMT(BPF_LD | BPF_H | BPF_IND, offsetof(struct udphdr, dest)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, BFD_ROUTED_PORT, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_PKTTYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_HOST, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, IP_MAXPACKET),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter_ipv4(fd, code, ARRAY_SIZE(code));
}

struct probe_socket *probe_socket_open(struct kernel *kernel, probe_receiver *receiver,
				       void *context, struct error *error)
{
	struct probe_socket *probes = xcalloc(1, sizeof(*probes));

	probes->links = kernel->links;
	probes->receiver = receiver;
	probes->context = context;
	probes->fd = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (probes->fd < 0 || !attach_filter(probes->fd))
		error_set_errno(error, errno, "cannot open a packet socket for LSP ping");
	else
		probes->watch = loop_watch(kernel->loop, probes->fd, LOOP_PRIORITY_NORMAL,
					   on_readable, probes, error);
	if (probes->watch) {
		socket_enlarge_buffers(probes->fd);
		return probes;
	}
	probe_socket_close(probes);
	return NULL;
}

void probe_socket_close(struct probe_socket *probes)
{
	if (!probes)
		return;
	loop_unwatch(probes->watch);
	socket_close(probes->fd);
	free(probes);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/sockets.h"

#include <net/ethernet.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <linux/filter.h>
#include <linux/if_packet.h>

#include "host/link_table.h"

#define PACKETS_PER_TURN 64
#define BUFFER_SIZE (32 << 20)

static void enlarge(int fd, int forced_option, int option)
{
	const int size = BUFFER_SIZE;

	/* A user namespace may not exceed the host's limit; it then gets as much as that allows. */
	if (setsockopt(fd, SOL_SOCKET, forced_option, &size, sizeof(size)) < 0)
		setsockopt(fd, SOL_SOCKET, option, &size, sizeof(size));
}

void socket_enlarge_buffers(int fd)
{
	enlarge(fd, SO_RCVBUFFORCE, SO_RCVBUF);
	enlarge(fd, SO_SNDBUFFORCE, SO_SNDBUF);
}

bool socket_discard_input(int fd)
{
	struct sock_filter discard = BPF_STMT(BPF_RET | BPF_K, 0);
	const struct sock_fprog program = { .len = 1, .filter = &discard };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) == 0;
}

bool socket_filter_ipv4(int fd, struct sock_filter *code, unsigned short length)
{
	const struct sock_fprog program = { .len = length, .filter = code };
	const struct sockaddr_ll ipv4 = { .sll_family = AF_PACKET,
					  .sll_protocol = htons(ETH_P_IP) };

	/* In this order, so that nothing arrives unfiltered. */
	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program)) == 0 &&
	       bind(fd, (const struct sockaddr *)&ipv4, sizeof(ipv4)) == 0;
}

void socket_close(int fd)
{
	if (fd >= 0)
		close(fd);
}

bool socket_set(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value)) == 0;
}

void socket_receive_packets(int fd, const struct link_table *links, void *buffer, size_t size,
			    void (*take)(void *context, const char *interface, size_t length),
			    void *context)
{
	for (int i = 0; i < PACKETS_PER_TURN; i++) {
		struct sockaddr_ll from = { 0 };
		socklen_t from_size = sizeof(from);
		const ssize_t length =
			recvfrom(fd, buffer, size, 0, (struct sockaddr *)&from, &from_size);
		const struct link *link;

		if (length < 0)
			return;
		link = link_table_find_index(links, (uint32_t)from.sll_ifindex);
		if (link && !link_is_steering(link))
			take(context, link->state.name, (size_t)length);
	}
}

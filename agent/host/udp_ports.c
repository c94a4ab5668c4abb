// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/udp_ports.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <utlist.h>

#include "host/sockets.h"

#define DATAGRAMS_PER_TURN 64
#define PAYLOAD_MAX 9216

struct udp_port {
	struct udp_ports *ports;
	uint16_t number;
	int fd;
	struct loop_watch *watch;
	struct udp_port *next;
};

union control {
	struct cmsghdr header;
	uint8_t bytes[CMSG_SPACE(sizeof(struct in_pktinfo)) + CMSG_SPACE(sizeof(int)) +
		      CMSG_SPACE(sizeof(struct timeval))];
};

static void deliver(const struct udp_port *port, struct msghdr *message,
		    struct udp_datagram *datagram)
{
	struct in_pktinfo arrival = { 0 };
	struct timeval time = { 0 };
	const struct link *link;
	int ttl = 0;

	for (struct cmsghdr *each = CMSG_FIRSTHDR(message); each;
	     each = CMSG_NXTHDR(message, each)) {
		if (each->cmsg_level == SOL_SOCKET && each->cmsg_type == SCM_TIMESTAMP)
			memcpy(&time, CMSG_DATA(each), sizeof(time));
		else if (each->cmsg_level == IPPROTO_IP && each->cmsg_type == IP_PKTINFO)
			memcpy(&arrival, CMSG_DATA(each), sizeof(arrival));
		else if (each->cmsg_level == IPPROTO_IP && each->cmsg_type == IP_TTL)
			memcpy(&ttl, CMSG_DATA(each), sizeof(ttl));
	}
	datagram->destination = ntohl(arrival.ipi_addr.s_addr);
	datagram->ttl = ttl;
	link = link_table_find_index(port->ports->kernel->links, arrival.ipi_ifindex);
	if (link)
		port->ports->receive(port->ports->context, link->state.name, datagram,
				     (uint64_t)time.tv_sec * 1000000 + (uint64_t)time.tv_usec);
}

static bool receive_one(const struct udp_port *port)
{
	uint8_t payload[PAYLOAD_MAX];
	struct sockaddr_in sender;
	union control control;
	struct msghdr message = { .msg_name = &sender,
				  .msg_namelen = sizeof(sender),
				  .msg_iov = &(struct iovec){ payload, sizeof(payload) },
				  .msg_iovlen = 1,
				  .msg_control = &control,
				  .msg_controllen = sizeof(control) };
	const ssize_t length = recvmsg(port->fd, &message, 0);

	if (length < 0)
		return false;
	deliver(port, &message,
		&(struct udp_datagram){ .source = ntohl(sender.sin_addr.s_addr),
					.source_port = ntohs(sender.sin_port),
					.destination_port = port->number,
					.payload = payload,
					.length = length });
	return true;
}

static void on_readable(void *context)
{
	for (size_t i = 0; i < DATAGRAMS_PER_TURN && receive_one(context); i++)
		continue;
}

static bool bind_port(struct udp_port *port, struct error *error)
{
	struct sockaddr_in name = { .sin_family = AF_INET, .sin_port = htons(port->number) };
	socklen_t size = sizeof(name);

	port->fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (port->fd < 0 || !socket_set(port->fd, SOL_SOCKET, SO_TIMESTAMP, true) ||
	    !socket_set(port->fd, IPPROTO_IP, IP_PKTINFO, true) ||
	    !socket_set(port->fd, IPPROTO_IP, IP_RECVTTL, true) ||
	    !socket_set(port->fd, IPPROTO_IP, IP_TTL, UINT8_MAX) ||
	    bind(port->fd, (struct sockaddr *)&name, size) < 0 ||
	    getsockname(port->fd, (struct sockaddr *)&name, &size) < 0)
		return error_set_errno(error, errno, "cannot open UDP port %u", port->number);
	port->number = ntohs(name.sin_port);
	return true;
}

static void free_port(struct udp_port *port)
{
	loop_unwatch(port->watch);
	socket_close(port->fd);
	free(port);
}

uint16_t udp_ports_open(struct udp_ports *ports, uint16_t number, struct error *error)
{
	struct udp_port *port = xcalloc(1, sizeof(*port));

	port->ports = ports;
	port->number = number;
	if (bind_port(port, error))
		port->watch = loop_watch(ports->kernel->loop, port->fd, LOOP_PRIORITY_NORMAL,
					 on_readable, port, error);
	if (!port->watch) {
		free_port(port);
		return 0;
	}
	LL_PREPEND(ports->open, port);
	return port->number;
}

static struct udp_port *find(const struct udp_ports *ports, uint16_t number)
{
	struct udp_port *port;

	LL_SEARCH_SCALAR(ports->open, port, number, number);
	return port;
}

void udp_ports_close(struct udp_ports *ports, uint16_t number)
{
	struct udp_port *port = find(ports, number);

	if (!port)
		return;
	LL_DELETE(ports->open, port);
	free_port(port);
}

void udp_ports_close_all(struct udp_ports *ports)
{
	struct udp_port *port, *next;

	LL_FOREACH_SAFE(ports->open, port, next)
		free_port(port);
	ports->open = NULL;
}

bool udp_ports_send(const struct udp_ports *ports, const struct udp_datagram *datagram,
		    const char *interface)
{
	const struct udp_port *port = find(ports, datagram->source_port);
	const struct link *link =
		interface ? link_table_find(ports->kernel->links, interface) : NULL;
	const struct in_pktinfo way = { .ipi_ifindex = link ? (int)link->ifindex : 0,
					.ipi_spec_dst.s_addr = htonl(datagram->source) };
	struct sockaddr_in to = { .sin_family = AF_INET,
				  .sin_port = htons(datagram->destination_port),
				  .sin_addr.s_addr = htonl(datagram->destination) };
	union control control = { .header = { .cmsg_len = CMSG_LEN(sizeof(way)),
					      .cmsg_level = IPPROTO_IP,
					      .cmsg_type = IP_PKTINFO } };
	const struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &(struct iovec){ (void *)datagram->payload, datagram->length },
		.msg_iovlen = 1,
		.msg_control = &control,
		.msg_controllen = CMSG_SPACE(sizeof(way)),
	};

	memcpy(CMSG_DATA(&control.header), &way, sizeof(way));
	/* Out of a link means to a host on it, whatever route there may be for its address. */
	return port && sendmsg(port->fd, &message, link ? MSG_DONTROUTE : 0) >= 0;
}

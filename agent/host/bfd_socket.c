// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/bfd_socket.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <string.h>

#include <linux/pkt_sched.h>

#include "host/sockets.h"

#define CONTROL_PORT 3784
#define SOURCE_PORT_MIN 49152
#define SOURCE_PORT_COUNT 16384

union socket_name {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

static union socket_name name_of(int family, const struct ip_addr *address, uint16_t port)
{
	union socket_name name = { .ipv6 = { .sin6_family = family, .sin6_port = htons(port) } };

	if (family == AF_INET)
		memcpy(&name.ipv4.sin_addr, address->bytes, sizeof(name.ipv4.sin_addr));
	else
		memcpy(&name.ipv6.sin6_addr, address->bytes, sizeof(name.ipv6.sin6_addr));
	return name;
}

static bool set_options(int fd, const struct bfd_endpoints *endpoints)
{
	const bool marked =
		endpoints->peer.address.family == AF_INET ?
			socket_set(fd, IPPROTO_IP, IP_TTL, MAXTTL) &&
				socket_set(fd, IPPROTO_IP, IP_TOS, IPTOS_CLASS_CS6) :
			socket_set(fd, IPPROTO_IPV6, IPV6_UNICAST_HOPS, MAXTTL) &&
				socket_set(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_CLASS_CS6);

	return marked && socket_set(fd, SOL_SOCKET, SO_PRIORITY, TC_PRIO_CONTROL) &&
	       socket_set(fd, SOL_SOCKET, SO_BINDTOIFINDEX, (int)endpoints->ifindex) &&
	       socket_discard_input(fd);
}

static bool bind_port(int fd, struct bfd_endpoints *endpoints)
{
	for (unsigned int i = 0; i < SOURCE_PORT_COUNT; i++) {
		const uint16_t port =
			SOURCE_PORT_MIN + (endpoints->source_port + i) % SOURCE_PORT_COUNT;
		const union socket_name name =
			name_of(endpoints->peer.address.family, &endpoints->local, port);

		if (bind(fd, &name.any, sizeof(name)) == 0) {
			endpoints->source_port = port;
			return true;
		}
		if (errno != EADDRINUSE)
			break;
	}
	return false;
}

int bfd_socket_open(struct bfd_endpoints *endpoints, struct error *error)
{
	const int fd = socket(endpoints->peer.address.family,
			      SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd >= 0 && set_options(fd, endpoints) && bind_port(fd, endpoints))
		return fd;
	error_set_errno(error, errno, "cannot open its socket");
	socket_close(fd);
	return -1;
}

void bfd_socket_send(int fd, const struct bfd_endpoints *endpoints, const struct bfd_packet *packet)
{
	const struct ip_addr *peer = &endpoints->peer.address;
	const union socket_name name = name_of(peer->family, peer, CONTROL_PORT);
	uint8_t bytes[BFD_PACKET_SIZE];

	bfd_packet_encode(packet, bytes);
	sendto(fd, bytes, sizeof(bytes), 0, &name.any, sizeof(name));
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/tcp_listener.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#define BACKLOG 32
/* A client that has vanished must not keep its locks for long. */
#define SILENCE_MAX_S 60

static bool set(int fd, int level, int option, int value)
{
	return setsockopt(fd, level, option, &value, sizeof(value)) == 0;
}

static bool bind_to(int fd, const struct intent_listener *where)
{
	struct sockaddr_in6 ipv6 = { AF_INET6, .sin6_port = htons(where->port) };
	struct sockaddr_in ipv4 = { AF_INET, .sin_port = htons(where->port) };

	memcpy(&ipv6.sin6_addr, where->address.bytes, sizeof(ipv6.sin6_addr));
	memcpy(&ipv4.sin_addr, where->address.bytes, sizeof(ipv4.sin_addr));
	if (where->address.family == AF_INET)
		return bind(fd, (const struct sockaddr *)&ipv4, sizeof(ipv4)) == 0;
	return set(fd, IPPROTO_IPV6, IPV6_V6ONLY, false) &&
	       bind(fd, (const struct sockaddr *)&ipv6, sizeof(ipv6)) == 0;
}

int tcp_listen(const struct intent_listener *where, const char *service, struct error *error)
{
	const int fd = socket(where->address.family, SOCK_STREAM | SOCK_CLOEXEC, 0);

	/* The address may come up later, and the socket that this replaces is still open. */
	if (fd >= 0 && set(fd, IPPROTO_IP, IP_FREEBIND, true) &&
	    set(fd, SOL_SOCKET, SO_REUSEADDR, true) && set(fd, SOL_SOCKET, SO_REUSEPORT, true) &&
	    set(fd, SOL_SOCKET, SO_KEEPALIVE, true) &&
	    set(fd, IPPROTO_TCP, TCP_KEEPIDLE, SILENCE_MAX_S / 2) &&
	    set(fd, IPPROTO_TCP, TCP_KEEPINTVL, SILENCE_MAX_S / 6) &&
	    set(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, SILENCE_MAX_S * 1000) && bind_to(fd, where) &&
	    listen(fd, BACKLOG) == 0)
		return fd;
	error_set_errno(error, errno, "%s cannot listen on %s, port %u", service,
			ip_addr_text(&where->address).text, where->port);
	if (fd >= 0)
		close(fd);
	return -1;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What several of our sockets share. */
#pragma once

#include "base/util.h"

struct link_table;
struct sock_filter;

/* Makes room for the burst that a failure causes among tens of thousands of LSPs. */
void socket_enlarge_buffers(int fd);
/* For a socket that exists for its effect on the kernel, and is never read. */
bool socket_discard_input(int fd);
/* Binds a packet socket, made with no protocol, to the IPv4 packets that pass a classic filter. */
bool socket_filter_ipv4(int fd, struct sock_filter *code, unsigned short length);
/* Reads a turn's worth from a packet socket, and hands on each that came from a real link. */
void socket_receive_packets(int fd, const struct link_table *links, void *buffer, size_t size,
			    void (*take)(void *context, const char *interface, size_t length),
			    void *context);
/* Does nothing for a negative `fd`. */
void socket_close(int fd);
bool socket_set(int fd, int level, int option, int value);

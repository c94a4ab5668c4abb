// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The socket from which a single-hop BFD session sends (RFC 5881). The programs do the receiving.
 */
#pragma once

#include "dataplane/bfd.h"

/*
 * Returns a descriptor, or -1. It takes the first free port from `endpoints->source_port` on, and
 * writes that back. A local address that is not this host's is refused.
 */
int bfd_socket_open(struct bfd_endpoints *endpoints, struct error *error);
/* Never blocks. A packet that the kernel refuses is one more that the peer does not hear. */
void bfd_socket_send(int fd, const struct bfd_endpoints *endpoints,
		     const struct bfd_packet *packet);

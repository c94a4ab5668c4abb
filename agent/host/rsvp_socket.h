// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * RSVP's way in and out of the host.
 *
 * A Path is addressed to the tunnel's endpoint, to which a core router may have no route, from a
 * sender that rp_filter may reject. IP would deliver neither, so a packet socket receives. Raw
 * sockets send, and keep the kernel from acting on the same packets itself.
 */
#pragma once

#include "host/kernel.h"

typedef void rsvp_socket_receiver(void *context, const char *interface, const uint8_t *packet,
				  size_t length);

struct rsvp_socket;

struct rsvp_socket *rsvp_socket_open(struct kernel *kernel, rsvp_socket_receiver *receiver,
				     void *context, struct error *error);
/* NULL is allowed. */
void rsvp_socket_close(struct rsvp_socket *rsvp);
/* Never blocks. False if the packet could not be queued. */
bool rsvp_socket_send(struct rsvp_socket *rsvp, const struct outgoing_packet *packet);

/*
 * Returns a descriptor, or -1. While it is open, the kernel does not forward RSVP packets with
 * Router Alert that arrive on `link`.
 */
int rsvp_socket_intercept(const struct link *link, struct error *error);

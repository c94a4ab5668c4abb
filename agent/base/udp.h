// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* UDP over IPv4, for the probes that the core sends and answers. */
#pragma once

#include "base/addr.h"
#include "base/cursor.h"

#define UDP_OVERHEAD 28

struct udp_datagram {
	ipv4_t source;
	ipv4_t destination;
	uint16_t source_port;
	uint16_t destination_port;
	uint8_t ttl;
	const uint8_t *payload;
	size_t length;
};

/* Writes the whole IP packet, with both checksums. */
void udp_write(struct writer *out, const struct udp_datagram *datagram);

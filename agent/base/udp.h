// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* UDP over IPv4, for the probes that the core sends and answers. */
#pragma once

#include "base/addr.h"
#include "base/cursor.h"

#define UDP_ALERT_BYTES 4
#define UDP_NETWORK_CONTROL 0xc0

#define UDP_OVERHEAD 28

struct udp_datagram {
	ipv4_t source;
	ipv4_t destination;
	uint16_t source_port;
	uint16_t destination_port;
	uint8_t ttl;
	const uint8_t *payload;
	size_t length;
	uint8_t tos;
	bool router_alert;
};

/* Writes the whole IP packet, with both checksums. */
void udp_write(struct writer *out, const struct udp_datagram *datagram);
/* False unless `packet` is a whole UDP datagram in IPv4. Only the IP checksum is checked. */
bool udp_read(struct reader packet, struct udp_datagram *datagram);

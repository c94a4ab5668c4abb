// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The BFD Control packet (RFC 5880 section 4.1). Authentication is recognised, and no more. */
#pragma once

#include "base/util.h"

#define BFD_PACKET_SIZE 24

/* The values of both are those on the wire. */
enum bfd_state {
	BFD_ADMIN_DOWN,
	BFD_DOWN,
	BFD_INIT,
	BFD_UP,
};

/* A peer may send any value up to 31. */
enum bfd_diagnostic {
	BFD_DIAGNOSTIC_NONE,
	BFD_DIAGNOSTIC_DETECTION_EXPIRED,
	BFD_DIAGNOSTIC_ECHO_FAILED,
	BFD_DIAGNOSTIC_NEIGHBOR_DOWN,
	BFD_DIAGNOSTIC_FORWARDING_RESET,
	BFD_DIAGNOSTIC_PATH_DOWN,
	BFD_DIAGNOSTIC_CONCATENATED_PATH_DOWN,
	BFD_DIAGNOSTIC_ADMIN_DOWN,
	BFD_DIAGNOSTIC_REVERSE_CONCATENATED_PATH_DOWN,
};

struct bfd_packet {
	enum bfd_state state;
	enum bfd_diagnostic diagnostic;
	bool poll;
	bool final;
	bool independent; /* of the control plane */
	bool authenticated;
	bool demand;
	uint8_t multiplier;
	uint32_t my_discriminator;
	uint32_t your_discriminator;
	uint32_t desired_tx_us;
	uint32_t required_rx_us;
	uint32_t required_echo_rx_us;
};

/* False for a packet that section 6.8.6 discards whatever the session. */
bool bfd_packet_decode(const uint8_t *bytes, size_t length, struct bfd_packet *packet);
void bfd_packet_encode(const struct bfd_packet *packet, uint8_t bytes[BFD_PACKET_SIZE]);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reads a BFD packet from each line, in hexadecimal, and prints its fields as JSON, or null. */
#include <stdio.h>
#include <string.h>

#include "bfd/packet.h"
#include "hex.h"

int main(void)
{
	char line[1024];

	while (fgets(line, sizeof(line), stdin)) {
		const size_t length = strcspn(line, "\n") / 2;
		uint8_t *bytes = parse_hex(line, length);
		struct bfd_packet packet;

		if (bfd_packet_decode(bytes, length, &packet))
			printf("[%u,%u,%d,%d,%d,%d,%d,%u,%u,%u,%u,%u,%u]\n", packet.state,
			       packet.diagnostic, packet.poll, packet.final, packet.independent,
			       packet.authenticated, packet.demand, packet.multiplier,
			       packet.my_discriminator, packet.your_discriminator,
			       packet.desired_tx_us, packet.required_rx_us,
			       packet.required_echo_rx_us);
		else
			puts("null");
		free(bytes);
	}
	return 0;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A capture of all that the routers send, for Wireshark. Each test is a process, and has a file. */
#include <stdio.h>
#include <unistd.h>

#include "base/text.h"
#include "sim.h"

#define PCAP_MAGIC 0xa1b2c3d4
#define LINKTYPE_RAW_IP 101

static FILE *create(const char *directory)
{
	static const struct {
		uint32_t magic;
		uint16_t major, minor;
		uint32_t unused[2], snap_length, link_type;
	} header = { PCAP_MAGIC, 2, 4, { 0 }, RSVP_PACKET_MAX, LINKTYPE_RAW_IP };
	char *path = xasprintf("%s/%d.pcap", directory, getpid());
	FILE *file = fopen(path, "we");

	if (!file || fwrite(&header, sizeof(header), 1, file) != 1)
		fatal("cannot write %s", path);
	free(path);
	return file;
}

void sim_capture(const struct sim *sim, const struct outgoing_packet *packet)
{
	static FILE *file;
	const char *directory = getenv("SIM_PCAP");
	const uint64_t now_ms = sim->clock.now_ms;
	const uint32_t header[] = { now_ms / 1000, now_ms % 1000 * 1000, packet->length,
				    packet->length };

	if (!directory)
		return;
	file = file ?: create(directory);
	if (fwrite(header, sizeof(header), 1, file) != 1 ||
	    fwrite(packet->bytes, packet->length, 1, file) != 1 || fflush(file))
		fatal("cannot write to the capture in %s", directory);
}

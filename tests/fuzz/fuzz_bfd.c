// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Packets for one BFD session, with separators between them, each after a pause (1 byte). */
#include "bfd/session.h"
#include "fuzz.h"

#define INTERVAL_US 10000
#define PACKETS_AT_ONCE_MAX 3 /* a Final, news, and a periodic one */

static void check_round_trip(const struct bfd_packet *packet, const uint8_t *original)
{
	uint8_t bytes[BFD_PACKET_SIZE];

	bfd_packet_encode(packet, bytes);
	bytes[3] = original[3]; /* the stated length may be more than was read */
	REQUIRE(packet->authenticated || memcmp(bytes, original, sizeof(bytes)) == 0);
}

static void run(struct bfd_session *session, uint64_t now_us, struct random *random)
{
	uint8_t bytes[BFD_PACKET_SIZE];
	struct bfd_packet packet;

	bfd_session_advance(session, now_us);
	for (size_t sent = 0; bfd_session_transmit(session, now_us, random, &packet); sent++) {
		REQUIRE(sent < PACKETS_AT_ONCE_MAX);
		bfd_packet_encode(&packet, bytes);
		REQUIRE(bfd_packet_decode(bytes, sizeof(bytes), &packet));
	}
	REQUIRE(bfd_session_deadline_us(session) > now_us);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct bfd_session session = bfd_session_new(1, INTERVAL_US, 3);
	struct reader input = reader_over(data, size);
	struct random random = { 1 };
	uint64_t now_us = 1;

	while (input.left) {
		struct reader piece = input_next_piece(&input);
		const uint64_t pause = read_u8(&piece);
		uint8_t *bytes = input_copy(piece);
		struct bfd_packet packet;

		now_us += pause * pause * pause;
		run(&session, now_us, &random);
		if (bfd_packet_decode(bytes, piece.left, &packet)) {
			check_round_trip(&packet, bytes);
			bfd_session_receive(&session, &packet, now_us);
			run(&session, now_us, &random);
		}
		free(bytes);
	}
	return 0;
}

/* A peer's side of the handshake. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	struct bfd_session ours = bfd_session_new(1, INTERVAL_US, 3);
	struct bfd_session peer = bfd_session_new(2, INTERVAL_US, 3);
	uint8_t seed[256], bytes[BFD_PACKET_SIZE];
	struct writer out = writer_over(seed, sizeof(seed));

	for (uint64_t now_us = 1; now_us <= 4; now_us++) {
		struct bfd_packet packet = bfd_session_packet(&peer);

		bfd_packet_encode(&packet, bytes);
		write_u8(&out, 1);
		write_bytes(&out, bytes, sizeof(bytes));
		write_bytes(&out, SEPARATOR, SEPARATOR_BYTES);
		bfd_session_receive(&ours, &packet, now_us);
		packet = bfd_session_packet(&ours);
		bfd_session_receive(&peer, &packet, now_us);
	}
	seed_add("bfd", seed, out.length);
	return 0;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* From a fuzzer's bytes to what a parser takes. */
#include <ftw.h>
#include <limits.h>
#include <netinet/ip.h>
#include <stdio.h>

#include "fuzz.h"
#include "rsvp/object_table.h"

struct reader input_next_piece(struct reader *input)
{
	const uint8_t *end =
		input->left ? memmem(input->next, input->left, SEPARATOR, SEPARATOR_BYTES) : NULL;
	const struct reader piece =
		read_part(input, end ? (size_t)(end - input->next) : input->left);

	if (end)
		read_part(input, SEPARATOR_BYTES);
	return piece;
}

uint8_t *input_copy(struct reader piece)
{
	return piece.left ? xmemdup(piece.next, piece.left) : xcalloc(1, 1);
}

static void put_u16(uint8_t *field, size_t number)
{
	field[0] = number >> 8;
	field[1] = number;
}

/* A checksum of zero is one that was not sent (RFC 2205 section 3.1.1). */
static void clear_bundled_checksums(uint8_t *message, size_t length)
{
	for (size_t at = RSVP_HEADER_BYTES; at + RSVP_HEADER_BYTES <= length;) {
		const size_t stated = message[at + 6] << 8 | message[at + 7];

		if (message[at] >> 4 == RSVP_VERSION) {
			put_u16(message + at + 2, 0);
			at += MAX(stated, RSVP_HEADER_BYTES);
		} else {
			at += RSVP_WORD_BYTES; /* within an INTEGRITY object */
		}
	}
}

void input_mend_rsvp(uint8_t *packet, size_t length)
{
	const size_t header_length = length ? (packet[0] & 15) * 4 : 0;
	uint8_t *message;

	if (header_length < sizeof(struct iphdr) || length < header_length + RSVP_HEADER_BYTES)
		return;
	put_u16(packet + offsetof(struct iphdr, tot_len), length);
	put_u16(packet + offsetof(struct iphdr, check), 0);
	put_u16(packet + offsetof(struct iphdr, check), internet_checksum(packet, header_length));
	message = packet + header_length;
	put_u16(message + 2, 0);
	put_u16(message + 6, length - header_length);
	if (message[1] == RSVP_BUNDLE)
		clear_bundled_checksums(message, length - header_length);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *where)
{
	return remove(path);
}

static void remove_directory(void)
{
	nftw(input_directory(), remove_entry, 1, FTW_DEPTH | FTW_PHYS);
}

const char *input_directory(void)
{
	static char path[PATH_MAX];

	if (!*path) {
		snprintf(path, sizeof(path), "%s/mplsted-fuzz-XXXXXX", getenv("TMPDIR") ?: "/tmp");
		REQUIRE(mkdtemp(path));
		atexit(remove_directory);
	}
	return path;
}

const char *input_file(const char *name, const void *bytes, size_t length)
{
	static char *path;
	FILE *file;

	free(path);
	path = xasprintf("%s/%s", input_directory(), name);
	remove(path); /* ext4 flushes a file that is truncated and written again */
	file = fopen(path, "we");
	REQUIRE(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
	return path;
}

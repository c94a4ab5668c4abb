// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/pcapng.h"

#include <stdlib.h>
#include <string.h>

#include "base/pcapng.h"
#include "base/text.h"

#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINK_TYPE_ETHERNET 1
#define SNAPSHOT_LENGTH 65535

enum {
	OPTION_COMMENT = 1,
	OPTION_NAME = 2,
	OPTION_FLAGS = 2,
	OPTION_MISSED = 5
};

enum {
	FLAG_INBOUND = 1,
	FLAG_OUTBOUND
};

static void put(FILE *out, const void *bytes, size_t size)
{
	fwrite(bytes, 1, size, out);
	fwrite("\0\0", 1, -size % 4, out);
}

static void put_option(FILE *out, uint16_t code, const void *value, size_t size)
{
	put(out, (uint16_t[]){ code, (uint16_t)size }, 4);
	put(out, value, size);
}

static void end_block(FILE *out, uint32_t type, struct text_stream *body)
{
	uint32_t length;

	put_option(body->out, 0, "", 0);
	text_stream_close(body);
	length = (uint32_t)body->size + 12;
	put(out, (uint32_t[]){ type, length }, 8);
	put(out, body->text, body->size);
	put(out, &length, sizeof(length));
	free(body->text);
}

void pcapng_write_section(FILE *out)
{
	struct text_stream body;

	put(text_stream_open(&body), &(uint32_t){ BYTE_ORDER_MAGIC }, 4);
	put(body.out, (uint16_t[]){ 1, 0 }, 4);
	put(body.out, &(int64_t){ -1 }, 8);
	end_block(out, PCAPNG_SECTION, &body);
}

void pcapng_write_interface(FILE *out, const char *name)
{
	struct text_stream body;

	put(text_stream_open(&body), (uint16_t[]){ LINK_TYPE_ETHERNET, 0 }, 4);
	put(body.out, &(uint32_t){ SNAPSHOT_LENGTH }, 4);
	put_option(body.out, OPTION_NAME, name, strlen(name));
	end_block(out, PCAPNG_INTERFACE, &body);
}

void pcapng_write_frame(FILE *out, uint32_t interface, uint64_t wall_us,
			const struct tapped_frame *frame)
{
	const uint32_t head[] = { interface, wall_us >> 32, (uint32_t)wall_us, frame->copied,
				  frame->length };
	struct text_stream body;

	put(text_stream_open(&body), head, sizeof(head));
	put(body.out, frame->bytes, frame->copied);
	put_option(body.out, OPTION_COMMENT, frame->fate, strlen(frame->fate));
	put_option(body.out, OPTION_FLAGS,
		   &(uint32_t){ frame->leaving ? FLAG_OUTBOUND : FLAG_INBOUND }, 4);
	end_block(out, PCAPNG_PACKET, &body);
}

void pcapng_write_missed(FILE *out, uint64_t wall_us, uint64_t missed)
{
	struct text_stream body;

	put(text_stream_open(&body), (uint32_t[]){ 0, wall_us >> 32, (uint32_t)wall_us }, 12);
	put_option(body.out, OPTION_MISSED, &missed, sizeof(missed));
	end_block(out, PCAPNG_STATISTICS, &body);
}

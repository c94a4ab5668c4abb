// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/text.h"

#include <ctype.h>

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool is_printable(uint32_t code)
{
	const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
	const bool surrogate = code >= 0xd800 && code <= 0xdfff;
	const bool noncharacter = (code & 0xfffe) == 0xfffe || (code >= 0xfdd0 && code <= 0xfdef);

	return !control && !surrogate && !noncharacter && code <= 0x10ffff;
}

/* The length of the printable UTF-8 character at `text`, or 0 if there is none. */
static size_t printable_length(const uint8_t *text)
{
	static const uint32_t least[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	const size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
	uint32_t code = text[0] & (0x7f >> length);

	if (text[0] < 0x80)
		return is_printable(text[0]);
	if (text[0] < 0xc0 || text[0] > 0xf4)
		return 0;
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	return code >= least[length] && is_printable(code) ? length : 0;
}

char *text_printable(const char *text)
{
	char *copy = xcalloc(strlen(text) + 1, sizeof("\\xNN") - 1);
	char *out = copy;

	while (*text) {
		const size_t length = printable_length((const uint8_t *)text);

		if (length)
			out = mempcpy(out, text, length);
		else
			out += snprintf(out, sizeof("\\xNN"), "\\x%02x", (uint8_t)*text);
		text += MAX(length, 1);
	}
	return copy;
}

struct quantity_text bandwidth_text(uint64_t kbps)
{
	struct quantity_text out;

	if (kbps >= 1000000 && kbps % 10000 == 0)
		snprintf(out.text, sizeof(out.text), "%.15g Gbit/s", (double)kbps / 1e6);
	else if (kbps >= 1000)
		snprintf(out.text, sizeof(out.text), "%.15g Mbit/s", (double)kbps / 1e3);
	else
		snprintf(out.text, sizeof(out.text), "%" PRIu64 " kbit/s", kbps);
	return out;
}

FILE *text_stream_open(struct text_stream *stream)
{
	stream->out = open_memstream(&stream->text, &stream->size);
	if (!stream->out)
		fatal("out of memory");
	return stream->out;
}

char *text_stream_close(struct text_stream *stream)
{
	if (fclose(stream->out) != 0)
		fatal("out of memory");
	return stream->text;
}

char *text_percent_encode(const char *text, const char *keep)
{
	char *escaped = xcalloc(strlen(text) + 1, sizeof("%NN"));
	char *out = escaped;

	for (const unsigned char *in = (const unsigned char *)text; *in; in++) {
		if (isalnum(*in) || strchr("-._~", *in) || strchr(keep, *in))
			*out++ = (char)*in;
		else
			out += snprintf(out, sizeof("%NN"), "%%%02X", *in);
	}
	return escaped;
}

#define WORD_SIZE 96

size_t text_distance(const char *written, const char *known)
{
	size_t length = strnlen(known, WORD_SIZE - 1);
	size_t row[WORD_SIZE];

	for (size_t j = 0; j < WORD_SIZE; j++)
		row[j] = j;
	for (size_t i = 0; written[i] && i < WORD_SIZE; i++) {
		size_t diagonal = row[0]++;

		for (size_t j = 0; j < length; j++) {
			size_t replace = diagonal + (strncasecmp(&written[i], &known[j], 1) != 0);

			diagonal = row[j + 1];
			row[j + 1] = MIN(replace, MIN(row[j], diagonal) + 1);
		}
	}
	return row[length];
}

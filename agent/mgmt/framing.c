// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/framing.h"

#include <string.h>

#define DELIMITER "]]>]]>"

enum state {
	BETWEEN,
	AFTER_NEWLINE,
	AFTER_HASH,
	IN_SIZE,
	IN_CHUNK,
	AT_END,
	ENDED,
	BROKEN,
};

static enum state after_blank(char next)
{
	if (next == '\n')
		return AFTER_NEWLINE;
	return next == ' ' || next == '\t' || next == '\r' ? BETWEEN : BROKEN;
}

static enum state step(struct framing *framing, char next)
{
	const bool digit = next >= '0' && next <= '9';

	switch (framing->state) {
	case BETWEEN:
		return after_blank(next);
	case AFTER_NEWLINE:
		return next == '#' ? AFTER_HASH : after_blank(next);
	case AFTER_HASH:
		if (next == '#')
			return framing->has_chunk ? AT_END : BROKEN;
		framing->left = (size_t)(next - '0');
		return digit && framing->left ? IN_SIZE : BROKEN;
	case IN_SIZE:
		if (next == '\n')
			return IN_CHUNK;
		framing->left = 10 * framing->left + (size_t)(next - '0');
		return digit && framing->left <= UINT32_MAX ? IN_SIZE : BROKEN;
	case IN_CHUNK:
		framing->has_chunk = true;
		return --framing->left ? IN_CHUNK : BETWEEN;
	default:
		return next == '\n' ? ENDED : BROKEN;
	}
}

enum framing_result framing_scan(struct framing *framing, const char *bytes, size_t size)
{
	while (framing->length < size && framing->state < ENDED) {
		const char *end = bytes + ++framing->length;

		if (framing->chunked)
			framing->state = step(framing, end[-1]);
		else if (framing->length >= strlen(DELIMITER) &&
			 memcmp(end - strlen(DELIMITER), DELIMITER, strlen(DELIMITER)) == 0)
			framing->state = ENDED;
	}
	if (framing->state < ENDED)
		return FRAMING_MORE;
	return framing->state == ENDED ? FRAMING_WHOLE : FRAMING_BROKEN;
}

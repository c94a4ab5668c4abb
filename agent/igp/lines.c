// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/lines.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rsvp/objects.h"

#define BLANKS " \t"

bool lines_next(struct lines *lines)
{
	size_t length;

	if (!*lines->next)
		return false;
	lines->indent = strspn(lines->next, BLANKS);
	lines->next += lines->indent;
	length = strcspn(lines->next, "\n");
	snprintf(lines->text, sizeof(lines->text), "%.*s",
		 (int)MIN(length, sizeof(lines->text) - 1), lines->next);
	lines->next += length + (lines->next[length] == '\n');
	return true;
}

const char *lines_after(const struct lines *lines, const char *words)
{
	const char *rest = lines->text + strlen(words);

	return strncmp(lines->text, words, strlen(words)) == 0 ? rest + strspn(rest, BLANKS) : NULL;
}

bool lines_word(const char *text, char *word, size_t size)
{
	const size_t length = strcspn(text, BLANKS);

	snprintf(word, size, "%.*s", (int)length, text);
	return length && length < size;
}

ipv4_t lines_address(const char *text)
{
	char word[sizeof("255.255.255.255")];
	ipv4_t address;

	snprintf(word, sizeof(word), "%.*s", (int)strspn(text, "0123456789."), text);
	return ipv4_parse(word, &address) ? address : 0;
}

uint32_t lines_number(const char *text)
{
	return (uint32_t)strtoul(text, NULL, strncmp(text, "0x", 2) == 0 ? 16 : 10);
}

uint64_t lines_bytes_to_kbps(const char *text)
{
	const double kbps = strtod(text, NULL) * 8 / 1000;

	/* Not a number fails both tests. */
	if (kbps >= (double)RSVP_RATE_MAX_KBPS)
		return RSVP_RATE_MAX_KBPS;
	return kbps > 0 ? (uint64_t)(kbps + 0.5) : 0;
}

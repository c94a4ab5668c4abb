// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reading FRR's output, line by line. Whatever a line holds, nothing is read beyond its end. */
#pragma once

#include "base/addr.h"

struct lines {
	const char *next;
	char text[512]; /* of the current line, without its indent; the rest of a longer one is lost
			 */
	size_t indent;
};

/* False at the end. */
bool lines_next(struct lines *lines);
/* What follows `words` and any blanks, if the line starts with them; else NULL. */
const char *lines_after(const struct lines *lines, const char *words);

/* Each reads the start of `text`, and gives 0 if that is something else. */
ipv4_t lines_address(const char *text);
uint32_t lines_number(const char *text);
uint64_t lines_bytes_to_kbps(const char *text);
/* Copies the first word. False if there is none, or it does not fit. */
bool lines_word(const char *text, char *word, size_t size);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Turning names and quantities into text for people. */
#pragma once

#include <stdio.h>

#include "base/util.h"

/* Text that is built by writing to `out`. Closing gives it to the caller, to free. */
struct text_stream {
	FILE *out;
	char *text;
	size_t size;
};

FILE *text_stream_open(struct text_stream *stream);
char *text_stream_close(struct text_stream *stream);

/*
 * A copy of `text`, for the caller to free, that is safe on a terminal and valid in a YANG string:
 * each byte of a control character, a noncharacter or invalid UTF-8 is written as \xNN.
 */
char *text_printable(const char *text);

/* Percent-encodes all but letters, digits, -._~ and what is in `keep`. The caller frees it. */
char *text_percent_encode(const char *text, const char *keep);

/* Returned by value, for use as `bandwidth_text(kbps).text` within one expression. */
struct quantity_text {
	char text[32];
};

/* "0 kbit/s", "62.5 Mbit/s", "10 Gbit/s". Never rounded, so unequal values never look equal. */
struct quantity_text bandwidth_text(uint64_t kbps);

/* Levenshtein distance, without regard to case. Only the starts of long words count. */
size_t text_distance(const char *written, const char *known);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Finding where a NETCONF message ends (RFC 6242 section 4). libnetconf2 reads the frames too, but
 * it knows no limit on their size, waits for the end of one that has begun, and crashes on a bad
 * chunk.
 */
#pragma once

#include "base/util.h"

enum framing_result {
	FRAMING_MORE,
	FRAMING_WHOLE,
	FRAMING_BROKEN,
};

/* For one message. It starts zeroed, but for `chunked`. */
struct framing {
	bool chunked;
	size_t length; /* how much of the message has been scanned */
	int state;
	size_t left; /* of a chunk */
	bool has_chunk;
};

/* Goes on through the `size` bytes that have come so far. */
enum framing_result framing_scan(struct framing *framing, const char *bytes, size_t size);

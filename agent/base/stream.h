// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Bytes that come a piece at a time, for as long as someone wants them. */
#pragma once

#include <sys/uio.h>

struct byte_stream {
	/* Waits for the next piece, which the caller frees. It has no base at the end. */
	struct iovec (*next)(void *context);
	void (*end)(void *context);
	void *context;
};

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the router remembers for its next life, so that a restart changes nothing.
 *
 * Each object writes one record, under a key, whenever it has changed, and an empty one when it
 * goes. The host only stores them in order. The next router is given them all before its first
 * intent; objects then take their own as they are made, and what is left over is thrown away.
 *
 *   kind (1 byte), key length (2), key, value             numbers in network byte order
 *
 * Readers trust nothing: a record that makes no sense is skipped, and costs only that object's
 * continuity. Any change to a value's layout needs a new ROUTER_MEMORY_VERSION.
 */
#pragma once

#include "base/cursor.h"
#include "te/core.h"

#define RECORD_BYTES_MAX 16384

enum record_kind {
	RECORD_ROUTER = 1,
	RECORD_LSP,
	RECORD_TUNNEL,
	RECORD_BYPASS,
	RECORD_STATIC_LSP,
	RECORD_HELLO,
	RECORD_SEQUENCE,
	RECORD_ASSOCIATION,
	RECORD_P2MP,
};

struct record {
	struct writer value;
	size_t value_start;
	uint8_t bytes[RECORD_BYTES_MAX];
};

void record_begin(struct record *record, enum record_kind kind, const void *key, size_t key_length);
/*
 * Hands it to the host, unless it is what was last written. `digest` is the object's note of that,
 * and is 0 while there is no record. A record with no value, or too long a one, erases.
 */
void record_commit(struct router *router, struct record *record, uint64_t *digest);

/* Up to 65,535 bytes, with their length before them. */
void write_counted(struct writer *writer, const void *bytes, size_t length);
struct reader read_counted(struct reader *reader);
/* Reads counted text. Overruns the reader unless it fits in `size` with a NUL. */
void read_text(struct reader *reader, char *text, size_t size);

/* The recalled value under this key. False if there is none, or the first intent is past. */
bool memory_find(const struct router *router, enum record_kind kind, const void *key,
		 size_t key_length, struct reader *value);
void memory_for_each(struct router *router, enum record_kind kind,
		     void (*visit)(struct router *router, struct reader key, struct reader value));
/* These bracket the router's following of an intent. */
void memory_begin_apply(struct router *router);
void memory_end_apply(struct router *router);
void memory_free(struct router *router);

/* Whether an earlier agent's entry has this key, and nothing has claimed it. */
bool memory_is_leftover(const struct router *router, struct fwd_key key);
/* Takes a label or tunnel index that is free, or that only an earlier agent's entry has. */
bool memory_claim(struct router *router, struct fwd_key key);

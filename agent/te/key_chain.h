// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Keys for RSVP authentication, and which of them serve at a given time (RFC 8177, RFC 2747). */
#pragma once

#include "base/util.h"

#define KEY_ID_MAX ((UINT64_C(1) << 48) - 1)

enum key_algorithm {
	KEY_HMAC_MD5,
	KEY_HMAC_SHA_1_12,
	KEY_HMAC_SHA_1,
	KEY_HMAC_SHA_256,
	KEY_HMAC_SHA_384,
	KEY_HMAC_SHA_512,
};

/* In seconds since 1970. The start belongs to it, and the end does not. */
struct key_lifetime {
	int64_t start_s;
	int64_t end_s;
};

#define KEY_LIFETIME_ALWAYS ((struct key_lifetime){ INT64_MIN, INT64_MAX })

struct key {
	uint64_t id;
	enum key_algorithm algorithm;
	const uint8_t *secret;
	size_t secret_length;
	struct key_lifetime send;
	struct key_lifetime accept;
};

struct key_chain {
	const char *name;     /* NULL for a lone key, which is accepted under any identifier */
	uint32_t tolerance_s; /* widens each accept lifetime at both ends */
	const struct key *keys;
	size_t key_count;
};

static inline bool key_sends_at(const struct key *key, int64_t now_s)
{
	return key->send.start_s <= now_s && now_s < key->send.end_s;
}

static inline bool key_accepts_at(const struct key_chain *chain, const struct key *key,
				  int64_t now_s)
{
	return key->accept.start_s <= now_s + chain->tolerance_s &&
	       now_s - chain->tolerance_s < key->accept.end_s;
}

/*
 * The key to sign with: of those in their send lifetime, the one that began last. With none, the
 * one that ended last serves on (RFC 2747 section 5.3). NULL if none has begun.
 */
const struct key *key_chain_sender(const struct key_chain *chain, int64_t now_s);
/* The key with this identifier, whatever its lifetimes; or NULL. */
const struct key *key_chain_find(const struct key_chain *chain, uint64_t id);
/* Whether `key` is in its accept lifetime, or serves on for want of another. */
bool key_chain_accepts(const struct key_chain *chain, const struct key *key, int64_t now_s);

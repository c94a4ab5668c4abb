// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/integrity.h"

#include <inttypes.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>

#include "rsvp/object_table.h"
#include "te/memory.h"

#define CHECKSUM_OFFSET 2
#define LENGTH_OFFSET 6
#define BYTES_BEFORE_DIGEST 20

#define SEQUENCES_PER_MS (UINT64_C(1) << 20)
/* Each leap to the clock costs a record, so the counter may lag by this much. */
#define SEQUENCE_LAG_MAX (10000 * SEQUENCES_PER_MS)
#define WARNING_INTERVAL_MS 3600000

static const struct {
	const EVP_MD *(*hash)(void);
	size_t digest_bytes;
} algorithms[] = {
	[KEY_HMAC_MD5] = { EVP_md5, 16 },	 [KEY_HMAC_SHA_1_12] = { EVP_sha1, 12 },
	[KEY_HMAC_SHA_1] = { EVP_sha1, 20 },	 [KEY_HMAC_SHA_256] = { EVP_sha256, 32 },
	[KEY_HMAC_SHA_384] = { EVP_sha384, 48 }, [KEY_HMAC_SHA_512] = { EVP_sha512, 64 },
};

static size_t object_bytes(const struct key *key)
{
	return BYTES_BEFORE_DIGEST + algorithms[key->algorithm].digest_bytes;
}

/* It fails where the host's policy forbids the algorithm. */
static bool compute(const struct key *key, const uint8_t *bytes, size_t length,
		    uint8_t digest[EVP_MAX_MD_SIZE])
{
	return HMAC(algorithms[key->algorithm].hash(), key->secret, (int)key->secret_length, bytes,
		    length, digest, NULL) != NULL;
}

void integrity_remember(struct router *router)
{
	struct record record;

	record_begin(&record, RECORD_SEQUENCE, NULL, 0);
	if (router->sequence.bound)
		write_u64(&record.value, router->sequence.bound);
	record_commit(router, &record, &router->sequence.remembered);
}

void integrity_recall(struct router *router)
{
	struct reader value;

	if (memory_find(router, RECORD_SEQUENCE, NULL, 0, &value))
		router->sequence.last = router->sequence.bound = read_u64(&value);
}

static uint64_t next_sequence(struct router *router)
{
	const uint64_t by_clock = router_wall_clock_ms(router) * SEQUENCES_PER_MS;

	if (by_clock > ++router->sequence.last + SEQUENCE_LAG_MAX)
		router->sequence.last = by_clock;
	if (router->sequence.last > router->sequence.bound) {
		router->sequence.bound = router->sequence.last + SEQUENCES_PER_MS;
		integrity_remember(router);
	}
	return router->sequence.last;
}

size_t integrity_bytes(const struct interface *interface)
{
	const struct key_chain *chain = interface_keys(interface);
	size_t most = 0;

	for (size_t i = 0; chain && i < chain->key_count; i++)
		most = MAX(most, object_bytes(&chain->keys[i]));
	return most;
}

static void set_field(uint8_t *message, size_t offset, uint16_t value)
{
	struct writer field = writer_over(message + offset, sizeof(value));

	write_u16(&field, value);
}

/* RFC 2747 section 4.1. */
size_t integrity_sign_with(struct router *router, const struct key *key, uint8_t *message,
			   size_t length, size_t size)
{
	const size_t added = object_bytes(key);
	struct writer object = writer_over(message + RSVP_HEADER_BYTES, added);
	uint8_t digest[EVP_MAX_MD_SIZE];

	if (length + added > MIN(size, UINT16_MAX))
		return 0;
	memmove(object.start + added, object.start, length - RSVP_HEADER_BYTES);
	memset(object.start, 0, added);
	length += added;
	set_field(message, CHECKSUM_OFFSET, 0);
	set_field(message, LENGTH_OFFSET, (uint16_t)length);
	write_u16(&object, (uint16_t)added);
	write_u8(&object, RSVP_CLASS_INTEGRITY);
	write_u8(&object, RSVP_CTYPE_PLAIN);
	write_u64(&object, (uint64_t)RSVP_INTEGRITY_HANDSHAKE << 56 | key->id);
	write_u64(&object, next_sequence(router));
	if (!compute(key, message, length, digest)) {
		router_complain(router,
				"libcrypto refuses the algorithm of key %" PRIu64
				"; choose another crypto-algorithm",
				key->id);
		return 0;
	}
	write_bytes(&object, digest, added - BYTES_BEFORE_DIGEST);
	set_field(message, CHECKSUM_OFFSET, internet_checksum(message, length) ?: UINT16_MAX);
	return length;
}

static void warn_of_lifetimes(struct interface *interface, const struct key *key)
{
	struct router *router = interface->router;
	const char *chain = interface_keys(interface)->name;

	if (router_now_ms(router) < interface->next_key_warning_ms)
		return;
	interface->next_key_warning_ms = router_now_ms(router) + WARNING_INTERVAL_MS;
	if (key)
		router_report(router, LOG_LEVEL_WARNING,
			      "key chain \"%s\" has run out, so its key %" PRIu64
			      " stays in use on %s; add a key",
			      chain, key->id, interface->name);
	else
		router_report(router, LOG_LEVEL_WARNING,
			      "no key of chain \"%s\" has begun its send lifetime, so RSVP sends "
			      "nothing on %s; check the chain and the clock",
			      chain, interface->name);
}

size_t integrity_sign(struct interface *interface, uint8_t *message, size_t length, size_t size)
{
	const struct key_chain *chain = interface_keys(interface);
	const struct key *key;
	int64_t now_s;

	if (!chain)
		return length;
	now_s = router_wall_clock_s(interface->router);
	key = key_chain_sender(chain, now_s);
	if (!key || !key_sends_at(key, now_s))
		warn_of_lifetimes(interface, key);
	return key ? integrity_sign_with(interface->router, key, message, length, size) : 0;
}

/* RFC 2747 section 4.2. */
bool integrity_verify(const struct key *key, const struct rsvp_message *message)
{
	const struct rsvp_bytes claimed = message->integrity.digest;
	uint8_t digest[EVP_MAX_MD_SIZE];
	uint8_t *blanked;
	bool computed;

	if (claimed.length != algorithms[key->algorithm].digest_bytes)
		return false;
	blanked = xmemdup(message->whole.data, message->whole.length);
	set_field(blanked, CHECKSUM_OFFSET, 0);
	memset(blanked + (claimed.data - message->whole.data), 0, claimed.length);
	computed = compute(key, blanked, message->whole.length, digest);
	free(blanked);
	return computed && CRYPTO_memcmp(digest, claimed.data, claimed.length) == 0;
}

uint64_t integrity_cookie(struct router *router, const struct key *key)
{
	/* The zero keeps this from being the digest of any RSVP message. */
	const uint64_t unique[] = { 0, next_sequence(router), random_next(&router->random) };
	uint8_t digest[EVP_MAX_MD_SIZE] = { 0 };
	struct reader reader = reader_over(digest, sizeof(digest));

	compute(key, (const uint8_t *)unique, sizeof(unique), digest);
	return read_u64(&reader);
}

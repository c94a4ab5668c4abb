// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/memory.h"

#include "base/hash.h"
#include "rsvp/authentication.h"
#include "rsvp/hello.h"
#include "te/bypass.h"
#include "te/p2mp.h"
#include "te/static_lsp.h"

#define HEADER_BYTES 3

struct recalled {
	UT_hash_handle hh; /* keyed on the header and the key */
	size_t value_start;
	size_t length;
	uint8_t bytes[];
};

struct leftover {
	struct fwd_key key;
	UT_hash_handle hh;
};

void write_counted(struct writer *writer, const void *bytes, size_t length)
{
	write_u16(writer, length);
	write_bytes(writer, bytes, length);
}

struct reader read_counted(struct reader *reader)
{
	return read_part(reader, read_u16(reader));
}

void read_text(struct reader *reader, char *text, size_t size)
{
	struct reader counted = read_counted(reader);

	memset(text, 0, size);
	if (counted.left >= size)
		reader->overrun = true;
	else if (counted.left)
		memcpy(text, counted.next, counted.left);
}

void record_begin(struct record *record, enum record_kind kind, const void *key, size_t key_length)
{
	record->value = writer_over(record->bytes, sizeof(record->bytes));
	write_u8(&record->value, kind);
	write_counted(&record->value, key, key_length);
	record->value_start = record->value.overrun ? 0 : record->value.length;
}

/* FNV-1a, never 0. */
static uint64_t digest_of(const uint8_t *bytes, size_t length)
{
	uint64_t digest = 0xcbf29ce484222325;

	for (size_t i = 0; i < length; i++)
		digest = (digest ^ bytes[i]) * 0x100000001b3;
	return digest | 1;
}

void record_commit(struct router *router, struct record *record, uint64_t *digest)
{
	const size_t length = record->value.overrun ? record->value_start : record->value.length;
	const uint64_t now = length > record->value_start ? digest_of(record->bytes, length) : 0;

	if (now == *digest && !(now && router->remembering_all))
		return;
	*digest = now;
	router->host.remember(router->host.context, record->bytes, length);
}

static struct recalled *find(const struct router *router, const uint8_t *bytes, size_t length)
{
	struct recalled *recalled;

	HASH_FIND(hh, router->recalled, bytes, length, recalled);
	return recalled;
}

void router_recall(struct router *router, const uint8_t *record, size_t length)
{
	struct reader reader = reader_over(record, length);
	struct recalled *recalled;
	size_t value_start;

	read_u8(&reader);
	value_start = HEADER_BYTES + read_counted(&reader).left;
	if (reader.overrun)
		return;
	recalled = find(router, record, value_start);
	if (recalled) {
		HASH_DEL(router->recalled, recalled);
		free(recalled);
	}
	if (length == value_start)
		return;
	recalled = xcalloc(1, sizeof(*recalled) + length);
	recalled->value_start = value_start;
	recalled->length = length;
	memcpy(recalled->bytes, record, length);
	HASH_ADD(hh, router->recalled, bytes, value_start, recalled);
}

static struct reader value_of(const struct recalled *recalled)
{
	return reader_over(recalled->bytes + recalled->value_start,
			   recalled->length - recalled->value_start);
}

bool memory_find(const struct router *router, enum record_kind kind, const void *key,
		 size_t key_length, struct reader *value)
{
	const struct recalled *recalled;
	struct record record;

	if (!router->recalled)
		return false;
	record_begin(&record, kind, key, key_length);
	recalled = find(router, record.bytes, record.value_start);
	if (recalled)
		*value = value_of(recalled);
	return recalled != NULL;
}

void memory_for_each(struct router *router, enum record_kind kind,
		     void (*visit)(struct router *router, struct reader key, struct reader value))
{
	for (const struct recalled *each = router->recalled; each; each = each->hh.next)
		if (each->bytes[0] == kind)
			visit(router,
			      reader_over(each->bytes + HEADER_BYTES,
					  each->value_start - HEADER_BYTES),
			      value_of(each));
}

static void remember_router(struct router *router)
{
	struct record record;

	record_begin(&record, RECORD_ROUTER, NULL, 0);
	write_u32(&record.value, router->intent->router_id);
	record_commit(router, &record, &router->remembered);
}

void memory_begin_apply(struct router *router)
{
	struct reader value;

	/* Under another router ID, none of it is ours. */
	if (!memory_find(router, RECORD_ROUTER, NULL, 0, &value) ||
	    read_u32(&value) != router->intent->router_id)
		HASH_FREE_ALL(router->recalled);
	router->recalled_all |= router->recalled != NULL;

	remember_router(router);
}

void memory_end_apply(struct router *router)
{
	HASH_FREE_ALL(router->recalled);
}

void router_remember_all(struct router *router)
{
	router->remembering_all = true;
	remember_router(router);
	for (struct session *session = router->sessions; session; session = session->hh.next)
		for (struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
			lsp_remember(lsp);
	for (struct tunnel *tunnel = router->tunnels; tunnel; tunnel = tunnel->hh.next)
		tunnel_remember(tunnel);
	for (struct bypass *bypass = router->bypasses; bypass; bypass = bypass->hh.next) {
		bypass_auto_remember(bypass);
		if (bypass->tunnel)
			tunnel_remember(bypass->tunnel);
	}
	for (struct p2mp *tunnel = router->p2mp_tunnels; tunnel; tunnel = tunnel->hh.next)
		p2mp_remember(tunnel);
	static_lsp_remember_all(router);
	hello_remember_all(router);
	authentication_remember_all(router);
	router->remembering_all = false;
}

static struct id_pool *pool_of(struct router *router, struct fwd_key key)
{
	return key.kind == FWD_KEY_LABEL ? &router->labels : &router->tunnel_indexes;
}

void router_inherit(struct router *router)
{
	router->inherited = true;
	/* Our old LSPs live on out there, so new ones should not start from the same IDs. */
	router->lsp_ids.next = random_between(&router->random, 1, UINT16_MAX / 2);
}

void router_adopt_entry(struct router *router, struct fwd_key key)
{
	struct leftover *leftover;

	if (!id_pool_claim(pool_of(router, key), key.id))
		return;

	leftover = xcalloc(1, sizeof(*leftover));
	leftover->key = key;
	HASH_ADD(hh, router->leftovers, key, sizeof(leftover->key), leftover);
}

bool memory_is_leftover(const struct router *router, struct fwd_key key)
{
	const struct leftover *leftover;

	HASH_FIND(hh, router->leftovers, &key, sizeof(key), leftover);
	return leftover != NULL;
}

bool memory_claim(struct router *router, struct fwd_key key)
{
	struct leftover *leftover;

	/* Tunnel indexes have as many bits as labels. */
	if (!key.id || key.id > LABEL_MAX)
		return false;
	HASH_FIND(hh, router->leftovers, &key, sizeof(key), leftover);
	if (!leftover)
		return id_pool_claim(pool_of(router, key), key.id);
	HASH_DEL(router->leftovers, leftover);
	free(leftover);
	return true;
}

void router_sweep(struct router *router)
{
	for (const struct leftover *each = router->leftovers; each; each = each->hh.next)
		id_pool_release(pool_of(router, each->key), each->key.id);
	HASH_FREE_ALL(router->leftovers);
}

void memory_free(struct router *router)
{
	router_sweep(router);
	HASH_FREE_ALL(router->recalled);
}

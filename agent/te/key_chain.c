// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/key_chain.h"

static bool sends_better(const struct key *key, const struct key *other, int64_t now_s)
{
	const bool active = key_sends_at(key, now_s);

	if (active != key_sends_at(other, now_s))
		return active;
	if (!active && key->send.end_s != other->send.end_s)
		return key->send.end_s > other->send.end_s;
	if (key->send.start_s != other->send.start_s)
		return key->send.start_s > other->send.start_s;
	return key->id > other->id;
}

const struct key *key_chain_sender(const struct key_chain *chain, int64_t now_s)
{
	const struct key *best = NULL;

	for (size_t i = 0; i < chain->key_count; i++) {
		const struct key *key = &chain->keys[i];

		if (key->send.start_s <= now_s && (!best || sends_better(key, best, now_s)))
			best = key;
	}
	return best;
}

const struct key *key_chain_find(const struct key_chain *chain, uint64_t id)
{
	for (size_t i = 0; i < chain->key_count; i++)
		if (!chain->name || chain->keys[i].id == id)
			return &chain->keys[i];
	return NULL;
}

static bool is_last_to_expire(const struct key_chain *chain, const struct key *key, int64_t now_s)
{
	for (size_t i = 0; i < chain->key_count; i++) {
		const struct key *other = &chain->keys[i];

		if (other->accept.start_s <= now_s && other->accept.end_s > key->accept.end_s)
			return false;
	}
	return key->accept.end_s <= now_s;
}

bool key_chain_accepts(const struct key_chain *chain, const struct key *key, int64_t now_s)
{
	if (key_accepts_at(chain, key, now_s) || is_last_to_expire(chain, key, now_s))
		return true;
	/* A neighbour with the same chain has nothing better to send with. */
	return !key_sends_at(key, now_s) && key == key_chain_sender(chain, now_s);
}

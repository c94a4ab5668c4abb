// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Key chains, and RSVP authentication. No message here may quote a key. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"

#define EXTENDED "ietf-rsvp-extended:"
/* What a lone key is sent under. */
#define LONE_KEY_ID 1

static bool read_algorithm(struct compiler *compiler, const struct lyd_node *leaf, struct key *key)
{
	static const struct {
		const char *name;
		enum key_algorithm algorithm;
	} known[] = {
		{ "ietf-key-chain:md5", KEY_HMAC_MD5 },
		{ "ietf-key-chain:sha-1", KEY_HMAC_SHA_1 },
		{ "ietf-key-chain:hmac-sha-1", KEY_HMAC_SHA_1 },
		{ "ietf-key-chain:hmac-sha-1-12", KEY_HMAC_SHA_1_12 },
		{ "ietf-key-chain:hmac-sha-256", KEY_HMAC_SHA_256 },
		{ "ietf-key-chain:hmac-sha-384", KEY_HMAC_SHA_384 },
		{ "ietf-key-chain:hmac-sha-512", KEY_HMAC_SHA_512 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(known); i++) {
		if (strcmp(lyd_get_value(leaf), known[i].name) == 0) {
			key->algorithm = known[i].algorithm;
			return true;
		}
	}
	return source_fail(compiler->source, leaf,
			   "RSVP cannot use %s; write ietf-key-chain:hmac-sha-256, or md5, "
			   "hmac-sha-1, hmac-sha-1-12, hmac-sha-384 or hmac-sha-512 in its place",
			   lyd_get_value(leaf));
}

static bool read_secret(struct compiler *compiler, const struct lyd_node *leaf, struct key *key)
{
	const char *text = lyd_get_value(leaf);
	uint8_t *secret = (uint8_t *)arena_text(&compiler->intent->arena, text);

	key->secret = secret;
	key->secret_length = strlen(text);
	if (strcmp(leaf->schema->name, "hexadecimal-string") == 0) {
		key->secret_length = (key->secret_length + 1) / 3;
		for (size_t i = 0; i < key->secret_length; i++)
			secret[i] = (uint8_t)strtoul(text + 3 * i, NULL, 16);
	}
	return key->secret_length ||
	       source_fail(compiler->source, leaf, "%s is empty; write a key", leaf->schema->name);
}

static bool read_time(struct compiler *compiler, const struct lyd_node *leaf, int64_t *seconds)
{
	time_t time;

	if (!leaf)
		return true;
	if (ly_time_str2time(lyd_get_value(leaf), &time, NULL))
		return source_fail(compiler->source, leaf,
				   "%s is not a time; write one like 2027-01-31T00:00:00Z",
				   leaf->schema->name);
	*seconds = time;
	return true;
}

static bool read_lifetime(struct compiler *compiler, const struct lyd_node *entry, const char *path,
			  struct key_lifetime *lifetime)
{
	const struct lyd_node *own = tree_find(entry, path);
	const struct lyd_node *node = own ?: tree_find(entry, "lifetime/send-accept-lifetime");
	const struct lyd_node *start = tree_find(node, "start-date-time");
	const struct lyd_node *duration = tree_find(node, "duration");

	*lifetime = KEY_LIFETIME_ALWAYS;
	if (!read_time(compiler, start, &lifetime->start_s) ||
	    !read_time(compiler, tree_find(node, "end-date-time"), &lifetime->end_s))
		return false;
	if (duration && !start)
		return source_fail(compiler->source, duration,
				   "duration has nothing to count from; add start-date-time");
	if (duration)
		lifetime->end_s = lifetime->start_s + (int64_t)tree_number(node, "duration");
	return lifetime->start_s < lifetime->end_s ||
	       source_fail(compiler->source, start,
			   "end-date-time is not after start-date-time; change one");
}

static bool read_key(struct compiler *compiler, const struct lyd_node *entry, struct key *key)
{
	const struct lyd_node *secret = lyd_child(tree_find(entry, "key-string"));

	key->id = tree_number(entry, "key-id");
	if (key->id > KEY_ID_MAX)
		return source_fail(compiler->source, entry,
				   "key-id does not fit RSVP's 48 bits; write at most %s",
				   number_text(KEY_ID_MAX).text);
	if (!secret)
		return source_fail(
			compiler->source, entry,
			"the key itself is missing; add key-string, which GET leaves out");
	return read_secret(compiler, secret, key) &&
	       read_algorithm(compiler, tree_find(entry, "crypto-algorithm"), key) &&
	       read_lifetime(compiler, entry, "lifetime/send-lifetime", &key->send) &&
	       read_lifetime(compiler, entry, "lifetime/accept-lifetime", &key->accept);
}

static bool read_chain(struct compiler *compiler, const struct lyd_node *entry,
		       struct key_chain *chain)
{
	struct arena *arena = &compiler->intent->arena;
	const struct lyd_node *first = tree_find(entry, "key");
	struct key *keys = arena_array(arena, tree_count(first), sizeof(*keys));

	chain->name = arena_text(arena, tree_key(entry));
	chain->tolerance_s = (uint32_t)tree_number(entry, "accept-tolerance/duration");
	chain->keys = keys;
	for (const struct lyd_node *each = first; each; each = tree_next(each))
		if (!read_key(compiler, each, &keys[chain->key_count++]))
			return false;
	return true;
}

bool compile_key_chains(struct compiler *compiler, const struct lyd_node *chains)
{
	const struct lyd_node *first = tree_find(chains, "key-chain");
	struct intent *intent = compiler->intent;

	intent->key_chains =
		arena_array(&intent->arena, tree_count(first), sizeof(*intent->key_chains));
	for (const struct lyd_node *entry = first; entry; entry = tree_next(entry))
		if (!read_chain(compiler, entry, &intent->key_chains[intent->key_chain_count++]))
			return false;
	return true;
}

static bool find_chain(struct compiler *compiler, const struct lyd_node *leaf,
		       const struct key_chain **chain)
{
	*chain = intent_key_chain(compiler->intent, lyd_get_value(leaf));
	return (*chain && (*chain)->key_count) ||
	       source_fail(compiler->source, leaf,
			   "there is no key-chain \"%.80s\" with a key in it; add one under "
			   "ietf-key-chain:key-chains",
			   lyd_get_value(leaf));
}

static bool make_lone_key(struct compiler *compiler, const struct lyd_node *secret,
			  const struct lyd_node *algorithm, const struct key_chain **result)
{
	struct key_chain *chain = arena_array(&compiler->intent->arena, 1, sizeof(*chain));
	struct key *key = arena_array(&compiler->intent->arena, 1, sizeof(*key));

	*key = (struct key){ LONE_KEY_ID, .send = KEY_LIFETIME_ALWAYS,
			     .accept = KEY_LIFETIME_ALWAYS };
	*chain = (struct key_chain){ .keys = key, .key_count = 1 };
	*result = chain;
	if (!algorithm)
		return source_fail(compiler->source, secret,
				   "authentication-key needs a crypto-algorithm; add one, such as "
				   "ietf-key-chain:hmac-sha-256");
	return read_secret(compiler, secret, key) && read_algorithm(compiler, algorithm, key);
}

/* The authentication containers of an interface, and of all interfaces. Either may be NULL. */
struct levels {
	const struct lyd_node *own;
	const struct lyd_node *all;
};

static const struct lyd_node *setter_of(struct levels levels, const char *name)
{
	return tree_find(levels.own, name) ? levels.own : levels.all;
}

static const struct lyd_node *setting(struct levels levels, const char *name)
{
	return tree_find(setter_of(levels, name), name);
}

static uint32_t number_or(struct levels levels, const char *name, uint32_t otherwise)
{
	return (uint32_t)tree_number(setter_of(levels, name), name) ?: otherwise;
}

static const struct lyd_node *keys_in(const struct lyd_node *node)
{
	return tree_find(node, "authentication-key") ?: tree_find(node, EXTENDED "key-chain");
}

static bool read_keys(struct compiler *compiler, struct levels levels, const struct lyd_node *leaf,
		      const struct key_chain **keys)
{
	const struct lyd_node *chain = tree_find(lyd_parent(leaf), EXTENDED "key-chain");

	if (!chain)
		return make_lone_key(compiler, leaf, setting(levels, "crypto-algorithm"), keys);
	if (chain != leaf)
		return source_fail(compiler->source, chain,
				   "key-chain cannot go with authentication-key; keep one");
	return find_chain(compiler, chain, keys);
}

bool compile_authentication(struct compiler *compiler, const struct lyd_node *entry,
			    struct intent_authentication *result)
{
	const struct levels levels = { tree_find(entry, "authentication"),
				       tree_find(lyd_parent(entry), "authentication") };
	const struct lyd_node *enabled = setting(levels, "enabled");
	const struct lyd_node *keys = keys_in(levels.own) ?: keys_in(levels.all);

	/* Were a key alone to turn it on, putting back what GET gave would turn it off unnoticed.
	 */
	if (!enabled)
		return !keys || source_fail(compiler->source, keys,
					    "authentication has a key but does not say whether it "
					    "is on for %s; set enabled",
					    tree_key(entry));
	if (strcmp(lyd_get_value(enabled), "false") == 0)
		return true;
	if (!keys)
		return source_fail(compiler->source, enabled,
				   "authentication is on for %s with no key; add "
				   "ietf-rsvp-extended:key-chain, or authentication-key, which GET "
				   "leaves out",
				   tree_key(entry));
	result->lifetime_ms =
		1000 * number_or(levels, EXTENDED "lifetime", result->lifetime_ms / 1000);
	if (tree_find(levels.own, "mplsted:short-lifetime"))
		result->lifetime_ms =
			1000 * (uint32_t)tree_number(levels.own, "mplsted:short-lifetime");
	result->window = number_or(levels, EXTENDED "window-size", result->window);
	result->retransmits = number_or(levels, EXTENDED "retransmits", result->retransmits);
	result->challenge = setting(levels, EXTENDED "challenge") != NULL;
	return compile_check_either(compiler, levels.own, "mplsted:short-lifetime",
				    EXTENDED "lifetime") &&
	       read_keys(compiler, levels, keys, &result->keys);
}

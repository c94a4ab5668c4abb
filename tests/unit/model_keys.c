// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Key chains and RSVP authentication in a document. */
#include <string.h>

#include "model_support.h"

#define SECURED(all, own, keys)                                                       \
	ROUTER "}, 'control-plane-protocols': {'control-plane-protocol': [{'type': "  \
	       "'ietf-rsvp:rsvp', 'name': 'main', 'ietf-rsvp:rsvp': {'interfaces': {" \
	       "'authentication': {" all "}, 'interface': [{'interface': 'eth0'}, "   \
	       "{'interface': 'eth1', 'authentication': {" own "}}]}}}]}}, "          \
	       "'ietf-key-chain:key-chains': {'key-chain': [{'name': 'c', 'key': [" keys "]}]}}"
#define MD5 "'crypto-algorithm': 'ietf-key-chain:md5'"
#define KEY(members) SECURED("", "", "{'key-id': '1', " MD5 ", " members "}")
#define LONE "'enabled': true, 'authentication-key': 'hunter2', "

TestSuite(keys, .init = model_setup, .fini = model_teardown);

Test(keys, an_interface_inherits_what_it_does_not_say)
{
	const struct intent *intent = load(SECURED(
		LONE MD5 ", 'ietf-rsvp-extended:window-size': 5",
		"'ietf-rsvp-extended:key-chain': 'c', 'ietf-rsvp-extended:lifetime': 60",
		"{'key-id': '7', " MD5 ", 'key-string': {'hexadecimal-string': '00:fF:10'}, "
		"'lifetime': {'send-lifetime': {'start-date-time': '1970-01-02T01:00:00+01:00', "
		"'duration': 5}}}"));
	const struct intent_authentication *lone = &intent->interfaces[0].authentication;
	const struct intent_authentication *chained = &intent->interfaces[1].authentication;
	const struct key *key = chained->keys->keys;

	cr_assert_eq(lone->keys->keys->secret_length, 7);
	cr_assert(lone->lifetime_ms == 1800000 && chained->lifetime_ms == 60000);
	cr_assert(lone->window == 5 && chained->window == 5);
	cr_assert(key->secret_length == 3 && memcmp(key->secret, "\x00\xff\x10", 3) == 0);
	cr_assert(key->send.start_s == 86400 && key->send.end_s == 86405);
	cr_assert(key->accept.start_s == INT64_MIN && key->accept.end_s == INT64_MAX);
}

Test(keys, mistakes_are_named_and_keys_are_not)
{
	static const struct refusal refusals[] = {
		{ SECURED("'enabled': true", "", ""), "on for eth0 with no key" },
		{ SECURED("'authentication-key': 'hunter2', " MD5, "", ""), "set enabled" },
		{ SECURED("", LONE "'ietf-rsvp-extended:key-chain': 'c'", ""), "keep one" },
		{ SECURED("", LONE "'ietf-rsvp-extended:retransmits': 1", ""), "needs a crypto" },
		{ SECURED("", LONE "'crypto-algorithm': 'ietf-key-chain:cleartext'", ""),
		  "cannot use" },
		{ SECURED("'enabled': true, 'ietf-rsvp-extended:key-chain': 'd'", "", ""),
		  "no key-chain" },
		{ SECURED("'authentication-key': hunter2", "", ""), "expected a value" },
		{ SECURED("'authentication-key' 'hunter2'", "", ""), "expected a colon" },
		{ KEY("'key-string': {'hexadecimal-string': 'hunter2'}"), "hexadecimal digits" },
		{ KEY("'key-string': {'hunter2': ''}"), "unknown member" },
		{ KEY("'key-string': {'keystring': ''}"), "is empty" },
		{ KEY("'key-string': {}"), "add key-string" },
		{ KEY("'key-string': {'keystring': 'hunter2'}, 'lifetime': {'send-lifetime': "
		      "{'duration': 5}}"),
		  "add start-date-time" },
		{ SECURED("", "", "{'key-id': '281474976710656', " MD5 "}"), "48 bits" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refusals); i++) {
		char *json = xstrdup(refusals[i].json);
		struct error error;

		for (char *quote = json; (quote = strchr(quote, '\''));)
			*quote = '"';
		cr_assert_null(try_bytes(json, strlen(json), DOCUMENT_FOR_ROUTER, &error));
		cr_expect(strstr(error.text, refusals[i].message) && !strstr(error.text, "unter2"),
			  "%s", error.text);
		free(json);
	}
}

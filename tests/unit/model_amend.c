// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An amended document must be the one that its text gives when that is loaded whole. */
#include <stdlib.h>

#include "base/text.h"
#include "model/amend.h"
#include "model/diff.h"
#include "model/print.h"
#include "model/tree.h"
#include "model_support.h"

#define ODD_NAME "b\\\"]}\\\\"

static const char first_text[] =
	"\xef\xbb\xbf{\"ietf-routing:routing\": {\"router-id\": \"192.0.2.1\"},\r\n"
	"\"ietf-te:te\": {\"tunnels\": {\"tunnel\": [\r\n"
	"  {\"name\": \"a\", \"destination\": \"192.0.2.2\", \"identifier\": 1,"
	"   \"description\": \"{[\\\"\", \"mplsted:prefixes\": [\"10.1.0.0/16\"]},\r\n"
	"  {\"name\": \"" ODD_NAME "\", \"destination\": \"192.0.2.3\"} ,\r\n"
	"  {\"name\": \"c\", \"destination\": \"192.0.2.4\", \"identifier\": 3}]}}}";

static struct iovec text;
static uint64_t fingerprint;

static struct document *load_text(void)
{
	struct error error;
	struct document *document = document_load_text(test_model, "test", text.iov_base,
						       text.iov_len, DOCUMENT_FOR_ROUTER, &error);

	cr_assert(document, "%s", error.text);
	return document;
}

static void setup(void)
{
	model_setup();
	text = (struct iovec){ xstrdup(first_text), strlen(first_text) };
	test_document = load_text();
	fingerprint = document_fingerprint(test_document);
}

static void teardown(void)
{
	free(text.iov_base);
	model_teardown();
}

TestSuite(amend, .init = setup, .fini = teardown);

static bool amend(const char *tunnel, const char *leaf, const char *value)
{
	struct lyd_node *excerpt = document_excerpt(test_document, tunnel);
	struct lyd_node *entry = tree_find(tree_find_top(excerpt, "ietf-te:te"), "tunnels/tunnel");
	struct amendment amendment;
	bool prepared;

	cr_assert_eq(tree_count(entry), 1);
	cr_assert_eq(lyd_new_path(entry, NULL, leaf, value, LYD_NEW_PATH_UPDATE, NULL), LY_SUCCESS);
	prepared = amendment_prepare(&amendment, test_model, test_document, text, fingerprint,
				     excerpt, tunnel);
	if (prepared) {
		void *old = text.iov_base;

		document_amend(test_document, &amendment);
		fingerprint = amendment.fingerprint;
		text = amendment.text;
		amendment.text.iov_base = old;
	}
	amendment_free(&amendment);
	lyd_free_all(excerpt);
	return prepared;
}

static void assert_equals_its_text(void)
{
	struct document *whole = load_text();
	struct error error;
	char *expected = document_print(whole, &error),
	     *got = document_print(test_document, &error);

	cr_assert_str_eq(got, expected);
	cr_assert_eq(fingerprint, document_fingerprint(whole));
	free(expected);
	free(got);
	document_release(whole);
}

Test(amend, each_tunnel_changes_in_the_tree_the_text_and_the_intent)
{
	const struct intent_tunnel *tunnels;

	cr_assert(amend("b\"]}\\", "hold-priority", "2"));
	assert_equals_its_text();
	cr_assert(amend("c", "ietf-te-mpls:bandwidth-mpls/set-bandwidth", "300"));
	cr_assert(amend("a", "destination", "192.0.2.9"));
	cr_assert(amend("c", "hold-priority", "5"));
	assert_equals_its_text();
	tunnels = document_intent(test_document)->tunnels;
	cr_assert_eq(tunnels[0].destination, 0xc0000209);
	cr_assert_str_eq(ip_prefix_text(tunnels[0].prefixes).text, "10.1.0.0/16");
	cr_assert_eq(tunnels[1].hold_priority, 2);
	cr_assert(tunnels[2].hold_priority == 5 && tunnels[2].bandwidth_kbps == 300);
}

Test(amend, a_change_that_is_wrong_or_could_clash_is_left_to_the_whole)
{
	cr_assert_not(amend("c", "setup-priority", "1"));
	cr_assert_not(amend("c", "identifier", "1"));
	cr_assert_not(amend("c", "mplsted:prefixes", "10.1.0.0/16"));
	cr_assert_not(amend("c", "ietf-te-mpls:forwarding/binding-label", "100"));
	cr_assert_null(document_excerpt(test_document, "none"));
	assert_equals_its_text();
}

Test(amend, amendments_do_not_pile_up_without_end)
{
	size_t count = 0;

	while (count < 1000 && amend("a", "hold-priority", count % 2 ? "1" : "2"))
		count++;
	cr_assert(count > 100 && count < 1000);
	assert_equals_its_text();
}

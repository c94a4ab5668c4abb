// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Differences and secrets, on a module made for the purpose. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/text.h"
#include "model/diff.h"
#include "model/secret.h"

static const char module[] =
	"module t { yang-version 1.1; namespace urn:t; prefix t;"
	"  import ietf-netconf-acm { prefix nacm; }"
	"  container top {"
	"    leaf priority { type uint8; default 7; }"
	"    container switch { presence on; }"
	"    leaf-list tags { type string; }"
	"    leaf-list labels { type uint32; ordered-by user; }"
	"    list hop { key 'a b'; ordered-by user; leaf a { type uint8; } leaf b { type string; } "
	"}"
	"    list peer { key name; leaf name { type string; }"
	"      leaf password { nacm:default-deny-all; type string; }"
	"      container key { nacm:default-deny-all; leaf text { type string; } } } } }";

static struct ly_ctx *context;

static void open_context(void)
{
	cr_assert_eq(ly_ctx_new("/usr/share/yuma/modules/ietf", 0, &context), LY_SUCCESS);
	cr_assert_eq(lys_parse_mem(context, module, LYS_IN_YANG, NULL), LY_SUCCESS);
}

static void close_context(void)
{
	ly_ctx_destroy(context);
}

TestSuite(diff, .init = open_context, .fini = close_context);

/* `members` are those of the container, with ' for ". */
static struct lyd_node *parse(const char *members)
{
	char *text = xasprintf("{'t:top': {%s}}", members);
	struct lyd_node *tree = NULL;

	for (char *next = text; *next; next++)
		if (*next == '\'')
			*next = '"';
	cr_assert_eq(lyd_parse_data_mem(context, text, LYD_JSON, LYD_PARSE_STRICT,
					LYD_VALIDATE_PRESENT, &tree),
		     LY_SUCCESS);
	free(text);
	return tree;
}

static void write_object(void *out, enum diff_change change, const char *path)
{
	fprintf(out, "%c%s ", "+-~"[change], path);
}

static void write_leaf(void *out, const struct diff_leaf *leaf)
{
	fprintf(out, "[%s%s %s>%s] ", leaf->order ? "order " : "", leaf->name,
		leaf->before ? leaf->before : "none", leaf->after ? leaf->after : "none");
}

static void expect_diff(const char *before, const char *after, const char *expected)
{
	struct lyd_node *trees[] = { parse(before), parse(after) };
	struct text_stream stream;
	const struct diff_visitor visitor = { write_object, write_leaf, text_stream_open(&stream) };
	char *text;

	diff_trees(trees[0], trees[1], &visitor);
	text = text_stream_close(&stream);
	cr_expect_str_eq(text, expected);
	free(text);
	lyd_free_all(trees[0]);
	lyd_free_all(trees[1]);
}

Test(diff, a_default_counts_by_its_value)
{
	expect_diff("", "'priority': 7", "");
	expect_diff("", "'priority': 5", "~t:top [priority 7>5] ");
}

Test(diff, an_empty_presence_container_counts)
{
	expect_diff("'switch': {}", "", "~t:top [switch >none] ");
}

Test(diff, order_counts_only_where_the_user_sets_it)
{
	expect_diff("'tags': ['a', 'b'], 'peer': [{'name': 'p'}, {'name': 'q'}]",
		    "'tags': ['b', 'a'], 'peer': [{'name': 'q'}, {'name': 'p'}]", "");
	expect_diff("'labels': [1, 2]", "'labels': [2, 1]", "~t:top [order labels 1, 2>2, 1] ");
	expect_diff("'labels': [1, 2]", "'labels': [2, 3]",
		    "~t:top [labels 1>none] [labels none>3] ");
	expect_diff("'hop': [{'a': 1, 'b': 'x'}]",
		    "'hop': [{'a': 2, 'b': ','}, {'a': 1, 'b': 'x'}]",
		    "~t:top [order hop 1,x>2,%2C, 1,x] +t:top/hop=2,%2C ");
}

Test(diff, a_secret_shows_that_it_changed_and_no_more)
{
	const char *old = "'peer': [{'name': 'p', 'password': 'old', 'key': {'text': 'old'}}]";

	expect_diff(old, old, "");
	expect_diff(old, "'peer': [{'name': 'p', 'password': 'new'}]",
		    "~t:top/peer=p [password (secret)>(secret)] [key/text (secret)>none] ");
	expect_diff("", old, "+t:top/peer=p [password none>(secret)] [key/text none>(secret)] ");
}

Test(diff, a_tree_has_secrets_only_once_one_is_set)
{
	struct lyd_node *plain = parse("'peer': [{'name': 'p', 'key': {}}]");
	struct lyd_node *keyed = parse("'peer': [{'name': 'p', 'key': {'text': 'k'}}]");

	cr_expect_not(secret_within(plain));
	cr_expect(secret_within(keyed));
	lyd_free_all(plain);
	lyd_free_all(keyed);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reading documents: the forms that are taken, and what is said about the rest. */
#include <stdlib.h>
#include <string.h>

#include "model/reader.h"
#include "model_support.h"

TestSuite(model_input, .init = model_setup, .fini = model_teardown);

static const char minimal[] = "{\r\n\"ietf-routing:routing\": {\"router-id\": \"192.0.2.1\"}}\r\n";

static void expect_minimal(const char *bytes, size_t size)
{
	struct error error;
	const struct intent *intent = try_bytes(bytes, size, DOCUMENT_FOR_ROUTER, &error);

	cr_assert(intent, "%s", error.text);
	cr_expect_eq(intent->router_id, 0xc0000201);
}

Test(model_input, byte_order_marks_and_utf16_read_like_utf8)
{
	char *marked = xasprintf("\xef\xbb\xbf%s", minimal);

	expect_minimal(marked, strlen(marked));
	free(marked);
	for (size_t big_endian = 0; big_endian < 2; big_endian++) {
		char wide[2 * sizeof(minimal)] = { 0 };

		wide[big_endian] = '\xff';
		wide[!big_endian] = '\xfe';
		for (size_t i = 0; minimal[i]; i++)
			wide[2 + 2 * i + big_endian] = minimal[i];
		expect_minimal(wide, sizeof(wide));
		expect_minimal(wide + 2, sizeof(wide) - 2);
	}
}

Test(model_input, numbers_are_taken_with_or_without_quotes)
{
	const struct intent *intent = load(TUNNEL(
		"'identifier': '7', 'ietf-te-mpls:bandwidth-mpls': {'set-bandwidth': 5000000000}"));

	cr_expect_eq(intent->tunnels[0].identifier, 7);
	cr_expect_eq(intent->tunnels[0].bandwidth_kbps, 5000000000);
}

Test(model_input, a_key_may_come_last_and_hold_escapes)
{
	const struct intent *intent = load(TUNNELS("{'mplsted:prefixes': ['10.0.0.0/8'], "
						   "'destination': '192.0.2.3', "
						   "'name': '\\ud834\\udd1e\\u00e9\\u0027\\'/'}"));

	/* The G clef of RFC 8259 section 7. */
	cr_expect_str_eq(intent->tunnels[0].name, "\xf0\x9d\x84\x9e\xc3\xa9'\"/");
}

Test(model_input, an_empty_object_is_an_empty_configuration)
{
	cr_expect_eq(load("{}")->interface_count, 0);
}

Test(model_input, faulty_json_is_refused_with_its_line)
{
	static const struct refusal refusals[] = {
		{ "", "test.json: the document is blank" },
		{ " \n", "the document is blank" },
		{ "[]", "test.json:1: a configuration is one JSON object" },
		{ "{}\n{}", "test.json:2: text follows" },
		{ "{\n'ietf-te:te': {},\n}", "test.json:2: JSON allows no comma" },
		{ "{\n// note\n}", "test.json:2: JSON has no comments" },
		{ "{'ietf-te:te': {\n", "test.json:2: the document ends" },
		{ "{'ietf-te:te' {}}", "expected a colon" },
		{ "{'ietf-te:te': {},\n\n'ietf-te:te': {}}",
		  "test.json:3: \"ietf-te:te\" is already given on line 1" },
		{ MPLS("\n'interface': []"), "test.json:2: \"interface\" is already given" },
		{ TUNNEL("'description': 'open\n'"), "test.json:1: a string is not closed" },
		{ TUNNEL("'description': '\\ud834'"), "stands for no usable character" },
		{ TUNNEL("'description': 'a\\u0000b'"), "stands for no usable character" },
		{ TUNNEL("'description': '\\u001b[2J'"), "holds a control character" },
		{ TUNNEL("'description': 'caf\xe9'"), "is not UTF-8" },
		{ TUNNEL("'description': plain"), "text goes in double quotes" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

Test(model_input, what_the_schema_lacks_is_refused_by_name)
{
	static const struct refusal refusals[] = {
		{ TUNNEL("\n'hold-priorty': 1"),
		  "test.json:2: tunnel \"t\": \"hold-priorty\" is unknown or not supported; "
		  "did you mean \"hold-priority\"?" },
		{ TUNNEL("'prefixes': []"), "did you mean \"mplsted:prefixes\"?" },
		{ "{'routing': {}}", "did you mean \"ietf-routing:routing\"?" },
		{ "{'ietf-routing:routing': {'ribs': {}}}",
		  "\"ribs\" is unknown or not supported" },
		{ TUNNEL("'operational-state': 'x'"), "is state, not configuration" },
		{ TUNNEL("'identifier': '010'"), "without leading zeros" },
		{ TUNNEL("'identifier': '0x10'"), "identifier cannot be \"0x10\"" },
		{ TUNNEL("'identifier': 1.5"), "a whole number from 0 to 65535" },
		{ TUNNEL("'identifier': null"), "takes a single value" },
		{ TUNNEL("\n\n'setup-priority': 8"),
		  "test.json:3: tunnel \"t\": setup-priority cannot be \"8\"; "
		  "write a whole number from 0 to 7" },
		{ TUNNEL("'admin-state': 'down'"), "ietf-te:tunnel-admin-down" },
		{ TUNNEL("'source': 'r1'"), "write a router ID" },
		{ TUNNEL("'mplsted:prefixes': '10.0.0.0/8'"), "prefixes takes a list" },
		{ TUNNELS("\n{'destination': '192.0.2.3'}"),
		  "test.json:2: this tunnel has no \"name\"" },
		{ TUNNELS("{'name': 't'},\n{'name': 't'}"),
		  "test.json:2: tunnel \"t\" is already given on line 1" },
		{ STATIC_LSP("\n'in-segment': {'ip-prefix': '10.0.0.0/8', 'incoming-label': 16}"),
		  "test.json:2: static-lsp \"s\": \"incoming-label\" cannot go with "
		  "\"ip-prefix\"" },
		{ "{'ietf-interfaces:interfaces': {'interface': [{'name': 'a',\n'enabled': "
		  "false}]}}",
		  "test.json:2: interface \"a\": mplsted does not shut interfaces down" },
		{ "{'ietf-routing:routing': {'control-plane-protocols': {'control-plane-protocol': "
		  "[{'type': 'ospf', 'name': 'a'}]}}}",
		  "type cannot be \"ospf\"" },
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

Test(model_input, bytes_after_a_nul_are_not_overlooked)
{
	struct error error;

	cr_assert_null(try_bytes("{}\n\0junk", 8, DOCUMENT_FOR_ROUTER, &error));
	cr_expect(strstr(error.text, "test.json:2: a NUL byte"), "%s", error.text);
}

Test(model_input, no_truncation_of_a_document_is_accepted)
{
	static const char whole[] = "{\"ietf-te:te\": {\"tunnels\": {\"tunnel\": [{\"source\": "
				    "\"1.0.0.1\", \"destination\": \"1.0.0.2\", \"identifier\": 1, "
				    "\"name\": \"\\ud834\\udd1e\\\\\"}]}}}";
	struct error error;

	for (size_t size = 0; size < strlen(whole); size++)
		cr_expect_null(try_bytes(whole, size, DOCUMENT_FOR_PLANNING, &error));
	cr_expect(try_bytes(whole, strlen(whole), DOCUMENT_FOR_PLANNING, &error));
}

Test(model_input, deep_nesting_is_refused)
{
	char brackets[1000] = "";
	char *json;

	memset(brackets, '[', sizeof(brackets) - 1);
	json = xasprintf(TUNNELS("{'description': %s"), brackets);
	expect_refusals(&(struct refusal){ json, "deeper than the limit of 64" }, 1);
	free(json);
}

Test(model_input, a_file_that_cannot_be_read_is_named)
{
	struct error error;

	cr_assert_null(
		document_load_file(test_model, "/no/such.json", DOCUMENT_FOR_ROUTER, &error));
	cr_expect_str_eq(error.text, "/no/such.json: No such file or directory");
}

/* The entries have no names, so any other error would show that they had been read. */
Test(model_input, too_many_entries_are_refused_before_any_is_read)
{
	const size_t count = INTENT_TUNNELS_MAX + 1;
	char *entries = xcalloc(count, 3);
	struct refusal refusals[] = {
		{ NULL, "65536 tunnels are above the limit of 65535" },
		{ MPLS("'ietf-mpls-static:static-lsps': {'static-lsp': [{}, {}, {}]}, "
		       "'mplsted:max-forwarding-entries': 2"),
		  "need 3 forwarding entries, above the limit of 2" },
	};
	char *json;

	for (size_t i = 0; i < 3 * count - 1; i++)
		entries[i] = "{},"[i % 3];
	refusals[0].json = json = xasprintf(TUNNELS("%s"), entries);
	expect_refusals(refusals, ARRAY_SIZE(refusals));
	free(json);
	free(entries);
}

Test(model_input, a_leaf_of_type_empty_is_written_as_null_in_brackets)
{
	static const char module[] =
		"module m { namespace urn:m; prefix m; container c { leaf e { type empty; } } }";
	static const char *const values[] = { "[null]", "null",		"[]",
					      "true",	"[null, null]", "[\"null\"]" };
	struct error error;
	const struct source source = { "test.json", &error };
	struct ly_ctx *context;

	cr_assert(!ly_ctx_new(NULL, 0, &context) &&
		  !lys_parse_mem(context, module, LYS_IN_YANG, NULL));
	for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
		char *json = xasprintf("{\"m:c\": {\"e\": %s}}", values[i]);
		struct lyd_node *tree = NULL;

		cr_expect_eq(reader_parse(context, &source, json, &tree), i == 0, "%s", json);
		cr_expect(i ? !!strstr(error.text, "write [null]") : !!lyd_child(tree), "%s", json);
		lyd_free_all(tree);
		free(json);
	}
	ly_ctx_destroy(context);
}

Test(model_input, a_whole_number_may_end_in_point_zero)
{
	const struct intent *intent =
		load(TUNNELS("{'name': 1.0, 'destination': '192.0.2.3', 'identifier': 70.00}"));

	cr_expect_eq(intent->tunnels->identifier, 70);
	cr_expect_str_eq(intent->tunnels->name, "1.0");
	expect_refusals(&(struct refusal){ TUNNEL("'identifier': 70.05"), "cannot be \"70.05\"" },
			1);
}

Test(model_input, an_error_names_the_cause_and_not_its_symptom)
{
	static const struct refusal refusals[] = {
		{ "// mine\n{}", "JSON has no comments" },
		{ TUNNEL("'description': '\x95\\x'"), "is not UTF-8" }, /* Shift JIS */
	};

	expect_refusals(refusals, ARRAY_SIZE(refusals));
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/reader.h"

#include <stdlib.h>
#include <string.h>

#include "model/advice.h"
#include "model/index.h"
#include "model/json.h"
#include "model/model.h"
#include "model/secret.h"
#include "model/tree.h"

/* More than any node of the schema has children. */
#define MEMBERS_MAX 128

struct reader {
	const struct ly_ctx *context;
	const struct source *source;
	struct json json;
	struct lyd_node **tree;
};

static bool read_members(struct reader *reader, struct lyd_node *parent);

static unsigned int current_line(struct reader *reader)
{
	json_peek(&reader->json);
	return reader->json.position.line;
}

static bool expect(struct reader *reader, const struct lyd_node *parent,
		   const struct lysc_node *schema, char opener)
{
	return json_peek(&reader->json) == opener ||
	       source_fail_at(reader->source, current_line(reader), parent, "%s takes %s",
			      schema->name,
			      opener == '[' ? "a list; put its entries in [ ]" :
					      "an object; put its members in { }");
}

static bool is_empty_leaf(const struct lysc_node *schema)
{
	return schema->nodetype == LYS_LEAF &&
	       ((const struct lysc_node_leaf *)schema)->type->basetype == LY_TYPE_EMPTY;
}

/* A leaf that has no value is written [null] (RFC 7951 section 6.9). */
static bool read_empty(struct reader *reader, const struct lyd_node *parent,
		       const struct lysc_node *schema)
{
	struct json *json = &reader->json;
	const unsigned int line = current_line(reader);

	if (json_peek(json) == '[' && json_next(json, ']', 0) && json_peek(json) == 'n' &&
	    json_scalar(json) && !json_next(json, ']', 1) && !json->failed) {
		json->text[0] = '\0';
		return true;
	}
	return source_fail_at(reader->source, line, parent,
			      "%s has no value; write [null] to set it, or leave it out",
			      schema->name);
}

/* Programs that hold all numbers in floating point write 1500 as 1500.0. */
static void drop_zero_fraction(const struct lysc_node *schema, char *number)
{
	const LY_DATA_TYPE type = ((const struct lysc_node_leaf *)schema)->type->basetype;
	char *point = strchr(number, '.');

	if (type != LY_TYPE_STRING && type != LY_TYPE_LEAFREF && point && point[1] &&
	    !point[1 + strspn(point + 1, "0")])
		*point = '\0';
}

/* Leaves the value in json.text. Quotes make no difference: the leaf's type decides. */
static bool read_value(struct reader *reader, const struct lyd_node *parent,
		       const struct lysc_node *schema)
{
	char first = json_peek(&reader->json);

	if (is_empty_leaf(schema))
		return read_empty(reader, parent, schema);
	if (first == '{' || first == '[' || strncmp(reader->json.position.next, "null", 4) == 0)
		return source_fail_at(reader->source, current_line(reader), parent,
				      "%s takes a single value, not an object, a list or null",
				      schema->name);
	if (!json_scalar(&reader->json))
		return false;
	if (first != '"')
		drop_zero_fraction(schema, reader->json.text);
	return true;
}

static bool refuse_value(struct reader *reader, unsigned int line, const struct lyd_node *parent,
			 const struct lysc_node *schema, const char *value)
{
	/* The only secret that has a form is a hex-string, and libyang's advice would quote it. */
	if (secret_schema(schema))
		return source_fail_at(
			reader->source, line, parent,
			"%s is malformed; write pairs of hexadecimal digits with colons between",
			schema->name);
	return source_fail_at(reader->source, line, parent, "%s cannot be \"%.80s\"; %s",
			      schema->name, value, advice_for_value(schema).text);
}

/* 010 is ten to some readers and eight to others, so a number must be in canonical form. */
static bool check_decimal(struct reader *reader, const struct lyd_node *leaf, const char *written)
{
	const char *canonical = lyd_get_value(leaf);
	const char *digits = canonical + (*canonical == '-');

	if (!*digits || digits[strspn(digits, "0123456789")] || strcmp(written, canonical) == 0 ||
	    (*written == '+' && strcmp(written + 1, canonical) == 0))
		return true;
	return source_fail(reader->source, leaf,
			   "%s cannot be \"%.80s\"; write it in decimal, without leading zeros",
			   leaf->schema->name, written);
}

static struct lyd_node *read_leaf(struct reader *reader, struct lyd_node *parent,
				  const struct lysc_node *schema)
{
	unsigned int line = current_line(reader);
	struct lyd_node *leaf;

	if (!read_value(reader, parent, schema))
		return NULL;
	if (lysc_is_key(schema)) {
		leaf = tree_find(parent, schema->name); /* it was made with its entry */
	} else if (lyd_new_term(parent, schema->module, schema->name, reader->json.text, false,
				&leaf)) {
		refuse_value(reader, line, parent, schema, reader->json.text);
		return NULL;
	}
	source_set_line(leaf, line);
	return check_decimal(reader, leaf, reader->json.text) ? leaf : NULL;
}

static bool read_container(struct reader *reader, struct lyd_node *parent,
			   const struct lysc_node *schema)
{
	struct lyd_node *container;

	if (!expect(reader, parent, schema, '{'))
		return false;
	if (lyd_new_inner(parent, schema->module, schema->name, false, &container) ||
	    (!parent && lyd_insert_sibling(*reader->tree, container, reader->tree)))
		fatal("cannot build %s: %s", schema->name, ly_errmsg(reader->context));
	source_set_line(container, current_line(reader));
	if (!read_members(reader, container))
		return false;
	tree_keep_chosen_case(container);
	return true;
}

static const struct lysc_node *member_schema(struct reader *reader, const struct lysc_node *parent)
{
	return schema_child(reader->context, parent, reader->json.text, strlen(reader->json.text));
}

/* An entry cannot be made without its keys, and JSON may put them last: look ahead for each. */
static char *find_key(struct reader *reader, const struct lyd_node *parent,
		      const struct lysc_node *key)
{
	struct json *json = &reader->json;
	const struct json_position start = json->position;

	for (size_t i = 0; json_next(json, '}', i); i++) {
		if (member_schema(reader, key->parent) == key) {
			if (!read_value(reader, parent, key))
				return NULL;
			json->position = start;
			return xstrdup(json->text);
		}
		if (!json_skip(json, DOCUMENT_DEPTH_MAX))
			return NULL;
	}
	if (!json->failed)
		source_fail_at(reader->source, start.line, parent,
			       "this %s has no \"%s\", which identifies it; add one",
			       key->parent->name, key->name);
	return NULL;
}

static void refuse_keys(struct reader *reader, const struct lyd_node *parent,
			const struct lysc_node *list, char *const keys[TREE_KEYS_MAX])
{
	const struct lysc_node *key = lysc_node_child(list);

	for (size_t i = 0; i < TREE_KEYS_MAX && keys[i]; i++, key = key->next) {
		if (lyd_value_validate(reader->context, key, keys[i], strlen(keys[i]), NULL, NULL,
				       NULL) == LY_EVALID) {
			refuse_value(reader, current_line(reader), parent, key, keys[i]);
			return;
		}
	}
	source_fail_at(reader->source, current_line(reader), parent, "%s",
		       source_libyang_message(reader->context).text);
}

static struct lyd_node *read_entry(struct reader *reader, struct lyd_node *parent,
				   const struct lysc_node *list)
{
	char *keys[TREE_KEYS_MAX] = { NULL };
	struct lyd_node *entry = NULL;
	bool found = expect(reader, parent, list, '{');
	size_t count = 0;

	for (const struct lysc_node *key = lysc_node_child(list); found && lysc_is_key(key);
	     key = key->next) {
		keys[count] = find_key(reader, parent, key);
		found = keys[count++] != NULL;
	}
	if (found && lyd_new_list(parent, list->module, list->name, false, &entry, keys[0], keys[1],
				  keys[2], keys[3], keys[4]))
		refuse_keys(reader, parent, list, keys);
	while (count)
		free(keys[--count]);
	if (!entry)
		return NULL;
	source_set_line(entry, current_line(reader));
	return read_members(reader, entry) ? entry : NULL;
}

static bool check_unique(struct reader *reader, struct index *seen, const struct lyd_node *item)
{
	bool is_entry = item->schema->nodetype == LYS_LIST;
	char *identity = xstrdup(is_entry ? "" : lyd_get_value(item));
	const struct lyd_node *earlier;

	for (const struct lyd_node *key = lyd_child(item); key && lysc_is_key(key->schema);
	     key = key->next) {
		char *longer = xasprintf("%s\x01%s", identity, lyd_get_value(key));

		free(identity);
		identity = longer;
	}
	earlier = index_claim(seen, identity, item);
	free(identity);
	if (!earlier)
		return true;
	return source_fail_at(
		reader->source, source_line(item), lyd_parent(item),
		"%s \"%.80s\" is already given on line %u; remove or change one of them",
		item->schema->name, is_entry ? tree_key(item) : lyd_get_value(item),
		source_line(earlier));
}

static bool check_room(struct reader *reader, const struct lyd_node *parent,
		       const struct lysc_node *schema, size_t count)
{
	const uint32_t most = schema->nodetype == LYS_LIST ?
				      ((const struct lysc_node_list *)schema)->max :
				      ((const struct lysc_node_leaflist *)schema)->max;

	return count < most ||
	       source_fail_at(reader->source, current_line(reader), parent,
			      "%s has more entries than the limit of %u; remove some", schema->name,
			      most);
}

static const struct lyd_node *read_item(struct reader *reader, struct lyd_node *parent,
					const struct lysc_node *schema, size_t index)
{
	if (!check_room(reader, parent, schema, index))
		return NULL;
	return schema->nodetype == LYS_LIST ? read_entry(reader, parent, schema) :
					      read_leaf(reader, parent, schema);
}

static bool read_list(struct reader *reader, struct lyd_node *parent,
		      const struct lysc_node *schema)
{
	struct index seen = { 0 };
	bool good = expect(reader, parent, schema, '[');

	for (size_t i = 0; good && json_next(&reader->json, ']', i); i++) {
		const struct lyd_node *item = read_item(reader, parent, schema, i);

		good = item && check_unique(reader, &seen, item);
	}
	index_free(&seen);
	return good && !reader->json.failed;
}

static bool read_member(struct reader *reader, struct lyd_node *parent,
			const struct lysc_node *schema)
{
	if (schema->nodetype == LYS_CONTAINER)
		return read_container(reader, parent, schema);
	if (schema->nodetype == LYS_LEAF)
		return read_leaf(reader, parent, schema) != NULL;
	return read_list(reader, parent, schema);
}

struct member {
	const struct lysc_node *schema;
	unsigned int line;
};

/* Checks the member whose name was just read against the `count` that came before it. */
static bool check_member(struct reader *reader, const struct lyd_node *parent, struct member member,
			 const struct member *earlier, size_t count)
{
	const struct lysc_node *above = parent ? parent->schema : NULL;
	const char *name = reader->json.text;

	if (!member.schema && above && secret_schema(above))
		return source_fail_at(reader->source, member.line, parent,
				      "%s has an unknown member; %s", above->name,
				      advice_for_name(reader->context, above, "").text);
	if (!member.schema)
		return source_fail_at(reader->source, member.line, parent,
				      "\"%.80s\" is unknown or not supported; %s", name,
				      advice_for_name(reader->context, above, name).text);
	if (!(member.schema->flags & LYS_CONFIG_W))
		return source_fail_at(reader->source, member.line, parent,
				      "\"%s\" is state, not configuration; remove it", name);
	for (size_t i = 0; i < count; i++) {
		if (earlier[i].schema == member.schema)
			return source_fail_at(reader->source, member.line, parent,
					      "\"%s\" is already given on line %u; merge the two",
					      name, earlier[i].line);
		if (schema_are_alternatives(earlier[i].schema, member.schema))
			return source_fail_at(reader->source, member.line, parent,
					      "\"%s\" cannot go with \"%s\" on line %u; keep one",
					      name, earlier[i].schema->name, earlier[i].line);
	}
	return true;
}

static bool read_members(struct reader *reader, struct lyd_node *parent)
{
	struct member members[MEMBERS_MAX];

	for (size_t i = 0; json_next(&reader->json, '}', i); i++) {
		if (i == MEMBERS_MAX)
			fatal("a node of the schema has more than %d children", MEMBERS_MAX);
		members[i].schema = member_schema(reader, parent ? parent->schema : NULL);
		members[i].line = reader->json.position.line;
		if (!check_member(reader, parent, members[i], members, i) ||
		    !read_member(reader, parent, members[i].schema))
			return false;
	}
	return !reader->json.failed;
}

/* RESTCONF puts one more object around a whole datastore (RFC 8040 section 3.4). */
static bool read_top(struct reader *reader)
{
	struct json *json = &reader->json;
	const struct json_position start = json->position;

	if (!json_next(json, '}', 0) || strcmp(json->text, "ietf-restconf:data") != 0) {
		json->position = start;
		return !json->failed && read_members(reader, NULL);
	}
	if (json_peek(json) == '{') {
		if (!read_members(reader, NULL))
			return false;
		if (!json_next(json, '}', 1))
			return !json->failed;
	}
	return source_fail_at(reader->source, current_line(reader), NULL,
			      "\"ietf-restconf:data\" must be one object that holds everything");
}

static bool read_document(struct reader *reader, struct lyd_node *parent)
{
	char first = json_peek(&reader->json);

	if (!first)
		return source_fail(reader->source, NULL,
				   "the document is blank; an empty configuration is written {}");
	if (first == '/' || first == '#')
		return source_fail_at(reader->source, current_line(reader), NULL,
				      "JSON has no comments; remove this one");
	if (first != '{')
		return source_fail_at(reader->source, current_line(reader), NULL,
				      "a configuration is one JSON object, so it begins with {");
	if (parent ? !read_members(reader, parent) : !read_top(reader))
		return false;
	return !json_peek(&reader->json) ||
	       source_fail_at(reader->source, current_line(reader), NULL,
			      "text follows the } that ends the document; remove it, or look for "
			      "a } too many");
}

/* libyang says where only in a sentence, which ends: data location "PATH". */
static const struct lyd_node *faulty_node(const struct ly_ctx *context, const struct lyd_node *tree)
{
	static const char lead[] = "ata location \"";
	const char *sentence = ly_errpath(context);
	const char *start = sentence ? strstr(sentence, lead) : NULL;
	struct lyd_node *node = NULL;
	char *path;
	char *end;

	if (!start)
		return NULL;
	path = xstrdup(start + strlen(lead));
	end = strrchr(path, '"');
	if (end)
		*end = '\0';
	lyd_find_path(tree, path, false, &node);
	free(path);
	return node;
}

bool reader_read(const struct ly_ctx *context, const struct source *source, const char *text,
		 struct lyd_node *parent, struct lyd_node **tree)
{
	struct reader reader = { context, source, json_start(source, text), tree };
	const bool good = read_document(&reader, parent);

	json_finish(&reader.json);
	return good;
}

bool reader_validate(const struct ly_ctx *context, const struct source *source,
		     struct lyd_node **tree)
{
	struct error message;
	if (!lyd_validate_all(tree, context, LYD_VALIDATE_NO_STATE | LYD_VALIDATE_PRESENT, NULL))
		return true;
	message = source_libyang_message(context);
	return source_fail(source, faulty_node(context, *tree), "%s", message.text);
}

bool reader_parse(const struct ly_ctx *context, const struct source *source, const char *text,
		  struct lyd_node **tree)
{
	return reader_read(context, source, text, NULL, tree) &&
	       reader_validate(context, source, tree);
}

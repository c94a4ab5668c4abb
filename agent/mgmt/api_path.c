// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/api_path.h"

#include <ctype.h>
#include <libyang/libyang.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/tree.h"

#define DATA_NODES (LYS_CONTAINER | LYS_LIST | LYS_LEAF | LYS_LEAFLIST | LYS_ANYDATA)

static size_t count_pieces(const char *text, char separator)
{
	size_t count = 1;

	for (; *text; text++)
		count += *text == separator;
	return count;
}

bool api_path_decode(char *text, struct error *error)
{
	char *out = text;

	for (const char *in = text; *in; in++) {
		if (*in != '%') {
			*out++ = *in;
			continue;
		}
		if (!isxdigit((unsigned char)in[1]) || !isxdigit((unsigned char)in[2]))
			return error_set(error,
					 "a %% in the path lacks its two hexadecimal digits; "
					 "write the sign itself as %%25");
		*out = (char)strtoul((char[]){ in[1], in[2], '\0' }, NULL, 16);
		if (*out++ == '\0')
			return error_set(error, "the path holds %%00, which no name or key can");
		in += 2;
	}
	*out = '\0';
	return true;
}

static const struct lysc_node *find_schema(const struct ly_ctx *context,
					   const struct lysc_node *parent, char *name,
					   struct error *error)
{
	const struct lys_module *module = parent ? parent->module : NULL;
	const struct lysc_node *schema = NULL;

	if (strchr(name, '[')) {
		error_set(error, "RESTCONF has no [predicates]; write a key as in tunnel=to-r3");
		return NULL;
	}
	if (strchr(name, ':')) {
		const char *module_name = strsep(&name, ":");

		module = ly_ctx_get_module_implemented(context, module_name);
		if (!module) {
			error_set(error, "there is no module \"%s\"", module_name);
			return NULL;
		}
	}
	if (!module) {
		error_set(error, "\"%s\" needs its module before it, as in ietf-te:te", name);
		return NULL;
	}
	if (*name && (!parent || parent->nodetype & (LYS_CONTAINER | LYS_LIST)))
		schema = lys_find_child(parent, module, name, 0, DATA_NODES, 0);
	if (!schema)
		error_set(error, "\"%s\" has no node \"%s\"", parent ? parent->name : module->name,
			  name);
	return schema;
}

/* The leaf that gives the type of a node's first key, or NULL. A list's keys are its first
 * children. */
static const struct lysc_node *first_key(const struct lysc_node *schema)
{
	if (schema->nodetype == LYS_LEAFLIST)
		return schema;
	if (schema->nodetype == LYS_LIST && !(schema->flags & LYS_KEYLESS))
		return lysc_node_child(schema);
	return NULL;
}

static const struct lysc_node *next_key(const struct lysc_node *key)
{
	return key->next && key->next->flags & LYS_KEY ? key->next : NULL;
}

static size_t count_keys(const struct lysc_node *schema)
{
	size_t count = 0;

	for (const struct lysc_node *key = first_key(schema); key; key = next_key(key))
		count++;
	return count;
}

static const char *canonical_key(struct arena *arena, const struct lysc_node *key, const char *text,
				 struct error *error)
{
	struct ly_ctx *context = key->module->ctx;
	const char *canonical = NULL;
	const char *copy;

	/* A leafref comes back as incomplete, with its canonical form all the same. */
	lyd_value_validate(context, key, text, strlen(text), NULL, NULL, &canonical);
	ly_err_clean(context, NULL);
	if (!canonical) {
		error_set(error, "\"%s\" is not a valid %s", text, key->name);
		return NULL;
	}
	copy = arena_text(arena, canonical);
	lydict_remove(context, canonical);
	return copy;
}

static bool parse_keys(struct arena *arena, struct api_step *step, char *text, struct error *error)
{
	const size_t wanted = count_keys(step->schema);
	const size_t given = count_pieces(text, ',');

	if (!wanted)
		return error_set(error, "\"%s\" takes no key", step->schema->name);
	if (given != wanted)
		return error_set(
			error,
			"\"%s\" takes %zu key%s, not %zu; write a comma within a key as %%2C",
			step->schema->name, wanted, wanted == 1 ? "" : "s", given);
	step->keys = arena_array(arena, wanted, sizeof(*step->keys));
	for (const struct lysc_node *key = first_key(step->schema); key; key = next_key(key)) {
		char *value = strsep(&text, ",");

		if (!api_path_decode(value, error))
			return false;
		step->keys[step->key_count] = canonical_key(arena, key, value, error);
		if (!step->keys[step->key_count++])
			return false;
	}
	return true;
}

static enum api_path_result parse_step(const struct ly_ctx *context, struct api_path *path,
				       char *segment, struct error *error)
{
	struct api_step *step = &path->steps[path->step_count];
	const struct lysc_node *parent = path->step_count ? step[-1].schema : NULL;
	char *name = strsep(&segment, "=");

	if (parent && api_path_is_collection(path)) {
		error_set(error, "\"%s\" is a list; name one entry, as in %s=KEY", parent->name,
			  parent->name);
		return API_PATH_MALFORMED;
	}
	if (!api_path_decode(name, error))
		return API_PATH_MALFORMED;
	step->schema = find_schema(context, parent, name, error);
	if (!step->schema)
		return API_PATH_UNKNOWN;
	if (segment && !parse_keys(&path->arena, step, segment, error))
		return API_PATH_MALFORMED;
	path->step_count++;
	return API_PATH_OK;
}

enum api_path_result api_path_parse(const struct ly_ctx *context, const char *text,
				    struct api_path *path, struct error *error)
{
	enum api_path_result result;
	char *rest;

	*path = (struct api_path){ 0 };
	path->steps = arena_array(&path->arena, count_pieces(text, '/'), sizeof(*path->steps));
	rest = arena_copy(&path->arena, text, strlen(text) + 1, 1);
	do
		result = parse_step(context, path, strsep(&rest, "/"), error);
	while (result == API_PATH_OK && rest && *rest);
	return result;
}

void api_path_free(struct api_path *path)
{
	arena_free(&path->arena);
}

bool api_path_is_collection(const struct api_path *path)
{
	const struct api_step *last = &path->steps[path->step_count - 1];

	return last->schema->nodetype & (LYS_LIST | LYS_LEAFLIST) && !last->key_count;
}

/* XPath has no escapes, so it cannot write a key that holds both kinds of quote. */
static bool write_predicates(FILE *out, const struct api_step *step)
{
	const struct lysc_node *key = first_key(step->schema);

	for (size_t i = 0; i < step->key_count; i++)
		if (strchr(step->keys[i], '\'') && strchr(step->keys[i], '"'))
			return false;
	for (size_t i = 0; i < step->key_count; i++, key = key->next) {
		const char quote = strchr(step->keys[i], '\'') ? '"' : '\'';

		fprintf(out, "[%s=%c%s%c]", key->name, quote, step->keys[i], quote);
	}
	return true;
}

char *api_path_scope(const struct api_path *path)
{
	const struct lys_module *module = NULL;
	struct text_stream stream;
	FILE *out = text_stream_open(&stream);
	for (size_t i = 0; i < path->step_count; i++) {
		const struct api_step *step = &path->steps[i];

		fputc('/', out);
		if (step->schema->module != module)
			fprintf(out, "%s:", step->schema->module->name);
		module = step->schema->module;
		fputs(step->schema->name, out);
		if (step->schema->nodetype == LYS_LIST && !write_predicates(out, step))
			break;
	}
	return text_stream_close(&stream);
}

static bool step_matches(const struct api_step *step, const struct lyd_node *node)
{
	const struct lyd_node *key;

	if (node->schema != step->schema)
		return false;
	key = node->schema->nodetype == LYS_LIST ? lyd_child(node) : node;
	for (size_t i = 0; i < step->key_count; i++, key = key->next)
		if (strcmp(lyd_get_value(key), step->keys[i]) != 0)
			return false;
	return true;
}

struct lyd_node *api_step_find(const struct api_step *step, const struct lyd_node *siblings)
{
	while (siblings && !step_matches(step, siblings))
		siblings = siblings->next;
	return (struct lyd_node *)siblings;
}

struct lyd_node *api_step_create(const struct api_step *step, struct lyd_node *parent)
{
	const struct lysc_node *schema = step->schema;
	const char *keys[TREE_KEYS_MAX] = { NULL };
	struct lyd_node *node;

	for (size_t i = 0; i < step->key_count; i++)
		keys[i] = step->keys[i];
	if (schema->nodetype == LYS_LIST ?
		    lyd_new_list(parent, schema->module, schema->name, false, &node, keys[0],
				 keys[1], keys[2], keys[3], keys[4]) :
		    lyd_new_inner(parent, schema->module, schema->name, false, &node))
		fatal("cannot build %s: %s", schema->name, ly_errmsg(schema->module->ctx));
	return node;
}

struct lyd_node *api_path_find(const struct api_path *path, struct lyd_node *tree)
{
	struct lyd_node *node = tree;

	for (size_t i = 0; i < path->step_count && node; i++)
		node = api_step_find(&path->steps[i], i ? lyd_child(node) : node);
	return node;
}

char *api_path_encode(const char *key)
{
	return text_percent_encode(key, "");
}

static void write_key(FILE *out, char separator, const struct lyd_node *key)
{
	char *encoded = api_path_encode(lyd_get_value(key));

	fprintf(out, "%c%s", separator, encoded);
	free(encoded);
}

static void write_steps(FILE *out, const struct lyd_node *node)
{
	const struct lyd_node *parent = lyd_parent(node);

	if (parent)
		write_steps(out, parent);
	fputc('/', out);
	if (!parent || parent->schema->module != node->schema->module)
		fprintf(out, "%s:", node->schema->module->name);
	fputs(node->schema->name, out);
	if (node->schema->nodetype == LYS_LEAFLIST)
		write_key(out, '=', node);
	for (const struct lyd_node *key = lyd_child(node); key && lysc_is_key(key->schema);
	     key = key->next)
		write_key(out, key == lyd_child(node) ? '=' : ',', key);
}

char *api_path_of(const char *prefix, const struct lyd_node *node)
{
	struct text_stream stream;

	fputs(prefix, text_stream_open(&stream));
	write_steps(stream.out, node);
	return text_stream_close(&stream);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Prints each node of the agent's schema as a line of JSON, with the columns of ../shared/models.
 */
#include <jansson.h>
#include <libyang/libyang.h>
#include <libyang/plugins_types.h>

#include "model/model.h"

static const char *const base_types[] = {
	[LY_TYPE_BINARY] = "binary",
	[LY_TYPE_UINT8] = "uint8",
	[LY_TYPE_UINT16] = "uint16",
	[LY_TYPE_UINT32] = "uint32",
	[LY_TYPE_UINT64] = "uint64",
	[LY_TYPE_STRING] = "string",
	[LY_TYPE_BITS] = "bits",
	[LY_TYPE_BOOL] = "boolean",
	[LY_TYPE_DEC64] = "decimal64",
	[LY_TYPE_EMPTY] = "empty",
	[LY_TYPE_ENUM] = "enum",
	[LY_TYPE_IDENT] = "identityref",
	[LY_TYPE_INST] = "instance-identifier",
	[LY_TYPE_UNION] = "union",
	[LY_TYPE_INT8] = "int8",
	[LY_TYPE_INT16] = "int16",
	[LY_TYPE_INT32] = "int32",
	[LY_TYPE_INT64] = "int64",
};

static void add_range(json_t *details, const struct lysc_range *range, bool is_signed)
{
	for (size_t i = 0; range && i < LY_ARRAY_COUNT(range->parts); i++)
		json_array_append_new(details, is_signed ? json_sprintf("%" PRId64 "..%" PRId64,
									range->parts[i].min_64,
									range->parts[i].max_64) :
							   json_sprintf("%" PRIu64 "..%" PRIu64,
									range->parts[i].min_u64,
									range->parts[i].max_u64));
}

/* Its base type, and then its ranges, names, bases or members. */
static json_t *describe_type(const struct lysc_type *type)
{
	const struct lysc_type_enum *names = (const void *)type;
	const struct lysc_type_identityref *identity = (const void *)type;
	const struct lysc_type_union *choice = (const void *)type;
	const LY_DATA_TYPE base = type->basetype;
	json_t *details;

	if (base == LY_TYPE_LEAFREF)
		return describe_type(((const struct lysc_type_leafref *)type)->realtype);
	details = json_pack("[s]", base_types[base]);
	if (strstr(base_types[base], "int") || base == LY_TYPE_STRING)
		add_range(details, ((const struct lysc_type_num *)type)->range,
			  base >= LY_TYPE_INT8);
	for (size_t i = 0;
	     (base == LY_TYPE_ENUM || base == LY_TYPE_BITS) && i < LY_ARRAY_COUNT(names->enums);
	     i++)
		json_array_append_new(details, json_string(names->enums[i].name));
	for (size_t i = 0; base == LY_TYPE_IDENT && i < LY_ARRAY_COUNT(identity->bases); i++)
		json_array_append_new(details,
				      json_sprintf("%s:%s", identity->bases[i]->module->name,
						   identity->bases[i]->name));
	for (size_t i = 0; base == LY_TYPE_UNION && i < LY_ARRAY_COUNT(choice->types); i++)
		json_array_append_new(details, describe_type(choice->types[i]));
	return details;
}

static const char *kind_of(const struct lysc_node *node)
{
	if (node->nodetype == LYS_CONTAINER)
		return node->flags & LYS_PRESENCE ? "presence" : "container";
	if (node->flags & LYS_CONFIG_W && lysc_is_userordered(node))
		return node->nodetype == LYS_LIST ? "list(user-ordered)" :
						    "leaf-list(user-ordered)";
	return node->nodetype == LYS_RPC ? "rpc" : lys_nodetype2str(node->nodetype);
}

static const char *access_of(const struct lysc_node *node)
{
	if (node->flags & (LYS_IS_INPUT | LYS_IS_OUTPUT))
		return node->flags & LYS_IS_INPUT ? "in" : "out";
	if (node->nodetype & (LYS_RPC | LYS_ACTION | LYS_NOTIF) || node->flags & LYS_IS_NOTIF)
		return "op";
	return node->flags & LYS_CONFIG_W ? "rw" : "ro";
}

static LY_ERR print_node(struct lysc_node *node, void *unused, ly_bool *skip)
{
	const struct lysc_node_leaf *leaf = node->nodetype == LYS_LEAF ? (void *)node : NULL;
	const struct lysc_node_leaflist *values =
		node->nodetype == LYS_LEAFLIST ? (void *)node : NULL;
	json_t *row, *keys;
	char *path;

	if (node->nodetype & (LYS_CHOICE | LYS_CASE | LYS_INPUT | LYS_OUTPUT))
		return LY_SUCCESS;
	path = lysc_path(node, LYSC_PATH_DATA, NULL, 0);
	keys = json_array();
	for (const struct lysc_node *key = lysc_node_child(node); lysc_is_key(key); key = key->next)
		json_array_append_new(keys, json_string(key->name));
	row = json_pack(
		"{s:s, s:s, s:s, s:o, s:o?, s:s, s:b}", "path", path, "kind", kind_of(node),
		"access", access_of(node), "keys", keys, "type",
		leaf   ? describe_type(leaf->type) :
		values ? describe_type(values->type) :
			 NULL,
		"default",
		leaf && leaf->dflt ? lyd_value_get_canonical(node->module->ctx, leaf->dflt) : "",
		"mandatory", leaf && !lysc_is_key(node) && leaf->flags & LYS_MAND_TRUE);
	json_dumpf(row, stdout, 0);
	putchar('\n');
	json_decref(row);
	free(path);
	return LY_SUCCESS;
}

int main(void)
{
	const struct lys_module *module;
	struct error error;
	struct model *model = model_open(NULL, &error);

	if (!model)
		fatal("%s", error.text);
	for (uint32_t i = 0; (module = ly_ctx_get_module_iter(model_context(model), &i));)
		if (module->compiled)
			lysc_module_dfs_full(module, print_node, NULL);
	model_close(model);
	return 0;
}

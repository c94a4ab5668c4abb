// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/advice.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "model/source.h"

#define NAME_SIZE 96

/* Appends to a list of words; what does not fit is cut off. */
static void append(struct error *list, const char *module, const char *name)
{
	size_t length = strlen(list->text);

	snprintf(list->text + length, sizeof(list->text) - length, "%s%s%s%s", length ? ", " : "",
		 module ? module : "", module ? ":" : "", name);
}

struct candidates {
	const char *written; /* without its module */
	size_t best_distance;
	struct error best;
	struct error all;
};

static void consider_children(struct candidates *candidates, const struct lysc_node *parent,
			      const struct lysc_module *top)
{
	const struct lysc_node *child = NULL;

	while ((child = lys_getnext(child, parent, top, 0))) {
		const char *module =
			parent && child->module == parent->module ? NULL : child->module->name;
		size_t apart = text_distance(candidates->written, child->name);

		if (!(child->flags & LYS_CONFIG_W))
			continue;
		append(&candidates->all, module, child->name);
		if (apart < candidates->best_distance) {
			candidates->best_distance = apart;
			candidates->best.text[0] = '\0';
			append(&candidates->best, module, child->name);
		}
	}
}

struct error advice_for_name(const struct ly_ctx *context, const struct lysc_node *parent,
			     const char *name)
{
	const char *colon = strchr(name, ':');
	struct candidates candidates = { .written = colon ? colon + 1 : name };
	const struct lys_module *module;
	struct error advice;

	candidates.best_distance = strlen(candidates.written) > 4 ? 3 : 2;
	if (parent)
		consider_children(&candidates, parent, NULL);
	for (uint32_t i = ly_ctx_internal_modules_count(context);
	     !parent && (module = ly_ctx_get_module_iter(context, &i));)
		if (module->compiled)
			consider_children(&candidates, NULL, module->compiled);

	if (candidates.best.text[0])
		error_set(&advice, "did you mean \"%s\"?", candidates.best.text);
	else if (candidates.all.text[0])
		error_set(&advice, "remove it (supported here: %s)", candidates.all.text);
	else
		error_set(&advice, "remove it");
	return advice;
}

static void list_enums(struct error *list, const struct lysc_type_enum *type)
{
	for (LY_ARRAY_COUNT_TYPE i = 0; i < LY_ARRAY_COUNT(type->enums); i++)
		append(list, NULL, type->enums[i].name);
}

static void list_identities(struct error *list, const struct lysc_ident *base)
{
	for (LY_ARRAY_COUNT_TYPE i = 0; i < LY_ARRAY_COUNT(base->derived); i++) {
		append(list, base->derived[i]->module->name, base->derived[i]->name);
		list_identities(list, base->derived[i]);
	}
}

static void describe_unsigned(struct error *advice, const struct lysc_type_num *type, uint64_t most)
{
	uint64_t least = 0;

	if (type->range) {
		least = type->range->parts[0].min_u64;
		most = type->range->parts[LY_ARRAY_COUNT(type->range->parts) - 1].max_u64;
	}
	error_set(advice, "write a whole number from %ju to %ju", (uintmax_t)least,
		  (uintmax_t)most);
}

/* The patterns of these types would tell a reader nothing. */
static const char *example_for(const struct lysc_node *leaf)
{
	static const struct {
		const char *leaf;
		const char *form;
	} forms[] = {
		{ "router-id", "a router ID such as 192.0.2.1" },
		{ "te-node-id", "a router ID such as 192.0.2.1" },
		{ "source", "a router ID such as 192.0.2.1" },
		{ "destination", "a router ID such as 192.0.2.1" },
		{ "te-tp-id", "an IPv4 address, or the index of an unnumbered link" },
		{ "next-hop", "an IPv4 or IPv6 address" },
		{ "ip-prefix", "a prefix such as 203.0.113.0/24 or 2001:db8::/32" },
		{ "prefixes", "a prefix such as 203.0.113.0/24 or 2001:db8::/32" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++)
		if (strcmp(forms[i].leaf, leaf->name) == 0)
			return forms[i].form;
	return NULL;
}

struct error advice_for_value(const struct lysc_node *leaf)
{
	const struct lysc_type *type = ((const struct lysc_node_leaf *)leaf)->type;
	struct error advice = { "" };

	switch (type->basetype) {
	case LY_TYPE_ENUM:
		list_enums(&advice, (const struct lysc_type_enum *)type);
		error_prefix(&advice, "write one of");
		break;
	case LY_TYPE_IDENT:
		list_identities(&advice, ((const struct lysc_type_identityref *)type)->bases[0]);
		error_prefix(&advice, "write one of");
		break;
	case LY_TYPE_BOOL:
		error_set(&advice, "write true or false");
		break;
	case LY_TYPE_UINT8:
		describe_unsigned(&advice, (const struct lysc_type_num *)type, UINT8_MAX);
		break;
	case LY_TYPE_UINT16:
		describe_unsigned(&advice, (const struct lysc_type_num *)type, UINT16_MAX);
		break;
	case LY_TYPE_UINT32:
		describe_unsigned(&advice, (const struct lysc_type_num *)type, UINT32_MAX);
		break;
	case LY_TYPE_UINT64:
		describe_unsigned(&advice, (const struct lysc_type_num *)type, UINT64_MAX);
		break;
	default:
		if (!example_for(leaf))
			return source_libyang_message(leaf->module->ctx);
		error_set(&advice, "write %s", example_for(leaf));
	}
	return advice;
}

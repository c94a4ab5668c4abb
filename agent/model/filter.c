// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/filter.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/source.h"
#include "model/xpath.h"

#define BLANKS " \t\r\n"
#define NETCONF_NAMESPACE "urn:ietf:params:xml:ns:netconf:"

/* A node's `priv` points to one of these once it is selected. */
static char whole, on_the_way;

static void select_whole(struct lyd_node *node)
{
	node->priv = &whole;
	while ((node = lyd_parent(node)) && !node->priv)
		node->priv = &on_the_way;
}

static struct lyd_node *prune(struct lyd_node *first)
{
	for (struct lyd_node *node = first, *next; node; node = next) {
		next = node->next;
		if (node->priv == &on_the_way)
			prune(lyd_child_no_keys(node));
		if (node->priv)
			continue;
		if (node == first)
			first = next;
		lyd_free_tree(node);
	}
	return first;
}

static const char *namespace_of(const struct lyd_node *node)
{
	return node->schema					    ? node->schema->module->ns :
	       ((const struct lyd_node_opaq *)node)->name.module_ns ?:
								      "";
}

/* A filter that gives no namespace has inherited NETCONF's, and matches in all. */
static bool names(const struct lyd_node *filter, const struct lyd_node *node)
{
	const char *wanted = namespace_of(filter);

	return strcmp(LYD_NAME(filter), LYD_NAME(node)) == 0 &&
	       (!*wanted || strncmp(wanted, NETCONF_NAMESPACE, strlen(NETCONF_NAMESPACE)) == 0 ||
		strcmp(wanted, namespace_of(node)) == 0);
}

/* What a content match node asks for; NULL for another kind. */
static const char *content_of(const struct lyd_node *filter)
{
	const char *value = lyd_child(filter) ? NULL : lyd_get_value(filter);

	return value && value[strspn(value, BLANKS)] ? value : NULL;
}

/* Blanks around it do not count, nor the prefix of an identity that libyang has left as text. */
static bool has_content(const struct lyd_node *node, const struct lyd_node *filter,
			const char *content)
{
	const char *value = lyd_get_value(node) ?: "";
	size_t length;

	content += strspn(content, BLANKS);
	if (!filter->schema && node->schema->nodetype & LYD_NODE_TERM &&
	    ((const struct lyd_node_term *)node)->value.realtype->basetype == LY_TYPE_IDENT) {
		value = strchr(value, ':') + 1;
		content = strchr(content, ':') ? strchr(content, ':') + 1 : content;
	}
	length = strlen(value);
	return strncmp(content, value, length) == 0 &&
	       !content[length + strspn(content + length, BLANKS)];
}

static bool matches(const struct lyd_node *filter, const struct lyd_node *node)
{
	const char *content = content_of(filter);

	return names(filter, node) && (!content || has_content(node, filter, content));
}

static bool has_match(const struct lyd_node *filter, const struct lyd_node *siblings)
{
	while (siblings && !matches(filter, siblings))
		siblings = siblings->next;
	return siblings != NULL;
}

/* Section 6.2.5: all content must match, and then selects everything unless more is said. */
static void select_among(struct lyd_node *siblings, const struct lyd_node *first)
{
	bool only_content = true;

	for (const struct lyd_node *filter = first; filter; filter = filter->next) {
		if (content_of(filter) && !has_match(filter, siblings))
			return;
		only_content &= content_of(filter) != NULL;
	}
	for (struct lyd_node *node = siblings; node; node = node->next) {
		for (const struct lyd_node *filter = first; filter; filter = filter->next) {
			if (only_content || (matches(filter, node) && !lyd_child(filter)))
				select_whole(node);
			else if (matches(filter, node))
				select_among(lyd_child(node), lyd_child(filter));
		}
	}
}

struct lyd_node *filter_subtree(struct lyd_node *tree, const struct lyd_node *filter)
{
	select_among(tree, filter);
	return prune(tree);
}

bool filter_xpath(struct lyd_node **tree, const char *expression, struct error *error)
{
	struct ly_set *found = NULL;

	if (!xpath_is_safe(expression, error))
		return false;
	if (!*tree || strcmp(expression, "/") == 0)
		return true;
	if (lyd_find_xpath3(NULL, *tree, expression, NULL, &found))
		return error_set(error, "the XPath filter is refused: %s",
				 source_libyang_message(LYD_CTX(*tree)).text);
	for (uint32_t i = 0; i < found->count; i++)
		select_whole(found->dnodes[i]);
	ly_set_free(found, NULL);
	*tree = prune(*tree);
	return true;
}

static void select_state(struct lyd_node *first)
{
	for (struct lyd_node *node = first; node; node = node->next) {
		if (node->schema->flags & LYS_CONFIG_W)
			select_state(lyd_child(node));
		else if (!(node->flags & LYD_DEFAULT))
			select_whole(node);
	}
}

struct lyd_node *filter_state(struct lyd_node *tree)
{
	select_state(tree);
	return prune(tree);
}

bool filter_check(const struct ly_ctx *context, const char *expression, struct error *error)
{
	struct ly_set *atoms = NULL;
	bool valid;

	if (!xpath_is_safe(expression, error))
		return false;
	valid = !lys_find_xpath_atoms(context, NULL, expression, 0, &atoms);

	ly_set_free(atoms, NULL);
	return valid || error_set(error, "the XPath filter is refused: %s",
				  source_libyang_message(context).text);
}

bool filter_holds(const struct lyd_node *notification, const char *expression)
{
	ly_bool holds = false;

	return !lyd_eval_xpath(notification, expression, &holds) && holds;
}

/* Whether it is an entry of a list that has one key, whose value a path can quote. */
static bool names_one_entry(const struct lyd_node *node)
{
	const struct lysc_node *key =
		node->schema->nodetype == LYS_LIST ? lysc_node_child(node->schema) : NULL;
	const char *value =
		lysc_is_key(key) && lyd_child(node) ? content_of(lyd_child(node)) : NULL;

	return value && !strpbrk(value, "'\"" BLANKS) && !lysc_is_key(key->next);
}

/* As far as the filter does not branch, and no further than one entry of a list. */
char *filter_subtree_scope(const struct lyd_node *filter)
{
	const struct lyd_node *deepest = NULL;

	for (const struct lyd_node *node = filter; node && !node->next && node->schema;
	     node = lyd_child(node)) {
		if (node->schema->nodetype == LYS_CONTAINER || names_one_entry(node))
			deepest = node;
		if (node->schema->nodetype != LYS_CONTAINER)
			break;
	}
	return deepest ? lyd_path(deepest, LYD_PATH_STD, NULL, 0) : NULL;
}

/* The plain steps that it begins with, unless it may look elsewhere from there. */
char *filter_xpath_scope(const char *expression)
{
	static const char *const leaps[] = { "|",  "..", "//", "::", "(",
					     "[/", "=/", " /", "</", ">/" };
	static const char step_characters[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-:/";
	size_t length = strspn(expression, step_characters);

	for (size_t i = 0; i < ARRAY_SIZE(leaps); i++)
		if (strstr(expression, leaps[i]))
			return NULL;
	while (length && expression[length - 1] == '/')
		length--;
	return length ? xasprintf("%.*s", (int)length, expression) : NULL;
}

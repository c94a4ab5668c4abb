// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/source.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/tree.h"

void source_set_line(struct lyd_node *node, unsigned int line)
{
	node->priv = (void *)(uintptr_t)line;
}

unsigned int source_line(const struct lyd_node *node)
{
	while (node && !node->priv)
		node = lyd_parent(node);
	return node ? (unsigned int)(uintptr_t)node->priv : 0;
}

static const struct lyd_node *enclosing_entry(const struct lyd_node *node)
{
	while (node && node->schema->nodetype != LYS_LIST)
		node = lyd_parent(node);
	return node;
}

__attribute__((format(printf, 4, 0))) static void report(const struct source *source,
							 unsigned int line,
							 const struct lyd_node *node,
							 const char *format, va_list arguments)
{
	struct error *error = source->error;
	char *printable;

	vsnprintf(error->text, sizeof(error->text), format, arguments);
	for (node = enclosing_entry(node); node; node = enclosing_entry(lyd_parent(node)))
		error_prefix(error, "%s \"%.80s\"", node->schema->name, tree_key(node));
	if (line)
		error_prefix(error, "%s:%u", source->name, line);
	else
		error_prefix(error, "%s", source->name);
	printable = text_printable(error->text);
	error_set(error, "%s", printable);
	free(printable);
}

bool source_fail(const struct source *source, const struct lyd_node *node, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(source, source_line(node), node, format, arguments);
	va_end(arguments);
	return false;
}

bool source_fail_at(const struct source *source, unsigned int line, const struct lyd_node *node,
		    const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report(source, line, node, format, arguments);
	va_end(arguments);
	return false;
}

bool source_fail_taken(const struct source *source, const struct lyd_node *node,
		       const struct lyd_node *earlier, const char *what)
{
	const struct lyd_node *owner = enclosing_entry(earlier);

	char line[32] = "";

	if (source_line(earlier))
		snprintf(line, sizeof(line), " on line %u", source_line(earlier));
	return source_fail(source, node,
			   "%s %s is already used by %s \"%.80s\"%s; change one of them", what,
			   lyd_get_value(node), owner->schema->name, tree_key(owner), line);
}

struct error source_libyang_message(const struct ly_ctx *context)
{
	const char *text = ly_errmsg(context);
	struct error message;
	size_t length;

	error_set(&message, "%s", text && *text ? text : "refused by libyang");
	length = strlen(message.text);
	if (message.text[length - 1] == '.')
		message.text[length - 1] = '\0';
	if (islower((unsigned char)message.text[1]))
		message.text[0] = (char)tolower((unsigned char)message.text[0]);
	return message;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/amend.h"

#include <stdlib.h>
#include <string.h>

#include "model/copy.h"
#include "model/diff.h"
#include "model/document.h"
#include "model/input.h"
#include "model/json.h"
#include "model/print.h"

#define NOWHERE SIZE_MAX

struct choice {
	const struct intent *intent;
	const struct lysc_node *list;
	const struct lyd_node *topology;
	const char *wanted;
	size_t position; /* in the list, which the intent is in step with */
};

static size_t position_of(const struct intent *intent, const char *name)
{
	for (size_t i = 0; i < intent->tunnel_count; i++)
		if (strcmp(intent->tunnels[i].name, name) == 0)
			return i;
	return NOWHERE;
}

static struct lyd_node *entry_at(const struct lyd_node *tree, size_t position)
{
	struct lyd_node *entry = tree_find(tree_find_top(tree, "ietf-te:te"), "tunnels/tunnel");

	for (; position; position--)
		entry = entry->next;
	return entry;
}

static bool has_static_path(const struct intent_tunnel *tunnel)
{
	for (size_t i = 0; i < tunnel->path_count; i++)
		if (tunnel->paths[i].static_lsp)
			return true;
	return false;
}

static bool is_bypass(const struct intent *intent, const char *name)
{
	for (size_t i = 0; i < intent->interface_count; i++)
		for (size_t k = 0; k < intent->interfaces[i].bypass_count; k++)
			if (strcmp(intent->interfaces[i].bypasses[k], name) == 0)
				return true;
	return false;
}

static bool belongs(void *context, const struct lyd_node *node)
{
	struct choice *choice = context;
	const struct intent_tunnel *tunnel;

	if (node->schema != choice->list)
		return node != choice->topology;
	tunnel = &choice->intent->tunnels[choice->position++];
	return strcmp(tunnel->name, choice->wanted) == 0 || has_static_path(tunnel) ||
	       is_bypass(choice->intent, tunnel->name);
}

struct lyd_node *document_excerpt(struct document *whole, const char *tunnel)
{
	struct choice choice = { whole->intent, .wanted = tunnel };
	struct lyd_node *excerpt = NULL;

	if (whole->view || position_of(whole->intent, tunnel) == NOWHERE)
		return NULL;
	pthread_mutex_lock(&whole->tree_lock);
	choice.list = entry_at(whole->tree, 0)->schema;
	choice.topology = tree_find_top(whole->tree, "ietf-network:networks");
	copy_chosen(whole->tree, belongs, &choice, &excerpt);
	pthread_mutex_unlock(&whole->tree_lock);
	return excerpt;
}

static bool stands_alone(const struct intent_tunnel *tunnel)
{
	return !tunnel->shares_prefixes && !tunnel->adjacency && !has_static_path(tunnel);
}

/* Whatever the compiler checks between one tunnel and another must be compared here. */
static bool claims_the_same(const struct intent_tunnel *a, const struct intent_tunnel *b)
{
	if (!stands_alone(a) || !stands_alone(b) || a->has_identifier != b->has_identifier ||
	    a->identifier != b->identifier || a->binding_label != b->binding_label ||
	    a->prefix_count != b->prefix_count)
		return false;
	for (size_t i = 0; i < a->prefix_count; i++)
		if (strcmp(ip_prefix_text(&a->prefixes[i]).text,
			   ip_prefix_text(&b->prefixes[i]).text) != 0)
			return false;
	return true;
}

/* With the cursor at an object. A member's name may have its module's before it. */
static bool enter(struct json *json, const char *name)
{
	for (size_t i = 0; json_peek(json) && json_next(json, '}', i); i++) {
		const char *colon = strchr(json->text, ':');

		if (strcmp(colon ? colon + 1 : json->text, name) == 0)
			return json_peek(json) != '\0';
		json_pass(json);
	}
	return false;
}

static bool find_entry(const char *text, size_t position, const char **start, const char **end)
{
	struct error ignored;
	const struct source source = { "", &ignored };
	struct json json = json_start(&source, text);
	bool found = enter(&json, "te") && enter(&json, "tunnels") && enter(&json, "tunnel");

	for (size_t i = 0; found && i <= position; i++) {
		found = json_next(&json, ']', i);
		*start = json.position.next;
		json_pass(&json);
	}
	*end = json.position.next;
	json_finish(&json);
	return found;
}

static struct iovec splice(struct iovec bytes, size_t position, const char *donor,
			   size_t donor_position)
{
	struct error ignored;
	char *text = input_decode(&(struct source){ "", &ignored }, bytes.iov_base, bytes.iov_len);
	const char *start, *end, *new_start, *new_end;
	struct iovec spliced = { 0 };

	if (text && find_entry(text, position, &start, &end) &&
	    find_entry(donor, donor_position, &new_start, &new_end)) {
		const size_t head = start - text, middle = new_end - new_start, tail = strlen(end);

		spliced = (struct iovec){ xcalloc(head + middle + tail + 1, 1),
					  head + middle + tail };
		memcpy(mempcpy(mempcpy(spliced.iov_base, text, head), new_start, middle), end,
		       tail + 1);
	}
	free(text);
	return spliced;
}

static bool carry_over(struct amendment *amendment, struct document *whole, struct iovec text,
		       const char *excerpt_text, const char *tunnel)
{
	const struct intent *donor = amendment->excerpt->intent;
	const size_t to = position_of(whole->intent, tunnel), from = position_of(donor, tunnel);

	if (from == NOWHERE || !claims_the_same(&whole->intent->tunnels[to], &donor->tunnels[from]))
		return false;
	amendment->intent = intent_with_tunnel(whole->intent, to, donor, from);
	if (!amendment->intent)
		return false;
	amendment->text = splice(text, to, excerpt_text, from);
	amendment->new_entry = entry_at(amendment->excerpt->tree, from);
	pthread_mutex_lock(&whole->tree_lock);
	amendment->old_entry = entry_at(whole->tree, to);
	amendment->fingerprint +=
		entry_fingerprint(amendment->new_entry) - entry_fingerprint(amendment->old_entry);
	pthread_mutex_unlock(&whole->tree_lock);
	return amendment->text.iov_len && amendment->text.iov_len <= DOCUMENT_SIZE_MAX;
}

bool amendment_prepare(struct amendment *amendment, const struct model *model,
		       struct document *whole, struct iovec text, uint64_t fingerprint,
		       const struct lyd_node *excerpt, const char *tunnel)
{
	struct error ignored;
	char *excerpt_text = tree_print_loadable(excerpt, &ignored);
	bool prepared;

	*amendment = (struct amendment){ .fingerprint = fingerprint };
	if (excerpt_text)
		amendment->excerpt =
			document_load_text(model, "", excerpt_text, strlen(excerpt_text),
					   DOCUMENT_FOR_ROUTER, &ignored);
	prepared = amendment->excerpt && carry_over(amendment, whole, text, excerpt_text, tunnel);
	free(excerpt_text);
	return prepared;
}

/* The entry itself stays, as libyang would put a new one at the end of the list. */
void document_amend(struct document *whole, struct amendment *amendment)
{
	struct lyd_node *child;

	while ((child = lyd_child_no_keys(amendment->old_entry)))
		lyd_free_tree(child);
	while ((child = lyd_child_no_keys(amendment->new_entry)))
		if (lyd_insert_child(amendment->old_entry, child))
			fatal("cannot move %s: %s", child->schema->name, ly_errmsg(whole->context));
	intent_free(whole->intent);
	whole->intent = amendment->intent;
	amendment->intent = NULL;
}

void amendment_free(struct amendment *amendment)
{
	document_release(amendment->excerpt);
	intent_free(amendment->intent);
	free(amendment->text.iov_base);
}

unsigned int document_holders(const struct document *document)
{
	return document->references;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Out-segments. Whatever the operation is called, it becomes next hops and labels to push. */
#include <stdlib.h>
#include <string.h>

#include "model/compile.h"
#include "model/path_list.h"

#define LABEL_ENTROPY_INDICATOR 7

struct out_segment {
	struct compiler *compiler;
	const struct source *source;
	const struct static_operation *operation;
	struct intent_static_lsp *lsp;
};

static bool refuse_missing(const struct out_segment *out, const struct lyd_node *parent,
			   const char *name)
{
	return source_fail(out->source, parent, "%s needs %s; add it", out->operation->name, name);
}

/* Succeeds if `node` is NULL. */
static bool check_absent(const struct out_segment *out, const struct lyd_node *node)
{
	return !node ||
	       source_fail(out->source, node, "%s takes no %s; remove it or change the operation",
			   out->operation->name, node->schema->name);
}

static uint32_t label_of(const struct lyd_node *leaf)
{
	return (uint32_t)strtoul(lyd_get_value(leaf), NULL, 10);
}

/* The first from `leaf` on that is pushed: implicit null is a way to say that nothing is. */
static const struct lyd_node *skip_implicit_null(const struct lyd_node *leaf)
{
	while (leaf && label_of(leaf) == LABEL_IMPLICIT_NULL)
		leaf = tree_next(leaf);
	return leaf;
}

/* An entry always pops the label that found it, so imposing has to put that one back. */
static bool keeps_incoming_label(const struct out_segment *out)
{
	return !out->operation->pops && out->lsp->in_segment == IN_SEGMENT_LABEL;
}

/* Why `label` cannot go above `beneath` (RFC 3032 section 2.1, RFC 4182, RFC 6790), or NULL. */
static const char *label_fault(const struct out_segment *out, uint32_t label,
			       const struct lyd_node *beneath)
{
	const uint8_t payload = beneath ? AF_UNSPEC : out->lsp->prefix.addr.family;

	switch (label) {
	case LABEL_IPV4_EXPLICIT_NULL:
		return payload == AF_INET6 ? "is the explicit null of IPv4; for IPv6, use 2" : NULL;
	case LABEL_IPV6_EXPLICIT_NULL:
		return payload == AF_INET ? "is the explicit null of IPv6; for IPv4, use 0" : NULL;
	case LABEL_ROUTER_ALERT:
		if (beneath || keeps_incoming_label(out))
			return NULL;
		return "is reserved for router alert, which cannot be last; put a label after it";
	case LABEL_ENTROPY_INDICATOR:
		if (beneath && label_of(beneath) >= LABEL_FIRST_UNRESERVED)
			return NULL;
		return "is reserved to announce an entropy label; put one, 16 or above, after it";
	default:
		if (label >= LABEL_FIRST_UNRESERVED)
			return NULL;
		return "is reserved; below 16, use 0 or 2 (explicit null) or 3 (implicit null)";
	}
}

static bool push(const struct out_segment *out, const struct lyd_node *parent, uint32_t label,
		 struct fwd_leg *leg)
{
	if (leg->label_count == FWD_LABELS_MAX)
		return source_fail(out->source, parent,
				   "with the incoming label, which stays, the stack is above the "
				   "limit of %d labels; remove one",
				   FWD_LABELS_MAX);
	leg->labels[leg->label_count++] = label;
	return true;
}

static bool read_labels(const struct out_segment *out, const struct lyd_node *parent,
			const char *name, struct fwd_leg *leg)
{
	const struct lyd_node *written = tree_find(parent, name);
	const struct lyd_node *leaf = skip_implicit_null(written);

	if (!out->operation->pushes)
		return check_absent(out, leaf);
	if (!written)
		return refuse_missing(out, parent, name);
	while (leaf) {
		const struct lyd_node *beneath = skip_implicit_null(tree_next(leaf));
		const char *fault = label_fault(out, label_of(leaf), beneath);

		if (fault)
			return source_fail(out->source, leaf, "%s %u %s", name, label_of(leaf),
					   fault);
		if (!push(out, parent, label_of(leaf), leg))
			return false;
		leaf = beneath;
	}
	return !keeps_incoming_label(out) || push(out, parent, out->lsp->incoming_label, leg);
}

static bool is_unicast(const struct ip_addr *address)
{
	static const uint8_t zero[sizeof(address->bytes)];

	return memcmp(address->bytes, zero, sizeof(zero)) != 0 &&
	       address->bytes[0] < (address->family == AF_INET ? 224 : 255);
}

static bool is_link_local(const struct ip_addr *address)
{
	const uint8_t *bytes = address->bytes;

	if (address->family == AF_INET)
		return bytes[0] == 169 && bytes[1] == 254;
	return bytes[0] == 0xfe && (bytes[1] & 0xc0) == 0x80;
}

static bool read_next_hop(const struct out_segment *out, const struct lyd_node *parent,
			  struct fwd_next_hop *next_hop)
{
	const struct lyd_node *leaf = tree_find(parent, "next-hop");
	const struct lyd_node *interface = tree_find(parent, "outgoing-interface");

	if (!leaf)
		return refuse_missing(out, parent, "next-hop");
	if (!ip_addr_parse(lyd_get_value(leaf), &next_hop->address) ||
	    !is_unicast(&next_hop->address))
		return source_fail(out->source, leaf,
				   "next-hop cannot be %.80s; write a neighbour's unicast address, "
				   "without a zone",
				   lyd_get_value(leaf));
	if (!interface && is_link_local(&next_hop->address))
		return source_fail(out->source, leaf,
				   "next-hop %s is link-local, so it could be on any link; add "
				   "outgoing-interface",
				   lyd_get_value(leaf));
	return compile_interface_name(out->compiler, interface, next_hop->interface);
}

static bool read_leg(const struct out_segment *out, const struct lyd_node *parent,
		     const char *labels, struct fwd_leg *leg)
{
	return read_labels(out, parent, labels, leg) && read_next_hop(out, parent, &leg->next_hop);
}

static bool check_role(const struct out_segment *out, const struct listed_path *path)
{
	const struct lyd_node *leaf = tree_find(path->node, "backup-path-index");
	const char *fault = NULL;

	if (!path->is_primary && !path->backed_up_weight)
		return source_fail(
			out->source, path->node,
			"this BACKUP path would never be used, as no primary path lacks a "
			"backup; name it in a backup-path-index, or remove it");
	if (!leaf)
		return true;
	if (!path->is_primary)
		fault = "is on a BACKUP path, which cannot have a backup of its own; remove it";
	else if (!path->backup)
		fault = "is not a path of this LSP; write the path-index of one";
	else if (path->backup == path)
		fault = "is this path itself; name another";
	else if (!path->backup->is_backup)
		fault = "is a PRIMARY path; give that one the role BACKUP or PRIMARY_AND_BACKUP";
	return !fault || source_fail(out->source, leaf, "backup-path-index %s %s",
				     lyd_get_value(leaf), fault);
}

static struct fwd_path *allocate_paths(const struct out_segment *out, size_t count)
{
	struct fwd_path *paths = arena_array(&out->compiler->intent->arena, count, sizeof(*paths));

	out->lsp->paths = paths;
	out->lsp->path_count = count;
	return paths;
}

static bool read_path_list(const struct out_segment *out, const struct lyd_node *first)
{
	struct fwd_leg legs[FWD_PATHS_MAX] = { 0 };
	struct path_list list;
	struct fwd_path *next;
	size_t count = 0;

	path_list_read(&list, first);
	for (size_t i = 0; i < list.count; i++)
		count += listed_path_has_flows(&list.paths[i]);
	if (!count)
		return source_fail(out->source, first,
				   "no path would carry traffic; give one the role PRIMARY and a "
				   "loadshare above 0");
	for (size_t i = 0; i < list.count; i++)
		if (!check_role(out, &list.paths[i]) ||
		    !read_leg(out, list.paths[i].node, "outgoing-labels", &legs[i]))
			return false;
	next = allocate_paths(out, count);
	for (size_t i = 0; i < list.count; i++) {
		const struct listed_path *path = &list.paths[i];

		if (!listed_path_has_flows(path))
			continue;
		*next = (struct fwd_path){ .primary = legs[i], .weight = path->loadshare };
		if (path->backup)
			next->backup = legs[path->backup - list.paths];
		next++;
	}
	return true;
}

bool compile_static_paths(struct compiler *compiler, const struct lyd_node *config,
			  const struct static_operation *operation, struct intent_static_lsp *lsp)
{
	const struct out_segment out = { compiler, compiler->source, operation, lsp };
	const struct lyd_node *list = tree_find(config, "paths");
	struct fwd_path *path;

	if (!operation->forwards)
		return check_absent(&out,
				    skip_implicit_null(tree_find(config, "outgoing-label"))) &&
		       check_absent(&out, tree_find(config, "next-hop")) &&
		       check_absent(&out, tree_find(config, "outgoing-interface")) &&
		       check_absent(&out, list);
	if (list)
		return read_path_list(&out, list);
	path = allocate_paths(&out, 1);
	path->weight = 1;
	return read_leg(&out, config, "outgoing-label", &path->primary);
}

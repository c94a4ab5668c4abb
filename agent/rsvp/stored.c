// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/stored.h"

#include <string.h>

#include "base/mpls.h"

#define PATH_OBJECTS                                                                      \
	(RSVP_HAS_EXPLICIT_ROUTE | RSVP_HAS_LABEL_REQUEST | RSVP_HAS_SESSION_ATTRIBUTE |  \
	 RSVP_HAS_LSP_ATTRIBUTES | RSVP_HAS_REQUIRED_ATTRIBUTES | RSVP_HAS_FAST_REROUTE | \
	 RSVP_HAS_CLASS_TYPE | RSVP_HAS_TSPEC | RSVP_HAS_ADSPEC | RSVP_HAS_RECORD_ROUTE)

bool rsvp_bytes_equal(struct rsvp_bytes a, struct rsvp_bytes b)
{
	return a.length == b.length && (!a.length || memcmp(a.data, b.data, a.length) == 0);
}

uint8_t *rsvp_bytes_put(uint8_t *out, struct rsvp_bytes bytes)
{
	return bytes.length ? mempcpy(out, bytes.data, bytes.length) : out;
}

static struct rsvp_bytes keep(uint8_t **room, struct rsvp_bytes bytes)
{
	const struct rsvp_bytes kept = { *room, bytes.length };

	*room = rsvp_bytes_put(*room, bytes);
	return kept;
}

static size_t opaque_length(const struct rsvp_message *message)
{
	size_t length = 0;

	for (size_t i = 0; i < message->opaque_count; i++)
		length += message->opaque[i].length;
	return length;
}

static struct rsvp_bytes keep_opaque(uint8_t *room, const struct rsvp_message *message)
{
	const struct rsvp_bytes kept = { room, opaque_length(message) };

	for (size_t i = 0; i < message->opaque_count; i++)
		room = rsvp_bytes_put(room, message->opaque[i]);
	return kept;
}

static bool opaque_matches(struct rsvp_bytes kept, const struct rsvp_message *message)
{
	if (kept.length != opaque_length(message))
		return false;
	for (size_t i = 0; i < message->opaque_count; i++) {
		kept.length = message->opaque[i].length;
		if (!rsvp_bytes_equal(kept, message->opaque[i]))
			return false;
		kept.data += kept.length;
	}
	return true;
}

/* Bit for bit, as on the wire: these structs have floats, but no padding. */
static bool same_bits(const void *a, const void *b, size_t size)
{
	return memcmp(a, b, size) == 0;
}

struct stored_path *stored_path_new(const struct rsvp_message *message)
{
	const size_t length = message->attribute.name.length + message->explicit_route.length +
			      message->lsp_attributes.length + message->required_attributes.length +
			      message->adspec.length + message->record_route.length +
			      opaque_length(message);
	struct stored_path *path = xcalloc(1, sizeof(*path) + length);
	uint8_t *room = path->bytes;

	path->present = message->present & PATH_OBJECTS;
	path->l3pid = message->l3pid;
	path->class_type = message->class_type;
	path->ttl = message->ip_ttl ? message->ip_ttl - 1 : UINT8_MAX;
	path->attribute = message->attribute;
	if (!(message->present & RSVP_HAS_SESSION_ATTRIBUTE)) {
		path->attribute.setup_priority = PRIORITY_WORST;
		path->attribute.hold_priority = PRIORITY_WORST;
	}
	path->fast_reroute = message->fast_reroute;
	path->tspec = message->tspec;
	path->attribute.name = keep(&room, message->attribute.name);
	path->explicit_route = keep(&room, message->explicit_route);
	path->lsp_attributes = keep(&room, message->lsp_attributes);
	path->required_attributes = keep(&room, message->required_attributes);
	path->adspec = keep(&room, message->adspec);
	path->record_route = keep(&room, message->record_route);
	path->opaque = keep_opaque(room, message);
	return path;
}

static bool same_attribute(const struct rsvp_session_attribute *a,
			   const struct rsvp_session_attribute *b)
{
	return a->has_affinities == b->has_affinities && a->setup_priority == b->setup_priority &&
	       a->hold_priority == b->hold_priority && a->flags == b->flags &&
	       same_bits(&a->affinities, &b->affinities, sizeof(a->affinities)) &&
	       rsvp_bytes_equal(a->name, b->name);
}

bool stored_path_matches(const struct stored_path *path, const struct rsvp_message *message)
{
	return path->present == (message->present & PATH_OBJECTS) &&
	       path->l3pid == message->l3pid && path->class_type == message->class_type &&
	       (!(path->present & RSVP_HAS_SESSION_ATTRIBUTE) ||
		same_attribute(&path->attribute, &message->attribute)) &&
	       same_bits(&path->fast_reroute, &message->fast_reroute, sizeof(path->fast_reroute)) &&
	       same_bits(&path->tspec, &message->tspec, sizeof(path->tspec)) &&
	       rsvp_bytes_equal(path->explicit_route, message->explicit_route) &&
	       rsvp_bytes_equal(path->lsp_attributes, message->lsp_attributes) &&
	       rsvp_bytes_equal(path->required_attributes, message->required_attributes) &&
	       rsvp_bytes_equal(path->adspec, message->adspec) &&
	       rsvp_bytes_equal(path->record_route, message->record_route) &&
	       opaque_matches(path->opaque, message);
}

void stored_path_fill(const struct stored_path *path, struct rsvp_message *message)
{
	message->present |= path->present;
	message->l3pid = path->l3pid;
	message->class_type = path->class_type;
	message->attribute = path->attribute;
	message->fast_reroute = path->fast_reroute;
	message->tspec = path->tspec;
	message->explicit_route = path->explicit_route;
	message->lsp_attributes = path->lsp_attributes;
	message->required_attributes = path->required_attributes;
	message->adspec = path->adspec;
	message->record_route = path->record_route;
	message->opaque[0] = path->opaque;
	message->opaque_count = path->opaque.length > 0;
}

struct stored_resv *stored_resv_new(const struct rsvp_message *message,
				    const struct rsvp_flow *flow)
{
	struct stored_resv *resv =
		xcalloc(1, sizeof(*resv) + flow->lsp_attributes.length + flow->record_route.length +
				   opaque_length(message));
	uint8_t *room = resv->bytes;

	resv->style = message->style;
	resv->label = flow->label;
	resv->has_record_route = flow->present & RSVP_HAS_RECORD_ROUTE;
	resv->flowspec = flow->flowspec;
	resv->lsp_attributes = keep(&room, flow->lsp_attributes);
	resv->record_route = keep(&room, flow->record_route);
	resv->opaque = keep_opaque(room, message);
	return resv;
}

void stored_resv_fill(const struct stored_resv *resv, const struct rsvp_sender *sender,
		      struct rsvp_message *message)
{
	message->present |= RSVP_HAS_STYLE;
	message->style = resv->style;
	message->opaque[0] = resv->opaque;
	message->opaque_count = resv->opaque.length > 0;
	message->flow_count = 1;
	message->flows[0] = (struct rsvp_flow){
		.present = RSVP_HAS_FLOWSPEC | RSVP_HAS_LABEL |
			   (resv->lsp_attributes.length ? RSVP_HAS_LSP_ATTRIBUTES : 0) |
			   (resv->has_record_route ? RSVP_HAS_RECORD_ROUTE : 0),
		.filter = *sender,
		.flowspec = resv->flowspec,
		.label = resv->label,
		.lsp_attributes = resv->lsp_attributes,
		.record_route = resv->record_route,
	};
}

bool stored_resv_matches(const struct stored_resv *resv, const struct rsvp_message *message,
			 const struct rsvp_flow *flow)
{
	return resv->style == message->style && resv->label == flow->label &&
	       same_bits(&resv->flowspec, &flow->flowspec, sizeof(resv->flowspec)) &&
	       rsvp_bytes_equal(resv->lsp_attributes, flow->lsp_attributes) &&
	       rsvp_bytes_equal(resv->record_route, flow->record_route) &&
	       opaque_matches(resv->opaque, message);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/sub_lsp_list.h"

#include "rsvp/object_table.h"
#include "rsvp/route.h"

struct object {
	uint8_t class_number;
	uint8_t ctype;
	struct rsvp_bytes body;
};

bool rsvp_sub_lsps_include(uint8_t class_number, uint8_t ctype)
{
	if (class_number == RSVP_CLASS_SUB_LSP)
		return ctype == RSVP_CTYPE_IPV4;
	return ctype == RSVP_CTYPE_P2MP_ROUTE &&
	       (class_number == RSVP_CLASS_SECONDARY_EXPLICIT_ROUTE ||
		class_number == RSVP_CLASS_SECONDARY_RECORD_ROUTE);
}

static bool next_object(struct rsvp_bytes *list, struct object *object)
{
	while (list->length) {
		struct reader rest = reader_over(list->data, list->length);
		const uint16_t length = read_u16(&rest);
		struct reader body;

		object->class_number = read_u8(&rest);
		object->ctype = read_u8(&rest);
		body = read_part(&rest, length - RSVP_OBJECT_HEADER_BYTES);
		object->body = (struct rsvp_bytes){ body.next, body.left };
		*list = (struct rsvp_bytes){ rest.next, rest.left };
		if (rsvp_sub_lsps_include(object->class_number, object->ctype))
			return true;
	}
	return false;
}

bool rsvp_sub_lsps_next(struct rsvp_bytes *list, struct rsvp_sub_lsp *sub_lsp)
{
	struct object object;
	struct reader body;

	if (!next_object(list, &object))
		return false;
	body = reader_over(object.body.data, object.body.length);
	*sub_lsp = (struct rsvp_sub_lsp){ .leaf = read_u32(&body) };
	for (struct rsvp_bytes rest = *list;
	     next_object(&rest, &object) && object.class_number != RSVP_CLASS_SUB_LSP; *list = rest)
		if (!sub_lsp->route.length)
			sub_lsp->route = object.body;
	return true;
}

static void write_object(struct writer *out, struct object object)
{
	write_u16(out, RSVP_OBJECT_HEADER_BYTES + object.body.length);
	write_u8(out, object.class_number);
	write_u8(out, object.ctype);
	write_bytes(out, object.body.data, object.body.length);
}

void rsvp_sub_lsps_copy(struct writer *out, struct rsvp_bytes list)
{
	struct object object;

	while (next_object(&list, &object))
		write_object(out, object);
}

void rsvp_sub_lsp_write_leaf(struct writer *out, ipv4_t leaf)
{
	write_u16(out, RSVP_SUB_LSP_BYTES);
	write_u8(out, RSVP_CLASS_SUB_LSP);
	write_u8(out, RSVP_CTYPE_IPV4);
	write_u32(out, leaf);
}

/* The offset of the last address within what the two routes have in common; else 0. */
static size_t last_common_address(struct rsvp_bytes route, struct rsvp_bytes other)
{
	struct rsvp_subobject subobject;
	struct rsvp_bytes rest = route;
	size_t found = 0;

	for (size_t start = 0, end; rsvp_route_next(&rest, &subobject); start = end) {
		end = route.length - rest.length;
		if (end > other.length ||
		    memcmp(route.data + start, other.data + start, end - start) != 0)
			break;
		if (subobject.type == RSVP_SUBOBJECT_IPV4)
			found = start;
	}
	return found;
}

static struct rsvp_bytes secondary_route(const struct rsvp_sub_lsp *sub_lsps, size_t index)
{
	const struct rsvp_bytes route = sub_lsps[index].route;
	size_t start = 0;

	if (!index || !route.length)
		return (struct rsvp_bytes){ 0 };
	for (size_t i = 0; i < index; i++) {
		const size_t common = last_common_address(route, sub_lsps[i].route);

		start = MAX(start, common);
	}
	return (struct rsvp_bytes){ route.data + start, route.length - start };
}

size_t rsvp_sub_lsps_write(struct writer *out, uint8_t route_class,
			   const struct rsvp_sub_lsp *sub_lsps, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const struct rsvp_bytes route = secondary_route(sub_lsps, i);
		const size_t route_bytes =
			route.length ? RSVP_OBJECT_HEADER_BYTES + route.length : 0;

		if (RSVP_SUB_LSP_BYTES + route_bytes > out->size - out->length)
			return i;
		rsvp_sub_lsp_write_leaf(out, sub_lsps[i].leaf);
		if (route.length)
			write_object(out,
				     (struct object){ route_class, RSVP_CTYPE_P2MP_ROUTE, route });
	}
	return count;
}

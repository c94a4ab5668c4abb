// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/route.h"

#include "base/mpls.h"
#include "rsvp/object_table.h"

#define LOOSE_BIT 0x80
#define SUBOBJECT_HEADER_BYTES 2

/* Returns NULL, or what is wrong with the subobject. */
static const char *read_subobject(struct reader *route, struct rsvp_subobject *subobject)
{
	size_t available = route->left;
	uint8_t loose_and_type = read_u8(route);
	uint8_t length = read_u8(route);
	struct reader body;

	*subobject = (struct rsvp_subobject){
		.type = loose_and_type & ~LOOSE_BIT,
		.loose = loose_and_type & LOOSE_BIT,
		.label = LABEL_NONE,
	};
	if (!length || length % RSVP_WORD_BYTES || length > available)
		return "has a subobject of impossible length";
	body = read_part(route, length - SUBOBJECT_HEADER_BYTES);
	subobject->words = (struct rsvp_bytes){ body.next + 2, length - RSVP_WORD_BYTES };

	if (subobject->type == RSVP_SUBOBJECT_IPV4) {
		subobject->address = read_u32(&body);
		subobject->prefix_length = read_u8(&body);
		subobject->flags = read_u8(&body);
		if (length != RSVP_SUBOBJECT_BYTES)
			return "has an IPv4 subobject that is not 8 bytes long";
		if (subobject->prefix_length > 32)
			return "has an IPv4 prefix longer than 32 bits";
	} else if (subobject->type == RSVP_SUBOBJECT_LABEL) {
		subobject->flags = read_u8(&body);
		read_skip(&body, 1);
		if (length == RSVP_SUBOBJECT_BYTES)
			subobject->label = read_u32(&body);
	} else if (subobject->type == RSVP_SUBOBJECT_UNNUMBERED) {
		subobject->flags = read_u8(&body);
		read_skip(&body, 1);
		subobject->router_id = read_u32(&body);
		subobject->number = read_u32(&body);
	} else if (subobject->type == RSVP_SUBOBJECT_AS) {
		subobject->number = read_u16(&body);
	}
	return NULL;
}

const char *rsvp_route_check(struct rsvp_bytes route)
{
	struct reader reader = reader_over(route.data, route.length);
	struct rsvp_subobject subobject;
	const char *fault = NULL;

	while (reader.left && !fault)
		fault = read_subobject(&reader, &subobject);
	return fault;
}

bool rsvp_route_next(struct rsvp_bytes *route, struct rsvp_subobject *subobject)
{
	struct reader reader = reader_over(route->data, route->length);

	if (!reader.left || read_subobject(&reader, subobject))
		return false;
	*route = (struct rsvp_bytes){ reader.next, reader.left };
	return true;
}

uint8_t *rsvp_route_put_words(uint8_t *out, uint8_t type, const uint32_t *words, size_t count)
{
	struct writer writer = writer_over(out, (count + 1) * RSVP_WORD_BYTES);

	write_u8(&writer, type);
	write_u8(&writer, (uint8_t)writer.size);
	write_u16(&writer, 0);
	for (size_t i = 0; i < count; i++)
		write_u32(&writer, words[i]);
	return out + writer.length;
}

uint8_t *rsvp_route_put(uint8_t *out, const struct rsvp_subobject *subobject)
{
	struct writer writer = writer_over(out, RSVP_SUBOBJECT_BYTES);

	write_u8(&writer, subobject->type | (subobject->loose ? LOOSE_BIT : 0));
	write_u8(&writer, RSVP_SUBOBJECT_BYTES);
	if (subobject->type == RSVP_SUBOBJECT_LABEL) {
		write_u8(&writer, subobject->flags);
		write_u8(&writer, RSVP_CTYPE_PLAIN);
		write_u32(&writer, subobject->label);
	} else {
		write_u32(&writer, subobject->address);
		write_u8(&writer, subobject->prefix_length);
		write_u8(&writer, subobject->flags);
	}
	return out + RSVP_SUBOBJECT_BYTES;
}

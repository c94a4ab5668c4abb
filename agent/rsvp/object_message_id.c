// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The objects of RFC 2961, and finding those that a message may have many of. */
#include "rsvp/object_table.h"

const char *rsvp_message_id_read(struct reader *body, uint8_t ctype, void *value)
{
	struct rsvp_message_id *message_id = value;

	message_id->flags = read_u8(body);
	message_id->epoch = read_number(body, 3);
	message_id->id = read_u32(body);
	return NULL;
}

void rsvp_message_id_write(struct writer *out, const void *value)
{
	const struct rsvp_message_id *message_id = value;

	write_u8(out, message_id->flags);
	write_number(out, message_id->epoch, 3);
	write_u32(out, message_id->id);
}

void rsvp_put_message_id(struct writer *out, uint8_t class_number, uint8_t ctype,
			 const struct rsvp_message_id *message_id)
{
	write_u16(out, RSVP_MESSAGE_ID_BYTES);
	write_u8(out, class_number);
	write_u8(out, ctype);
	rsvp_message_id_write(out, message_id);
}

struct rsvp_bytes rsvp_objects_of(const struct rsvp_message *message)
{
	return (struct rsvp_bytes){ message->whole.data + RSVP_HEADER_BYTES,
				    message->whole.length - RSVP_HEADER_BYTES };
}

bool rsvp_find_object(struct rsvp_bytes *objects, uint8_t class_number, uint8_t *ctype,
		      struct reader *body)
{
	struct reader rest = reader_over(objects->data, objects->length);

	while (rest.left) {
		const uint16_t length = read_u16(&rest);
		const uint8_t found = read_u8(&rest);

		*ctype = read_u8(&rest);
		*body = read_part(&rest, length - RSVP_OBJECT_HEADER_BYTES);
		*objects = (struct rsvp_bytes){ rest.next, rest.left };
		if (found == class_number && !rest.overrun)
			return true;
	}
	return false;
}

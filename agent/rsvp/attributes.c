// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/attributes.h"

#include "rsvp/errors.h"
#include "rsvp/object_table.h"

#define TLV_FLAGS 1

/* An LSP with a single tail fails as a whole, which is all that integrity asks (RFC 4875). */
#define FLAGS_MET                                                                                  \
	(RSVP_ATTRIBUTE_END_TO_END_REROUTING | RSVP_ATTRIBUTE_INTEGRITY | RSVP_ATTRIBUTE_NON_PHP | \
	 RSVP_ATTRIBUTE_ENTROPY_LABEL | RSVP_ATTRIBUTE_SRLG_COLLECTION)

const char *rsvp_attributes_check(struct rsvp_bytes body)
{
	struct reader tlvs = reader_over(body.data, body.length);

	while (tlvs.left)
		rsvp_read_tlv(&tlvs);
	return tlvs.overrun ? "has a TLV of impossible length" : NULL;
}

uint32_t rsvp_attributes_flags(struct rsvp_bytes body)
{
	struct reader tlvs = reader_over(body.data, body.length);

	while (tlvs.left) {
		struct rsvp_tlv tlv = rsvp_read_tlv(&tlvs);

		if (tlv.type == TLV_FLAGS)
			return read_u32(&tlv.value);
	}
	return 0;
}

struct rsvp_bytes rsvp_attributes_of(uint32_t flags, struct rsvp_attributes_room *room)
{
	struct writer out = writer_over(room->bytes, sizeof(room->bytes));

	write_u16(&out, TLV_FLAGS);
	write_u16(&out, sizeof(room->bytes));
	write_u32(&out, flags);
	return (struct rsvp_bytes){ room->bytes, flags ? out.length : 0 };
}

static struct rsvp_error refuse_flags(struct reader flags)
{
	uint32_t met = FLAGS_MET;

	for (size_t first = 0; flags.left; first += 8, met <<= 8) {
		const uint32_t unmet = (uint32_t)read_u8(&flags) << 24 & ~met;

		if (unmet)
			return (struct rsvp_error){
				.code = RSVP_ERROR_UNKNOWN_ATTRIBUTE_BIT,
				.value = MIN(first + __builtin_clz(unmet), UINT16_MAX),
			};
	}
	return (struct rsvp_error){ 0 };
}

struct rsvp_error rsvp_attributes_refusal(struct rsvp_bytes required)
{
	struct reader tlvs = reader_over(required.data, required.length);
	struct rsvp_error error = { 0 };

	while (tlvs.left && !error.code) {
		const struct rsvp_tlv tlv = rsvp_read_tlv(&tlvs);

		if (tlv.type == TLV_FLAGS)
			error = refuse_flags(tlv.value);
		else
			error = (struct rsvp_error){ .code = RSVP_ERROR_UNKNOWN_ATTRIBUTE_TLV,
						     .value = tlv.type };
	}
	return error;
}

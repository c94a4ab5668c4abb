// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What RSVP counts, for the router and for each interface. */
#pragma once

#include "rsvp/message.h"

struct rsvp_counters {
	uint64_t sent[RSVP_TYPE_LIMIT]; /* by enum rsvp_type */
	uint64_t received[RSVP_TYPE_LIMIT];
	uint64_t packets_sent;
	uint64_t packets_received;
	uint64_t unknown_type;
	uint64_t bad_checksum;
	uint64_t bad_length;
	uint64_t malformed;    /* all that could not be decoded, the two above included */
	uint64_t dropped;      /* all that were received and not acted on, the malformed included */
	uint64_t rate_limited; /* of those, the ones beyond the interface's receive rate */
	uint64_t unauthentic;  /* and the ones that failed authentication */
	uint64_t retransmitted;
	uint64_t send_dropped; /* for a full queue, or errors beyond their rate */
	uint64_t send_errors;  /* refused by the host, or too long to encode */
};

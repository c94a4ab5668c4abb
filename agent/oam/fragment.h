// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Cuts a datagram, which may itself be a fragment, into fragments (RFC 791, RFC 8200 4.5). */
#pragma once

#include "oam/datagram.h"

struct fragmenter {
	const struct datagram *datagram;
	size_t mtu;
	size_t done; /* bytes of data that are in fragments already */
};

/*
 * For a datagram that may be fragmented and is longer than `mtu`. False if `mtu` leaves no room for
 * data, or the datagram reaches beyond the largest offset.
 */
bool fragmenter_start(struct fragmenter *fragmenter, const struct datagram *datagram, size_t mtu);
/* Appends the next fragment to `out`, which has room for `mtu` bytes. False if none is left. */
bool fragmenter_next(struct fragmenter *fragmenter, struct writer *out);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What echo_decode.c and echo_encode.c share. */
#pragma once

#include "oam/echo.h"

#define ECHO_VERSION 1
#define TLV_HEADER_BYTES 4
#define TLV_OPTIONAL 0x8000
#define MAPPING_WANTS_ARRIVAL 0x02

enum {
	TLV_FEC_STACK = 1,
	TLV_OLD_MAPPING,
	TLV_PAD,
	TLV_VENDOR = 5,
	TLV_ARRIVAL = 7,
	TLV_ERRORS = 9,
	TLV_REPLY_TOS,
	TLV_AUDIENCE,
	TLV_JITTER,
	TLV_BFD = 15,
	TLV_MAPPING = 20,
};

enum {
	MAPPING_MULTIPATH = 1,
	MAPPING_LABELS
};

enum {
	PAD_DROP = 1,
	PAD_COPY
};

enum {
	PLACE_IPV4 = 1,
	PLACE_IPV4_UNNUMBERED,
	PLACE_IPV6,
	PLACE_IPV6_UNNUMBERED
};

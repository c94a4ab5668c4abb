// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RSVP packets written out in hexadecimal from the drawings of RFC 2205, 2210, 3209 and 4090. */
#pragma once

#include "rsvp/message.h"

/* clang-format off */
#define SESSION		"0010 0107 c0000209 0000 002a c0000201 "
#define HOP		"000c 0301 0a000001 feedf00d "
#define TIME_VALUES	"0008 0501 00007530 "
#define ERROR_SPEC	"000c 0601 0a000002 04 18 0002 "
#define EXPLICIT_ROUTE	"0014 1401 0108 0a000002 2000  8108 c6336400 1800 "
#define LABEL_REQUEST	"0008 1301 0000 0800 "
#define ATTRIBUTE	"001c cf01 00000001 00000002 00000004 06 05 17 05 6669667468 000000 "
#define FAST_REROUTE	"0018 cd01 05 04 10 02 47f42400 00000008 00000010 00000020 "
#define SENDER		"000c 0b07 c0000201 0000 0009 "
/* 125,000 bytes a second, a bucket of 1,000, no peak, and packets of 20 to 1,500 bytes. */
#define TOKEN_BUCKET	"7f000005 47f42400 447a0000 7f800000 00000014 000005dc "
#define TSPEC		"0024 0c02 00000007 01000006 " TOKEN_BUCKET
#define ADSPEC		"0030 0d02 0000000a 01000008 04000001 00000003 06000001 49989680 " \
			"08000001 00000007 0a000001 000005dc 05000000 "
#define RECORD_ROUTE	"0014 1501 0108 0a000001 2021  0308 0101 000186a0 "
#define STYLE_FF	"0008 0801 0000000a "
#define STYLE_SE	"0008 0801 00000012 "
#define FLOWSPEC	"0024 0902 00000007 05000006 " TOKEN_BUCKET
#define GUARANTEED	"0030 0902 0000000a 02000009 " TOKEN_BUCKET "82000002 48742400 00000005 "
#define FILTER(id)	"000c 0a07 c0000201 0000 000" #id " "
#define LABEL(label)	"0008 1001 000000" #label " "

#define PATH_START	SESSION HOP TIME_VALUES
#define LEAST_PATH	PATH_START SENDER TSPEC
#define FULL_PATH	PATH_START EXPLICIT_ROUTE LABEL_REQUEST ATTRIBUTE FAST_REROUTE SENDER TSPEC \
			ADSPEC RECORD_ROUTE
#define SHARED_RESV	PATH_START STYLE_SE FLOWSPEC FILTER(1) LABEL(11) RECORD_ROUTE \
			FILTER(2) LABEL(12)
/* clang-format on */

/* Every test packet has Router Alert. */
#define IP_HEADER_BYTES 24
#define OBJECTS_OFFSET (IP_HEADER_BYTES + 8)

struct test_packet {
	uint8_t bytes[2048];
	size_t length;
};

/* Returns how many bytes the text, in which spaces mean nothing, came to. */
size_t bytes_from_hex(uint8_t *bytes, const char *hex);
/* From 192.0.2.1 to 192.0.2.9, with a TTL of 254. */
struct test_packet test_packet(enum rsvp_type type, const char *objects);
/* Sets both lengths and both checksums to suit the bytes as they are. */
void test_packet_seal(struct test_packet *packet);
/* Fails the test unless it decodes. The result is valid until the next call. */
const struct rsvp_message *test_decode(enum rsvp_type type, const char *objects);

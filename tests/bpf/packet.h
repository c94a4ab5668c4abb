// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Builds frames from the RFCs' field layouts, sharing no code with the programs under test. */
#pragma once

#include "base/util.h"

#define PACKET_BYTES_MAX 9100
#define PACKET_LABELS_MAX 12

struct shim {
	uint32_t label;
	uint8_t ttl;
	uint8_t traffic_class;
};

/* UDP in IP, under any labels. Zero gives each field a harmless default. */
struct packet {
	struct shim labels[PACKET_LABELS_MAX]; /* outermost first */
	size_t label_count;
	const char *source;
	const char *destination; /* by default, one that the rig routes into its tunnel */
	uint8_t version;	 /* any but 4 and 6 gives a payload that is not IP */
	uint8_t ttl;
	uint8_t dscp;
	uint8_t protocol; /* whatever it says, a UDP header follows */
	uint16_t source_port;
	uint16_t port;
	uint16_t fragment_offset; /* in bytes */
	bool more_fragments;
	uint16_t length; /* of the IP packet */
	bool router_alert;
	bool bad_checksum;
};

#define LABELS(...)                \
	.labels = { __VA_ARGS__ }, \
	.label_count = sizeof((struct shim[]){ __VA_ARGS__ }) / sizeof(struct shim)
#define SHIM(label_, ttl_)                       \
	{                                        \
		.label = (label_), .ttl = (ttl_) \
	}
#define IPV4(ttl_) .version = 4, .ttl = (ttl_)
#define IPV6(ttl_) .version = 6, .ttl = (ttl_)

struct frame {
	uint8_t bytes[PACKET_BYTES_MAX];
	size_t length;
};

struct frame packet_frame(const struct packet *packet, const uint8_t *to_mac,
			  const uint8_t *from_mac);
/* Spaces are ignored. */
struct frame frame_from_hex(const char *hex);

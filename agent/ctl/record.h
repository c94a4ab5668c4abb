// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* From the agent's YANG trees to the flat records that mplstectl prints. */
#pragma once

#include <jansson.h>

#include "ctl/client.h"

/* One member of a record. A list of them ends with a zeroed one. */
struct mapping {
	const char *member;
	const char *source; /* a path for member_at(); NULL if it is the member's own name */
	bool wide;	    /* a 64-bit number, or a list of them, which RFC 7951 writes as text */
};

/* What lies at `path`, which is member names joined by slashes; NULL if nothing does. */
json_t *member_at(const json_t *tree, const char *path);
/* The text there, or "". */
const char *member_text(const json_t *tree, const char *path);
/* The number there, in quotes or not, or 0. */
json_int_t member_number(const json_t *tree, const char *path);
bool member_flag(const json_t *tree, const char *path);

/* Fetches the node at a RESTCONF path, without the object around it. A list is an array. */
enum client_result member_fetch(const struct client *client, const char *path, json_t **node,
				struct error *error);

/* Adds to `record` the members that `tree` has a value for. */
void record_map(json_t *record, const json_t *tree, const struct mapping *mappings);
void record_set_text(json_t *record, const char *member, const char *format, ...) PRINTF_LIKE(3);

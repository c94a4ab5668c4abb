// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What an LSP keeps of the Path and the Resv that made it: the objects that travel from end to
 * end, each set in one allocation for its owner to free(). A message that matches what is stored
 * is a mere refresh.
 */
#pragma once

#include "rsvp/message.h"

struct stored_path {
	uint32_t present;
	uint16_t l3pid;
	uint8_t class_type;
	uint8_t ttl;				 /* to send it on with */
	struct rsvp_session_attribute attribute; /* the worst priorities if there was none */
	struct rsvp_fast_reroute fast_reroute;
	struct rsvp_traffic tspec;
	struct rsvp_bytes explicit_route;
	struct rsvp_bytes lsp_attributes;
	struct rsvp_bytes required_attributes;
	struct rsvp_bytes adspec;
	struct rsvp_bytes record_route;
	struct rsvp_bytes opaque;
	uint8_t bytes[];
};

struct stored_resv {
	uint32_t style;
	uint32_t label;
	bool has_record_route;
	struct rsvp_traffic flowspec;
	struct rsvp_bytes lsp_attributes;
	struct rsvp_bytes record_route;
	struct rsvp_bytes opaque;
	uint8_t bytes[];
};

struct stored_path *stored_path_new(const struct rsvp_message *message);
bool stored_path_matches(const struct stored_path *path, const struct rsvp_message *message);
/* Puts the stored objects in `message`, which then borrows from `path`. */
void stored_path_fill(const struct stored_path *path, struct rsvp_message *message);

struct stored_resv *stored_resv_new(const struct rsvp_message *message,
				    const struct rsvp_flow *flow);
bool stored_resv_matches(const struct stored_resv *resv, const struct rsvp_message *message,
			 const struct rsvp_flow *flow);

/* Makes `message` a Resv for this one flow, which borrows from `resv`. */
void stored_resv_fill(const struct stored_resv *resv, const struct rsvp_sender *sender,
		      struct rsvp_message *message);

bool rsvp_bytes_equal(struct rsvp_bytes a, struct rsvp_bytes b);
/* Copies `bytes` to `out`, and returns the end of the copy. */
uint8_t *rsvp_bytes_put(uint8_t *out, struct rsvp_bytes bytes);

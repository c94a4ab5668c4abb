// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Ephemeral state (RFC 7921): what controllers have written in i2rs-mplste, and whose each entry
 * is.
 *
 * It is never part of the configuration. So that a restart of the agent drops no traffic, it is
 * kept in the run directory, where it holds until the host reboots or the agent is shut down.
 */
#pragma once

#include <jansson.h>

#include "mgmt/events.h"
#include "model/model.h"

#define EPHEMERAL_NAME "ephemeral-state"

/* A zeroed one is empty. */
struct ephemeral {
	struct lyd_node *tree; /* validated; NULL if it has no entry */
	json_t *owners;	       /* "rsvpTeTunnel=to-r3" -> a client's name */
};

/* With no owners yet. */
bool ephemeral_load(struct ephemeral *ephemeral, const struct model *model, const char *text,
		    struct error *error);
void ephemeral_free(struct ephemeral *ephemeral);

/*
 * Gives `client` the entries in which `next` differs from `last`, or fails if one is another's
 * whose priority in `intent` is no lower. Adds those that it takes or deletes to `losers`, as in
 * `owners`.
 */
bool ephemeral_claim(struct ephemeral *next, const struct ephemeral *last, const char *client,
		     const struct intent *intent, json_t *losers, struct error *error);
/* `winner` may be NULL. */
void ephemeral_tell_losers(struct events *events, json_t *losers, const char *winner);

/* As file_stage(). */
bool ephemeral_stage(const char *path, const struct ephemeral *ephemeral, struct error *error);
/* A file that is missing, or from before a reboot, gives none. */
bool ephemeral_read(const char *path, const struct model *model, struct ephemeral *ephemeral,
		    struct error *error);

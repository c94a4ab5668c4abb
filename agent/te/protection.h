// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Path protection: which of a tunnel's paths are signalled, and which one carries its traffic.
 *
 * The first path and the standbys are always signalled; any other, only once all before it have
 * failed. Traffic leaves a path for a healthier one after the hold-off time, and returns to a
 * preferred one after that has been sound for the wait-to-revert time. An operator's command
 * overrides both (RFC 4427 section 4.13).
 */
#pragma once

#include "base/timer.h"
#include "te/status.h"

struct tunnel;

struct protection {
	enum protection_command command; /* none, a lockout, or a forced or manual switch */
	struct tunnel_path *target;	 /* of such a switch */
	bool frozen;

	struct timer hold_off;
	struct timer wait_to_revert;
	bool held_off; /* that timer has run out */
	bool waited;   /* and that one */

	enum switch_reason last_reason;
	uint64_t last_switch_ms;
};

/* Sets `tunnel->selected`, and each path's `wanted`. */
void protection_update(struct tunnel *tunnel);
/* The path that the data plane may fall to by itself, or NULL. */
const struct tunnel_path *protection_spare(const struct tunnel *tunnel);
/* To be called before a path is freed or made obsolete. */
void protection_forget_path(struct tunnel *tunnel, const struct tunnel_path *path);
void protection_stop(struct tunnel *tunnel);

/* `path_name` is where a switch should lead, or NULL for the first secondary path. */
bool protection_obey(struct tunnel *tunnel, enum protection_command command, const char *path_name,
		     struct error *error);
void protection_status(const struct tunnel *tunnel, struct status_protection *status);

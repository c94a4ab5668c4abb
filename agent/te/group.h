// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Private to te/sharing.h: tunnels that share prefixes, and the one way into them all. */
#pragma once

#include "te/tunnel.h"

struct group {
	struct ingress ingress;
	struct fwd_steering *wanted; /* gathered afresh at each update */
	size_t wanted_count;
	size_t member_count;
	UT_hash_handle hh;
	struct tunnel *members[]; /* the key; they are all up */
};

/* Finds or makes it, and adds `steering` to what it wants. */
void group_want(struct router *router, struct tunnel *const *members, size_t count,
		const struct fwd_steering *steering);
bool group_install(struct router *router, struct group *group, struct error *error);
/* Frees the group if that was its last member. */
void group_remove_member(struct router *router, struct group *group, const struct tunnel *tunnel);
bool group_has_member(const struct group *group, const struct tunnel *tunnel);
void group_free(struct router *router, struct group *group);

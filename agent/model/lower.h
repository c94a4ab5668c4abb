// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Lowering: the nodes of mplste and i2rs-mplste, written out in the IETF's models.
 *
 * Only those are compiled, so every model has the same checks and the same intent. What is added
 * takes the line of its origin, the node that it comes from. A configured origin may not meet what
 * is already written, and an ephemeral one replaces it.
 */
#pragma once

#include "model/index.h"
#include "model/source.h"
#include "model/tree.h"

#define MPLSTE_TOP "mplste:mplsTe"
#define EPHEMERAL_TOP "i2rs-mplste:mplsTe"

/* Whether a configuration has anything to lower. */
bool lower_is_needed(const struct lyd_node *configuration);
/* Adds to `*view`, which is a copy of what is written in the other two. Either may be NULL. */
bool lower(const struct source *source, const struct lyd_node *configuration,
	   const struct lyd_node *ephemeral, struct lyd_node **view);

/* The rest is for lower_*.c. After a failure they go on, and only the first is reported. */
struct lowering {
	const struct source *source;
	const struct ly_ctx *context;
	struct lyd_node **view;
	const struct lyd_node *mplste; /* each may be NULL */
	const struct lyd_node *ephemeral;
	struct index explicit_paths; /* name -> the explicitPath in force */
	struct index overridden;     /* the names of configured tunnels that are */
	bool failed;
};

void lower_fail(struct lowering *lowering, const struct lyd_node *origin, const char *format, ...)
	PRINTF_LIKE(3);
bool lower_is_ephemeral(const struct lyd_node *origin);
/* Makes it if it is missing. */
struct lyd_node *lower_top(struct lowering *lowering, const char *name);

/* Where `origin` is only a default, what is already written stays. A NULL value does nothing. */
void lower_set(struct lowering *lowering, struct lyd_node *parent, const char *path,
	       const char *value, const struct lyd_node *origin);
void lower_number(struct lowering *lowering, struct lyd_node *parent, const char *path,
		  uint64_t number, const struct lyd_node *origin);
/* With the value of `origin`, a leaf, unless that is NULL. */
void lower_copy(struct lowering *lowering, struct lyd_node *parent, const char *path,
		const struct lyd_node *origin);
/* The same for a leaf-list, unless it is empty. It takes the place of what is there. */
void lower_copy_all(struct lyd_node *parent, const char *path, const struct lyd_node *first);
/* From eight hexadecimal digits. */
void lower_groups(struct lowering *lowering, struct lyd_node *parent, const char *path,
		  const struct lyd_node *origin);

/* Finds or adds a list entry. */
struct lyd_node *lower_entry(struct lyd_node *parent, const char *path, const char *key,
			     const struct lyd_node *origin);
/* The entry that `origin` is, under its own key. Only an ephemeral one may find it there. */
struct lyd_node *lower_define(struct lowering *lowering, struct lyd_node *parent, const char *path,
			      const struct lyd_node *origin);
/* Empties an entry, but for its key and the children that `kept`, which NULL ends, names. */
void lower_strip(struct lyd_node *entry, const char *const *kept);

/* lower_site.c */
void lower_site(struct lowering *lowering);
/* Whether the tunnels of `protocol`, "ospf" or "isis", can be shortcuts here. */
bool lower_igp_allows(const struct lowering *lowering, const char *protocol);

/* lower_paths.c */
void lower_explicit_paths(struct lowering *lowering);
/* The explicitPath that `reference` names, or NULL. */
const struct lyd_node *lower_find_path(struct lowering *lowering, const struct lyd_node *reference);
void lower_hops(struct lowering *lowering, struct lyd_node *holder, const struct lyd_node *path);
/* `suffix` follows includeAll and its kin in the names of the origin's leaves. */
void lower_affinities(struct lowering *lowering, struct lyd_node *holder,
		      const struct lyd_node *origin, const char *suffix);
/* The hop limit of `path`, which may be NULL, and the metric and tie-breaking of `tunnel`. */
void lower_computation(struct lowering *lowering, struct lyd_node *holder,
		       const struct lyd_node *tunnel, const struct lyd_node *path);
void lower_paths(struct lowering *lowering, struct lyd_node *entry, const struct lyd_node *tunnel);

/* lower_tunnels.c */
void lower_tunnels(struct lowering *lowering, const struct lyd_node *top);
/* An ephemeral one keeps what steers traffic into the tunnel that it overrides. */
struct lyd_node *lower_define_tunnel(struct lowering *lowering, const struct lyd_node *origin);
/* In `protection`, or in mplsted's own leaf if it is too long for that. */
void lower_wait_to_revert(struct lowering *lowering, struct lyd_node *entry,
			  const struct lyd_node *origin);
/* The constraints of bypasses, from `origin`, for a tunnel of this bandwidth and these priorities.
 */
void lower_fast_reroute(struct lowering *lowering, struct lyd_node *container,
			const struct lyd_node *origin, uint64_t kbps, uint64_t setup,
			uint64_t hold);

/* lower_p2mp.c */
void lower_p2mp_tunnels(struct lowering *lowering);

/* lower_static.c */
void lower_static(struct lowering *lowering);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Status -> state nodes, added to a copy of the selected configuration.
 *
 * A table in state.c gives each section of the tree its builder, and only the builders that the
 * selection touches run. State goes in the published nodes where there are any, and in module
 * mplsted otherwise. The status may be a moment older or newer than the document, so state for an
 * object that is not configured is left out, and the other way round.
 */
#pragma once

#include "model/index.h"
#include "model/selection.h"
#include "te/status.h"

/* Below ietf-routing:routing. */
#define REPORT_RSVP "control-plane-protocols/control-plane-protocol/ietf-rsvp:rsvp"

struct report {
	const struct status *status;
	const struct intent *intent;
	const struct selection *selection;
	struct lyd_node *tree;
	struct index next_hops; /* filled on first use, as is the next */
	struct index static_lsps;
};

/* Makes the top-level container if it is missing. */
struct lyd_node *report_top(struct report *report, const char *name);
/* The entries of a list by their keys. The caller frees the index. */
struct index report_index(const struct lyd_node *first_entry);
/* Adds an entry keyed by text that may hold any bytes. */
struct lyd_node *report_add_printable(struct lyd_node *parent, const char *path, const char *name);

bool report_leg_alive(struct report *report, const struct fwd_leg *leg);
/* NULL if `name` is NULL or the status has no such LSP. */
const struct status_static_lsp *report_find_static_lsp(struct report *report, const char *name);

/* state_te.c */
void report_tunnels(struct report *report);
void report_bypasses(struct report *report);
bool report_tunnel_forwards(const struct status *status, const struct status_tunnel *tunnel);
/* Adds the LSP that is up on `path` to `entry`, the path's list entry. */
void report_path_lsp(struct lyd_node *entry, const struct status *status,
		     const struct status_tunnel *tunnel, const struct status_path *path);

/* state_lsps.c */
void report_lsps(struct report *report);
void report_lsp(struct lyd_node *node, const struct status *status, const struct status_lsp *lsp);
const char *report_protection_name(const struct status_lsp *lsp);
/* The groupings protection and traffic of module mplsted. */
void report_protection(struct lyd_node *state, const struct status_lsp *lsp);
void report_traffic(struct lyd_node *state, const struct status *status, struct fwd_key key);
void report_explicit_hop(struct lyd_node *parent, const char *list, size_t index,
			 const struct status_hop *hop);

/* state_paths.c */
void report_paths(struct lyd_node *entry, const struct status *status,
		  const struct status_tunnel *tunnel);
void report_trials(struct lyd_node *state, const struct status_tunnel *tunnel);
void report_named_constraints(struct report *report);
void report_path_protection(struct lyd_node *entry, const struct status_tunnel *tunnel);
/* What the head end knows of path protection, in the entry of the path's LSP. */
void report_lsp_protection(struct lyd_node *node, const struct status_tunnel *tunnel,
			   const struct status_path *path);

/* state_p2mp.c */
void report_p2mp_tunnels(struct report *report);
void report_sub_lsps(struct report *report);

/* state_bfd.c */
void report_bfd(struct report *report);

/* state_igp.c */
void report_igp(struct report *report);
void report_flooding(struct report *report);
void report_groups(struct report *report);

/* state_performance.c. Each direction goes in its container, made only if there is a value. */
void report_performance(struct lyd_node *parent, const char *one_way, const char *two_way,
			const struct performance *performance);
/* From millionths of a percent. */
void report_loss(struct lyd_node *parent, const char *path, uint64_t loss);
void report_auto_bandwidth(struct lyd_node *state, const struct status_auto_bandwidth *status);

/* state_keys.c */
void report_key_chains(struct report *report);

/* state_routing.c */
void report_oper_status(struct report *report);
void report_mpls_interfaces(struct report *report);
void report_rsvp(struct report *report);
void report_neighbors(struct report *report);
struct lyd_node *report_find_routing(const struct report *report, const char *path);

/* state_sessions.c */
void report_sessions(struct report *report);

/* state_static.c */
void report_static_lsps(struct report *report);
void report_static_pairs(struct report *report);

/* state_mplsted.c */
void report_summary(struct report *report);
void report_interfaces(struct report *report);
void report_forwarding(struct report *report);
void report_next_hops(struct report *report);
void report_counters(struct report *report);
void report_topology(struct report *report);

/* state_mplste.c */
void report_mplste_tunnels(struct report *report);
void report_mplste_interfaces(struct report *report);
void report_ephemeral_tunnels(struct report *report);
void report_ephemeral_static_tunnels(struct report *report);
void report_owners(struct report *report);

/* state_i2rs_lsps.c */
void report_i2rs_lsps(struct report *report);

/* state_server.c */
void report_library(struct report *report);
void report_restconf(struct report *report);
void report_schemas(struct report *report);

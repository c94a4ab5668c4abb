// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The state of a tunnel's paths, and of the protection that chooses among them. */
#include <stdio.h>
#include <string.h>

#include "model/names.h"
#include "model/state.h"

/* Module mplsted has these as an enumeration, and ietf-te-types as identities. */
static const char *const states[] = {
	[PROTECTION_STATE_NORMAL] = "normal",
	[PROTECTION_STATE_SIGNAL_FAIL] = "signal-fail",
	[PROTECTION_STATE_SIGNAL_DEGRADE] = "signal-degrade",
	[PROTECTION_STATE_PROTECTION_FAILED] = "signal-fail-of-protection",
	[PROTECTION_STATE_WAIT_TO_RESTORE] = "wait-to-restore",
	[PROTECTION_STATE_DO_NOT_REVERT] = "do-not-revert",
	[PROTECTION_STATE_MANUAL_SWITCH] = "manual-switch",
	[PROTECTION_STATE_FORCED_SWITCH] = "forced-switch",
	[PROTECTION_STATE_LOCKOUT] = "lockout-of-protection",
};

static const char *const commands[PROTECTION_CLEAR_FREEZE + 1] = {
	[PROTECTION_MANUAL_SWITCH] = "manual-switch",
	[PROTECTION_FORCED_SWITCH] = "forced-switch",
	[PROTECTION_LOCKOUT_OF_PROTECTION] = "lockout-of-protection",
	[PROTECTION_LOCKOUT_OF_NORMAL] = "lockout-of-normal",
};

static const char *const roles[] = {
	[PATH_PRIMARY] = "primary",
	[PATH_STANDBY] = "standby",
	[PATH_BACKUP] = "backup",
	[PATH_BEST_EFFORT] = "best-effort",
};

static bool has_protection(const struct status_tunnel *tunnel)
{
	return tunnel->path_count > 1 || tunnel->protection.frozen ||
	       tunnel->protection.command != PROTECTION_CLEAR;
}

static bool has_traffic(const struct status_path *path)
{
	return path->selected && path->up;
}

void report_lsp_protection(struct lyd_node *node, const struct status_tunnel *tunnel,
			   const struct status_path *path)
{
	const struct status_protection *protection = &tunnel->protection;
	char state[64];

	if (!has_protection(tunnel))
		return;
	snprintf(state, sizeof(state), "ietf-te-types:%s", states[protection->state]);
	tree_set(node, "lsp-protection-state", state);
	tree_set(node, "lsp-protection-role",
		 path->role == PATH_PRIMARY ? "working" : "protecting");
	tree_set_bool(node, "lockout-of-normal",
		      protection->command == PROTECTION_LOCKOUT_OF_NORMAL);
	tree_set_bool(node, "freeze", protection->frozen);
}

static void add_summary(struct lyd_node *entry, const struct status_path *path)
{
	tree_set(entry, "name", path->name);
	tree_set(entry, "role", roles[path->role]);
	tree_set_bool(entry, "up", path->up);
	tree_set_bool(entry, "active", has_traffic(path));
	tree_set_printable(entry, "reason", path->reason);
	tree_set_printable(entry, "static-lsp", path->static_lsp);
	tree_set(entry, "bfd", path->bfd);
	if (!path->lsp)
		return;
	tree_set_number(entry, "lsp-id", path->lsp->lsp_id);
	tree_set_number(entry, "metric", path->metric);
	for (size_t i = 0; i < path->router_count; i++)
		tree_set_ipv4(entry, "routers", path->routers[i]);
}

static void add_protection(struct lyd_node *node, const struct status_tunnel *tunnel)
{
	const struct status_protection *protection = &tunnel->protection;

	tree_set(node, "state", states[protection->state]);
	tree_set(node, "command", commands[protection->command]);
	tree_set_bool(node, "frozen", protection->frozen);
	if (tunnel->up)
		tree_set(node, "active-path", tunnel->path_name);
	tree_set(node, "last-switch-reason", switch_reason_names[protection->last_reason]);
	if (protection->last_reason != SWITCH_NONE)
		tree_set_number(node, "last-switch-age", protection->last_switch_age_s);
	if (protection->revert_in_ms)
		tree_set_number(node, "revert-in", (protection->revert_in_ms + 999) / 1000);
	for (size_t i = 0; i < tunnel->path_count; i++)
		add_summary(tree_add_numbered(node, "path", i + 1), &tunnel->paths[i]);
}

static void add_computed_path(struct lyd_node *entry, const struct status_path *path)
{
	struct lyd_node *properties = tree_container(
		tree_add_numbered(entry, "computed-paths-properties/computed-path-properties", 1),
		"path-properties");

	for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
		if (!(path->sums.unknown & METRIC_BIT(metric)))
			tree_set_number(tree_add_named(properties, "path-metric",
						       metric_identities[metric]),
					"accumulative-value",
					metric_value(metric, path->sums.of[metric]));
	for (size_t i = 0; i < path->router_count; i++)
		report_explicit_hop(properties, "path-route-objects/path-route-object", i,
				    &(struct status_hop){ .address = path->routers[i] });
}

static void add_rsvp_error(struct lyd_node *info, const struct status_error *last)
{
	tree_set_printable(info, "error-description", last->text);
	tree_set_time(info, "error-timestamp", last->age_s);
	tree_set_ipv4(info, "error-node-id", last->error.node);
	tree_set_ipv4(info, "error-link-id", last->error.interface);
	/* No other message brings an error to a head end. */
	tree_set(info, "ietf-rsvp-te:rsvp-message-type", "ietf-rsvp-te:rsvp-message-path-err");
	tree_set_number(info, "ietf-rsvp-te:rsvp-error-code", last->error.code);
	tree_set_number(info, "ietf-rsvp-te:rsvp-error-subcode", last->error.value);
}

/* An error from downstream may be why there is no route, and then both are told. */
static void add_errors(struct lyd_node *entry, const struct status_path *path)
{
	const char *provisioning = "lsp-provisioning-error-infos/lsp-provisioning-error-info";

	if (path->no_route) {
		struct lyd_node *info = tree_add_named(
			entry, "computed-path-error-infos/computed-path-error-info", NULL);

		tree_set_printable(info, "error-description", path->reason);
		tree_set(info, "error-reason", "ietf-te:path-computation-error-path-not-found");
	}
	if (path->last_error.error.code) {
		struct lyd_node *info = tree_add_named(entry, provisioning, NULL);

		add_rsvp_error(info, &path->last_error);
		tree_set_number(info, "lsp-id", path->last_error.lsp_id);
		if (path->lsp && path->lsp->lsp_id == path->last_error.lsp_id)
			add_rsvp_error(
				tree_add_named(tree_find(entry, "lsps/lsp"), provisioning, NULL),
				&path->last_error);
	}
	if (path->reason && !path->no_route &&
	    strcmp(path->reason, path->last_error.text ?: "") != 0)
		tree_set_printable(tree_add_named(entry, provisioning, NULL), "error-description",
				   path->reason);
}

/* A path that is only implied gets an entry. NULL for one that is no longer configured. */
static struct lyd_node *entry_for(struct lyd_node *tunnel, const struct status_path *path)
{
	const char *list = path->role == PATH_PRIMARY ? "primary-paths/primary-path" :
							"secondary-paths/secondary-path";
	struct lyd_node *first = tree_find(tunnel, list);

	if (!path->name)
		return NULL;
	return first ? tree_entry(first, path->name) : tree_add_named(tunnel, list, path->name);
}

static void mark_candidates(struct lyd_node *tunnel, const struct status_path *path)
{
	for (struct lyd_node *primary = tree_find(tunnel, "primary-paths/primary-path"); primary;
	     primary = tree_next(primary)) {
		struct lyd_node *candidate = tree_entry(
			tree_find(primary, "candidate-secondary-paths/candidate-secondary-path"),
			path->name);

		if (candidate)
			tree_set_bool(candidate, "active", has_traffic(path));
	}
}

void report_paths(struct lyd_node *entry, const struct status *status,
		  const struct status_tunnel *tunnel)
{
	struct index seen[2] = { 0 };

	for (size_t i = 0; i < tunnel->path_count; i++) {
		const struct status_path *path = &tunnel->paths[i];
		struct lyd_node *node = entry_for(entry, path);

		/* While a path turns from static to signalled, or back, two have its name. */
		if (!node || (tunnel->path_count + tunnel->trial_count > 1 &&
			      index_claim(&seen[path->role != PATH_PRIMARY], path->name, path)))
			continue;
		if (path->lsp) {
			add_computed_path(node, path);
			report_path_lsp(node, status, tunnel, path);
		}
		add_errors(node, path);
		if (path->role != PATH_PRIMARY)
			mark_candidates(entry, path);
	}
	for (size_t i = 0; i < tunnel->trial_count; i++) {
		const struct status_path *trial = &tunnel->trials[i];
		struct lyd_node *node = entry_for(entry, trial);

		/* One that has just become a trial may still be carrying traffic. */
		if (!node || index_find(&seen[trial->role != PATH_PRIMARY], trial->name))
			continue;
		if (trial->router_count)
			add_computed_path(node, trial);
		add_errors(node, trial);
	}
	index_free(&seen[0]);
	index_free(&seen[1]);
}

void report_trials(struct lyd_node *state, const struct status_tunnel *tunnel)
{
	for (size_t i = 0; i < tunnel->trial_count; i++) {
		const struct status_path *trial = &tunnel->trials[i];
		struct lyd_node *entry = tree_add_numbered(state, "trial", i + 1);

		tree_set(entry, "name", trial->name);
		tree_set_printable(entry, "reason", trial->reason);
		if (trial->router_count)
			tree_set_number(entry, "metric", trial->metric);
		for (size_t k = 0; k < trial->router_count; k++)
			tree_set_ipv4(entry, "routers", trial->routers[k]);
	}
}

/* Many paths may name one, so this is what it has each of them signal. */
void report_named_constraints(struct report *report)
{
	struct lyd_node *entry = tree_find(tree_find_top(report->tree, "ietf-te:te"),
					   "globals/named-path-constraints/named-path-constraint");

	for (; entry; entry = tree_next(entry))
		tree_set(entry, "ietf-te-mpls:bandwidth/state/signaled-bandwidth",
			 tree_text(entry, "ietf-te-mpls:bandwidth/set-bandwidth"));
}

void report_path_protection(struct lyd_node *entry, const struct status_tunnel *tunnel)
{
	if (has_protection(tunnel))
		add_protection(tree_container(entry, "mplsted:state/path-protection"), tunnel);
}

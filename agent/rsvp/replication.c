// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/replication.h"

struct shared_label {
	size_t users;
	bool installed;
};

/* One way out, and the sub-LSP whose traffic takes it. */
struct output {
	struct lsp *feeder;
	uint16_t path_mtu;
};

struct outputs {
	struct output each[FWD_PATHS_MAX + 1]; /* one may be the delivery here */
	size_t count;
};

/* Its previous hop, unless it has lost that or is living on a repair. */
static const struct neighbor *input_of(const struct lsp *lsp)
{
	for (const struct upstream *each = lsp->upstreams; each; each = each->next)
		if (!each->lost && !upstream_is_backup(each))
			return each->neighbor;
	return NULL;
}

static bool is_fed(const struct lsp *lsp)
{
	for (const struct upstream *each = lsp->upstreams; each; each = each->next)
		if (!each->lost)
			return true;
	return lsp->role == LSP_ROLE_HEAD;
}

static bool carries(const struct lsp *lsp)
{
	return lsp_is_up(lsp) && (lsp->role == LSP_ROLE_TAIL || lsp->downstream.resv);
}

static bool leave_alike(const struct lsp *a, const struct lsp *b)
{
	return a->downstream.neighbor == b->downstream.neighbor &&
	       (!a->downstream.resv || a->downstream.resv->label == b->downstream.resv->label);
}

/* Of those under one label the oldest speaks for all, as it has had the longest to find a bypass.
 */
static void add_to_outputs(struct outputs *outputs, struct lsp *lsp)
{
	const uint16_t mtu = lsp->role == LSP_ROLE_HEAD ? lsp_forwarding(lsp).primary.path_mtu : 0;
	struct output *output = outputs->each;

	while (output < outputs->each + outputs->count && !leave_alike(output->feeder, lsp))
		output++;
	if (output == outputs->each + ARRAY_SIZE(outputs->each))
		return;
	if (output == outputs->each + outputs->count)
		outputs->each[outputs->count++] = (struct output){ lsp, mtu };
	else if (lsp->in_label != output->feeder->in_label && is_fed(lsp) > is_fed(output->feeder))
		output->feeder = lsp;
	if (mtu)
		output->path_mtu = MIN(mtu, output->path_mtu ?: mtu);
}

static void list_outputs(const struct lsp *lsp, struct outputs *outputs)
{
	outputs->count = 0;
	for (struct lsp *each = lsp->session->lsps; each; each = each->next) {
		if (!lsp_are_siblings(lsp, each))
			continue;
		each->installed = false;
		if (carries(each))
			add_to_outputs(outputs, each);
	}
	for (size_t i = 0; lsp->role != LSP_ROLE_HEAD && i < outputs->count; i++)
		outputs->each[i].feeder->installed = true;
}

static struct fwd_entry entry_of(const struct outputs *outputs, uint32_t label,
				 struct fwd_path paths[FWD_PATHS_MAX])
{
	struct fwd_entry entry = { { FWD_KEY_LABEL, label }, .paths = paths, .replicates = true };

	for (size_t i = 0; i < outputs->count; i++) {
		const struct output *output = &outputs->each[i];
		struct fwd_path *path = &paths[entry.path_count];

		if (output->feeder->in_label != label)
			continue;
		if (output->feeder->role == LSP_ROLE_TAIL) {
			entry.delivers = true;
		} else if (entry.path_count < FWD_PATHS_MAX) {
			*path = lsp_forwarding(output->feeder);
			path->primary.path_mtu = output->path_mtu ?: path->primary.path_mtu;
			path->branch = output->feeder->downstream.neighbor->address;
			entry.path_count++;
		}
	}
	return entry;
}

struct fwd_entry replication_entry(const struct lsp *lsp, uint32_t label,
				   struct fwd_path paths[FWD_PATHS_MAX])
{
	struct outputs outputs;

	list_outputs(lsp, &outputs);
	return entry_of(&outputs, label, paths);
}

static void hold_label(struct lsp *lsp)
{
	lsp->shared_label = lsp->shared_label ?: xcalloc(1, sizeof(*lsp->shared_label));
	lsp->shared_label->users++;
}

static void join(struct lsp *lsp, const struct lsp *sibling)
{
	lsp->in_label = sibling->in_label;
	lsp->shared_label = sibling->shared_label;
	hold_label(lsp);
}

static bool has_label_from(const struct lsp *each, const struct lsp *lsp,
			   const struct neighbor *input)
{
	return input && each->shared_label && lsp_are_siblings(lsp, each) &&
	       input_of(each) == input;
}

/* Its label is the one that the previous hop has had most lately. NULL if none has one. */
static const struct lsp *youngest_with_label(const struct lsp *lsp)
{
	const struct neighbor *input = input_of(lsp);
	const struct lsp *youngest = NULL;

	for (const struct lsp *each = lsp->session->lsps; each; each = each->next)
		if (has_label_from(each, lsp, input))
			youngest = each;
	return youngest;
}

void replication_share_label(struct lsp *lsp)
{
	const struct lsp *sibling = youngest_with_label(lsp);

	if (sibling)
		join(lsp, sibling);
}

bool replication_yields_label(const struct lsp *lsp)
{
	const struct lsp *youngest = youngest_with_label(lsp);
	const struct neighbor *input = input_of(lsp);

	if (!youngest)
		return false;
	for (struct lsp *each = lsp->session->lsps; each; each = each->next)
		if (each != lsp && each->shared_label != youngest->shared_label &&
		    has_label_from(each, lsp, input))
			lsp_update_soon(each);
	return youngest->shared_label != lsp->shared_label;
}

bool replication_recall_label(struct lsp *lsp, uint32_t label)
{
	for (struct lsp *each = lsp->session->lsps; each; each = each->next) {
		if (each->in_label != label || !lsp_are_siblings(lsp, each))
			continue;
		if (!each->shared_label)
			hold_label(each);
		join(lsp, each);
		return true;
	}
	return false;
}

static bool install(const struct lsp *holder, const struct outputs *outputs, struct error *error)
{
	const struct router_host *host = &holder->router->host;
	struct fwd_path paths[FWD_PATHS_MAX];
	const struct fwd_entry entry = entry_of(outputs, holder->in_label, paths);

	if (!host->install(host->context, &entry, error))
		return false;
	holder->shared_label->installed = true;
	return true;
}

/* Those under labels other than `done`. As a rule there are none. */
static void update_others(const struct lsp *lsp, const struct outputs *outputs, uint32_t done)
{
	struct error ignored;
	uint32_t last = done;

	for (const struct lsp *each = lsp->session->lsps; each; each = each->next) {
		if (each->in_label == done || each->in_label == last || !each->shared_label ||
		    !each->shared_label->installed || !lsp_are_siblings(lsp, each))
			continue;
		install(each, outputs, &ignored);
		last = each->in_label;
	}
}

bool replication_install(struct lsp *lsp, struct error *error)
{
	struct outputs outputs;

	if (!lsp->shared_label)
		hold_label(lsp);
	list_outputs(lsp, &outputs);
	update_others(lsp, &outputs, lsp->in_label);
	return install(lsp, &outputs, error);
}

bool replication_leave(struct lsp *lsp)
{
	const struct router_host *host = &lsp->router->host;
	const struct fwd_key key = { FWD_KEY_LABEL, lsp->in_label };
	struct shared_label *shared = lsp->shared_label;
	const bool last = !shared || !--shared->users;
	struct outputs outputs;

	lsp->shared_label = NULL;
	lsp->in_label = LABEL_NONE;
	if (shared && last) {
		if (shared->installed)
			host->uninstall(host->context, key);
		free(shared);
	}
	list_outputs(lsp, &outputs);
	update_others(lsp, &outputs, LABEL_NONE);
	return last;
}

static bool is_sibling_of(const struct lsp *lsp, const struct rsvp_message *path)
{
	return lsp->sender.address == path->sender.address &&
	       lsp->sender.lsp_id == path->sender.lsp_id;
}

/* The next hops that the other sub-LSPs have, `next` aside, up to as many as an entry holds. */
static size_t count_other_branches(const struct session *session, const struct rsvp_message *path,
				   const struct neighbor *next)
{
	const struct neighbor *seen[FWD_PATHS_MAX];
	size_t count = 0;

	for (const struct lsp *lsp = session->lsps; lsp && count < FWD_PATHS_MAX; lsp = lsp->next) {
		const struct neighbor *out = lsp->downstream.neighbor;
		size_t i = 0;

		if (!out || out == next || !is_sibling_of(lsp, path) ||
		    lsp->sender.leaf == path->sender.leaf)
			continue;
		while (i < count && seen[i] != out)
			i++;
		if (i == count)
			seen[count++] = out;
	}
	return count;
}

/* Delivery here is a branch like any other. */
static bool would_branch(const struct session *session, const struct rsvp_message *path,
			 const struct neighbor *next)
{
	for (const struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if (lsp->downstream.neighbor != next && is_sibling_of(lsp, path) &&
		    lsp->sender.leaf != path->sender.leaf)
			return true;
	return false;
}

/* Section 18.1.1: branches that merge must ask for the same. */
static bool differs(const struct session *session, const struct rsvp_message *path, ipv4_t leaf)
{
	for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next)
		if (is_sibling_of(lsp, path) && lsp->sender.leaf == leaf)
			return lsp->path->tspec.rate != path->tspec.rate ||
			       lsp->path->class_type != path->class_type ||
			       lsp->path->attribute.hold_priority != path->attribute.hold_priority;
	return false;
}

/* Section 18.1: a leaf that we have from elsewhere is being rerouted, which is no re-merge. */
static bool remerges(const struct session *session, const struct rsvp_message *path,
		     const struct neighbor *previous, const struct neighbor *next,
		     ipv4_t others[REPLICATION_OTHERS_MAX])
{
	size_t count = 0;

	for (const struct lsp *lsp = session->lsps; lsp; lsp = lsp->next) {
		const struct neighbor *input = input_of(lsp);

		if (!is_sibling_of(lsp, path) || !input || input == previous)
			continue;
		if (lsp->sender.leaf == path->sender.leaf)
			return false;
		if (lsp->downstream.neighbor == next && count < REPLICATION_OTHERS_MAX)
			others[count++] = lsp->sender.leaf;
	}
	return count > 0;
}

uint16_t replication_check(const struct router *router, const struct rsvp_message *path,
			   const struct neighbor *previous, const struct neighbor *next,
			   ipv4_t others[REPLICATION_OTHERS_MAX])
{
	const struct session *session = session_find(router, &path->session);
	const size_t branches = session && next ? count_other_branches(session, path, next) : 0;
	const uint32_t flags = rsvp_attributes_flags(path->required_attributes) |
			       rsvp_attributes_flags(path->lsp_attributes);

	if (session && previous && remerges(session, path, previous, next, others)) {
		if (!router->intent->tolerate_remerge)
			return RSVP_ROUTING_REMERGE;
		if (differs(session, path, others[0]))
			return RSVP_ROUTING_REMERGE_MISMATCH;
	}
	/* Section 5.2.4: we do not tear down all branches for the failure of one. */
	if ((flags & RSVP_ATTRIBUTE_INTEGRITY) && would_branch(session, path, next))
		return RSVP_ROUTING_NO_INTEGRITY;
	return branches == FWD_PATHS_MAX ? RSVP_ROUTING_CANNOT_BRANCH : 0;
}

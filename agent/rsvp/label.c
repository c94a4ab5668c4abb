// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/label.h"

#include "rsvp/replication.h"
#include "te/memory.h"

/* RFC 3473 section 9.5.2: the neighbour's word counts only if the entry is still there. */
static void recover(struct lsp *lsp, const struct label_range *range)
{
	const struct fwd_key key = { FWD_KEY_LABEL, lsp->recovery_label };

	if (key.id >= range->first && key.id <= range->last &&
	    memory_is_leftover(lsp->router, key) && memory_claim(lsp->router, key))
		lsp->in_label = key.id;
}

static bool has_own_label(const struct lsp *lsp)
{
	return lsp->in_label != LABEL_NONE && lsp->in_label >= LABEL_FIRST_UNRESERVED;
}

bool label_bind(struct lsp *lsp, struct error *error)
{
	struct router *router = lsp->router;
	const struct label_range *range = &router->intent->signalled_labels;
	struct fwd_path path;
	struct fwd_entry entry = { .paths = &path, .path_count = lsp->role != LSP_ROLE_TAIL };

	/* A leaf needs its label: by that alone it knows multicast from the tree, and may branch.
	 */
	if (lsp->role == LSP_ROLE_TAIL && !lsp_is_p2mp(lsp) &&
	    !(lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_NON_PHP)) {
		label_withdraw(lsp);
		lsp->in_label = LABEL_IMPLICIT_NULL;
		return true;
	}
	if (lsp->shared_label && replication_yields_label(lsp))
		label_withdraw(lsp);
	if (!has_own_label(lsp))
		lsp->in_label = LABEL_NONE;
	if (lsp->in_label == LABEL_NONE && lsp_is_p2mp(lsp))
		replication_share_label(lsp);
	if (lsp->in_label == LABEL_NONE)
		recover(lsp, range);
	if (lsp->in_label == LABEL_NONE &&
	    !id_pool_take(&router->labels, range->first, range->last, &lsp->in_label))
		return error_set(error, "labels %u to %u are all in use; widen the signalled range",
				 range->first, range->last);
	if (lsp_is_p2mp(lsp))
		return replication_install(lsp, error);
	entry.key = (struct fwd_key){ FWD_KEY_LABEL, lsp->in_label };
	if (entry.path_count)
		path = lsp_forwarding(lsp);
	if (!router->host.install(router->host.context, &entry, error))
		return false;
	lsp->installed = true;
	return true;
}

bool label_recall(struct lsp *lsp, uint32_t label)
{
	if (lsp_is_p2mp(lsp) && label != LABEL_NONE && replication_recall_label(lsp, label))
		return true;
	if (label < LABEL_FIRST_UNRESERVED ?
		    lsp->role != LSP_ROLE_TAIL :
		    !memory_claim(lsp->router, (struct fwd_key){ FWD_KEY_LABEL, label }))
		return false;
	lsp->in_label = label;
	return true;
}

void label_withdraw(struct lsp *lsp)
{
	struct router *router = lsp->router;
	const uint32_t label = lsp->in_label;

	if (lsp->installed && !lsp_is_p2mp(lsp))
		router->host.uninstall(router->host.context,
				       (struct fwd_key){ FWD_KEY_LABEL, label });
	if (has_own_label(lsp) && (!lsp_is_p2mp(lsp) || replication_leave(lsp)))
		id_pool_release(&router->labels, label);
	lsp->installed = false;
	lsp->in_label = LABEL_NONE;
}

bool label_withdraw_if_out_of_range(struct lsp *lsp)
{
	const struct label_range *range = &lsp->router->intent->signalled_labels;

	if (!has_own_label(lsp) || (lsp->in_label >= range->first && lsp->in_label <= range->last))
		return false;
	label_withdraw(lsp);
	return true;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A P2MP tunnel's record: its numbers, and which LSP is its tree. Other trees are not kept. */
#include "te/memory.h"
#include "te/p2mp.h"

static void begin(struct record *record, const struct p2mp *tunnel)
{
	record_begin(record, RECORD_P2MP, tunnel->name, strlen(tunnel->name));
}

static void write_tree(struct writer *out, const struct p2mp_tree *tree)
{
	write_u16(out, tree->terms.tunnel_id);
	write_u16(out, tree->lsp_id);
	write_u64(out, tree->terms.bandwidth_kbps);
	write_u8(out, tree->one_sub_group);
	write_u8(out, tree->scarred);
	for (const struct p2mp_sub_lsp *each = tree->sub_lsps; each; each = each->hh.next) {
		write_u32(out, each->leaf);
		write_u32(out, each->constraints_digest);
	}
}

void p2mp_remember(struct p2mp *tunnel)
{
	struct record record;

	begin(&record, tunnel);
	write_u32(&record.value, tunnel->ingress.index);
	write_u64(&record.value, tunnel->up_since_ms);
	write_u32(&record.value, tunnel->path_changes);
	if (tunnel->active)
		write_tree(&record.value, tunnel->active);
	record_commit(tunnel->router, &record, &tunnel->remembered);
}

void p2mp_forget(struct p2mp *tunnel)
{
	struct record record;

	begin(&record, tunnel);
	record_commit(tunnel->router, &record, &tunnel->remembered);
}

uint32_t p2mp_recalled_index(const struct router *router, const char *name)
{
	struct reader in;

	return memory_find(router, RECORD_P2MP, name, strlen(name), &in) ? read_u32(&in) : 0;
}

static struct lsp *find_unowned(const struct session *session, uint16_t lsp_id, ipv4_t leaf)
{
	for (struct lsp *lsp = session ? session->lsps : NULL; lsp; lsp = lsp->next)
		if (lsp->role == LSP_ROLE_HEAD && !lsp->owner && lsp->sender.lsp_id == lsp_id &&
		    lsp->sender.leaf == leaf)
			return lsp;
	return NULL;
}

static void read_tree(struct reader *in, struct p2mp *tunnel)
{
	const struct session *session = p2mp_session(tunnel->router, read_u16(in));
	const uint16_t lsp_id = read_u16(in);
	const uint64_t bandwidth_kbps = read_u64(in);
	const bool one_sub_group = read_u8(in), scarred = read_u8(in);

	while (in->left && lsp_id) {
		struct lsp *lsp = find_unowned(session, lsp_id, read_u32(in));
		const uint32_t digest = read_u32(in);

		if (!lsp || p2mp_tree_find(tunnel->active, lsp->sender.leaf))
			continue;
		tunnel->active = tunnel->active ?: p2mp_tree_new(tunnel, lsp_terms_of(lsp), lsp_id);
		p2mp_tree_adopt(tunnel->active, lsp, digest);
	}
	if (!tunnel->active)
		return;
	/* The wire rounds it. */
	tunnel->active->terms.bandwidth_kbps = bandwidth_kbps;
	tunnel->active->one_sub_group = one_sub_group;
	tunnel->active->scarred = scarred;
	tunnel->reoptimize = true;
	p2mp_debit(tunnel, false);
	network_count_as_advertised(tunnel->router, &tunnel->debited, tunnel->debit);
}

void p2mp_recall(struct p2mp *tunnel)
{
	struct router *router = tunnel->router;
	uint64_t up_since_ms;
	struct reader in;

	if (!memory_find(router, RECORD_P2MP, tunnel->name, strlen(tunnel->name), &in))
		return;
	ingress_recall(router, &tunnel->ingress, read_u32(&in));
	up_since_ms = read_u64(&in);
	tunnel->up_since_ms = MIN(up_since_ms, router_now_ms(router));
	tunnel->path_changes = read_u32(&in);
	read_tree(&in, tunnel);
}

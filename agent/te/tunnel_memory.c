// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel's record: its numbers, its protection, and which LSP is what to which path. */
#include "te/memory.h"
#include "te/tunnel.h"

#define NAME_SIZE 1024

enum stage {
	STAGE_ACTIVE,
	STAGE_PENDING,
	STAGE_RETIRING,
};

static char *key_of(const char *name, bool automatic)
{
	return xasprintf("%c%s", automatic ? 'a' : 'c', name);
}

static bool find(const struct router *router, const char *name, bool automatic,
		 struct reader *value)
{
	char *key = key_of(name, automatic);
	const bool found = memory_find(router, RECORD_TUNNEL, key, strlen(key), value);

	free(key);
	return found;
}

uint32_t tunnel_recalled_index(const struct router *router, const char *name)
{
	struct reader in;

	if (!find(router, name, false, &in))
		return 0;
	read_u16(&in);
	return read_u32(&in);
}

static void begin(struct record *record, const struct tunnel *tunnel)
{
	char *key = key_of(tunnel->name, tunnel->automatic);

	record_begin(record, RECORD_TUNNEL, key, strlen(key));
	free(key);
}

static void write_path_name(struct writer *out, const struct tunnel_path *path)
{
	write_u8(out, path ? 1 + (path->intent.role == PATH_PRIMARY) : 0);
	write_counted(out, path ? path->name : "", path ? strlen(path->name) : 0);
}

static struct tunnel_path *read_path_name(struct reader *in, const struct tunnel *tunnel)
{
	const uint8_t kind = read_u8(in);
	char name[NAME_SIZE];

	read_text(in, name, sizeof(name));
	for (struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (kind == 1 + (each->intent.role == PATH_PRIMARY) &&
		    strcmp(each->name, name) == 0)
			return each;
	return NULL;
}

static void write_lsp(struct writer *out, const struct tunnel_lsp *lsp, enum stage stage)
{
	if (!tunnel_lsp_is_up(lsp))
		return;
	write_path_name(out, lsp->path);
	write_u8(out, stage);
	write_u8(out, lsp->detoured);
	write_u32(out, lsp->terms.destination);
	write_u16(out, lsp->terms.tunnel_id);
	write_u16(out, lsp->lsp_id);
	write_u64(out, lsp->terms.bandwidth_kbps);
	write_u64(out, lsp->constraints_digest);
	write_u64(out, lsp->route.metric);
	write_u8(out, lsp->route.link_count);
	for (size_t i = 0; i < lsp->route.link_count; i++) {
		write_u32(out, lsp->route.links[i].from);
		write_u32(out, lsp->route.links[i].to);
		write_u32(out, lsp->route.links[i].local_address);
		write_u32(out, lsp->route.links[i].remote_address);
	}
}

void tunnel_remember(struct tunnel *tunnel)
{
	const struct protection *protection = &tunnel->protection;
	struct record record;
	struct writer *out = &record.value;

	begin(&record, tunnel);
	write_u16(out, tunnel->tunnel_id);
	write_u32(out, tunnel->ingress.index);
	write_u64(out, tunnel->up_since_ms);
	write_u32(out, tunnel->path_changes);
	write_u8(out, tunnel->auto_bandwidth.sized);
	write_u64(out, tunnel->auto_bandwidth.kbps);
	write_path_name(out, tunnel->selected);
	write_path_name(out, protection->target);
	write_u8(out, protection->command);
	write_u8(out, protection->frozen);
	write_u8(out, protection->last_reason);
	write_u64(out, protection->last_switch_ms);
	for (const struct tunnel_path *path = tunnel->paths; path; path = path->next) {
		write_lsp(out, path->active, STAGE_ACTIVE);
		write_lsp(out, path->pending, STAGE_PENDING);
		for (const struct tunnel_lsp *lsp = path->retiring; lsp; lsp = lsp->next)
			write_lsp(out, lsp, STAGE_RETIRING);
	}
	record_commit(tunnel->router, &record, &tunnel->remembered);
}

void tunnel_forget(struct tunnel *tunnel)
{
	struct record record;

	begin(&record, tunnel);
	record_commit(tunnel->router, &record, &tunnel->remembered);
}

static struct route read_route(struct reader *in)
{
	struct route route = { .metric = read_u64(in) };

	route.link_count = read_u8(in);
	route.links = xcalloc(route.link_count, sizeof(*route.links));
	for (size_t i = 0; i < route.link_count; i++) {
		route.links[i].from = read_u32(in);
		route.links[i].to = read_u32(in);
		route.links[i].local_address = read_u32(in);
		route.links[i].remote_address = read_u32(in);
	}
	return route;
}

static void read_lsp(struct reader *in, struct tunnel *tunnel)
{
	struct tunnel_path *path = read_path_name(in, tunnel);
	const uint8_t stage = read_u8(in);
	const bool detoured = read_u8(in);
	const ipv4_t destination = read_u32(in);
	const uint16_t tunnel_id = read_u16(in);
	const uint16_t lsp_id = read_u16(in);
	const uint64_t bandwidth_kbps = read_u64(in);
	const uint64_t constraints_digest = read_u64(in);
	const struct route route = read_route(in);
	struct lsp *found = lsp_find_unowned(tunnel->router, destination, tunnel_id, lsp_id);
	struct tunnel_lsp *lsp;

	if (in->overrun || !found || !path || path->intent.static_lsp || !route.link_count) {
		free(route.links);
		return;
	}
	lsp = tunnel_lsp_adopt(path, found, route, bandwidth_kbps);
	lsp->detoured = detoured;
	lsp->constraints_digest = constraints_digest;
	if (stage == STAGE_ACTIVE)
		network_count_as_advertised(tunnel->router, &route, lsp_terms_booking(&lsp->terms));
	if (stage == STAGE_ACTIVE && !path->active)
		path->active = lsp;
	else if (stage == STAGE_PENDING && !path->pending)
		path->pending = lsp;
	else
		tunnel_path_retire(path, lsp);
	path->reoptimize = true;
}

static void read_protection(struct reader *in, struct tunnel *tunnel)
{
	struct protection *protection = &tunnel->protection;
	uint8_t command, reason;

	tunnel->selected = read_path_name(in, tunnel);
	protection->target = read_path_name(in, tunnel);
	command = read_u8(in);
	protection->frozen = read_u8(in);
	reason = read_u8(in);
	protection->last_switch_ms = read_u64(in);
	protection->last_reason = reason <= SWITCH_LOCKOUT ? reason : SWITCH_NONE;
	if (command == PROTECTION_LOCKOUT_OF_PROTECTION ||
	    command == PROTECTION_LOCKOUT_OF_NORMAL ||
	    (protection->target &&
	     (command == PROTECTION_FORCED_SWITCH || command == PROTECTION_MANUAL_SWITCH)))
		protection->command = command;
	/* Traffic left the preferred paths for a reason, so they must earn it back. */
	for (struct tunnel_path *each = tunnel->paths; tunnel->selected && each != tunnel->selected;
	     each = each->next)
		each->distrusted = !protection->target || !tunnel->intent.revertive;
}

void tunnel_recall(struct tunnel *tunnel)
{
	struct router *router = tunnel->router;
	uint64_t up_since_ms;
	struct reader in;

	if (!find(router, tunnel->name, tunnel->automatic, &in))
		return;
	tunnel->tunnel_id = read_u16(&in);
	ingress_recall(router, &tunnel->ingress, read_u32(&in));
	up_since_ms = read_u64(&in);
	tunnel->up_since_ms = MIN(up_since_ms, router_now_ms(router));
	tunnel->has_been_up = up_since_ms != 0;
	tunnel->path_changes = read_u32(&in);
	tunnel->auto_bandwidth.sized = read_u8(&in);
	tunnel->auto_bandwidth.kbps = read_u64(&in);
	read_protection(&in, tunnel);
	while (in.left && !in.overrun)
		read_lsp(&in, tunnel);
}

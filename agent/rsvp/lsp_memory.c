// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The record of an LSP that is up. What came in messages is kept as messages, so whatever the wire
 * format learns to carry is remembered too, and is read back by the decoder that peers face.
 */
#include <utlist.h>

#include "rsvp/admission.h"
#include "rsvp/label.h"
#include "rsvp/signal.h"
#include "te/bypass.h"
#include "te/memory.h"

static void begin(struct record *record, const struct lsp *lsp)
{
	uint8_t key[32];
	struct writer out = writer_over(key, sizeof(key));

	write_u32(&out, lsp->session->key.endpoint);
	write_u32(&out, lsp->session->key.extended_tunnel_id);
	write_u16(&out, lsp->session->key.tunnel_id);
	write_u32(&out, lsp->sender.address);
	write_u16(&out, lsp->sender.lsp_id);
	if (lsp_is_p2mp(lsp)) {
		write_u32(&out, lsp->sender.sub_group_originator);
		write_u16(&out, lsp->sender.sub_group_id);
		write_u32(&out, lsp->sender.leaf);
	}
	record_begin(record, RECORD_LSP, key, out.length);
}

static void write_message(struct writer *out, struct rsvp_message *message, const struct lsp *lsp)
{
	uint8_t *packet = lsp->router->packet;
	size_t length;

	message->present |= RSVP_HAS_SESSION | RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES;
	message->session = lsp->session->key;
	length = rsvp_encode(message, packet, RECORD_BYTES_MAX);
	out->overrun |= !length;
	write_counted(out, packet, length);
}

static bool read_message(struct reader *in, struct rsvp_message *message, enum rsvp_type type)
{
	const struct reader packet = read_counted(in);
	struct error error;

	return !in->overrun &&
	       rsvp_decode(packet.next, packet.left, message, &error) == RSVP_DECODED &&
	       message->type == type && !message->rejection.code;
}

static void write_neighbor(struct writer *out, const struct neighbor *neighbor)
{
	write_counted(out, neighbor->interface->name, strlen(neighbor->interface->name));
	write_u32(out, neighbor->address);
}

/* NULL if RSVP no longer runs there. */
static struct interface *read_neighbor(struct reader *in, const struct router *router,
				       ipv4_t *address)
{
	char name[INTERFACE_NAME_SIZE];
	struct interface *interface;

	read_text(in, name, sizeof(name));
	*address = read_u32(in);
	interface = interface_find(router, name);
	return !in->overrun && interface && interface_runs_rsvp(interface) ? interface : NULL;
}

static void write_downstream(struct writer *out, const struct lsp *lsp)
{
	const struct downstream *downstream = &lsp->downstream;
	struct rsvp_message resv = { .type = RSVP_RESV, .refresh_ms = downstream->refresh_ms };

	stored_resv_fill(downstream->resv, &lsp->sender, &resv);
	resv.explicit_route = downstream->explicit_route;
	resv.present |= resv.explicit_route.length ? RSVP_HAS_EXPLICIT_ROUTE : 0;
	write_neighbor(out, downstream->neighbor);
	write_message(out, &resv, lsp);
	if (lsp_is_p2mp(lsp))
		write_u16(out, downstream->sub_group_id);
	write_u8(out, lsp->soft_preemption != NULL);
	repair_write(out, lsp);
}

void lsp_remember(struct lsp *lsp)
{
	struct rsvp_message path = { .type = RSVP_PATH, .present = RSVP_HAS_SENDER };
	struct record record;
	struct writer *out = &record.value;

	begin(&record, lsp);
	if (lsp_is_up(lsp) && (lsp->downstream.resv || lsp->role == LSP_ROLE_TAIL)) {
		stored_path_fill(lsp->path, &path);
		path.sender = lsp->sender;
		path.send_ttl = lsp->path->ttl + 1;
		write_message(out, &path, lsp);
		write_u8(out, lsp->role);
		write_u32(out, lsp->in_label);
		write_u64(out, lsp->created_ms);
		if (lsp->downstream.resv)
			write_downstream(out, lsp);
		for (const struct upstream *each = lsp->upstreams; each; each = each->next) {
			write_neighbor(out, each->neighbor);
			write_u32(out, each->sender.address);
			if (lsp_is_p2mp(lsp)) {
				write_u32(out, each->sender.sub_group_originator);
				write_u16(out, each->sender.sub_group_id);
			}
			write_u32(out, each->handle);
			write_u32(out, each->refresh_ms);
		}
	}
	record_commit(lsp->router, &record, &lsp->remembered);
}

void lsp_forget(struct lsp *lsp)
{
	struct record record;

	begin(&record, lsp);
	record_commit(lsp->router, &record, &lsp->remembered);
}

static bool read_downstream(struct reader *in, struct lsp *lsp)
{
	ipv4_t address;
	struct interface *interface = read_neighbor(in, lsp->router, &address);

	struct rsvp_message resv;

	if (!interface || !read_message(in, &resv, RSVP_RESV) || resv.flow_count != 1 ||
	    !label_can_be_signalled(resv.flows[0].label))
		return false;
	lsp_set_downstream(lsp, neighbor_get(interface, address), resv.explicit_route);
	resv_store(lsp, &resv, &resv.flows[0]);
	admission_restore(lsp, interface);
	if (lsp_is_p2mp(lsp))
		lsp->downstream.sub_group_id = read_u16(in);
	if (read_u8(in))
		admission_preempt_softly(lsp);
	/* It may have failed while we were away. */
	lsp_next_hop_changed(lsp);
	return repair_read(in, lsp);
}

static void read_upstream(struct reader *in, struct lsp *lsp)
{
	struct rsvp_message path = { .sender = lsp->sender };
	ipv4_t address;
	struct interface *interface = read_neighbor(in, lsp->router, &address);
	struct upstream *upstream;

	path.sender.address = read_u32(in);
	if (lsp_is_p2mp(lsp)) {
		path.sender.sub_group_originator = read_u32(in);
		path.sender.sub_group_id = read_u16(in);
	}
	path.hop.handle = read_u32(in);
	path.refresh_ms = read_u32(in);
	if (!interface || in->overrun)
		return;
	upstream = upstream_new(lsp, &path.sender);
	upstream_refresh(upstream, neighbor_get_previous(interface, address), &path);
	upstream_neighbor_changed(upstream);
}

static void recall(struct router *router, struct reader key, struct reader in)
{
	struct rsvp_message path;
	struct lsp *lsp;
	uint32_t label;
	uint64_t created_ms;
	uint8_t role;
	bool whole;

	if (!read_message(&in, &path, RSVP_PATH) ||
	    session_find_lsp(session_find(router, &path.session), &path.sender))
		return;
	role = read_u8(&in);
	label = read_u32(&in);
	created_ms = read_u64(&in);
	if (in.overrun || role > LSP_ROLE_TAIL)
		return;
	lsp = lsp_new(router, &path, role);
	lsp->created_ms = MIN(created_ms, lsp->created_ms);
	whole = (role == LSP_ROLE_HEAD || label_recall(lsp, label)) &&
		(role == LSP_ROLE_TAIL || read_downstream(&in, lsp));
	while (whole && role != LSP_ROLE_HEAD && in.left && !in.overrun)
		read_upstream(&in, lsp);
	if (whole && (role == LSP_ROLE_HEAD || lsp->upstreams))
		lsp_update_soon(lsp);
	else
		lsp_free(lsp);
}

void lsp_recall_all(struct router *router)
{
	memory_for_each(router, RECORD_LSP, recall);
}

struct lsp *lsp_find_unowned(const struct router *router, ipv4_t destination, uint16_t tunnel_id,
			     uint16_t lsp_id)
{
	const ipv4_t router_id = router->intent->router_id;
	const struct rsvp_session key = { destination, router_id, tunnel_id, 0,
					  RSVP_CTYPE_LSP_TUNNEL };
	const struct rsvp_sender sender = { .address = router_id,
					    .lsp_id = lsp_id,
					    .ctype = RSVP_CTYPE_LSP_TUNNEL };
	struct lsp *lsp = session_find_lsp(session_find(router, &key), &sender);

	return lsp && lsp->role == LSP_ROLE_HEAD && !lsp->owner ? lsp : NULL;
}

void lsp_tear_unowned(struct router *router)
{
	struct session *session, *next_session;
	struct lsp *lsp, *next;

	HASH_ITER(hh, router->sessions, session, next_session)
		DL_FOREACH_SAFE(session->lsps, lsp, next)
			if (lsp->role == LSP_ROLE_HEAD && !lsp->owner)
				lsp_tear(lsp);
}

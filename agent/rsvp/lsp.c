// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Drawing the consequences of what has happened to an LSP. */
#include "rsvp/lsp.h"

#include <utlist.h>

#include "rsvp/admission.h"
#include "rsvp/label.h"
#include "rsvp/loose.h"
#include "rsvp/signal.h"

/* Some tails ask for a token packet size, which says nothing of any link. */
#define PATH_MTU_MIN 576

bool lsp_is_up(const struct lsp *lsp)
{
	if (lsp->role == LSP_ROLE_HEAD)
		return lsp->downstream.resv != NULL;
	return lsp->in_label != LABEL_NONE;
}

void lsp_notify(const struct lsp *lsp, enum event_kind kind, const char *detail,
		const char *interface)
{
	const struct rsvp_bytes signalled = lsp->path->attribute.name;
	char name[UINT8_MAX + 1] = "";

	if (signalled.length)
		memcpy(name, signalled.data, MIN(signalled.length, sizeof(name) - 1));
	router_notify(lsp->router,
		      (struct event){ kind, name, detail, .interface = interface, .role = lsp->role,
				      .source = lsp->sender.address,
				      .destination = rsvp_tail(&lsp->session->key, &lsp->sender),
				      .tunnel_id = lsp->session->key.tunnel_id,
				      .lsp_id = lsp->sender.lsp_id });
}

uint64_t lsp_bandwidth_kbps(const struct lsp *lsp)
{
	return rsvp_rate_to_kbps(lsp->path->tspec.rate);
}

bool lsp_wants_protection(const struct lsp *lsp)
{
	return (lsp->path->attribute.flags & RSVP_SESSION_LOCAL_PROTECTION) ||
	       (lsp->path->present & RSVP_HAS_FAST_REROUTE);
}

uint32_t lsp_attribute_flags(const struct lsp *lsp)
{
	return rsvp_attributes_flags(lsp->path->lsp_attributes) |
	       rsvp_attributes_flags(lsp->path->required_attributes);
}

/* A head end offers packets as long as its own link's, and the tail lowers that to the path's. */
static uint16_t path_mtu(const struct lsp *lsp)
{
	const uint32_t mtu = lsp->downstream.resv->flowspec.max_packet_bytes;

	if (lsp->role != LSP_ROLE_HEAD || mtu < PATH_MTU_MIN ||
	    mtu >= lsp->path->tspec.max_packet_bytes)
		return 0;
	return MIN(mtu, UINT16_MAX);
}

static void add_entropy(struct fwd_leg *leg)
{
	if (!fwd_leg_present(leg) || leg->label_count + 2 > FWD_LABELS_MAX)
		return;
	leg->labels[leg->label_count++] = LABEL_ENTROPY_INDICATOR;
	leg->labels[leg->label_count++] = FWD_LABEL_ENTROPY;
}

void lsp_add_entropy(const struct lsp *lsp, struct fwd_path *path)
{
	const uint32_t answer = rsvp_attributes_flags(lsp->downstream.resv->lsp_attributes);

	if (!(lsp_attribute_flags(lsp) & answer & RSVP_ATTRIBUTE_ENTROPY_LABEL))
		return;
	add_entropy(&path->primary);
	add_entropy(&path->backup);
}

struct fwd_path lsp_forwarding(const struct lsp *lsp)
{
	struct fwd_path path = { .primary.next_hop = neighbor_next_hop(lsp->downstream.neighbor) };

	if (lsp->downstream.resv->label != LABEL_IMPLICIT_NULL)
		path.primary.labels[path.primary.label_count++] = lsp->downstream.resv->label;
	repair_add_backup(lsp, &path);
	/* Under repair the leg is the bypass's, which may be narrower still. */
	if (path_mtu(lsp))
		path.primary.path_mtu = MIN(path_mtu(lsp), path.primary.path_mtu ?: UINT16_MAX);
	return path;
}

void lsp_lose_resv(struct lsp *lsp)
{
	struct downstream *downstream = &lsp->downstream;

	if (lsp->owner) {
		lsp->owner->error(lsp->owner, &(struct rsvp_error){ 0 }, true);
		lsp_tear(lsp);
		return;
	}
	resv_tear_send(lsp, NULL);
	label_withdraw(lsp);
	timer_stop(&lsp->router->timers, &downstream->expiry);
	downstream->heard.timer = NULL;
	free(downstream->resv);
	downstream->resv = NULL;
	lsp_update_soon(lsp);
}

static void end_cleared(struct lsp *lsp)
{
	if (lsp->owner) {
		lsp_lose_resv(lsp);
		return;
	}
	resv_tear_send(lsp, NULL);
	lsp_tear(lsp);
}

static void update(struct timer *timer)
{
	struct lsp *lsp = CONTAINER_OF(timer, struct lsp, update);
	struct error error;

	if (lsp->cleared) {
		end_cleared(lsp);
		return;
	}
	if (lsp->role != LSP_ROLE_TAIL && !repair_update(lsp)) {
		lsp_abort(lsp, RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_ROUTE);
		return;
	}
	if (lsp->role == LSP_ROLE_HEAD) {
		lsp->owner->changed(lsp->owner);
	} else if (lsp->role == LSP_ROLE_TAIL || lsp->downstream.resv) {
		if (!label_bind(lsp, &error)) {
			router_complain(lsp->router, "%s: %s", lsp_text(lsp).text, error.text);
			lsp_abort(lsp, RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_LABEL);
			return;
		}
		resv_send_soon(lsp);
	}
	if (lsp->announced != lsp_is_up(lsp))
		lsp_notify(lsp, lsp->announced ? EVENT_LSP_DOWN : EVENT_LSP_UP, NULL, NULL);
	lsp->announced = lsp_is_up(lsp);
	lsp_remember(lsp);
}

void lsp_update_soon(struct lsp *lsp)
{
	if (!timer_running(&lsp->update))
		timer_start(&lsp->router->timers, &lsp->update, 0, update);
}

void lsp_next_hop_changed(struct lsp *lsp)
{
	if (!lsp->downstream.neighbor->up)
		lsp->downstream.broken = true;
	lsp_update_soon(lsp);
}

void lsp_follow_interface(const struct interface *interface)
{
	for (const struct neighbor *each = interface->neighbors; each; each = each->hh.next) {
		for (struct lsp *lsp = each->downstream_of; lsp; lsp = lsp->downstream.next) {
			if (lsp->role == LSP_ROLE_HEAD && interface->link.mtu)
				lsp->path->tspec.max_packet_bytes = interface->link.mtu;
			path_send_soon(lsp);
			if (lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_SRLG_COLLECTION)
				resv_send_soon(lsp);
		}
	}
}

void lsp_apply(struct router *router)
{
	struct lsp *lsp;

	for (struct session *session = router->sessions; session; session = session->hh.next) {
		DL_FOREACH(session->lsps, lsp) {
			/* With summary refresh, no Path comes to prompt this. */
			loose_reevaluate(lsp);
			if (label_withdraw_if_out_of_range(lsp) || repair_settings_changed(lsp))
				lsp_update_soon(lsp);
		}
	}
}

struct lsp_demand lsp_demand_of(const struct lsp *lsp)
{
	return (struct lsp_demand){ lsp_bandwidth_kbps(lsp), lsp->path->attribute.setup_priority,
				    lsp->path->class_type };
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/repair.h"

#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "te/bypass.h"

/* How long a next hop must stay up before traffic goes back to it. */
#define REVERT_DELAY_MS 10000

static enum auto_bypass mode_of(const struct lsp *lsp)
{
	const struct neighbor *neighbor = lsp->downstream.neighbor;

	if (!neighbor || !neighbor->interface->intent || !lsp_wants_protection(lsp))
		return AUTO_BYPASS_NONE;
	return neighbor->interface->intent->auto_bypass;
}

bool repair_settings_changed(const struct lsp *lsp)
{
	return lsp->repair.mode != mode_of(lsp);
}

static void use(struct lsp *lsp, struct bypass_use *use, ipv4_t merge_point, ipv4_t avoided)
{
	struct interface *interface = lsp->downstream.neighbor->interface;

	use->lsp = lsp;
	bypass_set_use(use, merge_point ? bypass_get(interface, merge_point, avoided) : NULL);
}

static void choose_bypass(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	const enum auto_bypass mode = mode_of(lsp);
	const bool wanted = mode != AUTO_BYPASS_NONE && lsp->downstream.resv;
	const ipv4_t next_router = wanted ? record_next_router(lsp) : 0;
	ipv4_t after_next = 0;
	bool node_will_do;

	repair->mode = mode;
	if (!next_router || mode != AUTO_BYPASS_NODE_OR_LINK ||
	    !(lsp->path->attribute.flags & RSVP_SESSION_NODE_PROTECTION) ||
	    !record_router_after_next(lsp, &after_next, &repair->merge_label))
		after_next = 0;
	use(lsp, &repair->around_node, after_next, next_router);

	/* RFC 4090 section 6: the link is protected only if the node cannot be. */
	node_will_do = bypass_lsp(repair->around_node.bypass) ||
		       (after_next && !repair->around_link.bypass &&
			!bypass_has_failed(repair->around_node.bypass));
	use(lsp, &repair->around_link, node_will_do ? 0 : next_router, 0);

	repair->bypass = NULL;
	if (bypass_lsp(repair->around_node.bypass)) {
		repair->bypass = repair->around_node.bypass;
	} else if (bypass_lsp(repair->around_link.bypass)) {
		repair->bypass = repair->around_link.bypass;
		repair->merge_label = lsp->downstream.resv->label;
	}
}

/* RFC 4090 section 6.1.1: any address of ours that the LSP's own sender does not have. */
static ipv4_t choose_backup_sender(const struct lsp *lsp)
{
	if (lsp->role != LSP_ROLE_HEAD)
		return lsp->router->intent->router_id;
	return neighbor_local_address(bypass_lsp(lsp->repair.bypass)->downstream.neighbor);
}

static void notify_head_end(struct lsp *lsp)
{
	const struct rsvp_error notice = {
		.node = lsp->router->intent->router_id,
		.code = RSVP_ERROR_NOTIFY,
		.value = RSVP_NOTIFY_LOCALLY_REPAIRED,
	};

	path_err_raise(lsp, &notice, false);
}

static void start_repair(struct lsp *lsp)
{
	lsp->repair.state = REPAIR_ACTIVE;
	lsp->repair.answered = false;
	lsp->repair.backup_sender = choose_backup_sender(lsp);
	router_report(lsp->router, LOG_LEVEL_DEBUG, "%s: repaired by %s", lsp_text(lsp).text,
		      lsp->repair.bypass->tunnel.name);
	path_send_soon(lsp);
	notify_head_end(lsp);
}

static void start_reverting(struct timer *revert)
{
	struct lsp *lsp = CONTAINER_OF(revert, struct lsp, repair.revert);

	lsp->repair.state = REPAIR_REVERTING;
	path_send_soon(lsp);
}

static void watch_next_hop(struct lsp *lsp, bool broke)
{
	struct repair *repair = &lsp->repair;

	if (broke) {
		repair->state = REPAIR_ACTIVE;
		timer_stop(&lsp->router->timers, &repair->revert);
	}
	if (lsp->downstream.neighbor->up && repair->state == REPAIR_ACTIVE &&
	    !timer_running(&repair->revert))
		timer_start(&lsp->router->timers, &repair->revert, REVERT_DELAY_MS,
			    start_reverting);
}

bool repair_update(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	const bool broke = lsp->downstream.broken;

	lsp->downstream.broken = false;
	if (repair->state == REPAIR_NONE) {
		choose_bypass(lsp);
		if (!broke)
			return true;
		if (!repair->bypass)
			return false;
		start_repair(lsp);
	}
	watch_next_hop(lsp, broke);
	return lsp->downstream.resv && bypass_lsp(repair->bypass);
}

void repair_clear(struct lsp *lsp)
{
	bypass_set_use(&lsp->repair.around_node, NULL);
	bypass_set_use(&lsp->repair.around_link, NULL);
	timer_stop(&lsp->router->timers, &lsp->repair.revert);
	lsp->repair = (struct repair){ 0 };
}

void repair_add_backup(const struct lsp *lsp, struct fwd_path *path)
{
	const struct lsp *carrier = bypass_lsp(lsp->repair.bypass);
	struct fwd_leg backup;

	if (!carrier)
		return;
	backup = lsp_forwarding(carrier).primary;
	if (lsp->repair.merge_label != LABEL_IMPLICIT_NULL)
		backup.labels[backup.label_count++] = lsp->repair.merge_label;
	/* A next hop that comes back may have lost our label: it gets no traffic until it answers.
	 */
	if (lsp->repair.state == REPAIR_NONE)
		path->backup = backup;
	else
		path->primary = backup;
}

uint8_t repair_record_flags(const struct lsp *lsp)
{
	const struct repair *repair = &lsp->repair;

	if (!repair->bypass)
		return 0;
	return RSVP_RECORD_PROTECTION_AVAILABLE |
	       (repair->state != REPAIR_NONE ? RSVP_RECORD_PROTECTION_IN_USE : 0) |
	       (repair->bypass->tunnel.avoid_router ? RSVP_RECORD_NODE_PROTECTION : 0);
}

char *repair_obstacle(const struct lsp *lsp)
{
	const struct repair *repair = &lsp->repair;
	const struct bypass *bypass = repair->around_link.bypass ?: repair->around_node.bypass;

	if (!lsp->downstream.resv || !lsp_wants_protection(lsp) || repair->bypass)
		return NULL;
	if (mode_of(lsp) == AUTO_BYPASS_NONE)
		return xasprintf("interface %s has no auto-tunnel-backups",
				 lsp->downstream.neighbor->interface->name);
	if (!bypass)
		return xasprintf("next hop %s is not in the topology",
				 ipv4_text(lsp->downstream.neighbor->address).text);
	return xasprintf("%s is down: %s", bypass->tunnel.name,
			 tunnel_reason(&bypass->tunnel).text);
}

/* RFC 4090 section 6.4.4: what is left of the explicit route beyond the merge point. */
static struct rsvp_bytes route_beyond(const struct lsp *lsp, const struct tunnel *bypass)
{
	struct rsvp_bytes route = lsp->downstream.explicit_route;
	struct rsvp_bytes beyond = route;
	struct rsvp_subobject subobject;

	while (rsvp_route_next(&route, &subobject)) {
		const ipv4_t owner = network_router_id(lsp->router, subobject.address);

		if (subobject.type != RSVP_SUBOBJECT_IPV4)
			continue;
		if (owner == bypass->intent.destination)
			return route;
		if (subobject.address == lsp->downstream.neighbor->address ||
		    (owner && owner == bypass->avoid_router))
			beyond = route;
	}
	return beyond;
}

void repair_readdress(const struct lsp *lsp, struct rsvp_message *message,
		      struct rsvp_sender *sender)
{
	sender->address = lsp->repair.backup_sender;
	message->hop.address = lsp->router->intent->router_id;
	message->source = sender->address;
	message->destination = lsp->repair.bypass->tunnel.intent.destination;
	message->send_ttl = UINT8_MAX;
}

uint8_t *repair_rewrite_path(const struct lsp *lsp, struct rsvp_message *message, uint8_t *room)
{
	const struct tunnel *bypass = &lsp->repair.bypass->tunnel;
	const struct rsvp_subobject merge_point = {
		.type = RSVP_SUBOBJECT_IPV4,
		.address = bypass->intent.destination,
		.prefix_length = 32,
	};
	uint8_t *end =
		rsvp_bytes_put(rsvp_route_put(room, &merge_point), route_beyond(lsp, bypass));

	/* RFC 4090 section 6.4.3. */
	message->explicit_route = (struct rsvp_bytes){ room, end - room };
	message->present |= RSVP_HAS_EXPLICIT_ROUTE;
	message->present &= ~RSVP_HAS_FAST_REROUTE;
	message->attribute.flags &= ~(RSVP_SESSION_LOCAL_PROTECTION | RSVP_SESSION_NODE_PROTECTION |
				      RSVP_SESSION_BANDWIDTH_PROTECTION);
	repair_readdress(lsp, message, &message->sender);
	return end;
}

bool repair_is_backup_sender(const struct lsp *lsp, const struct rsvp_sender *sender)
{
	return lsp->repair.state != REPAIR_NONE && sender->address == lsp->repair.backup_sender &&
	       sender->lsp_id == lsp->sender.lsp_id;
}

bool repair_carries_traffic(const struct lsp *lsp, const struct rsvp_sender *sender)
{
	return lsp->repair.state == REPAIR_NONE || repair_is_backup_sender(lsp, sender);
}

bool repair_awaits_answer(const struct lsp *lsp)
{
	return lsp->repair.state == REPAIR_REVERTING ||
	       (lsp->repair.state == REPAIR_ACTIVE && !lsp->repair.answered);
}

bool repair_take_resv(struct lsp *lsp, const struct rsvp_flow *flow)
{
	struct repair *repair = &lsp->repair;

	if (repair_is_backup_sender(lsp, &flow->filter)) {
		repair->answered = true;
		repair->merge_label = flow->label;
		return true;
	}
	if (repair->state == REPAIR_REVERTING) {
		path_tear_send_backup(lsp);
		repair->state = REPAIR_NONE;
		lsp_update_soon(lsp);
	}
	return repair->state == REPAIR_NONE;
}

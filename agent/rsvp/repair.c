// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/repair.h"

#include "rsvp/record.h"
#include "rsvp/signal.h"
#include "rsvp/sub_group.h"
#include "te/bypass.h"
#include "te/memory.h"

/* `taken` again if the router has no other that a neighbour could answer to. */
static ipv4_t address_other_than(const struct router *router, ipv4_t taken)
{
	for (const struct interface *each = router->interfaces; each; each = each->hh.next)
		for (size_t i = 0; each->intent && i < each->link.address_count; i++)
			if (each->link.addresses[i].address != taken)
				return each->link.addresses[i].address;
	return taken;
}

/* RFC 4090 section 6.1.1: any address of ours that the LSP's own sender does not have. */
static ipv4_t choose_backup_sender(const struct lsp *lsp)
{
	const struct fwd_next_hop *way = &bypass_leg(lsp->repair.bypass)->next_hop;
	const struct interface *interface = interface_find(lsp->router, way->interface);
	ipv4_t address;

	if (lsp->role != LSP_ROLE_HEAD)
		return lsp->router->intent->router_id;
	address = interface_address_toward(interface ?: lsp->downstream.neighbor->interface,
					   ip_addr_to_ipv4(&way->address));
	/* An unnumbered interface borrows the router ID, which the sender has. */
	return address != lsp->sender.address ? address : address_other_than(lsp->router, address);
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
	lsp->downstream.recovering &= repair_relies_on_next_router(lsp);
	tag_forget_heard(&lsp->downstream.heard);
	lsp->repair.backup_sender = choose_backup_sender(lsp);
	router_report(lsp->router, LOG_LEVEL_DEBUG, "%s: repaired by %s", lsp_text(lsp).text,
		      lsp->repair.bypass->name);
	lsp_notify(lsp, EVENT_REPAIR, lsp->repair.bypass->name,
		   lsp->downstream.neighbor->interface->name);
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
	if (!neighbor_is_sound(lsp->downstream.neighbor) || repair->state != REPAIR_ACTIVE)
		return;
	/* A neighbour that has restarted has only so long to be reminded of its label. */
	if (lsp->downstream.recovering)
		timer_start(&lsp->router->timers, &repair->revert, 0, start_reverting);
	else if (!timer_running(&repair->revert))
		timer_start(&lsp->router->timers, &repair->revert,
			    lsp->router->intent->revert_delay_ms, start_reverting);
}

/* With the bypass gone, a next hop that is back is worth trying: a link bypass had its label. */
static bool revert_at_once(struct lsp *lsp)
{
	if (!neighbor_is_sound(lsp->downstream.neighbor) ||
	    (lsp->repair.flags & RSVP_RECORD_NODE_PROTECTION))
		return false;
	repair_clear(lsp);
	repair_choose_bypass(lsp);
	path_send_soon(lsp);
	return true;
}

bool repair_update(struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	const bool broke = lsp->downstream.broken;

	lsp->downstream.broken = false;
	if (repair->state == REPAIR_NONE) {
		repair_choose_bypass(lsp);
		/* A neighbour that may be dead is worth going around, but not worth giving up for.
		 */
		if (!broke && !(lsp->downstream.neighbor->doubtful && repair->bypass))
			return true;
		if (!repair->bypass)
			return false;
		start_repair(lsp);
	}
	watch_next_hop(lsp, broke || lsp->downstream.neighbor->doubtful);
	return lsp->downstream.resv && (bypass_leg(repair->bypass) || revert_at_once(lsp));
}

void repair_clear(struct lsp *lsp)
{
	path_err_withdraw(lsp, RSVP_ERROR_NOTIFY, RSVP_NOTIFY_LOCALLY_REPAIRED);
	repair_leave_bypasses(lsp);
	timer_stop(&lsp->router->timers, &lsp->repair.revert);
	lsp->repair = (struct repair){ 0 };
}

void repair_write(struct writer *out, const struct lsp *lsp)
{
	const struct repair *repair = &lsp->repair;
	const char *name = repair->state == REPAIR_NONE ? "" : repair->bypass->name;

	write_counted(out, name, strlen(name));
	if (!name[0])
		return;
	write_u8(out, repair->bypass->automatic);
	write_u8(out, repair->flags);
	write_u32(out, repair->merge_label);
	write_u32(out, repair->backup_sender);
}

bool repair_read(struct reader *in, struct lsp *lsp)
{
	struct repair *repair = &lsp->repair;
	char name[UINT8_MAX + 1];
	bool automatic;

	read_text(in, name, sizeof(name));
	if (!name[0])
		return !in->overrun;
	automatic = read_u8(in);
	repair->flags = read_u8(in);
	repair->merge_label = read_u32(in);
	repair->backup_sender = read_u32(in);
	if (in->overrun || !label_can_be_signalled(repair->merge_label))
		return false;
	repair->state = REPAIR_ACTIVE;
	repair->bypass = bypass_named(lsp->router, name, automatic);
	bypass_use_set(repair_uses(lsp), repair->bypass,
		       repair->flags & RSVP_RECORD_BANDWIDTH_PROTECTION ? lsp_bandwidth_kbps(lsp) :
									  0);
	return true;
}

void repair_add_backup(const struct lsp *lsp, struct fwd_path *path)
{
	const struct fwd_leg *carrier = bypass_leg(lsp->repair.bypass);
	struct fwd_leg backup;

	if (!carrier)
		return;
	backup = *carrier;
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
	return repair->flags | (repair->state != REPAIR_NONE ? RSVP_RECORD_PROTECTION_IN_USE : 0);
}

/* RFC 4090 section 6.4.4: what is left of the explicit route beyond the merge point. */
static struct rsvp_bytes route_beyond(const struct lsp *lsp, ipv4_t merge_point)
{
	const ipv4_t next_router =
		network_router_id(lsp->router, lsp->downstream.neighbor->address);
	struct rsvp_bytes route = lsp->downstream.explicit_route;
	struct rsvp_bytes beyond = route;
	struct rsvp_subobject subobject;

	while (rsvp_route_next(&route, &subobject)) {
		const ipv4_t owner = network_router_id(lsp->router, subobject.address);

		if (subobject.type != RSVP_SUBOBJECT_IPV4)
			continue;
		if ((owner ?: subobject.address) == merge_point)
			return route;
		if (subobject.address == lsp->downstream.neighbor->address ||
		    (owner && owner == next_router))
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
	message->destination = lsp->repair.bypass->merge_point;
	message->send_ttl = UINT8_MAX;
}

struct rsvp_bytes repair_route(const struct lsp *lsp, uint8_t *room)
{

	const struct rsvp_subobject merge_point = {
		.type = RSVP_SUBOBJECT_IPV4,
		.address = lsp->repair.bypass->merge_point,
		.prefix_length = 32,
	};
	uint8_t *end = rsvp_bytes_put(rsvp_route_put(room, &merge_point),
				      route_beyond(lsp, merge_point.address));

	return (struct rsvp_bytes){ room, end - room };
}

uint8_t *repair_rewrite_path(const struct lsp *lsp, struct rsvp_message *message, uint8_t *room)
{
	/* RFC 4090 section 6.4.3. */
	message->explicit_route = repair_route(lsp, room);
	message->present |= RSVP_HAS_EXPLICIT_ROUTE;
	message->present &= ~RSVP_HAS_FAST_REROUTE;
	message->attribute.flags &= ~(RSVP_SESSION_LOCAL_PROTECTION | RSVP_SESSION_NODE_PROTECTION |
				      RSVP_SESSION_BANDWIDTH_PROTECTION);
	repair_readdress(lsp, message, &message->sender);
	return room + message->explicit_route.length;
}

bool repair_is_backup_sender(const struct lsp *lsp, const struct rsvp_sender *sender)
{
	const struct rsvp_sender own = lsp_downstream_sender(lsp);

	return lsp->repair.state != REPAIR_NONE && sender->address == lsp->repair.backup_sender &&
	       sub_group_equal(sender, &own) && sender->leaf == own.leaf;
}

bool repair_carries_traffic(const struct lsp *lsp, const struct rsvp_sender *sender)
{
	return lsp->repair.state == REPAIR_NONE || repair_is_backup_sender(lsp, sender);
}

bool repair_relies_on_next_router(const struct lsp *lsp)
{
	return lsp->repair.state == REPAIR_NONE ||
	       !(lsp->repair.flags & RSVP_RECORD_NODE_PROTECTION);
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
		path_err_withdraw(lsp, RSVP_ERROR_NOTIFY, RSVP_NOTIFY_LOCALLY_REPAIRED);
		repair->state = REPAIR_NONE;
		lsp_update_soon(lsp);
	}
	return repair->state == REPAIR_NONE;
}

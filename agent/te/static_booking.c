// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/static_booking.h"

#include <stdio.h>

#include "base/text.h"

void static_booking_release(struct static_booking *booking)
{
	for (size_t i = 0; i < booking->share_count; i++) {
		struct holder *holder = &booking->shares[i].holder;
		const struct booking held = holder->booking;

		bandwidth_subtract(&held.interface->pool.book, &held);
		holder_set(holder, (struct booking){ 0 });
		flooding_note(held.interface);
		interface_collect(held.interface);
	}
	free(booking->shares);
	booking->shares = NULL;
	booking->share_count = 0;
}

static void give_way(struct holder *holder, const char *winner)
{
	struct static_booking *booking = CONTAINER_OF(holder, struct static_share, holder)->booking;
	const struct interface *interface = holder->booking.interface;

	static_booking_release(booking);
	booking->preempted(booking, interface->name, winner);
}

static struct interface *interface_of(struct router *router, const struct fwd_next_hop *next_hop)
{
	struct fwd_next_hop routed = *next_hop;
	struct interface *interface;

	if (!next_hop->interface[0] &&
	    !router->host.find_route(router->host.context, &next_hop->address, &routed))
		return NULL;
	interface = interface_find(router, routed.interface);
	return interface && interface->intent ? interface : NULL;
}

/* Fills one booking for each interface. */
static size_t divide(struct router *router, const struct intent_static_lsp *intent,
		     struct booking parts[FWD_PATHS_MAX])
{
	uint64_t shares_kbps[FWD_PATHS_MAX];
	size_t count = 0;

	intent_static_lsp_shares(intent, shares_kbps);
	for (size_t i = 0; i < intent->path_count; i++) {
		struct interface *interface =
			interface_of(router, &intent->paths[i].primary.next_hop);
		size_t at = 0;

		if (!interface)
			continue;
		while (at < count && parts[at].interface != interface)
			at++;
		if (at == count)
			parts[count++] = (struct booking){ .interface = interface,
							   .hold_priority = intent->hold_priority };
		parts[at].kbps += shares_kbps[i];
	}
	return count;
}

static bool fits(const struct booking *part, uint8_t setup_priority, struct error *error)
{
	const struct interface *interface = part->interface;
	const uint64_t left_kbps =
		bandwidth_left(&interface->pool, part->class_type, setup_priority);

	return part->kbps <= left_kbps ||
	       error_set(error, "interface %s lacks %s at priority %u (it has %s)", interface->name,
			 bandwidth_text(part->kbps).text, setup_priority,
			 bandwidth_text(left_kbps).text);
}

bool static_booking_take(struct router *router, struct static_booking *booking,
			 const struct intent_static_lsp *intent, struct error *error)
{
	const uint8_t setup_priority = MAX(intent->setup_priority, intent->hold_priority);
	struct booking parts[FWD_PATHS_MAX];
	const size_t count = intent->bandwidth_kbps ? divide(router, intent, parts) : 0;
	char name[128];

	static_booking_release(booking);
	for (size_t i = 0; i < count; i++)
		if (!fits(&parts[i], setup_priority, error))
			return false;
	if (!count)
		return true;
	snprintf(name, sizeof(name), "static LSP \"%.100s\"", intent->name);
	booking->shares = xcalloc(count, sizeof(*booking->shares));
	booking->share_count = count;
	for (size_t i = 0; i < count; i++) {
		struct static_share *share = &booking->shares[i];
		struct bandwidth_pool *pool = &parts[i].interface->pool;
		const struct bandwidth_limits limits =
			bandwidth_limits_for(pool, parts[i].class_type, setup_priority);

		share->booking = booking;
		share->holder.preempted = give_way;
		holder_set(&share->holder, parts[i]);
		bandwidth_add(&pool->book, &parts[i]);
		flooding_note(parts[i].interface);
		preempt_for(parts[i].interface, &limits, setup_priority, name);
	}
	return true;
}

uint64_t static_booking_kbps(const struct static_booking *booking)
{
	uint64_t kbps = 0;

	for (size_t i = 0; i < booking->share_count; i++)
		kbps += booking->shares[i].holder.booking.kbps;
	return kbps;
}

bool static_booking_follows_routes(const struct intent_static_lsp *intent)
{
	for (size_t i = 0; intent->bandwidth_kbps && i < intent->path_count; i++)
		if (!intent->paths[i].primary.next_hop.interface[0])
			return true;
	return false;
}

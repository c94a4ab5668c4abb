// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/flooding.h"

#include "te/interface.h"

/* A burst of reservations makes one advertisement, and no link has more than one a second. */
#define GATHER_MS 20
#define SPACING_MS 1000
#define DEFAULT_DELTA_PERCENT 10

static struct link_advertisement describe(const struct interface *interface)
{
	const struct performance *performance = monitor_advertised(interface->monitor);
	struct link_advertisement now = {
		.has_te_metric = interface->has_te_metric,
		.has_groups = interface->has_groups,
		.te_metric = interface->has_te_metric ? interface->te_metric : 0,
		.groups = interface->has_groups ? interface->groups.words[0] : 0,
		.capacity_kbps = interface_capacity_kbps(interface),
		.reservable_kbps = interface->pool.reservable_kbps,
		.performance = performance ? *performance : (struct performance){ 0 },
	};

	memcpy(now.interface, interface->name, sizeof(now.interface));
	bandwidth_unreserved(&interface->pool, &interface->router->intent->te_classes,
			     now.unreserved_kbps);
	return now;
}

static bool same_attributes(const struct link_advertisement *a, const struct link_advertisement *b)
{
	return a->has_te_metric == b->has_te_metric && a->te_metric == b->te_metric &&
	       a->has_groups == b->has_groups && a->groups == b->groups &&
	       a->capacity_kbps == b->capacity_kbps && a->reservable_kbps == b->reservable_kbps &&
	       memcmp(&a->performance, &b->performance, sizeof(a->performance)) == 0;
}

static bool reaches(uint64_t kbps, unsigned int percent, uint64_t whole_kbps)
{
	return kbps && kbps * 100 >= whole_kbps * percent;
}

/* Between two reserved bandwidths, which differ. */
static bool passes_threshold(const struct flood_thresholds *thresholds, uint64_t old_kbps,
			     uint64_t new_kbps, uint64_t whole_kbps)
{
	const uint64_t low_kbps = MIN(old_kbps, new_kbps), high_kbps = MAX(old_kbps, new_kbps);
	const struct flood_threshold *way;

	if (!thresholds)
		return reaches(high_kbps - low_kbps, DEFAULT_DELTA_PERCENT, whole_kbps);
	way = new_kbps > old_kbps ? &thresholds->up : &thresholds->down;
	if (!thresholds->levels)
		return reaches(high_kbps - low_kbps, way->delta_percent, whole_kbps);
	for (unsigned int percent = 0; percent < ARRAY_SIZE(way->levels); percent++)
		if (way->levels[percent] && reaches(high_kbps, percent, whole_kbps) &&
		    !reaches(low_kbps, percent, whole_kbps))
			return true;
	return false;
}

static bool find_trigger(const struct interface *interface, const struct link_advertisement *now,
			 enum flood_trigger *trigger)
{
	const struct flooding *flooding = &interface->flooding;
	const uint64_t whole_kbps = now->reservable_kbps;

	*trigger = interface->link.up ? FLOOD_LINK_UP : FLOOD_LINK_DOWN;
	if (!flooding->active || flooding->up != interface->link.up)
		return true;
	*trigger = FLOOD_CHANGE;
	if (!same_attributes(&flooding->sent, now))
		return true;
	for (size_t i = 0; i < PRIORITY_COUNT; i++) {
		const uint64_t old_kbps = whole_kbps - flooding->sent.unreserved_kbps[i];
		const uint64_t new_kbps = whole_kbps - now->unreserved_kbps[i];

		if (old_kbps == new_kbps)
			continue;
		if (flooding->refused || whole_kbps == BANDWIDTH_UNLIMITED)
			return true;
		if (passes_threshold(interface->intent->thresholds, old_kbps, new_kbps,
				     whole_kbps)) {
			*trigger = new_kbps > old_kbps ? FLOOD_THRESHOLD_UP : FLOOD_THRESHOLD_DOWN;
			return true;
		}
	}
	return false;
}

static timer_handler flood_periodically;

static void schedule_periodic(struct interface *interface)
{
	struct router *router = interface->router;
	const uint64_t interval_ms = router->intent->igp.flood_interval_ms;

	if (interval_ms)
		timer_start(&router->timers, &interface->flooding.periodic, interval_ms,
			    flood_periodically);
	else
		timer_stop(&router->timers, &interface->flooding.periodic);
}

static void flood(struct interface *interface, enum flood_trigger trigger)
{
	struct flooding *flooding = &interface->flooding;
	const struct router *router = interface->router;

	flooding->active = true;
	flooding->up = interface->link.up;
	flooding->sent = describe(interface);
	flooding->sent_ms = router_now_ms(router);
	flooding->trigger = trigger;
	router->host.advertise(router->host.context, &flooding->sent);
	schedule_periodic(interface);
}

static void flood_periodically(struct timer *timer)
{
	flood(CONTAINER_OF(timer, struct interface, flooding.periodic), FLOOD_PERIODIC);
}

static void check(struct timer *timer)
{
	struct interface *interface = CONTAINER_OF(timer, struct interface, flooding.check);
	const struct link_advertisement now = describe(interface);
	enum flood_trigger trigger;

	if (find_trigger(interface, &now, &trigger))
		flood(interface, trigger);
	interface->flooding.refused = false;
}

static bool is_flooded(const struct interface *interface)
{
	return interface->router->intent->igp.protocol != IGP_NONE && interface->present &&
	       interface_runs_rsvp(interface);
}

void flooding_note(struct interface *interface)
{
	struct flooding *flooding = &interface->flooding;
	const uint64_t now_ms = router_now_ms(interface->router);
	const uint64_t earliest_ms = flooding->active ? flooding->sent_ms + SPACING_MS : 0;

	if (is_flooded(interface) && !timer_running(&flooding->check))
		timer_start(&interface->router->timers, &flooding->check,
			    MAX(earliest_ms, now_ms + GATHER_MS) - now_ms, check);
}

void flooding_note_refusal(struct interface *interface)
{
	interface->flooding.refused = true;
	flooding_note(interface);
}

bool flooding_force(struct interface *interface)
{
	if (is_flooded(interface))
		flood(interface, FLOOD_USER);
	return is_flooded(interface);
}

void flooding_follow(struct interface *interface)
{
	struct flooding *flooding = &interface->flooding;
	struct router *router = interface->router;
	struct link_advertisement withdrawal = { .withdrawn = true };

	if (is_flooded(interface)) {
		const uint64_t left_ms = timer_remaining_ms(&router->timers, &flooding->periodic);

		if (flooding->active &&
		    (!left_ms || left_ms > router->intent->igp.flood_interval_ms))
			schedule_periodic(interface);
		flooding_note(interface);
		return;
	}
	timer_stop(&router->timers, &flooding->check);
	timer_stop(&router->timers, &flooding->periodic);
	memcpy(withdrawal.interface, interface->name, sizeof(withdrawal.interface));
	if (flooding->active)
		router->host.advertise(router->host.context, &withdrawal);
	flooding->active = false;
}

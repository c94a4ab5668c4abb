// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/protection.h"

#include "te/tunnel.h"

static bool is_locked_out(const struct tunnel_path *path)
{
	const enum protection_command command = path->tunnel->protection.command;

	return path->intent.role != PATH_PRIMARY && (command == PROTECTION_LOCKOUT_OF_PROTECTION ||
						     command == PROTECTION_LOCKOUT_OF_NORMAL);
}

static bool is_eligible(const struct tunnel_path *path)
{
	return !path->obsolete && !is_locked_out(path);
}

/* The healthiest, and of those the preferred. There is always a primary path. */
static struct tunnel_path *best_path(const struct tunnel *tunnel)
{
	struct tunnel_path *best = tunnel->paths;

	for (struct tunnel_path *each = best->next; each; each = each->next)
		if (is_eligible(each) && tunnel_path_health(each) > tunnel_path_health(best))
			best = each;
	return best;
}

static bool is_preferred(const struct tunnel_path *path, const struct tunnel_path *other)
{
	while (path && path->next != other)
		path = path->next;
	return path != NULL;
}

static bool all_have_failed(const struct tunnel *tunnel)
{
	for (const struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (is_eligible(each) && !tunnel_path_has_failed(each))
			return false;
	return true;
}

void protection_stop(struct tunnel *tunnel)
{
	struct protection *protection = &tunnel->protection;

	timer_stop(&tunnel->router->timers, &protection->hold_off);
	timer_stop(&tunnel->router->timers, &protection->wait_to_revert);
	protection->held_off = protection->waited = false;
}

static void select_path(struct tunnel *tunnel, struct tunnel_path *path, enum switch_reason reason)
{
	if (tunnel->selected == path)
		return;
	/* When a command is cleared, traffic returns at once or, if it is not revertive, never. */
	if (tunnel->selected && (reason == SWITCH_FORCED || reason == SWITCH_MANUAL))
		tunnel->selected->distrusted = !tunnel->intent.revertive;
	tunnel->selected = path;
	protection_stop(tunnel);
	if (!tunnel->has_been_up)
		return;
	tunnel_notify(tunnel, EVENT_SWITCH, path->name, reason);
	tunnel->protection.last_reason = reason;
	tunnel->protection.last_switch_ms = router_now_ms(tunnel->router);
}

static void end_hold_off(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, protection.hold_off);

	tunnel->protection.held_off = true;
	tunnel_update_soon(tunnel);
}

static void end_wait(struct timer *timer)
{
	struct tunnel *tunnel = CONTAINER_OF(timer, struct tunnel, protection.wait_to_revert);

	tunnel->protection.waited = true;
	tunnel_update_soon(tunnel);
}

/* Whether `condition` has held without a break for `delay_ms`. `expired` sets `*done`. */
static bool has_lasted(struct tunnel *tunnel, bool condition, uint64_t delay_ms,
		       struct timer *timer, timer_handler *expired, bool *done)
{
	if (!condition) {
		timer_stop(&tunnel->router->timers, timer);
		*done = false;
	} else if (!delay_ms) {
		*done = true;
	} else if (!*done && !timer_running(timer)) {
		timer_start(&tunnel->router->timers, timer, delay_ms, expired);
	}
	return *done;
}

static void select_automatically(struct tunnel *tunnel)
{
	struct protection *protection = &tunnel->protection;
	const struct intent_tunnel *intent = &tunnel->intent;
	const struct tunnel_path *current = tunnel->selected;
	struct tunnel_path *best = best_path(tunnel);
	const enum path_health health = tunnel_path_health(current);
	const bool can_return = tunnel_path_health(best) == PATH_UP && is_preferred(best, current);
	const bool failed = has_lasted(tunnel, health != PATH_UP,
				       tunnel->ingress.installed ? intent->hold_off_ms : 0,
				       &protection->hold_off, end_hold_off, &protection->held_off);
	const bool restored =
		has_lasted(tunnel, can_return && intent->revertive, intent->wait_to_revert_ms,
			   &protection->wait_to_revert, end_wait, &protection->waited);

	if (failed && tunnel_path_health(best) > health)
		select_path(tunnel, best,
			    health <= PATH_SILENT ? SWITCH_SIGNAL_FAIL : SWITCH_SIGNAL_DEGRADE);
	else if (can_return && (restored || !best->distrusted))
		select_path(tunnel, best, SWITCH_REVERT);
}

/* False if the command does not hold traffic on its target just now. */
static bool follow_command(struct tunnel *tunnel)
{
	struct protection *protection = &tunnel->protection;
	struct tunnel_path *target = protection->target;
	const bool forced = protection->command == PROTECTION_FORCED_SWITCH;
	const enum path_health health = tunnel_path_health(target);

	if (health == PATH_UP || (forced && health != PATH_DOWN)) {
		protection_stop(tunnel);
		select_path(tunnel, target, forced ? SWITCH_FORCED : SWITCH_MANUAL);
		return true;
	}
	/* A failure overrides a manual switch for good, and a forced one only while it lasts. */
	if (!forced && (target == tunnel->selected || tunnel_path_has_failed(target)))
		protection_forget_path(tunnel, target);
	return false;
}

static void choose(struct tunnel *tunnel)
{
	const struct tunnel_path *current = tunnel->selected;
	struct tunnel_path *best = best_path(tunnel);

	if (!current || current->obsolete) {
		if (!current || tunnel_path_health(best) >= tunnel_path_health(current) ||
		    all_have_failed(tunnel))
			select_path(tunnel, best, SWITCH_CONFIGURATION);
	} else if (tunnel->protection.frozen) {
		protection_stop(tunnel);
	} else if (is_locked_out(current)) {
		select_path(tunnel, best, SWITCH_LOCKOUT);
	} else if (!tunnel->protection.target || !follow_command(tunnel)) {
		select_automatically(tunnel);
	}
}

static void decide_wanted(struct tunnel *tunnel)
{
	const struct tunnel_path *selected = tunnel->selected;
	const bool stranded = tunnel_path_health(selected) <= PATH_SILENT;
	bool all_before_failed = true, before_selected = true;

	for (struct tunnel_path *each = tunnel->paths; each; each = each->next) {
		const bool next_in_line =
			all_before_failed && is_eligible(each) &&
			(stranded || (before_selected && tunnel->intent.revertive));

		each->wanted = each == tunnel->paths || each == selected || next_in_line ||
			       each == tunnel->protection.target ||
			       (each->intent.role == PATH_STANDBY && !each->obsolete);
		all_before_failed &= tunnel_path_has_failed(each);
		before_selected &= each != selected;
	}
}

void protection_update(struct tunnel *tunnel)
{
	if (!tunnel->paths)
		fatal("tunnel \"%s\" has no path", tunnel->name);
	for (struct tunnel_path *each = tunnel->paths; each; each = each->next) {
		if (each == tunnel->selected && tunnel->has_been_up)
			each->distrusted = tunnel_path_health(each) != PATH_UP;
		else
			each->distrusted |= tunnel_path_has_failed(each);
	}
	choose(tunnel);
	decide_wanted(tunnel);
}

const struct tunnel_path *protection_spare(const struct tunnel *tunnel)
{
	/* The data plane knows of no hold-off, and would switch at once. */
	if (tunnel->intent.hold_off_ms || tunnel->protection.frozen)
		return NULL;
	for (const struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (each != tunnel->selected && is_eligible(each) &&
		    tunnel_path_health(each) == PATH_UP)
			return each;
	return NULL;
}

void protection_forget_path(struct tunnel *tunnel, const struct tunnel_path *path)
{
	if (tunnel->protection.target != path)
		return;
	tunnel->protection.target = NULL;
	tunnel->protection.command = PROTECTION_CLEAR;
}

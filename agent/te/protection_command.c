// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An operator's say over path protection, and the account of it that status gives. */
#include "te/protection.h"
#include "te/tunnel.h"

/* A command is refused while one of a higher rank is in force. */
static int rank_of(enum protection_command command)
{
	switch (command) {
	case PROTECTION_LOCKOUT_OF_PROTECTION:
	case PROTECTION_LOCKOUT_OF_NORMAL:
		return 3;
	case PROTECTION_FORCED_SWITCH:
		return 2;
	case PROTECTION_MANUAL_SWITCH:
		return 1;
	default:
		return 0;
	}
}

static struct tunnel_path *find_target(const struct tunnel *tunnel, const char *name)
{
	for (struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (!each->obsolete &&
		    (name ? strcmp(each->name, name) == 0 : each->intent.role != PATH_PRIMARY))
			return each;
	return NULL;
}

static bool order_switch(struct tunnel *tunnel, enum protection_command command, const char *name,
			 struct error *error)
{
	struct tunnel_path *target = find_target(tunnel, name);

	if (!target && name)
		return error_set(error, "it has no path \"%s\"", name);
	if (!target)
		return error_set(error, "it has no secondary path; name the path to switch to");
	if (command == PROTECTION_MANUAL_SWITCH && tunnel_path_health(target) != PATH_UP &&
	    target->wanted)
		return error_set(error, "path \"%s\" is not fit to take the traffic: %s",
				 target->name, tunnel_path_reason(target).text);
	tunnel->protection.command = command;
	tunnel->protection.target = target;
	return true;
}

static bool order(struct tunnel *tunnel, enum protection_command command, const char *path_name,
		  struct error *error)
{
	struct protection *protection = &tunnel->protection;

	if (command == PROTECTION_FREEZE || command == PROTECTION_CLEAR_FREEZE) {
		protection->frozen = command == PROTECTION_FREEZE;
		return true;
	}
	if (protection->frozen)
		return error_set(error, "it is frozen; clear the freeze first");
	if (command == PROTECTION_CLEAR_LOCKOUT_OF_NORMAL) {
		if (protection->command != PROTECTION_LOCKOUT_OF_NORMAL)
			return error_set(error, "no lockout of normal traffic is in force");
		command = PROTECTION_CLEAR;
	}
	if (command != PROTECTION_CLEAR && rank_of(command) < rank_of(protection->command))
		return error_set(error, "a %s is in force; clear it first",
				 protection->target ? "forced switch" : "lockout");
	if (command == PROTECTION_FORCED_SWITCH || command == PROTECTION_MANUAL_SWITCH)
		return order_switch(tunnel, command, path_name, error);
	/* Clearing also cuts short a wait to revert. */
	protection->waited = timer_running(&protection->wait_to_revert);
	protection->command = command;
	protection->target = NULL;
	return true;
}

bool protection_obey(struct tunnel *tunnel, enum protection_command command, const char *path_name,
		     struct error *error)
{
	if (command != PROTECTION_CLEAR && command != PROTECTION_CLEAR_FREEZE &&
	    tunnel->intent.path_count < 2)
		return error_set(error, "it has only one path; give it a secondary path");
	if (!order(tunnel, command, path_name, error))
		return false;
	tunnel_update_soon(tunnel);
	return true;
}

static enum protection_state state_of(const struct tunnel *tunnel)
{
	const struct protection *protection = &tunnel->protection;
	const enum path_health working = tunnel_path_health(tunnel->paths);

	if (rank_of(protection->command) == rank_of(PROTECTION_LOCKOUT_OF_PROTECTION))
		return PROTECTION_STATE_LOCKOUT;
	if (protection->target && protection->target == tunnel->selected)
		return protection->command == PROTECTION_FORCED_SWITCH ?
			       PROTECTION_STATE_FORCED_SWITCH :
			       PROTECTION_STATE_MANUAL_SWITCH;
	if (working != PATH_UP)
		return working <= PATH_SILENT ? PROTECTION_STATE_SIGNAL_FAIL :
						PROTECTION_STATE_SIGNAL_DEGRADE;
	if (tunnel->selected != tunnel->paths)
		return timer_running(&protection->wait_to_revert) ?
			       PROTECTION_STATE_WAIT_TO_RESTORE :
			       PROTECTION_STATE_DO_NOT_REVERT;
	for (const struct tunnel_path *each = tunnel->paths; each; each = each->next)
		if (each->intent.role == PATH_STANDBY && tunnel_path_has_failed(each))
			return PROTECTION_STATE_PROTECTION_FAILED;
	return PROTECTION_STATE_NORMAL;
}

void protection_status(const struct tunnel *tunnel, struct status_protection *status)
{
	const struct protection *protection = &tunnel->protection;
	const struct timer_queue *timers = &tunnel->router->timers;

	*status = (struct status_protection){
		.state = state_of(tunnel),
		.command = protection->command,
		.frozen = protection->frozen,
		.last_reason = protection->last_reason,
		.last_switch_age_s = (timers->now_ms - protection->last_switch_ms) / 1000,
		.revert_in_ms = timer_remaining_ms(timers, &protection->wait_to_revert),
	};
}

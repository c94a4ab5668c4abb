// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/errors.h"

#include <stdio.h>

#define ANY_VALUE (-1)

/* The first row that matches wins. */
static const struct meaning {
	uint8_t code;
	int value;
	const char *text;
} meanings[] = {
	{ 0, ANY_VALUE, "confirmation" },
	{ RSVP_ERROR_ADMISSION, 1, "the delay bound cannot be met" },
	{ RSVP_ERROR_ADMISSION, RSVP_ADMISSION_NO_BANDWIDTH, "not enough bandwidth" },
	{ RSVP_ERROR_ADMISSION, 3, "the packet size exceeds the MTU" },
	{ RSVP_ERROR_ADMISSION, ANY_VALUE, "refused by admission control" },
	{ RSVP_ERROR_POLICY, RSVP_POLICY_PREEMPTED, "preempted" },
	{ RSVP_ERROR_POLICY, ANY_VALUE, "refused by policy" },
	{ RSVP_ERROR_NO_PATH, ANY_VALUE, "no Path state for the reservation" },
	{ RSVP_ERROR_NO_SENDER, ANY_VALUE, "no such sender for the reservation" },
	{ RSVP_ERROR_CONFLICTING_STYLE, ANY_VALUE, "conflicting reservation styles" },
	{ RSVP_ERROR_UNKNOWN_STYLE, ANY_VALUE, "unknown reservation style" },
	{ RSVP_ERROR_PREEMPTED, ANY_VALUE, "service preempted" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, 1, "conflicting services" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, 2, "unsupported service" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, 3, "bad FLOWSPEC" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, 4, "bad SENDER_TSPEC" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, 5, "bad ADSPEC" },
	{ RSVP_ERROR_TRAFFIC_CONTROL, ANY_VALUE, "refused by traffic control" },
	{ RSVP_ERROR_TRAFFIC_CONTROL_SYSTEM, ANY_VALUE, "system error in traffic control" },
	{ RSVP_ERROR_SYSTEM, ANY_VALUE, "system error" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_BAD_EXPLICIT_ROUTE, "bad explicit route" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_BAD_STRICT_NODE, "a strict hop is not a neighbour" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_BAD_LOOSE_NODE, "a loose hop cannot be reached" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_BAD_INITIAL_SUBOBJECT,
	  "the explicit route starts at another router" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_ROUTE, "no route to the destination" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_UNACCEPTABLE_LABEL, "unacceptable label" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_LOOP, "routing loop" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_NON_RSVP_ROUTER, "a router on the path lacks RSVP" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_LABEL, "no label could be allocated" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_UNSUPPORTED_L3PID, "unsupported payload protocol" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_CANNOT_BRANCH, "no more branches can be made" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_NO_INTEGRITY, "LSP integrity is not supported" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_REMERGE, "two branches merge again" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_REMERGE_MISMATCH, "two branches that merge differ" },
	{ RSVP_ERROR_ROUTING, RSVP_ROUTING_EXPLICIT_REMERGE, "explicit routes merge again" },
	{ RSVP_ERROR_ROUTING, ANY_VALUE, "routing problem" },
	{ RSVP_ERROR_NOTIFY, RSVP_NOTIFY_RRO_TOO_LARGE, "the recorded route exceeds the MTU" },
	{ RSVP_ERROR_NOTIFY, RSVP_NOTIFY_RRO, "the recorded route was dropped" },
	{ RSVP_ERROR_NOTIFY, RSVP_NOTIFY_LOCALLY_REPAIRED, "locally repaired" },
	{ RSVP_ERROR_NOTIFY, RSVP_NOTIFY_PREFERABLE_PATH, "a better path exists" },
	{ RSVP_ERROR_NOTIFY, ANY_VALUE, "notification" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_UNEXPECTED_OBJECT, "a class-type without an LSP" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_UNSUPPORTED_CLASS_TYPE, "unsupported class-type" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_INVALID_CLASS_TYPE, "invalid class-type" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_BAD_SETUP_PRIORITY,
	  "no TE-class has the class-type and setup priority" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_BAD_HOLD_PRIORITY,
	  "no TE-class has the class-type and holding priority" },
	{ RSVP_ERROR_DS_TE, RSVP_DS_TE_BAD_PRIORITIES,
	  "no TE-class has the class-type and either priority" },
	{ RSVP_ERROR_DS_TE, ANY_VALUE, "DS-TE error" },
	{ RSVP_ERROR_REROUTE, RSVP_REROUTE_SOFT_PREEMPTION, "soft-preempted" },
	{ RSVP_ERROR_REROUTE, ANY_VALUE, "asked to move" },
	{ RSVP_ERROR_UNKNOWN_ATTRIBUTE_TLV, ANY_VALUE, "a required attribute is not supported" },
	{ RSVP_ERROR_UNKNOWN_ATTRIBUTE_BIT, ANY_VALUE, "a required flag is not supported" },
};

bool rsvp_error_is_about_bandwidth(const struct rsvp_error *error)
{
	return error->code == RSVP_ERROR_ADMISSION || error->code == RSVP_ERROR_PREEMPTED ||
	       (error->code == RSVP_ERROR_REROUTE &&
		error->value == RSVP_REROUTE_SOFT_PREEMPTION) ||
	       (error->code == RSVP_ERROR_POLICY && error->value == RSVP_POLICY_PREEMPTED);
}

bool rsvp_error_is_about_record(const struct rsvp_error *error)
{
	return error->code == RSVP_ERROR_NOTIFY &&
	       (error->value == RSVP_NOTIFY_RRO_TOO_LARGE || error->value == RSVP_NOTIFY_RRO);
}

static const char *meaning_of(const struct rsvp_error *error)
{
	for (size_t i = 0; i < ARRAY_SIZE(meanings); i++) {
		const struct meaning *row = &meanings[i];

		if (row->code == error->code &&
		    (row->value == ANY_VALUE || row->value == error->value))
			return row->text;
	}
	return "unknown error";
}

struct rsvp_error_text rsvp_error_text(const struct rsvp_error *error)
{
	struct rsvp_error_text result;
	int class_number = error->value >> 8;
	char object[48];
	const char *meaning = object;

	if (error->code == RSVP_ERROR_UNKNOWN_CLASS)
		snprintf(object, sizeof(object), "unknown object class %d", class_number);
	else if (error->code == RSVP_ERROR_UNKNOWN_CTYPE)
		snprintf(object, sizeof(object), "unknown C-Type %d of object class %d",
			 error->value & 0xff, class_number);
	else
		meaning = meaning_of(error);
	snprintf(result.text, sizeof(result.text), "%s (RSVP error %u/%u)", meaning, error->code,
		 error->value);
	return result;
}

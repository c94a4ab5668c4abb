// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Error codes and values of the ERROR_SPEC object, and what they mean to a person. */
#pragma once

#include "rsvp/objects.h"

enum rsvp_error_code {
	RSVP_ERROR_ADMISSION = 1,
	RSVP_ERROR_POLICY = 2,
	RSVP_ERROR_NO_PATH = 3,
	RSVP_ERROR_NO_SENDER = 4,
	RSVP_ERROR_CONFLICTING_STYLE = 5,
	RSVP_ERROR_UNKNOWN_STYLE = 6,
	RSVP_ERROR_PREEMPTED = 12,
	RSVP_ERROR_UNKNOWN_CLASS = 13,
	RSVP_ERROR_UNKNOWN_CTYPE = 14,
	RSVP_ERROR_TRAFFIC_CONTROL = 21,
	RSVP_ERROR_TRAFFIC_CONTROL_SYSTEM = 22,
	RSVP_ERROR_SYSTEM = 23,
	RSVP_ERROR_ROUTING = 24,
	RSVP_ERROR_NOTIFY = 25,
	RSVP_ERROR_DS_TE = 28,
	RSVP_ERROR_UNKNOWN_ATTRIBUTE_TLV = 29,
	RSVP_ERROR_UNKNOWN_ATTRIBUTE_BIT = 30,
	RSVP_ERROR_REROUTE = 34,
};

#define RSVP_ADMISSION_NO_BANDWIDTH 2
#define RSVP_POLICY_PREEMPTED 5
#define RSVP_REROUTE_SOFT_PREEMPTION 1

enum rsvp_ds_te_error {
	RSVP_DS_TE_UNEXPECTED_OBJECT = 1,
	RSVP_DS_TE_UNSUPPORTED_CLASS_TYPE = 2,
	RSVP_DS_TE_INVALID_CLASS_TYPE = 3,
	RSVP_DS_TE_BAD_SETUP_PRIORITY = 4,
	RSVP_DS_TE_BAD_HOLD_PRIORITY = 5,
	RSVP_DS_TE_BAD_PRIORITIES = 6,
};

enum rsvp_routing_error {
	RSVP_ROUTING_BAD_EXPLICIT_ROUTE = 1,
	RSVP_ROUTING_BAD_STRICT_NODE = 2,
	RSVP_ROUTING_BAD_LOOSE_NODE = 3,
	RSVP_ROUTING_BAD_INITIAL_SUBOBJECT = 4,
	RSVP_ROUTING_NO_ROUTE = 5,
	RSVP_ROUTING_UNACCEPTABLE_LABEL = 6,
	RSVP_ROUTING_LOOP = 7,
	RSVP_ROUTING_NON_RSVP_ROUTER = 8,
	RSVP_ROUTING_NO_LABEL = 9,
	RSVP_ROUTING_UNSUPPORTED_L3PID = 10,
};

enum rsvp_notification {
	RSVP_NOTIFY_RRO_TOO_LARGE = 1,
	RSVP_NOTIFY_RRO = 2,
	RSVP_NOTIFY_LOCALLY_REPAIRED = 3,
	RSVP_NOTIFY_PREFERABLE_PATH = 6,
	RSVP_NOTIFY_LINK_MAINTENANCE = 7,
	RSVP_NOTIFY_NODE_MAINTENANCE = 8,
};

bool rsvp_error_is_about_bandwidth(const struct rsvp_error *error);
/* It says that a recorded route, in either direction, has outgrown the MTU. */
bool rsvp_error_is_about_record(const struct rsvp_error *error);

struct rsvp_error_text {
	char text[96];
};

/* "not enough bandwidth (RSVP error 1/2)". The node is not named. */
struct rsvp_error_text rsvp_error_text(const struct rsvp_error *error);

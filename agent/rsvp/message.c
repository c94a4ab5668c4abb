// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/message.h"

static const char *const type_names[RSVP_TYPE_LIMIT] = {
	[RSVP_PATH] = "Path",
	[RSVP_RESV] = "Resv",
	[RSVP_PATH_ERR] = "PathErr",
	[RSVP_RESV_ERR] = "ResvErr",
	[RSVP_PATH_TEAR] = "PathTear",
	[RSVP_RESV_TEAR] = "ResvTear",
	[RSVP_RESV_CONF] = "ResvConf",
	[RSVP_RESV_TEAR_CONF] = "ResvTearConf",
	[RSVP_BUNDLE] = "Bundle",
	[RSVP_ACK] = "Ack",
	[RSVP_SREFRESH] = "Srefresh",
	[RSVP_CHALLENGE] = "Integrity Challenge",
	[RSVP_RESPONSE] = "Integrity Response",
	[RSVP_HELLO] = "Hello",
	[RSVP_RECOVERY_PATH] = "RecoveryPath",
};

const char *rsvp_type_name(enum rsvp_type type)
{
	if ((size_t)type >= ARRAY_SIZE(type_names) || !type_names[type])
		return "unknown message";
	return type_names[type];
}

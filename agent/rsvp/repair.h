// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The point of local repair (RFC 4090, facility backup).
 *
 * The repair itself is the data plane's: each protected entry carries the bypass as its backup,
 * and a dead next hop selects it before we hear of anything. What is left for this module is to
 * choose that backup beforehand, and afterwards to keep the LSP alive through the bypass, tell the
 * head end, and go back when the next hop has returned and has answered a Path.
 */
#pragma once

#include "base/cursor.h"
#include "base/timer.h"
#include "rsvp/message.h"
#include "te/forwarding.h"

struct lsp;

enum repair_state {
	REPAIR_NONE,
	REPAIR_ACTIVE,	  /* traffic and signalling go through the bypass */
	REPAIR_REVERTING, /* they still do, and the next hop is being asked again */
};

/* An LSP's place among the users of a bypass. */
struct bypass_use {
	struct lsp *lsp;
	struct bypass *bypass; /* or NULL */
	uint64_t kbps;	       /* that it wants guaranteed */
	bool granted;
	struct bypass_use *prev, *next;
};

#define REPAIR_CHOICES 4

struct repair {
	struct bypass_use *uses; /* NULL, or one for each choice of bypass, the best first */
	struct bypass *bypass;	 /* the one of those that protects it, or NULL */
	uint32_t merge_label;
	enum repair_state state;
	uint8_t flags;	      /* RSVP_RECORD_*: what that bypass gives it */
	uint8_t mode;	      /* the interface's settings, when the choice was made */
	bool answered;	      /* by the merge point */
	ipv4_t backup_sender; /* our SENDER_TEMPLATE address toward the merge point */
	struct timer revert;
};

/* Chooses the bypass, and starts or ends a repair. False if the LSP has no way forward left. */
bool repair_update(struct lsp *lsp);
void repair_clear(struct lsp *lsp);
/* backup.c: the choice. */
void repair_choose_bypass(struct lsp *lsp);
/* The sub-LSPs on one branch share the choice of the oldest. Has them look again, if that is `lsp`.
 */
void repair_tell_siblings(const struct lsp *lsp);
void repair_leave_bypasses(struct lsp *lsp);
struct bypass_use *repair_uses(struct lsp *lsp);
bool repair_settings_changed(const struct lsp *lsp);
/* Why an LSP that asks for protection has none, for the caller to free; or NULL. */
char *repair_obstacle(const struct lsp *lsp);

/* A repair under way, as part of the LSP's record. Reading needs the bypasses recalled first. */
void repair_write(struct writer *out, const struct lsp *lsp);
bool repair_read(struct reader *in, struct lsp *lsp);

/* Adds the bypass to an LSP's path: as its backup, or under repair in the place of its primary. */
void repair_add_backup(const struct lsp *lsp, struct fwd_path *path);
uint8_t repair_record_flags(const struct lsp *lsp);

/* Addresses a message to the merge point, and makes `sender`, which is within it, the backup's. */
void repair_readdress(const struct lsp *lsp, struct rsvp_message *message,
		      struct rsvp_sender *sender);
/* Its explicit route from the merge point on. `room` holds one subobject more than its own. */
struct rsvp_bytes repair_route(const struct lsp *lsp, uint8_t *room);
/* Turns a Path or PathTear into the one for the merge point. Returns the end of the `room` used. */
uint8_t *repair_rewrite_path(const struct lsp *lsp, struct rsvp_message *message, uint8_t *room);
bool repair_is_backup_sender(const struct lsp *lsp, const struct rsvp_sender *sender);
/* Whether `sender` names the branch, primary or backup, that the LSP's traffic is on. */
bool repair_carries_traffic(const struct lsp *lsp, const struct rsvp_sender *sender);
bool repair_awaits_answer(const struct lsp *lsp);
/* Whether its Resvs come from the next router, as they do unless a repair goes around that. */
bool repair_relies_on_next_router(const struct lsp *lsp);
/* Notes an acceptable Resv. False if it is from the branch that is not in use, and so is moot. */
bool repair_take_resv(struct lsp *lsp, const struct rsvp_flow *flow);

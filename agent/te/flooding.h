// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * When the IGP hears of a link. A change of attributes goes at once. A change of reservations goes
 * if it passes a threshold or has led a head end astray, and otherwise with the periodic update.
 */
#pragma once

#include "base/timer.h"
#include "te/advertisement.h"

struct interface;

struct flooding {
	bool active; /* `sent` stands */
	bool up;
	struct link_advertisement sent;
	uint64_t sent_ms;
	enum flood_trigger trigger;
	bool refused;
	struct timer check, periodic;
};

/* Follows a change of intent or of the link. */
void flooding_follow(struct interface *interface);
/* Its reservations, attributes or measurements may have changed. */
void flooding_note(struct interface *interface);
/* It has refused an LSP for want of bandwidth. */
void flooding_note_refusal(struct interface *interface);
/* False if it is not being flooded. */
bool flooding_force(struct interface *interface);

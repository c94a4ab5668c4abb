// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Polling with a time limit. */
#pragma once

#include "base/util.h"

struct deadline {
	double end_s;
	double attempt_start_s;
};

struct deadline deadline_start(double timeout_s);
/* Never less than 0. */
double deadline_remaining_s(const struct deadline *deadline);
/*
 * Sleeps between two attempts, or returns false if the time is up. A slow attempt is followed by a
 * long sleep, so that polling a large router takes only a part of its time.
 */
bool deadline_pause(struct deadline *deadline);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "ctl/deadline.h"

#include "base/clock.h"

#define PAUSE_MIN_S 0.05

static double now_s(void)
{
	return (double)clock_us(CLOCK_MONOTONIC) / 1e6;
}

struct deadline deadline_start(double timeout_s)
{
	const double start_s = now_s();

	return (struct deadline){ .end_s = start_s + timeout_s, .attempt_start_s = start_s };
}

double deadline_remaining_s(const struct deadline *deadline)
{
	const double remaining_s = deadline->end_s - now_s();

	return MAX(remaining_s, 0);
}

bool deadline_pause(struct deadline *deadline)
{
	const double remaining_s = deadline_remaining_s(deadline);
	const double attempt_s = now_s() - deadline->attempt_start_s;
	const double pause_s = MIN(MAX(attempt_s, PAUSE_MIN_S), remaining_s);
	struct timespec pause = { .tv_sec = (time_t)pause_s };

	if (remaining_s <= 0)
		return false;
	pause.tv_nsec = (long)((pause_s - (double)pause.tv_sec) * 1e9);
	nanosleep(&pause, NULL);
	deadline->attempt_start_s = now_s();
	return true;
}

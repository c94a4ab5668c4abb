// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A thread that calls one function at a set time, for work that no request is waiting for. */
#pragma once

#include "base/clock.h"
#include "base/error.h"

#define ALARM_NEVER UINT64_MAX

struct alarm;

/* It is not set at first. */
struct alarm *alarm_start(void (*ring)(void *context), void *context, struct error *error);
/* Waits for a call in progress. NULL is allowed. */
void alarm_stop(struct alarm *alarm);
/* Replaces the time, which is on CLOCK_MONOTONIC. Set during a call, it leads to one more. */
void alarm_set(struct alarm *alarm, uint64_t at_ms);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The run directory, and the lock that gives it to one process at a time.
 *
 * The lock is on a file that only its owner can open, so no other user can keep the agent from
 * starting. The kernel releases it however the process ends.
 */
#pragma once

#include "base/error.h"

struct run_dir;

/* Creates the directory if need be, and locks it. A failure leaves nothing behind. */
struct run_dir *run_dir_lock(const char *path, struct error *error);
/* With `remove`, the directory goes too if locking made it and it is empty. NULL is allowed. */
void run_dir_unlock(struct run_dir *run_dir, bool remove);

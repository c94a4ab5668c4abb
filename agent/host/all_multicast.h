// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A card passes on only the groups that the host has joined, unless it is told to pass all. The
 * flag outlives the agent, so a note in the run directory says where we set it.
 */
#pragma once

#include "base/util.h"

void all_multicast_set(const char *run_dir, const char *interface);
/* These clear it only where we set it. */
void all_multicast_restore(const char *run_dir, const char *interface);
void all_multicast_restore_all(const char *run_dir);

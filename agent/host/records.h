// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The file in the run directory that carries the core's records (te/memory.h) to the next agent.
 *
 *   "mplsted records\n", version (4 bytes); then for each: length (4), XXH32 (4), the record
 *
 * Records are appended, and the file is written anew once it has trebled. It need only outlive the
 * process, since the maps that it goes with do not outlive the kernel; so it is never synced. If it
 * cannot be kept whole, as on a full disk, it is removed until it can.
 */
#pragma once

#include "te/router.h"

struct records;

/* Gives `router` what an earlier agent left. False, and logged, unless that is there and whole. */
bool records_recall(const char *run_dir, struct router *router);
void records_remove(const char *run_dir);

/* Keeps nothing until the first records_maintain(), which replaces the earlier agent's file. */
struct records *records_new(const char *run_dir);
/* Flushes, and leaves the file. NULL is allowed. */
void records_free(struct records *records);

void records_append(struct records *records, const uint8_t *record, size_t length);
/* Makes what has been appended safe from the death of this process. */
void records_flush(struct records *records);
/* That, and rewrites the file if it is due. Not from within a call that the router makes. */
void records_maintain(struct records *records, struct router *router, uint64_t now_ms);

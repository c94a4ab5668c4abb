// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the datastore keeps in the run directory for the next agent.
 *
 * It is one file, replaced whole. A line gives the format's version, and a second these numbers in
 * hexadecimal: a checksum of all that follows it, `file_digest`, `confirm_by_ms`,
 * `confirm_timeout_s`, and the sizes of the two documents. They follow, as they were submitted.
 */
#pragma once

#include <sys/uio.h>

#include "base/error.h"

#define JOURNAL_NAME "running-config"

struct journal {
	uint64_t file_digest;	    /* of the start-up file, as last loaded or saved */
	uint64_t confirm_by_ms;	    /* on CLOCK_REALTIME, as it may be read after a reboot */
	uint64_t confirm_timeout_s; /* 0 unless `running` is waiting to be confirmed */
	struct iovec running;
	struct iovec previous; /* what a rollback leads to; empty if there is none */
};

uint64_t journal_digest(struct iovec text);

/* As file_stage(): file_publish() or file_discard() follows. */
bool journal_stage(const char *path, const struct journal *journal, struct error *error);
/* The two documents are the caller's to free. After a failure there are none. */
bool journal_read(const char *path, struct journal *journal, struct error *error);

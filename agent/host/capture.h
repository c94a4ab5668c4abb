// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What XDP forwards or drops, as a stream in pcapng. It runs on the thread of whoever reads it. */
#pragma once

#include "base/stream.h"
#include "host/mailbox.h"
#include "host/node.h"

/* There is one at a time. Set all but `busy`. */
struct capture_source {
	struct mailbox *mailbox;
	struct node *node;
	const char *bpf_dir;
	_Atomic bool busy;
};

/* `interface` is NULL for all. */
bool capture_start(struct capture_source *source, const char *interface, bool only_dropped,
		   struct byte_stream *stream, struct error *error);

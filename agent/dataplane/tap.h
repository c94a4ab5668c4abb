// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Copies of the frames that XDP forwards or drops.
 *
 * A tap is a second XDP program on the same maps, which forwards as the first does and copies each
 * frame. The first has no trace of it. Loading takes a while, so a tap is opened, read and closed
 * on a thread of its own; only dataplane_tap() is for the data plane's.
 */
#pragma once

#include "dataplane/dataplane.h"

struct tapped_frame {
	uint64_t time_ns; /* monotonic */
	uint32_t ifindex; /* where it came in, even if this is how it left */
	bool leaving;
	const char *fate; /* "forwarded", or the name of a counter */
	const uint8_t *bytes;
	size_t copied;
	size_t length;
};

struct tap;

struct tap *tap_open(const char *bpf_dir, struct error *error);
/* NULL is allowed. */
void tap_close(struct tap *tap);
/* Gives `take` a bounded number of frames, waiting at most this long for the first. */
void tap_read(struct tap *tap, int timeout_ms,
	      void (*take)(void *context, const struct tapped_frame *frame), void *context);
/* How many frames have found its buffer full. */
uint64_t tap_missed(const struct tap *tap);
int tap_program_fd(const struct tap *tap);

/* Puts it in place of the XDP program on an interface, which must be in XDP mode. */
bool dataplane_tap(struct dataplane *dataplane, const struct tap *tap, const char *interface,
		   struct error *error);
void dataplane_untap_all(struct dataplane *dataplane);

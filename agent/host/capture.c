// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/capture.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "base/clock.h"
#include "base/text.h"
#include "host/node_parts.h"
#include "host/pcapng.h"

/* Something is sent at least this often, as a write is how a reader that has gone is found out. */
#define QUIET_MS 200

struct tapped_link {
	struct link link;
	bool wanted;
};

struct capture {
	struct capture_source *source;
	struct tap *tap;
	bool only_dropped;
	struct tapped_link *links;
	size_t link_count;
	bool begun;
	struct text_stream piece;
	uint64_t clock_offset_us;

	const char *interface; /* these three only while it starts */
	struct error *error;
	bool started;
};

/* A frame may leave by the wanted interface after coming in by any other, so all are tapped. */
static void tap_links(void *context)
{
	struct capture *capture = context;
	const struct node *node = capture->source->node;
	struct error ignored;

	if (capture->interface &&
	    !dataplane_tap(node->dataplane, capture->tap, capture->interface, capture->error))
		return;
	for (const struct link *link = NULL; (link = link_table_next(node->kernel->links, link));) {
		if (!dataplane_tap(node->dataplane, capture->tap, link->state.name, &ignored))
			continue;
		capture->links =
			array_grow(capture->links, capture->link_count, sizeof(*capture->links));
		capture->links[capture->link_count++] = (struct tapped_link){
			*link,
			!capture->interface || strcmp(capture->interface, link->state.name) == 0
		};
	}
	capture->started = capture->link_count ||
			   error_set(capture->error,
				     "no interface forwards in XDP, so tcpdump sees every packet");
}

static void untap_links(void *context)
{
	const struct capture *capture = context;

	dataplane_untap_all(capture->source->node->dataplane);
}

static void take_frame(void *context, const struct tapped_frame *frame)
{
	struct capture *capture = context;

	if (capture->only_dropped && strncmp(frame->fate, "dropped", strlen("dropped")) != 0)
		return;
	for (size_t i = 0; i < capture->link_count; i++) {
		const struct link *link = &capture->links[i].link;

		if (frame->leaving ? memcmp(frame->bytes + MAC_SIZE, link->mac, MAC_SIZE) != 0 :
				     frame->ifindex != link->ifindex)
			continue;
		if (capture->links[i].wanted)
			pcapng_write_frame(capture->piece.out, i,
					   frame->time_ns / 1000 + capture->clock_offset_us, frame);
		return;
	}
}

static struct iovec next_piece(void *context)
{
	struct capture *capture = context;
	FILE *out = text_stream_open(&capture->piece);

	if (capture->begun) {
		tap_read(capture->tap, QUIET_MS, take_frame, capture);
	} else {
		pcapng_write_section(out);
		for (size_t i = 0; i < capture->link_count; i++)
			pcapng_write_interface(out, capture->links[i].link.state.name);
		capture->begun = true;
	}
	pcapng_write_missed(out, clock_us(CLOCK_REALTIME), tap_missed(capture->tap));
	text_stream_close(&capture->piece);
	return (struct iovec){ capture->piece.text, capture->piece.size };
}

static void end_capture(void *context)
{
	struct capture *capture = context;

	mailbox_call(capture->source->mailbox, untap_links, capture);
	tap_close(capture->tap);
	capture->source->busy = false;
	free(capture->links);
	free(capture);
}

/* The last one is given the time to notice that its reader has gone. */
static bool take_turn(struct capture_source *source)
{
	for (int waits = 0; atomic_exchange(&source->busy, true); waits++) {
		if (waits == 10)
			return false;
		nanosleep(&(struct timespec){ .tv_nsec = QUIET_MS * 1000000L }, NULL);
	}
	return true;
}

bool capture_start(struct capture_source *source, const char *interface, bool only_dropped,
		   struct byte_stream *stream, struct error *error)
{
	struct capture *capture;

	if (!take_turn(source))
		return error_set(error, "another capture is running; end it first");
	capture = xcalloc(1, sizeof(*capture));
	*capture = (struct capture){ source, tap_open(source->bpf_dir, error), only_dropped,
				     .interface = interface, .error = error };
	capture->clock_offset_us = clock_us(CLOCK_REALTIME) - clock_us(CLOCK_MONOTONIC);
	if (capture->tap && !mailbox_call(source->mailbox, tap_links, capture))
		error_set(error, "the agent is stopping");
	if (!capture->started) {
		end_capture(capture);
		return false;
	}
	*stream = (struct byte_stream){ next_piece, end_capture, capture };
	return true;
}

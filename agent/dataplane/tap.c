// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/tap.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>

#include "dataplane/internal.h"
#include "mplsted.skel.h"

#define FRAMES_PER_READ 1024

struct tap {
	struct object object;
	struct ring_buffer *buffer;
	void (*take)(void *context, const struct tapped_frame *frame);
	void *context;
	size_t taken; /* in this read */
};

static int take_record(void *context, void *data, size_t size)
{
	static const char *const fates[] = {
		[MAP_FATE_FORWARDED] = "forwarded",
		[MAP_FATE_SENT] = "forwarded",
		[MAP_FATE_RELAYED] = "handed-to-tc",
		[MAP_FATE_POPPED] = "passed-popped",
	};
	const struct map_tapped *record = data;
	struct tap *tap = context;

	tap->take(tap->context, &(struct tapped_frame){
					.time_ns = record->time_ns,
					.ifindex = record->ifindex,
					.leaving = record->fate == MAP_FATE_SENT,
					.fate = record->fate == MAP_FATE_TAKEN ?
							report_reason_name(record->reason - 1) :
							fates[record->fate],
					.bytes = record->frame,
					.copied = record->copied,
					.length = record->length,
				});
	return ++tap->taken < FRAMES_PER_READ ? 0 : -EAGAIN;
}

struct tap *tap_open(const char *bpf_dir, struct error *error)
{
	struct tap *tap = xcalloc(1, sizeof(*tap));
	const struct pins pins = { .path = (char *)bpf_dir };

	if (object_load_capture(&tap->object, &pins, error)) {
		tap->buffer = ring_buffer__new(bpf_map__fd(tap->object.skeleton->maps.tap_frames),
					       take_record, tap, NULL);
		if (tap->buffer)
			return tap;
		error_set_errno(error, errno, "cannot open the buffer for captured frames");
	}
	tap_close(tap);
	return NULL;
}

void tap_close(struct tap *tap)
{
	if (!tap)
		return;
	ring_buffer__free(tap->buffer);
	object_close(&tap->object);
	free(tap);
}

void tap_read(struct tap *tap, int timeout_ms,
	      void (*take)(void *context, const struct tapped_frame *frame), void *context)
{
	tap->take = take;
	tap->context = context;
	tap->taken = 0;
	ring_buffer__poll(tap->buffer, timeout_ms);
}

uint64_t tap_missed(const struct tap *tap)
{
	uint64_t *per_cpu = xcalloc(tap->object.cpu_count, sizeof(*per_cpu));
	const uint32_t key = 0;
	uint64_t missed = 0;

	bpf_map_lookup_elem(bpf_map__fd(tap->object.skeleton->maps.tap_missed), &key, per_cpu);
	for (size_t cpu = 0; cpu < tap->object.cpu_count; cpu++)
		missed += per_cpu[cpu];
	free(per_cpu);
	return missed;
}

int tap_program_fd(const struct tap *tap)
{
	return bpf_program__fd(tap->object.skeleton->progs.mplste_capture);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Reading an IGP's database whenever it has changed. Each call may block. */
#pragma once

#include "igp/database.h"
#include "igp/vty.h"

struct lesson {
	struct topology topology;
	uint32_t areas[GRAPH_AREAS_MAX];
	size_t area_count;
	struct arena arena;
};

/* Zero it, but for the descriptors of `vty`. */
struct feed {
	struct vty vty;
	uint64_t digest; /* of the summary when it was last read */
	uint64_t read_ms;
	uint64_t connected_ms;
	size_t link_count; /* in the last lesson that was given */
	bool relearning;
};

/* False if the daemon cannot be read. `*lesson` is NULL if there is nothing new. */
bool feed_poll(struct feed *feed, const struct intent_igp *settings, uint64_t now_ms,
	       struct lesson **lesson, struct error *error);
/* NULL is allowed. */
void lesson_free(struct lesson *lesson);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/replay_window.h"

#include <string.h>

static void shrink(struct replay_window *window, size_t size)
{
	while (window->count >= size) {
		window->floor = window->seen[0];
		memmove(window->seen, window->seen + 1, --window->count * sizeof(*window->seen));
	}
}

bool replay_window_admit(struct replay_window *window, uint64_t sequence, size_t size)
{
	size_t place;

	shrink(window, size); /* it may have been configured smaller */
	place = window->count;
	while (place && sequence_is_after(window->seen[place - 1], sequence))
		place--;
	if (!sequence_is_after(sequence, place ? window->seen[place - 1] : window->floor))
		return false;
	memmove(window->seen + place + 1, window->seen + place,
		(window->count++ - place) * sizeof(*window->seen));
	window->seen[place] = sequence;
	shrink(window, size);
	return true;
}

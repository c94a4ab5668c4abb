// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* uthash, and the one thing that it lacks. */
#pragma once

#include <stdlib.h>
#include <uthash.h>

/* Empties a table whose handle is `hh`, and frees its items. */
#define HASH_FREE_ALL(table)                          \
	do {                                          \
		__typeof__(table) item_ = (table);    \
		HASH_CLEAR(hh, table);                \
		while (item_) {                       \
			void *next_ = item_->hh.next; \
			free(item_);                  \
			item_ = next_;                \
		}                                     \
	} while (0)

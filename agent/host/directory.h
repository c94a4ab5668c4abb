// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Directories that we make, remembering how much we made so that it can be undone. */
#pragma once

#include "base/error.h"

struct directory {
	char *path;
	unsigned int levels_made; /* how many of the path's last components did not exist */
};

/* Like mkdir -p. A failure leaves nothing, on the host or to free. */
bool directory_make(struct directory *directory, const char *path, struct error *error);
/* Removes the levels that were made, as far as they are empty. */
void directory_unmake(struct directory *directory);
/* A zeroed one is allowed, here and above. */
void directory_free(struct directory *directory);

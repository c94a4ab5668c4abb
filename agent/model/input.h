// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The bytes of a document, as editors and shells save them, turned into one form. */
#pragma once

#include "model/source.h"

/* The whole of the file that `source` names, for the caller to free. It may be a pipe. */
char *input_read_file(const struct source *source, size_t *size);
/* The same for a file that is already open. */
char *input_read_descriptor(const struct source *source, int file, size_t *size);

/*
 * A UTF-8 copy for the caller to free, with a final NUL and no other. `bytes` is UTF-8 or UTF-16
 * of either order, with or without a byte-order mark.
 */
char *input_decode(const struct source *source, const char *bytes, size_t size);

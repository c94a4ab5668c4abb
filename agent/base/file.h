// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Replacing a file so that a crash or a full disk leaves the old one or the new, never a mixture.
 *
 * The new content goes to ".NAME.new" beside the file, is flushed to the disk, and is then renamed
 * over it. The two steps can be taken apart, to be sure of the room before doing something that the
 * file records. A file has one writer at a time, who also clears away what a crash left.
 */
#pragma once

#include <sys/types.h>
#include <sys/uio.h>

#include "base/error.h"

struct file_access {
	mode_t mode;
	uid_t owner; /* -1 for our own */
	gid_t group; /* likewise */
};

#define FILE_ACCESS_PRIVATE ((struct file_access){ 0600, (uid_t)-1, (gid_t)-1 })

/* Writes `parts` one after another as the next content of `path`, which stays as it is. */
bool file_stage(const char *path, const struct iovec *parts, size_t count,
		struct file_access access, struct error *error);
/* One of these follows a file_stage() that succeeded. A symbolic link at `path` is replaced. */
bool file_publish(const char *path, struct error *error);
void file_discard(const char *path);

/* Both steps. */
bool file_replace(const char *path, const struct iovec *parts, size_t count,
		  struct file_access access, struct error *error);
/* Removes the file and anything staged for it. */
void file_remove(const char *path);

/* Where `path` leads through symbolic links, for the caller to free. That need not exist. */
char *file_follow_links(const char *path, struct error *error);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LINKS_MAX 40

/* With the final slash. */
static int directory_length(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? (int)(slash + 1 - path) : 0;
}

static char *staged_path(const char *path)
{
	const int length = directory_length(path);

	return xasprintf("%.*s.%s.new", length, path, path + length);
}

static bool write_parts(int fd, const struct iovec *parts, size_t count)
{
	for (const struct iovec *part = parts; part < parts + count; part++) {
		for (size_t done = 0; done < part->iov_len;) {
			const ssize_t written = write(fd, (const char *)part->iov_base + done,
						      part->iov_len - done);

			if (written < 0 && errno != EINTR)
				return false;
			done += (size_t)MAX(written, 0);
		}
	}
	return true;
}

/* Without the privilege to give a file away, it stays ours, and is kept from our own group. */
static bool set_access(int fd, struct file_access access)
{
	if (fchown(fd, access.owner, access.group) == 0 ||
	    (errno == EPERM && fchown(fd, (uid_t)-1, access.group) == 0))
		return fchmod(fd, access.mode) == 0;
	return errno == EPERM &&
	       fchmod(fd, (access.mode & ~S_IRWXG) | (access.mode & S_IRWXO) << 3) == 0;
}

bool file_stage(const char *path, const struct iovec *parts, size_t count,
		struct file_access access, struct error *error)
{
	char *staged = staged_path(path);
	int failure = 0;
	int fd;

	unlink(staged);
	fd = open(staged, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	if (fd < 0 || !write_parts(fd, parts, count) || !set_access(fd, access) || fsync(fd) < 0)
		failure = errno;
	if (fd >= 0 && close(fd) < 0 && !failure)
		failure = errno;
	if (failure)
		unlink(staged);
	free(staged);
	return !failure || error_set_errno(error, failure, "cannot write %s", path);
}

/* A rename is only as durable as its directory. Some file systems cannot flush one. */
static bool flush_directory(const char *path, struct error *error)
{
	char *directory = xasprintf("%.*s.", directory_length(path), path);
	const int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const bool flushed = fd >= 0 && (fsync(fd) == 0 || errno == EINVAL);

	if (!flushed)
		error_set_errno(error, errno, "%s is written but may not outlast a power cut",
				path);
	if (fd >= 0)
		close(fd);
	free(directory);
	return flushed;
}

bool file_publish(const char *path, struct error *error)
{
	char *staged = staged_path(path);
	const bool renamed = rename(staged, path) == 0;

	if (!renamed) {
		error_set_errno(error, errno, "cannot replace %s", path);
		unlink(staged);
	}
	free(staged);
	return renamed && flush_directory(path, error);
}

void file_discard(const char *path)
{
	char *staged = staged_path(path);

	unlink(staged);
	free(staged);
}

bool file_replace(const char *path, const struct iovec *parts, size_t count,
		  struct file_access access, struct error *error)
{
	return file_stage(path, parts, count, access, error) && file_publish(path, error);
}

void file_remove(const char *path)
{
	file_discard(path);
	unlink(path);
}

char *file_follow_links(const char *path, struct error *error)
{
	char *current = xstrdup(path);

	for (int i = 0; i < LINKS_MAX; i++) {
		char target[PATH_MAX];
		const ssize_t length = readlink(current, target, sizeof(target));
		char *next;

		if (length <= 0)
			return current;
		next = xasprintf("%.*s%.*s", target[0] == '/' ? 0 : directory_length(current),
				 current, (int)length, target);
		free(current);
		current = next;
	}
	free(current);
	error_set_errno(error, ELOOP, "cannot write %s", path);
	return NULL;
}

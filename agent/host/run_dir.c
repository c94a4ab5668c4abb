// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/run_dir.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/directory.h"

#define LOCK_NAME "mplsted.lock"

struct run_dir {
	struct directory directory;
	char *lock_path;
	int lock_fd;
};

static bool explain_refusal(int fd, const char *path, struct error *error)
{
	struct flock holder = { .l_type = F_WRLCK };

	if (errno != EAGAIN && errno != EACCES)
		return error_set_errno(error, errno, "cannot lock the run directory %s", path);
	/* The holder has no number in another PID namespace. */
	if (fcntl(fd, F_GETLK, &holder) == 0 && holder.l_pid > 0)
		return error_set(error,
				 "another mplsted (process %d) is running on %s; stop it first",
				 (int)holder.l_pid, path);
	return error_set(error, "another mplsted is running on %s; stop it first", path);
}

static bool take_lock(struct run_dir *run_dir, const char *path, struct error *error)
{
	for (;;) {
		const int fd =
			open(run_dir->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
		const struct flock lock = { .l_type = F_WRLCK };
		struct stat status;

		if (fd < 0)
			return error_set_errno(error, errno, "cannot use the run directory %s",
					       path);
		if (fcntl(fd, F_SETLK, &lock) < 0 || fstat(fd, &status) < 0) {
			explain_refusal(fd, path, error);
			close(fd);
			return false;
		}
		if (status.st_nlink > 0) {
			run_dir->lock_fd = fd;
			return true;
		}
		/* Its holder removed this file on leaving, after we had opened it. */
		close(fd);
	}
}

static void release(struct run_dir *run_dir, bool remove)
{
	if (remove)
		directory_unmake(&run_dir->directory);
	directory_free(&run_dir->directory);
	free(run_dir->lock_path);
	free(run_dir);
}

struct run_dir *run_dir_lock(const char *path, struct error *error)
{
	struct run_dir *run_dir = xcalloc(1, sizeof(*run_dir));

	run_dir->lock_path = xasprintf("%s/" LOCK_NAME, path);
	if (!directory_make(&run_dir->directory, path, error) || !take_lock(run_dir, path, error)) {
		release(run_dir, true);
		return NULL;
	}
	return run_dir;
}

void run_dir_unlock(struct run_dir *run_dir, bool remove)
{
	if (!run_dir)
		return;
	unlink(run_dir->lock_path);
	close(run_dir->lock_fd);
	release(run_dir, remove);
}

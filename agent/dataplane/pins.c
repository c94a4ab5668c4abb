// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/pins.h"

#include <bpf/bpf.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

static bool fail(const char *verb, const char *path, struct error *error)
{
	if (errno == EACCES || errno == EPERM)
		return error_set(error, "no permission to %s %s; " PRIVILEGES_HINT, verb, path);
	return error_set_errno(error, errno, "cannot %s %s", verb, path);
}

/* Judges by the part of the path that exists, and counts the levels that do not. */
static bool find_bpffs(const struct pins *pins, unsigned int *missing_levels, struct error *error)
{
	char *copy = xstrdup(pins->path);
	char *existing = copy;
	struct statfs filesystem;
	int failed;

	*missing_levels = 0;
	while ((failed = statfs(existing, &filesystem)) && errno == ENOENT && existing[0] &&
	       strcmp(existing, ".") != 0) {
		existing = dirname(existing);
		(*missing_levels)++;
	}
	free(copy);
	if (failed)
		return fail("reach", pins->path, error);
	if ((uint32_t)filesystem.f_type != BPF_FS_MAGIC)
		return error_set(
			error,
			"%s is not on a BPF file system (bpffs); mount one with "
			"\"mount -t bpf bpf /sys/fs/bpf\", or name another place with --bpf-dir",
			pins->path);
	return true;
}

/* The directory `levels` above ours. */
static struct pin_path ancestor(const struct pins *pins, unsigned int levels)
{
	struct pin_path copy = pins_path(pins, ""), result;
	char *path = copy.text;

	while (levels--)
		path = dirname(path);
	snprintf(result.text, sizeof(result.text), "%s", path);
	return result;
}

static bool create_and_lock(struct pins *pins, struct error *error)
{
	for (unsigned int level = pins->created_levels; level > 0; level--)
		if (mkdir(ancestor(pins, level - 1).text, 0700) && errno != EEXIST)
			return fail("create", pins->path, error);
	pins->fd = open(pins->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (pins->fd < 0)
		return fail("open", pins->path, error);
	if (!flock(pins->fd, LOCK_EX | LOCK_NB))
		return true;
	if (errno != EWOULDBLOCK)
		return fail("lock", pins->path, error);
	pins->created_levels = 0; /* it won a race, and the directory is now its own */
	return error_set(error,
			 "another mplsted is using %s; stop it, or give this one its own --bpf-dir",
			 pins->path);
}

bool pins_open(struct pins *pins, const char *path, struct error *error)
{
	*pins = (struct pins){ .path = xstrdup(path), .fd = -1 };
	if (find_bpffs(pins, &pins->created_levels, error)) {
		if (create_and_lock(pins, error))
			return true;
		pins_undo_open(pins);
	}
	pins_close(pins);
	return false;
}

void pins_close(struct pins *pins)
{
	if (pins->fd >= 0)
		close(pins->fd);
	free(pins->path);
	*pins = (struct pins){ .fd = -1 };
}

void pins_undo_open(const struct pins *pins)
{
	for (unsigned int level = 0; level < pins->created_levels; level++)
		rmdir(ancestor(pins, level).text);
}

struct pin_path pins_path(const struct pins *pins, const char *name)
{
	struct pin_path path;

	snprintf(path.text, sizeof(path.text), "%s/%s", pins->path, name);
	return path;
}

struct pin_name pins_name(const char *prefix, uint32_t ifindex)
{
	struct pin_name name;

	snprintf(name.text, sizeof(name.text), "%s%u", prefix, ifindex);
	return name;
}

uint32_t pins_ifindex(const char *name)
{
	return strtoul(strrchr(name, '_') + 1, NULL, 10);
}

int pins_replace(const struct pins *pins, const char *name, int fd)
{
	return pins_remove(pins, name) ?: -bpf_obj_pin(fd, pins_path(pins, name).text);
}

static bool starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

void pins_for_each(const struct pins *pins, const char *prefix,
		   void (*visit)(void *context, const char *name), void *context)
{
	struct dirent **files;
	const int count = scandirat(pins->fd, ".", &files, NULL, alphasort);

	if (count < 0)
		fatal("cannot list %s: %s", pins->path, strerror(errno));
	for (int i = 0; i < count; i++) {
		if (files[i]->d_type != DT_DIR && starts_with(files[i]->d_name, prefix))
			visit(context, files[i]->d_name);
		free(files[i]);
	}
	free(files);
}

int pins_remove(const struct pins *pins, const char *name)
{
	/* Unpinning alone would detach some time later, and not while anyone holds the link. */
	if (starts_with(name, PIN_LINK_PREFIX)) {
		const int link_fd = bpf_obj_get(pins_path(pins, name).text);

		if (link_fd >= 0) {
			bpf_link_detach(link_fd);
			close(link_fd);
		}
	}
	return unlinkat(pins->fd, name, 0) && errno != ENOENT ? errno : 0;
}

struct removal {
	const struct pins *pins;
	int failure;
};

static void remove_one(void *context, const char *name)
{
	struct removal *removal = context;
	const int failure = pins_remove(removal->pins, name);

	if (failure)
		removal->failure = failure;
}

bool pins_remove_all(const struct pins *pins, struct error *error)
{
	struct removal removal = { .pins = pins };

	pins_for_each(pins, PIN_LINK_PREFIX, remove_one, &removal);
	pins_for_each(pins, PIN_PREFIX, remove_one, &removal);
	errno = removal.failure;
	return !removal.failure || fail("remove the pins in", pins->path, error);
}

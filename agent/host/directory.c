// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/directory.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DIRECTORY_MODE 0755

static char *directory_parent(const char *path)
{
	char *copy = xstrdup(path);
	char *parent = xstrdup(dirname(copy));

	free(copy);
	return parent;
}

/* Makes the first `length` bytes of `path`. Returns 0 or an errno value. */
static int make_level(struct directory *directory, const char *path, size_t length)
{
	char *level = xasprintf("%.*s", (int)length, path);
	const int result = mkdir(level, DIRECTORY_MODE) < 0 ? errno : 0;

	if (result != 0) {
		free(level);
		return result == EEXIST ? 0 : result;
	}
	free(directory->path);
	directory->path = level;
	directory->levels_made++;
	return 0;
}

bool directory_make(struct directory *directory, const char *path, struct error *error)
{
	int result = 0;

	*directory = (struct directory){ .path = xstrdup(path) };
	for (size_t end = 1; result == 0 && end <= strlen(path); end++)
		if ((path[end] == '/' || path[end] == '\0') && path[end - 1] != '/')
			result = make_level(directory, path, end);
	if (result == 0)
		return true;
	directory_unmake(directory);
	directory_free(directory);
	return error_set_errno(error, result, "cannot create the directory %s", path);
}

void directory_unmake(struct directory *directory)
{
	while (directory->levels_made > 0 && rmdir(directory->path) == 0) {
		char *parent = directory_parent(directory->path);

		free(directory->path);
		directory->path = parent;
		directory->levels_made--;
	}
}

void directory_free(struct directory *directory)
{
	free(directory->path);
	*directory = (struct directory){ 0 };
}

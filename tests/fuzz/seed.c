// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "fuzz.h"

static void write_new(const char *path, const void *bytes, size_t length)
{
	const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);

	if (file < 0) {
		REQUIRE(access(path, F_OK) == 0);
		return;
	}
	REQUIRE(write(file, bytes, length) == (ssize_t)length);
	close(file);
}

void seed_add_shaped(const char *target, uint64_t shape, const void *bytes, size_t length)
{
	/* The simulator sends millions of packets, of a few hundred shapes. */
	static uint64_t recent[1021];
	const uint64_t key = XXH3_64bits_withSeed(target, strlen(target), shape);
	const char *corpus = getenv("FUZZ_CORPUS");
	char *directory, *path;

	if (!corpus || recent[key % ARRAY_SIZE(recent)] == key)
		return;
	recent[key % ARRAY_SIZE(recent)] = key;
	directory = xasprintf("%s/%s", corpus, target);
	path = xasprintf("%s/seed-%016" PRIx64, directory, shape);
	mkdir(corpus, 0755);
	mkdir(directory, 0755);
	write_new(path, bytes, length);
	free(path);
	free(directory);
}

void seed_add(const char *target, const void *bytes, size_t length)
{
	seed_add_shaped(target, XXH3_64bits(bytes, length), bytes, length);
}

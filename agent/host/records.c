// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/records.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/cursor.h"

#define FILE_NAME "records"
#define MAGIC "mplsted records\n"
#define MAGIC_BYTES (sizeof(MAGIC) - 1)
#define FRAME_BYTES 8
#define SLACK_BYTES (1 << 20)
#define RETRY_MS 5000

struct records {
	char *path;
	FILE *file; /* NULL while nothing is being kept */
	size_t size;
	size_t size_limit;
	uint64_t retry_at_ms;
	bool warned;
};

static char *path_in(const char *run_dir, const char *suffix)
{
	return xasprintf("%s/" FILE_NAME "%s", run_dir, suffix);
}

/* Returns NULL, or why the file cannot be used. With no `router` it only checks. */
static const char *replay(struct reader file, struct router *router, bool *whole)
{
	const struct reader magic = read_part(&file, MAGIC_BYTES);
	const uint32_t version = read_u32(&file);

	if (file.overrun || memcmp(magic.next, MAGIC, MAGIC_BYTES) != 0)
		return "it is damaged";
	if (version != ROUTER_MEMORY_VERSION)
		return "its format version is not one that this mplsted knows";
	while (file.left) {
		const uint32_t length = read_u32(&file);
		const uint32_t checksum = read_u32(&file);
		const struct reader record = read_part(&file, length);

		/* A last record may be cut short by a kill, before anything was done on its word.
		 */
		if (file.overrun)
			break;
		if (XXH32(record.next, record.left, 0) != checksum)
			return "it is damaged";
		if (router)
			router_recall(router, record.next, record.left);
	}
	*whole = !file.overrun;
	return NULL;
}

static const char *replay_file(int fd, struct router *router, bool *whole)
{
	struct stat status;
	const char *fault;
	void *bytes;

	if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || !status.st_size)
		return "it is damaged";
	bytes = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (bytes == MAP_FAILED)
		return strerror(errno);
	fault = replay(reader_over(bytes, status.st_size), NULL, whole);
	if (!fault)
		replay(reader_over(bytes, status.st_size), router, whole);
	munmap(bytes, status.st_size);
	return fault;
}

bool records_recall(const char *run_dir, struct router *router)
{
	char *path = path_in(run_dir, "");
	const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
	bool whole = false;
	const char *fault = fd < 0 ? strerror(errno) : replay_file(fd, router, &whole);

	if (fault)
		log_warning("cold start: cannot recover LSPs from %s: %s", path, fault);
	else if (!whole)
		log_warning("%s is cut short; LSPs that it lacks get a cold start", path);
	if (fd >= 0)
		close(fd);
	free(path);
	return whole;
}

void records_remove(const char *run_dir)
{
	static const char *const suffixes[] = { "", ".new" };

	for (size_t i = 0; i < ARRAY_SIZE(suffixes); i++) {
		char *path = path_in(run_dir, suffixes[i]);

		unlink(path);
		free(path);
	}
}

struct records *records_new(const char *run_dir)
{
	struct records *records = xcalloc(1, sizeof(*records));

	records->path = path_in(run_dir, "");
	return records;
}

/* Records with a gap in them would tell the next agent lies. */
static void give_up(struct records *records)
{
	if (!records->warned)
		log_warning("cannot write %s: %s; until it can be, a restart will be a cold start",
			    records->path, strerror(errno));
	records->warned = true;
	if (records->file)
		fclose(records->file);
	records->file = NULL;
	unlink(records->path);
}

static void put(struct records *records, const void *bytes, size_t length)
{
	if (records->file && fwrite(bytes, 1, length, records->file) != length)
		give_up(records);
	records->size += length;
}

void records_append(struct records *records, const uint8_t *record, size_t length)
{
	uint8_t frame[FRAME_BYTES];
	struct writer out = writer_over(frame, sizeof(frame));

	write_u32(&out, length);
	write_u32(&out, XXH32(record, length, 0));
	put(records, frame, sizeof(frame));
	put(records, record, length);
}

void records_flush(struct records *records)
{
	if (records->file && fflush(records->file) != 0)
		give_up(records);
}

static FILE *create(const char *path)
{
	int fd;

	unlink(path);
	fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	return fd < 0 ? NULL : fdopen(fd, "w");
}

static void rewrite(struct records *records, struct router *router)
{
	char *new_path = xasprintf("%s.new", records->path);
	const uint32_t version = htobe32(ROUTER_MEMORY_VERSION);

	if (records->file)
		fclose(records->file);
	records->file = create(new_path);
	if (!records->file)
		give_up(records);
	records->size = 0;
	put(records, MAGIC, MAGIC_BYTES);
	put(records, &version, sizeof(version));
	router_remember_all(router);
	records_flush(records);
	records->size_limit = 3 * records->size + SLACK_BYTES;
	if (records->file && rename(new_path, records->path) < 0)
		give_up(records);
	if (records->file && records->warned)
		log_info("%s is being kept again", records->path);
	records->warned = !records->file;
	unlink(new_path);
	free(new_path);
}

void records_maintain(struct records *records, struct router *router, uint64_t now_ms)
{
	records_flush(records);
	if (records->file ? records->size <= records->size_limit : now_ms < records->retry_at_ms)
		return;
	records->retry_at_ms = now_ms + RETRY_MS;
	rewrite(records, router);
}

void records_free(struct records *records)
{
	if (!records)
		return;
	records_flush(records);
	if (records->file)
		fclose(records->file);
	free(records->path);
	free(records);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/journal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/file.h"
#include "model/model.h"

#define FIRST_LINE "mplsted running configuration, format 1\n"
#define NUMBER "%016" PRIx64

struct header {
	char text[160];
};

uint64_t journal_digest(struct iovec text)
{
	return XXH3_64bits(text.iov_base, text.iov_len);
}

/* The second line. */
static struct header make_header(const struct journal *journal)
{
	struct header header;
	char fields[128];
	uint64_t checksum;

	snprintf(fields, sizeof(fields), NUMBER " " NUMBER " " NUMBER " %zx %zx",
		 journal->file_digest, journal->confirm_by_ms, journal->confirm_timeout_s,
		 journal->running.iov_len, journal->previous.iov_len);
	checksum = XXH3_64bits(fields, strlen(fields));
	checksum =
		XXH3_64bits_withSeed(journal->running.iov_base, journal->running.iov_len, checksum);
	checksum = XXH3_64bits_withSeed(journal->previous.iov_base, journal->previous.iov_len,
					checksum);
	snprintf(header.text, sizeof(header.text), NUMBER " %s\n", checksum, fields);
	return header;
}

bool journal_stage(const char *path, const struct journal *journal, struct error *error)
{
	struct header header = make_header(journal);
	const struct iovec parts[] = {
		{ FIRST_LINE, strlen(FIRST_LINE) },
		{ header.text, strlen(header.text) },
		journal->running,
		journal->previous,
	};

	return file_stage(path, parts, ARRAY_SIZE(parts), FILE_ACCESS_PRIVATE, error);
}

static bool read_text(FILE *in, uint64_t size, struct iovec *text)
{
	if (size > DOCUMENT_SIZE_MAX)
		return false;
	*text = (struct iovec){ xcalloc(size + 1, 1), size };
	return fread(text->iov_base, 1, size, in) == size;
}

/* The numbers are read loosely, since the line must then equal the one that they would give. */
static bool read_content(FILE *in, struct journal *journal)
{
	struct header header;
	char *next = header.text;
	uint64_t numbers[6];

	if (!fgets(header.text, sizeof(header.text), in))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		numbers[i] = strtoull(next, &next, 16);
	journal->file_digest = numbers[1];
	journal->confirm_by_ms = numbers[2];
	journal->confirm_timeout_s = numbers[3];
	return read_text(in, numbers[4], &journal->running) &&
	       read_text(in, numbers[5], &journal->previous) &&
	       strcmp(header.text, make_header(journal).text) == 0;
}

bool journal_read(const char *path, struct journal *journal, struct error *error)
{
	FILE *in = fopen(path, "re");
	char line[sizeof(FIRST_LINE)];
	const char *fault = NULL;

	*journal = (struct journal){ 0 };
	if (!in)
		return error_set_errno(error, errno, "cannot read %s", path);
	if (!fgets(line, sizeof(line), in) || strcmp(line, FIRST_LINE) != 0)
		fault = "is in a format that this version does not know";
	else if (!read_content(in, journal))
		fault = "is damaged";
	fclose(in);
	if (!fault)
		return true;
	free(journal->running.iov_base);
	free(journal->previous.iov_base);
	*journal = (struct journal){ 0 };
	return error_set(error, "%s %s", path, fault);
}

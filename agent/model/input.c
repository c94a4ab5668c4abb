// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/input.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "model/model.h"

static const char utf8_mark[] = "\xef\xbb\xbf";

static bool check_size(const struct source *source, size_t size)
{
	return size <= DOCUMENT_SIZE_MAX ||
	       source_fail(source, NULL, "the document is larger than the limit of %zu MiB",
			   DOCUMENT_SIZE_MAX >> 20);
}

static bool read_to_end(const struct source *source, int file, char **bytes, size_t *size)
{
	size_t capacity = 0;
	struct stat about;

	if (fstat(file, &about) == 0 && !check_size(source, (size_t)about.st_size))
		return false;
	while (check_size(source, *size)) {
		ssize_t count;

		if (*size == capacity) {
			capacity = MIN(2 * capacity + 65536, DOCUMENT_SIZE_MAX + 1);
			*bytes = xreallocarray(*bytes, capacity, 1);
		}
		count = read(file, *bytes + *size, capacity - *size);
		if (count == 0)
			return true;
		if (count > 0)
			*size += (size_t)count;
		else if (errno != EINTR)
			return error_set_errno(source->error, errno, "%s", source->name);
	}
	return false;
}

char *input_read_descriptor(const struct source *source, int file, size_t *size)
{
	char *bytes = NULL;

	*size = 0;
	if (read_to_end(source, file, &bytes, size))
		return bytes;
	free(bytes);
	return NULL;
}

char *input_read_file(const struct source *source, size_t *size)
{
	int file = open(source->name, O_RDONLY | O_CLOEXEC);
	char *bytes;

	if (file < 0) {
		error_set_errno(source->error, errno, "%s", source->name);
		return NULL;
	}
	bytes = input_read_descriptor(source, file, size);
	close(file);
	return bytes;
}

/* JSON begins with an ASCII character, so without a mark its zero byte gives the order away. */
static const char *utf16_encoding(const char *bytes, size_t size)
{
	if (size < 2)
		return NULL;
	if (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	if (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]))
		return "UTF-16BE";
	return NULL;
}

/* Stops at what it cannot convert, and then fails. `text` has room for the result. */
static bool convert(const char *encoding, const char *bytes, size_t size, char *text,
		    size_t *length)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	char *from = (char *)bytes;
	size_t room = *length;

	if ((intptr_t)converter != -1) {
		iconv(converter, &from, &size, &text, &room);
		iconv_close(converter);
	}
	*length -= room;
	return size == 0;
}

/* The line on which `text` ends. */
static unsigned int last_line(const char *text)
{
	unsigned int line = 1;

	for (; *text; text++)
		line += *text == '\n';
	return line;
}

char *input_decode(const struct source *source, const char *bytes, size_t size)
{
	const char *encoding = utf16_encoding(bytes, size);
	size_t length = encoding ? size / 2 * 3 : size;
	const size_t mark_size = strlen(utf8_mark);
	const char *fault = NULL;
	char *text;

	if (!check_size(source, size))
		return NULL;
	text = xcalloc(length + 1, 1);
	if (!encoding && size)
		memcpy(text, bytes, size);
	if (encoding && !convert(encoding, bytes, size, text, &length))
		fault = "this is not valid UTF-16";
	else if (strlen(text) != length)
		fault = "a NUL byte cannot be part of JSON";
	if (fault) {
		source_fail_at(source, last_line(text), NULL, "%s; save the file as UTF-8", fault);
		free(text);
		return NULL;
	}
	if (strncmp(text, utf8_mark, mark_size) == 0)
		memmove(text, text + mark_size, length + 1 - mark_size);
	return text;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void fatal(const char *format, ...)
{
	va_list arguments;

	fputs("fatal: ", stderr);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	abort();
}

static void *allocated(void *memory)
{
	if (!memory)
		fatal("out of memory");
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return allocated(calloc(MAX(count, 1), MAX(size, 1)));
}

void *xreallocarray(void *memory, size_t count, size_t size)
{
	return allocated(reallocarray(memory, MAX(count, 1), MAX(size, 1)));
}

/* Such an array has room for the next power of two. */
void *array_grow(void *items, size_t count, size_t size)
{
	return count & (count - 1) ? items : xreallocarray(items, MAX(2 * count, 1), size);
}

void *xmemdup(const void *memory, size_t size)
{
	void *copy = xcalloc(1, size);

	return size ? memcpy(copy, memory, size) : copy;
}

char *xstrdup(const char *text)
{
	return allocated(strdup(text));
}

char *xasprintf(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	return allocated(text);
}

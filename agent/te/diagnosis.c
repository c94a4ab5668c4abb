// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/diagnosis.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static void write_quoted(FILE *out, const char *word)
{
	static const char plain[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.:/";

	if (!word[strspn(word, plain)]) {
		fputs(word, out);
		return;
	}
	fputc('\'', out);
	for (; *word; word++)
		*word == '\'' ? fputs("'\\''", out) : fputc(*word, out);
	fputc('\'', out);
}

static const char *fill_in(struct arena *arena, const char *command, const char *subject)
{
	struct text_stream stream;
	FILE *out = text_stream_open(&stream);
	char *text;

	for (; *command; command++)
		if (*command == '@')
			write_quoted(out, subject);
		else
			fputc(*command, out);
	text = text_stream_close(&stream);
	command = arena_text(arena, text);
	free(text);
	return command;
}

void diagnosis_add(struct diagnosis *diagnosis, const char *kind, const char *subject,
		   const char *remedy, const char *format, ...)
{
	struct arena *arena = &diagnosis->arena;
	va_list arguments;
	char problem[1024];
	size_t alike = 0;

	for (size_t i = 0; i < diagnosis->count; i++)
		alike += strcmp(diagnosis->findings[i].kind, kind) == 0;
	if (alike == FINDINGS_OF_A_KIND_MAX)
		return;
	va_start(arguments, format);
	vsnprintf(problem, sizeof(problem), format, arguments);
	va_end(arguments);
	diagnosis->findings =
		array_grow(diagnosis->findings, diagnosis->count, sizeof(struct finding));
	diagnosis->findings[diagnosis->count++] =
		(struct finding){ kind, arena_text(arena, subject), arena_text(arena, problem),
				  fill_in(arena, remedy, subject) };
}

void diagnosis_free(struct diagnosis *diagnosis)
{
	free(diagnosis->findings);
	arena_free(&diagnosis->arena);
}

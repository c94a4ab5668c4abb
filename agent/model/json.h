// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A cursor over JSON text (RFC 8259) that knows its line.
 *
 * It exists because no packaged parser says on which line each value stood, and every error about
 * a configuration has to. It builds nothing: the caller pulls what it expects next, and may go
 * back by restoring `position`. A function that returns false has reported why.
 */
#pragma once

#include "model/source.h"

struct json_position {
	const char *next;
	unsigned int line;
};

struct json {
	const struct source *source;
	const char *whole;
	struct json_position position;
	bool failed;
	char *text; /* the name or scalar last read, unescaped */
	size_t capacity;
};

struct json json_start(const struct source *source, const char *text);
void json_finish(struct json *json);

/* The first character of the next token, or NUL at the end. `position` is then at that token. */
char json_peek(struct json *json);

/*
 * Steps to item number `index` of the object or array that `closer` ends; for item 0 the cursor is
 * at the opening bracket. In an object it reads the member's name. It returns false at the end too,
 * which `failed` tells from a fault.
 */
bool json_next(struct json *json, char closer, size_t index);
/* Reads a string, a number, true, false or null. */
bool json_scalar(struct json *json);
/* Passes over any value that nests no deeper than `depth`. */
bool json_skip(struct json *json, unsigned int depth);
/* The same, faster, for text that is known to be good. It does not count lines. */
void json_pass(struct json *json);

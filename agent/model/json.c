// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/json.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/model.h"

struct json json_start(const struct source *source, const char *text)
{
	return (struct json){ .source = source, .whole = text, .position = { text, 1 } };
}

void json_finish(struct json *json)
{
	free(json->text);
}

static bool fail(struct json *json, const char *message)
{
	json->failed = true;
	return source_fail_at(json->source, json->position.line, NULL, "%s", message);
}

/* Where the syntax is broken, there is no telling which text is a key. */
static bool may_hold_keys(const struct json *json)
{
	return strcasestr(json->whole, "key") != NULL;
}

static size_t column_of(const struct json *json)
{
	const char *start = json->position.next;

	while (start > json->whole && start[-1] != '\n')
		start--;
	return (size_t)(json->position.next - start) + 1;
}

static bool unexpected(struct json *json, const char *expected)
{
	const char *found = json->position.next;
	struct error message;

	if (!*found)
		error_set(&message, "the document ends where %s should follow", expected);
	else if (*found == '/' || *found == '#')
		error_set(&message, "JSON has no comments; remove this one");
	else if (may_hold_keys(json))
		error_set(&message, "expected %s at column %zu", expected, column_of(json));
	else
		error_set(&message, "expected %s, but found %.*s", expected,
			  (int)MIN(strcspn(found, "\r\n"), 24), found);
	return fail(json, message.text);
}

char json_peek(struct json *json)
{
	struct json_position *position = &json->position;

	for (;; position->next++) {
		char next = *position->next;

		if (next == '\n')
			position->line++;
		else if (next != ' ' && next != '\t' && next != '\r')
			return next;
	}
}

static void reserve(struct json *json, size_t length)
{
	if (length < json->capacity)
		return;
	json->capacity = length + 64;
	json->text = xreallocarray(json->text, json->capacity, 1);
}

/* Reads \uXXXX. */
static bool read_code_unit(const char **from, uint32_t *unit)
{
	char digits[5] = "";

	if (strncmp(*from, "\\u", 2) != 0 || strnlen(*from, 6) < 6)
		return false;
	memcpy(digits, *from + 2, 4);
	*unit = (uint32_t)strtoul(digits, NULL, 16);
	*from += 6;
	return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

static bool read_code_point(const char **from, uint32_t *code)
{
	uint32_t low;

	if (!read_code_unit(from, code))
		return false;
	if (*code < 0xd800 || *code > 0xdfff)
		return *code != 0;
	if (*code > 0xdbff || !read_code_unit(from, &low) || low < 0xdc00 || low > 0xdfff)
		return false;
	*code = 0x10000 + ((*code - 0xd800) << 10) + (low - 0xdc00);
	return true;
}

static char *put_utf8(char *to, uint32_t code)
{
	static const uint8_t leads[] = { 0x00, 0xc0, 0xe0, 0xf0 };
	int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	*to++ = (char)(leads[following] | code >> 6 * following);
	while (following--)
		*to++ = (char)(0x80 | (code >> 6 * following & 0x3f));
	return to;
}

static bool unescape(const char **from, char **to)
{
	static const char letters[] = "\"\\/bfnrt";
	static const char meanings[] = "\"\\/\b\f\n\r\t";
	const char *letter = strchr(letters, (*from)[1]);
	uint32_t code;

	if (letter) {
		*(*to)++ = meanings[letter - letters];
		*from += 2;
		return true;
	}
	if (!read_code_point(from, &code))
		return false;
	*to = put_utf8(*to, code);
	return true;
}

/* Of the control characters, a YANG string may hold tabs and line ends (RFC 7950 section 9.4). */
static bool is_text(const char *text)
{
	char *spaced;
	char *printable;
	bool same;

	while (*text >= ' ' && *text <= '~')
		text++;
	if (!*text)
		return true;
	spaced = xstrdup(text);
	for (char *blank = spaced; (blank = strpbrk(blank, "\t\r\n"));)
		*blank = ' ';
	printable = text_printable(spaced);
	same = strcmp(spaced, printable) == 0;
	free(printable);
	free(spaced);
	return same;
}

static bool read_string(struct json *json)
{
	const char *from = json->position.next + 1;
	const char *end = from;
	bool escapes_good = true;
	char *to;

	for (; *end != '"'; end += *end == '\\' && end[1] ? 2 : 1)
		if (!*end || *end == '\n')
			return fail(json, "a string is not closed on its line; add the missing \"");
	reserve(json, (size_t)(end - from));
	for (to = json->text; from < end && escapes_good;) {
		if (*from != '\\')
			*to++ = *from++;
		else
			escapes_good = unescape(&from, &to);
	}
	*to = '\0';
	json->position.next = end + 1;
	/* This comes first, as in some code pages the second byte of a character is a backslash. */
	if (!is_text(json->text))
		return fail(json, "a string holds a control character or is not UTF-8; remove the "
				  "character, or save the file as UTF-8");
	return escapes_good || fail(json, "a string holds an escape that stands for no usable "
					  "character; a backslash is written \\\\");
}

/* The form of a number is left to the leaf that takes it, which can say what it needs. */
static bool is_bare_value(const char *word)
{
	return (*word && strchr("-0123456789", *word)) || strcmp(word, "true") == 0 ||
	       strcmp(word, "false") == 0 || strcmp(word, "null") == 0;
}

bool json_scalar(struct json *json)
{
	size_t length;

	if (json_peek(json) == '"')
		return read_string(json);
	length = strspn(json->position.next, "0123456789+-.Eaeflnrstu");
	reserve(json, length);
	memcpy(json->text, json->position.next, length);
	json->text[length] = '\0';
	if (!is_bare_value(json->text))
		return unexpected(json, "a value (text goes in double quotes)");
	json->position.next += length;
	return true;
}

static bool accept_character(struct json *json, char character)
{
	if (json_peek(json) != character)
		return false;
	json->position.next++;
	return true;
}

static bool read_member_name(struct json *json)
{
	if (json_peek(json) != '"')
		return unexpected(json, "a name in double quotes");
	return read_string(json) && (accept_character(json, ':') || unexpected(json, "a colon"));
}

bool json_next(struct json *json, char closer, size_t index)
{
	struct json_position comma;

	if (index == 0)
		json->position.next++;
	if (accept_character(json, closer))
		return false;
	comma = json->position;
	if (index > 0 && !accept_character(json, ','))
		return unexpected(json, closer == '}' ? "a comma or }" : "a comma or ]");
	if (json_peek(json) == closer) {
		json->position = comma;
		return fail(json, "JSON allows no comma after the last item; remove it");
	}
	return closer == ']' || read_member_name(json);
}

bool json_skip(struct json *json, unsigned int depth)
{
	char opener = json_peek(json);

	if (opener != '{' && opener != '[')
		return json_scalar(json);
	if (depth == 0) {
		struct error message;

		error_set(&message, "the document nests deeper than the limit of %d",
			  DOCUMENT_DEPTH_MAX);
		return fail(json, message.text);
	}
	for (size_t i = 0; json_next(json, opener == '{' ? '}' : ']', i); i++)
		if (!json_skip(json, depth - 1))
			return false;
	return !json->failed;
}

void json_pass(struct json *json)
{
	const char opener = json_peek(json);
	const char *at = json->position.next;
	size_t depth = 0;
	bool quoted = false;

	if (opener != '{' && opener != '[') {
		json_scalar(json);
		return;
	}
	do {
		if (*at == '\\')
			at++;
		else if (*at == '"')
			quoted = !quoted;
		else if (!quoted)
			depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
	} while (*at++ && depth);
	json->position.next = at;
}

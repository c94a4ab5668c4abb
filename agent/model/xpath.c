// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/xpath.h"

#include <stdio.h>
#include <string.h>

#define LENGTH_MAX 1024
#define NESTING_MAX 2
#define BLANKS " \t\r\n"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.:"
#define FUNCTIONS                                                                       \
	" and or not contains starts-with count last position true false derived-from " \
	"derived-from-or-self "

static bool check_word(const char *word, size_t length, struct error *error)
{
	const char *after = word + length + strspn(word + length, BLANKS);
	const char *letters =
		word + strspn(word, "0123456789.-"); /* a number needs no blank after it */
	char padded[LENGTH_MAX + 3];

	snprintf(padded, sizeof(padded), " %.*s ", (int)length, word);
	if (*after == '(' && !strstr(FUNCTIONS, padded))
		return error_set(error, "an XPath filter can call only" FUNCTIONS "and not %.*s",
				 (int)length, word);
	if (strncmp(letters, "mod", 3) == 0 && strncmp(letters, "module", 6) != 0 &&
	    strncmp(letters, "modify", 6) != 0)
		return error_set(error, "an XPath filter cannot use mod");
	return !memmem(word, length, "::", 2) ||
	       error_set(error, "an XPath filter cannot name an axis");
}

bool xpath_is_safe(const char *expression, struct error *error)
{
	int nesting = 0;

	if (strlen(expression) > LENGTH_MAX)
		return error_set(error, "an XPath filter has at most %d bytes", LENGTH_MAX);
	for (const char *at = expression; *at;) {
		const size_t length = strspn(at, NAME_CHARACTERS);
		const char *quote_end = *at == '"' || *at == '\'' ? strchr(at + 1, *at) : NULL;

		if (length && !check_word(at, length, error))
			return false;
		nesting += (*at == '[') - (*at == ']');
		if (nesting > NESTING_MAX || (nesting && strncmp(at, "//", 2) == 0))
			return error_set(error,
					 "an XPath filter cannot have // in a predicate, or "
					 "predicates more than %d deep",
					 NESTING_MAX);
		at = quote_end ? quote_end + 1 : at + MAX(length, 1);
	}
	return true;
}

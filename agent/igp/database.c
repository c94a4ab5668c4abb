// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/database.h"

#include <stdlib.h>
#include <string.h>

#include "base/random.h"

/*
 * Sequence numbers and checksums are in hexadecimal; ages, which always change, are not. But an LSA
 * that is withdrawn only comes to have the greatest age, which stands just before them.
 */
uint64_t database_digest(const char *summary)
{
	struct random digest = { 1 };

	for (const char *at = summary; (at = strstr(at, " 0x")); at++) {
		digest.state ^= strtoull(at, NULL, 16);
		digest.state = random_next(&digest);
	}
	for (const char *at = summary; (at = strstr(at, " 3600 0x")); at++)
		digest.state = random_next(&digest);
	return digest.state;
}

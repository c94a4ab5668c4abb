// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* NETCONF's framing: where a message ends does not depend on how its bytes arrive. */
#include <string.h>

#include "fuzz.h"
#include "mgmt/framing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	for (int chunked = 0; chunked < 2; chunked++) {
		struct framing at_once = { .chunked = chunked }, bit_by_bit = at_once;
		const enum framing_result result = framing_scan(&at_once, (const char *)data, size);
		enum framing_result last = FRAMING_MORE;

		for (size_t come = 1; come <= size && last == FRAMING_MORE; come++)
			last = framing_scan(&bit_by_bit, (const char *)data, come);
		REQUIRE(last == result && at_once.length <= size);
		REQUIRE(result != FRAMING_WHOLE || at_once.length == bit_by_bit.length);
	}
	return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	static const char *const seeds[] = { "<hello/>]]>]]>", "\n#3\n<a/\n#1\n>\n##\n" };

	for (size_t i = 0; i < ARRAY_SIZE(seeds); i++)
		seed_add("framing", seeds[i], strlen(seeds[i]));
	return 0;
}

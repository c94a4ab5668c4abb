// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Administrative groups, or colours (RFC 3630, RFC 7308): a set of numbered bits on a link. */
#pragma once

#include "base/util.h"

#define GROUP_COUNT 256

/* Word 0 holds the 32 groups that RSVP and every IGP can carry. */
struct groups {
	uint32_t words[GROUP_COUNT / 32];
};

static inline void groups_add(struct groups *groups, unsigned int group)
{
	groups->words[group / 32] |= UINT32_C(1) << group % 32;
}

static inline bool groups_have(const struct groups *groups, unsigned int group)
{
	return groups->words[group / 32] >> group % 32 & 1;
}

static inline bool groups_meet(const struct groups *a, const struct groups *b)
{
	uint32_t common = 0;

	for (size_t i = 0; i < ARRAY_SIZE(a->words); i++)
		common |= a->words[i] & b->words[i];
	return common;
}

static inline bool groups_empty(const struct groups *groups)
{
	return !groups_meet(groups, groups);
}

static inline bool groups_cover(const struct groups *whole, const struct groups *part)
{
	uint32_t missing = 0;

	for (size_t i = 0; i < ARRAY_SIZE(whole->words); i++)
		missing |= part->words[i] & ~whole->words[i];
	return !missing;
}

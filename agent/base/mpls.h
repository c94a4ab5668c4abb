// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Facts about MPLS and traffic engineering that every layer shares. */
#pragma once

#include "base/util.h"

#define LABEL_IPV4_EXPLICIT_NULL 0
#define LABEL_ROUTER_ALERT 1
#define LABEL_IPV6_EXPLICIT_NULL 2
#define LABEL_IMPLICIT_NULL 3
#define LABEL_ENTROPY_INDICATOR 7
#define LABEL_FIRST_UNRESERVED 16
#define LABEL_MAX 0xfffff
#define LABEL_NONE UINT32_MAX

/* Of the reserved labels, only the nulls may stand for an LSP. */
static inline bool label_can_be_signalled(uint32_t label)
{
	return label == LABEL_IPV4_EXPLICIT_NULL || label == LABEL_IPV6_EXPLICIT_NULL ||
	       label == LABEL_IMPLICIT_NULL ||
	       (label >= LABEL_FIRST_UNRESERVED && label <= LABEL_MAX);
}

/* Setup and holding priorities: 0 is the best and 7 the worst. */
#define PRIORITY_COUNT 8
#define PRIORITY_WORST 7

#define BANDWIDTH_UNLIMITED UINT64_MAX

/* Linux's IFNAMSIZ, with the final NUL. */
#define INTERFACE_NAME_SIZE 16

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * TE-classes (RFC 4124 section 4.2): the pairs of class-type and priority that a network uses. They
 * say what each of a link's eight unreserved bandwidths stands for.
 */
#pragma once

#include "base/mpls.h"

#define CLASS_TYPE_COUNT 8
#define TE_CLASS_COUNT PRIORITY_COUNT

struct te_class {
	bool used;
	uint8_t class_type;
	uint8_t priority;
};

/* A zeroed one is the default: TE-class i is priority i, of any class-type. */
struct te_classes {
	bool mapped;
	struct te_class classes[TE_CLASS_COUNT];
};

bool te_classes_have_type(const struct te_classes *mapping, uint8_t class_type);
bool te_classes_have(const struct te_classes *mapping, uint8_t class_type, uint8_t priority);
/*
 * The TE-class that speaks for a request. A pair that is not mapped, as a bypass or a router
 * without DS-TE may ask for, gets the nearest of its class-type, and a worse priority before a
 * better one.
 */
uint8_t te_classes_index(const struct te_classes *mapping, uint8_t class_type, uint8_t priority);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/te_class.h"

bool te_classes_have_type(const struct te_classes *mapping, uint8_t class_type)
{
	for (size_t i = 0; i < TE_CLASS_COUNT; i++)
		if (mapping->classes[i].used && mapping->classes[i].class_type == class_type)
			return true;
	return !mapping->mapped;
}

bool te_classes_have(const struct te_classes *mapping, uint8_t class_type, uint8_t priority)
{
	const struct te_class *class =
		&mapping->classes[te_classes_index(mapping, class_type, priority)];

	return !mapping->mapped ||
	       (class->used && class->class_type == class_type && class->priority == priority);
}

uint8_t te_classes_index(const struct te_classes *mapping, uint8_t class_type, uint8_t priority)
{
	int least_distance = 2 * PRIORITY_COUNT;
	uint8_t nearest = priority;

	for (uint8_t i = 0; mapping->mapped && i < TE_CLASS_COUNT; i++) {
		const struct te_class *class = &mapping->classes[i];
		const int worse_by = class->priority - priority;
		const int distance = worse_by >= 0 ? worse_by : PRIORITY_COUNT - worse_by;

		if (class->used && class->class_type == class_type && distance < least_distance) {
			least_distance = distance;
			nearest = i;
		}
	}
	return nearest;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/tag.h"

#include <stdlib.h>

#define FIRST_BUCKET_BITS 4

static size_t bucket_count(const struct tag_table *table)
{
	return table->buckets ? (size_t)1 << table->bucket_bits : 0;
}

static size_t bucket_of(const struct tag_table *table, uint32_t id)
{
	return id * table->multiplier >> (32 - table->bucket_bits);
}

static void link_tag(struct tag_table *table, struct tag *tag)
{
	tag->link = &table->buckets[bucket_of(table, tag->id)];
	tag->next = *tag->link;
	if (tag->next)
		tag->next->link = &tag->next;
	*tag->link = tag;
}

static void grow(struct tag_table *table)
{
	const size_t old_count = bucket_count(table);
	struct tag **old = table->buckets;

	table->bucket_bits = old ? table->bucket_bits + 1 : FIRST_BUCKET_BITS;
	table->buckets = xcalloc((size_t)1 << table->bucket_bits, sizeof(struct tag *));
	for (size_t i = 0; i < old_count; i++) {
		for (struct tag *tag = old[i], *next; tag; tag = next) {
			next = tag->next;
			link_tag(table, tag);
		}
	}
	free(old);
}

void tag_table_add(struct tag_table *table, struct tag *tag)
{
	if (table->count++ >= bucket_count(table))
		grow(table);
	link_tag(table, tag);
}

void tag_table_remove(struct tag_table *table, struct tag *tag)
{
	*tag->link = tag->next;
	if (tag->next)
		tag->next->link = tag->link;
	*tag = (struct tag){ 0 };
	if (--table->count)
		return;
	free(table->buckets);
	table->buckets = NULL;
}

struct tag *tag_table_find(const struct tag_table *table, uint32_t id, const struct tag *after)
{
	struct tag *tag;

	if (!table->buckets)
		return NULL;
	tag = after ? after->next : table->buckets[bucket_of(table, id)];
	while (tag && tag->id != id)
		tag = tag->next;
	return tag;
}

struct tag *tag_table_next(const struct tag_table *table, const struct tag *after)
{
	if (after && after->next)
		return after->next;
	for (size_t i = after ? bucket_of(table, after->id) + 1 : 0; i < bucket_count(table); i++)
		if (table->buckets[i])
			return table->buckets[i];
	return NULL;
}

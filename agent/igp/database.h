// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * From what FRR prints of its link-state database to a topology.
 *
 * FRR also keeps a TE database, which it offers as JSON and over ZAPI. That one lacks broadcast
 * segments, links without TE attributes, most of OSPF's prefixes and its TE router addresses.
 */
#pragma once

#include "igp/graph.h"
#include "te/intent.h"

#define DATABASE_COMMANDS_MAX 3

struct database_format {
	const char *daemon;
	const char *summary; /* a command whose output changes with the database */
	const char *commands[DATABASE_COMMANDS_MAX];
	/* Given the output of each command. */
	void (*read)(struct graph *graph, const struct intent_igp *settings,
		     char *const outputs[DATABASE_COMMANDS_MAX]);
};

extern const struct database_format ospf_format;
extern const struct database_format isis_format;

/* A number that changes with the database, from the output of the `summary` command. */
uint64_t database_digest(const char *summary);

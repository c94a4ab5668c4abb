// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Simulated networks with the shape, metrics and capacities of real backbones. */
#include <stdio.h>

#include "sim.h"

/* Reads up to the line "WORD count", and the line of column names after it. */
static size_t read_heading(FILE *file, const char *word)
{
	char line[256], names[256];

	while (fgets(line, sizeof(line), file))
		if (strncmp(line, word, strlen(word)) == 0 && fgets(names, sizeof(names), file))
			return strtoul(line + strlen(word), NULL, 10);
	fatal("the graph has no %s", word);
}

/* "label source destination weight kbit/s delay". Each link is listed in both directions. */
static void read_edge(struct sim *sim, char *line)
{
	char *at = strchr(line, ' ') ?: line;
	const size_t from = strtoul(at, &at, 10);
	const size_t to = strtoul(at, &at, 10);
	const uint32_t metric = strtoul(at, &at, 10);
	const uint64_t kbps = strtoull(at, &at, 10);
	struct sim_link *link;

	if (from >= to)
		return;
	link = sim_connect(sim, from, to, metric);
	link->advertised_kbps = kbps;
	link->ends[0].intent.reservable_kbps = link->ends[1].intent.reservable_kbps = kbps;
}

struct sim *sim_from_backbone(const char *name, uint64_t seed)
{
	char *path = xasprintf("../shared/topologies/%s.graph", name);
	FILE *file = fopen(path, "r");
	struct sim *sim;
	char line[256];

	free(path);
	if (!file)
		return NULL;
	sim = sim_new(read_heading(file, "NODES"), seed);
	for (size_t count = read_heading(file, "EDGES"); count && fgets(line, sizeof(line), file);
	     count--)
		read_edge(sim, line);
	fclose(file);
	return sim;
}

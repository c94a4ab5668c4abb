// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The best primary path that leaves room for a disjoint standby.
 *
 * If the best path leaves none, some of its risks together cut the standby off. Whatever path does
 * leave room must then avoid one of those, so the search branches on each, and always goes on with
 * the cheapest branch. Unlike Suurballe's algorithm, this lets the two paths have constraints of
 * their own, takes SRLGs, and never lengthens the primary to shorten the standby.
 */
#include <stdlib.h>
#include <string.h>

#include "path/judge.h"

#define COMPUTATIONS_MAX 4096

struct branch {
	struct risks avoided;
	uint64_t digest; /* of those, in any order */
	struct cspf_path path;
};

struct search {
	const struct ted *ted;
	struct cspf_request primary;
	struct cspf_request standby;
	unsigned int kinds;
	struct branch *branches;
	size_t branch_count;
	struct heap heap;
	size_t computations;
};

static bool compute(struct search *search, struct cspf_request *request, struct risks avoided,
		    struct cspf_path *path)
{
	struct error ignored;

	search->computations++;
	request->avoided = avoided;
	return cspf_compute(search->ted, request, path, &ignored);
}

static bool standby_can_avoid(struct search *search, struct risks avoided)
{
	struct cspf_path path;
	const bool found = compute(search, &search->standby, avoided, &path);

	free(path.links);
	return found;
}

/* Few of `risks`, which the standby cannot avoid together, that it still cannot. */
static struct risks find_cut(struct search *search, const struct risks *risks)
{
	struct risks cut = { 0 };
	size_t limit = risks->count;

	/* The last of the shortest run that completes the cut belongs to it. */
	while (limit && standby_can_avoid(search, cut)) {
		struct risks trial = { xcalloc(cut.count + limit, sizeof(struct risk)), 0 };
		size_t low = 1, high = limit;

		for (size_t i = 0; i < cut.count; i++)
			trial.items[i] = cut.items[i];
		memcpy(trial.items + cut.count, risks->items, limit * sizeof(struct risk));
		while (low < high) {
			const size_t middle = (low + high) / 2;

			trial.count = cut.count + middle;
			if (standby_can_avoid(search, trial))
				low = middle + 1;
			else
				high = middle;
		}
		free(trial.items);
		limit = low - 1;
		risks_add(&cut, risks->items[limit]);
	}
	return cut;
}

static void queue_branch(struct search *search, struct branch branch)
{
	search->branches =
		xreallocarray(search->branches, search->branch_count + 1, sizeof(branch));
	if (branch.path.links)
		heap_push(&search->heap, (struct rank){ branch.path.metric, search->branch_count },
			  search->branch_count);
	search->branches[search->branch_count++] = branch;
}

static void add_branch(struct search *search, size_t parent, struct risk risk)
{
	struct random random = { (uint64_t)risk.kind << 32 | risk.id };
	struct branch branch = { .digest = search->branches[parent].digest + random_next(&random) };
	const struct risks *inherited = &search->branches[parent].avoided;

	for (size_t i = 0; i < search->branch_count; i++)
		if (search->branches[i].digest == branch.digest)
			return;
	for (size_t i = 0; i < inherited->count; i++)
		risks_add(&branch.avoided, inherited->items[i]);
	risks_add(&branch.avoided, risk);
	compute(search, &search->primary, branch.avoided, &branch.path);
	queue_branch(search, branch);
}

/* Whether this branch's path leaves room. If not, the branches that follow from it are queued. */
static bool explore(struct search *search, size_t index)
{
	const struct risks risks = cspf_risks(&search->branches[index].path, search->kinds);
	const bool leaves_room = standby_can_avoid(search, risks);
	const struct risks cut = leaves_room ? (struct risks){ 0 } : find_cut(search, &risks);

	for (size_t i = 0; i < cut.count; i++)
		add_branch(search, index, cut.items[i]);
	free(cut.items);
	free(risks.items);
	return leaves_room;
}

bool cspf_compute_primary(const struct ted *ted, const struct cspf_request *request,
			  const struct cspf_request *standby, unsigned int kinds,
			  struct cspf_path *path, struct error *error)
{
	struct search search = { ted, *request, *standby, .kinds = kinds };
	size_t best = 0;

	if (!cspf_compute(ted, request, path, error))
		return false;
	queue_branch(&search, (struct branch){ .path = *path });
	while (search.heap.count && search.computations < COMPUTATIONS_MAX) {
		const size_t index = heap_pop(&search.heap).item;

		if (explore(&search, index)) {
			best = index;
			break;
		}
	}
	*path = search.branches[best].path;
	for (size_t i = 0; i < search.branch_count; i++) {
		free(search.branches[i].avoided.items);
		if (i != best)
			free(search.branches[i].path.links);
	}
	free(search.branches);
	free(search.heap.entries);
	return true;
}

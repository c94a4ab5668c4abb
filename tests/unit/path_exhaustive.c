// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * CSPF against a search of every path without a loop, on small random networks with parallel links,
 * links that are down or one-way, and random constraints. The rules are written out again here.
 */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/random.h"
#include "path/cspf.h"

#define ROUTERS 8
#define LINKS_MAX 40
#define PATHS_MAX 20000
#define ROUTER(number) (0xc0000201U + (ipv4_t)(number))

struct walk {
	const struct ted_link *links[ROUTERS];
	size_t count;
};

static struct random dice;
static struct ted *ted;
static struct walk walks[PATHS_MAX];
static size_t walk_count;

static uint32_t roll(uint32_t low, uint32_t high)
{
	return (uint32_t)random_between(&dice, low, high);
}

static bool one_in(uint32_t count)
{
	return roll(1, count) == 1;
}

static const uint32_t srlg_values[] = { 1, 2, 3, 4, 5, 6 };

static struct topology_link random_link(ipv4_t from, ipv4_t to, ipv4_t local, ipv4_t remote)
{
	struct topology_link link = {
		from,
		to,
		local,
		remote,
		.up = !one_in(30),
		.te_metric = roll(1, 6),
		.igp_metric = roll(1, 20),
		.reservable_kbps = 100,
		.groups = { { roll(0, 15) | 1U << roll(0, 3) } },
		.quality = { .has_delay = !one_in(30), .delay_us = roll(1, 100) },
	};

	link.unreserved_kbps[PRIORITY_WORST] = 10 * (uint64_t)roll(1, 10);
	return link;
}

static void build_network(void)
{
	struct topology_node nodes[ROUTERS] = { 0 };
	struct topology_link links[LINKS_MAX];
	size_t count = 0;

	for (size_t i = 0; i < ROUTERS; i++)
		nodes[i].router_id = ROUTER(i);
	for (uint32_t i = roll(10, LINKS_MAX / 2); i > 0; i--) {
		const uint32_t a = roll(0, ROUTERS - 1), b = (a + roll(1, ROUTERS - 1)) % ROUTERS;
		const struct srlgs srlgs = { &srlg_values[roll(0, 5)], one_in(2) };
		const ipv4_t subnet = 0x0a000000 + (i << 8);

		links[count] = random_link(ROUTER(a), ROUTER(b), subnet + 1, subnet + 2);
		links[count++].srlgs = srlgs;
		links[count] = random_link(ROUTER(b), ROUTER(a), subnet + 2, subnet + 1);
		links[count].srlgs = srlgs;
		count += !one_in(30);
	}
	ted = ted_new(&(struct topology){ nodes, ROUTERS, links, count });
}

struct wish {
	struct cspf_request request;
	struct constraints constraints;
	struct hop hops[3], excluded;
};

static void make_wish(struct wish *wish)
{
	static const enum metric metrics[] = { METRIC_TE, METRIC_IGP, METRIC_HOPS, METRIC_DELAY };
	struct constraints *constraints = &wish->constraints;
	const uint32_t first = roll(0, 5);

	*wish = (struct wish){ .request = { ROUTER(0), ROUTER(ROUTERS - 1),
					    one_in(2) ? roll(0, 50) : 0, PRIORITY_WORST,
					    .constraints = constraints, .seed = roll(0, 1000) } };
	constraints->weights[metrics[first % 4]] = 1;
	if (one_in(4))
		constraints->weights[metrics[(first + 1) % 4]] = (uint8_t)roll(1, 5);
	if (one_in(3))
		return;
	constraints->bounds[METRIC_HOPS] = one_in(3) ? roll(1, 4) : 0;
	constraints->bounds[METRIC_DELAY] = one_in(3) ? roll(50, 200) : 0;
	constraints->bounds[METRIC_IGP] = one_in(5) ? roll(10, 40) : 0;
	constraints->affinities.exclude_any.words[0] = one_in(20) ? 1 : 0;
	constraints->affinities.include_any.words[0] = one_in(5) ? 6 : 0;
	constraints->affinities.include_all.words[0] = one_in(8) ? 8 : 0;
	constraints->excluded_srlgs = (struct srlgs){ &srlg_values[roll(0, 5)], one_in(4) };
	constraints->tie_break = (enum tie_break)roll(TIE_FEWEST_HOPS, TIE_RANDOM);
	constraints->tie_metric = METRIC_IGP;
	wish->excluded = (struct hop){ ROUTER(roll(1, ROUTERS - 2)), .kind = HOP_NODE };
	constraints->excluded = &wish->excluded;
	constraints->excluded_count = one_in(5);
	for (uint32_t i = 0; i < ARRAY_SIZE(wish->hops); i++)
		wish->hops[i] =
			(struct hop){ ROUTER(1 + (first + i) % 6), HOP_NODE, .loose = !one_in(4) };
	constraints->hops = wish->hops;
	constraints->hop_count = one_in(3) ? roll(1, 3) : 0;
}

static void list_walks(struct walk walk, const struct ted_node *at, unsigned int visited)
{
	if (at->router_id == ROUTER(ROUTERS - 1)) {
		cr_assert_lt(walk_count, PATHS_MAX);
		walks[walk_count++] = walk;
		return;
	}
	walk.count++;
	for (const struct ted_link *link = at->links; link < at->links + at->link_count; link++) {
		const unsigned int bit = 1U << (link->attributes.to - ROUTER(0));

		walk.links[walk.count - 1] = link;
		if (!(visited & bit))
			list_walks(walk, link->to, visited | bit);
	}
}

static bool allows_link(const struct wish *wish, const struct ted_link *link)
{
	const struct constraints *wanted = &wish->constraints;
	const struct affinities *affinities = &wanted->affinities;
	const struct topology_link *is = &link->attributes;
	const uint32_t groups = is->groups.words[0];

	return is->up && link->reverse && link->reverse->attributes.up &&
	       is->unreserved_kbps[PRIORITY_WORST] >= wish->request.bandwidth_kbps &&
	       !(groups & affinities->exclude_any.words[0]) &&
	       (!affinities->include_any.words[0] || (groups & affinities->include_any.words[0])) &&
	       !(~groups & affinities->include_all.words[0]) &&
	       !(is->srlgs.count && wanted->excluded_srlgs.count &&
		 is->srlgs.values[0] == wanted->excluded_srlgs.values[0]) &&
	       !(wanted->excluded_count && is->to == wish->excluded.address) &&
	       (is->quality.has_delay ||
		!(wanted->weights[METRIC_DELAY] || wanted->bounds[METRIC_DELAY]));
}

/* What a path is chosen by, and then what breaks a tie. The cost is 0 if it is not allowed. */
struct score {
	uint64_t cost;
	uint64_t tie;
};

static struct score score_of(const struct wish *wish, const struct walk *walk)
{
	const struct constraints *wanted = &wish->constraints;
	uint64_t sums[METRIC_COUNT] = { [METRIC_HOPS] = walk->count }, least_free = 100;
	struct score score = { 0 };
	size_t met = 0;

	for (size_t i = 0; i < walk->count; i++) {
		const struct topology_link *is = &walk->links[i]->attributes;

		if (!allows_link(wish, walk->links[i]))
			return score;
		if (met < wanted->hop_count && is->to == wish->hops[met].address)
			met++;
		else if (met < wanted->hop_count && !wish->hops[met].loose)
			return score;
		sums[METRIC_TE] += is->te_metric;
		sums[METRIC_IGP] += is->igp_metric;
		sums[METRIC_DELAY] += is->quality.delay_us;
		least_free = MIN(least_free, is->unreserved_kbps[PRIORITY_WORST]);
	}
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
		if (met < wanted->hop_count ||
		    (wanted->bounds[metric] && sums[metric] > wanted->bounds[metric]))
			return (struct score){ 0 };
		score.cost += wanted->weights[metric] * sums[metric];
	}
	score.tie = (const uint64_t[]){ [TIE_FEWEST_HOPS] = walk->count,
					[TIE_METRIC] = sums[METRIC_IGP],
					[TIE_LEAST_FILL] = 100 - least_free,
					[TIE_MOST_FILL] = least_free,
					[TIE_RANDOM] = 0 }[wanted->tie_break];
	return score;
}

static bool beats(struct score a, struct score b)
{
	return a.cost && (!b.cost || a.cost < b.cost || (a.cost == b.cost && a.tie < b.tie));
}

static struct walk take_walk(struct cspf_path *path)
{
	struct walk walk = { .count = path->link_count };
	ipv4_t at = ROUTER(0);

	cr_assert_lt(path->link_count, ROUTERS);
	for (size_t i = 0; i < path->link_count; i++) {
		walk.links[i] = path->links[i];
		cr_assert_eq(walk.links[i]->attributes.from, at);
		at = walk.links[i]->attributes.to;
	}
	cr_assert_eq(at, ROUTER(ROUTERS - 1));
	free(path->links);
	return walk;
}

static void begin_round(uint64_t seed)
{
	dice.state = seed;
	build_network();
	walk_count = 0;
	list_walks((struct walk){ 0 }, ted_find_node(ted, ROUTER(0)), 1);
}

Test(exhaustive, the_best_allowed_path_is_found_or_there_is_none)
{
	size_t found = 0, refused = 0;

	for (uint64_t seed = 1; seed <= 20000; seed++) {
		struct score best = { 0 };
		struct cspf_path path;
		struct error error;
		struct wish wish;

		begin_round(seed);
		make_wish(&wish);
		for (size_t i = 0; i < walk_count; i++)
			if (beats(score_of(&wish, &walks[i]), best))
				best = score_of(&wish, &walks[i]);
		if (cspf_compute(ted, &wish.request, &path, &error)) {
			const struct walk walk = take_walk(&path);
			const struct score score = score_of(&wish, &walk);

			cr_assert(best.cost && score.cost == best.cost && score.tie == best.tie,
				  "seed %lu", seed);
			cr_assert_eq(path.metric, best.cost, "seed %lu", seed);
			found++;
		} else {
			cr_assert_eq(best.cost, 0, "seed %lu: %s", seed, error.text);
			refused++;
		}
		ted_free(ted);
	}
	cr_assert(found > 5000 && refused > 5000, "%zu and %zu", found, refused);
}

static bool are_disjoint(const struct walk *a, const struct walk *b, unsigned int kinds)
{
	for (size_t i = 0; i < a->count; i++) {
		for (size_t k = 0; k < b->count; k++) {
			const struct topology_link *one = &a->links[i]->attributes,
						   *other = &b->links[k]->attributes;

			if (one->local_address >> 8 == other->local_address >> 8 ||
			    (kinds & DISJOINT_NODE && i && one->from == other->from) ||
			    (kinds & DISJOINT_SRLG && one->srlgs.count && other->srlgs.count &&
			     one->srlgs.values[0] == other->srlgs.values[0]))
				return false;
		}
	}
	return true;
}

static bool leaves_room(const struct wish *standby, const struct walk *primary, unsigned int kinds)
{
	for (size_t i = 0; i < walk_count; i++)
		if (are_disjoint(primary, &walks[i], kinds) && score_of(standby, &walks[i]).cost)
			return true;
	return false;
}

Test(exhaustive, a_disjoint_pair_is_found_even_where_the_best_path_blocks_one)
{
	size_t traps = 0;

	for (uint64_t seed = 1; seed <= 12000; seed++) {
		const unsigned int kinds = DISJOINT_LINK | (seed & (DISJOINT_NODE | DISJOINT_SRLG));
		uint64_t best = UINT64_MAX, best_paired = UINT64_MAX;
		struct wish primary, standby;
		struct cspf_path path;
		struct error error;

		begin_round(seed);
		make_wish(&primary);
		make_wish(&standby);
		for (size_t i = 0; i < walk_count; i++) {
			const uint64_t cost = score_of(&primary, &walks[i]).cost ?: UINT64_MAX;

			best = MIN(best, cost);
			if (cost < best_paired && leaves_room(&standby, &walks[i], kinds))
				best_paired = cost;
		}
		if (cspf_compute_primary(ted, &primary.request, &standby.request, kinds, &path,
					 &error)) {
			const struct walk walk = take_walk(&path);

			cr_assert_eq(score_of(&primary, &walk).cost,
				     best_paired == UINT64_MAX ? best : best_paired, "seed %lu",
				     seed);
			cr_assert_eq(leaves_room(&standby, &walk, kinds), best_paired != UINT64_MAX,
				     "seed %lu", seed);
			traps += best_paired != UINT64_MAX && best_paired > best;
		} else {
			cr_assert_eq(best, UINT64_MAX, "seed %lu: %s", seed, error.text);
		}
		ted_free(ted);
	}
	cr_assert_gt(traps, 100);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/constraints.h"

#include "base/random.h"

unsigned int constraints_metrics(const struct constraints *constraints)
{
	unsigned int metrics = 0;

	for (enum metric metric = 0; constraints && metric < METRIC_COUNT; metric++)
		if (constraints->weights[metric] || constraints->bounds[metric] ||
		    (constraints->tie_break == TIE_METRIC && constraints->tie_metric == metric))
			metrics |= METRIC_BIT(metric);
	return metrics;
}

uint64_t constraints_cost(const struct constraints *constraints, const struct metric_sums *sums)
{
	enum metric last = METRIC_TE;
	uint64_t weighted = 0;
	size_t count = 0;

	for (enum metric metric = 0; constraints && metric < METRIC_COUNT; metric++) {
		if (!constraints->weights[metric])
			continue;
		weighted += constraints->weights[metric] * sums->of[metric];
		last = metric;
		count++;
	}
	return count > 1 ? weighted : metric_value(last, sums->of[last]);
}

enum metric constraints_exceeded(const struct constraints *constraints,
				 const struct metric_sums *sums)
{
	for (enum metric metric = 0; constraints && metric < METRIC_COUNT; metric++)
		if (constraints->bounds[metric] && sums->of[metric] > constraints->bounds[metric])
			return metric;
	return METRIC_COUNT;
}

enum digest_field {
	DIGEST_WEIGHTS = 0x100,
	DIGEST_BOUNDS = 0x200,
	DIGEST_TIE_BREAK = 0x300,
	DIGEST_EXCLUDE_ANY = 0x400,
	DIGEST_INCLUDE_ANY = 0x500,
	DIGEST_INCLUDE_ALL = 0x600,
	DIGEST_SRLGS = 0x700,
	DIGEST_EXCLUDED = 0x800,
	DIGEST_HOPS = 0x900,
};

/* What is zero counts for nothing, so neither order nor a field yet to come changes a digest. */
static uint64_t mix(uint64_t field, uint64_t value)
{
	struct random random = { field };

	random.state = random_next(&random) ^ value;
	return value ? random_next(&random) : 0;
}

static uint64_t mix_groups(uint64_t field, const struct groups *groups)
{
	uint64_t digest = 0;

	for (size_t i = 0; i < ARRAY_SIZE(groups->words); i++)
		digest += mix(field + i, groups->words[i]);
	return digest;
}

static uint64_t mix_hop(uint64_t field, const struct hop *hop)
{
	return mix(field, (uint64_t)hop->address << 8 | hop->kind << 1 | hop->loose);
}

uint64_t constraints_digest(const struct constraints *constraints)
{
	uint64_t digest;

	if (!constraints)
		return 0;
	digest = mix(DIGEST_TIE_BREAK, constraints->tie_break << 8 | constraints->tie_metric) +
		 mix_groups(DIGEST_EXCLUDE_ANY, &constraints->affinities.exclude_any) +
		 mix_groups(DIGEST_INCLUDE_ANY, &constraints->affinities.include_any) +
		 mix_groups(DIGEST_INCLUDE_ALL, &constraints->affinities.include_all);
	for (size_t i = 0; i < METRIC_COUNT; i++)
		digest += mix(DIGEST_WEIGHTS + i, constraints->weights[i]) +
			  mix(DIGEST_BOUNDS + i, constraints->bounds[i]);
	for (size_t i = 0; i < constraints->excluded_srlgs.count; i++)
		digest += mix(DIGEST_SRLGS, constraints->excluded_srlgs.values[i] + UINT64_C(1));
	for (size_t i = 0; i < constraints->excluded_count; i++)
		digest += mix_hop(DIGEST_EXCLUDED, &constraints->excluded[i]);
	for (size_t i = 0; i < constraints->hop_count; i++)
		digest += mix_hop(DIGEST_HOPS + i, &constraints->hops[i]);
	return digest;
}

const char *constraints_beyond_signalling(const struct constraints *constraints)
{
	const struct affinities *affinities;

	if (!constraints)
		return NULL;
	affinities = &constraints->affinities;
	if (constraints_metrics(constraints) || constraints->tie_break != TIE_FEWEST_HOPS)
		return "optimizations and path-metric-bounds";
	if (constraints->excluded_count || constraints->excluded_srlgs.count)
		return "excluded hops and SRLGs";
	for (size_t i = 1; i < ARRAY_SIZE(affinities->exclude_any.words); i++)
		if (affinities->exclude_any.words[i] | affinities->include_any.words[i] |
		    affinities->include_all.words[i])
			return "affinities from bit 32 on";
	return NULL;
}

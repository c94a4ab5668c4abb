// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/link_params.h"

#include <inttypes.h>
#include <math.h>

#include "path/topology.h"

/* What an IGP is told of a link with no limit: a petabit a second. */
#define UNLIMITED_KBPS UINT64_C(1000000000000)

/* Bits that outlive the agent. Those of the measures follow them. */
#define OPTIONAL_METRIC 1U
#define OPTIONAL_GROUPS 2U
#define OPTIONAL_MEASURES_SHIFT 2

struct writing {
	struct vty *zebra;
	const struct link_advertisement *before; /* zeroed if not `known` */
	const struct link_advertisement *now;
	unsigned int ours;
	bool known;
	struct error *error;
};

static float bytes_per_second(uint64_t kbps)
{
	return (float)MIN(kbps, UNLIMITED_KBPS) * 125;
}

/* zebra wants it above every other bandwidth, and not just as great. */
static bool write_capacity(const struct writing *writing)
{
	return vty_do(writing->zebra, writing->error, "max-bw %.9g",
		      nextafterf(bytes_per_second(writing->now->capacity_kbps), INFINITY));
}

static bool write_bandwidth(const struct writing *writing, const char *words, uint64_t kbps)
{
	return vty_do(writing->zebra, writing->error, "%s %.9g", words,
		      bytes_per_second(MIN(kbps, writing->now->capacity_kbps)));
}

/* The worst priority goes first, as OSPF floods the first change and holds the rest for 5 s. */
static bool write_unreserved(const struct writing *writing)
{
	for (int priority = PRIORITY_WORST; priority >= 0; priority--) {
		const uint64_t kbps = writing->now->unreserved_kbps[priority];
		char words[] = "unrsv-bw ?";

		words[sizeof(words) - 2] = (char)('0' + priority);
		if ((!writing->known || writing->before->unreserved_kbps[priority] != kbps) &&
		    !write_bandwidth(writing, words, kbps))
			return false;
	}
	return true;
}

/* What we never set is the operator's to set, so only what we did set is ever removed. */
static bool withdraw(const struct writing *writing, bool was_set, const char *words)
{
	return !was_set || vty_do(writing->zebra, writing->error, "no %s", words);
}

static bool write_settings(const struct writing *writing)
{
	const struct link_advertisement *now = writing->now;

	return (now->has_te_metric ?
			vty_do(writing->zebra, writing->error, "metric %u", now->te_metric) :
			withdraw(writing, writing->ours & OPTIONAL_METRIC, "metric")) &&
	       (now->has_groups ?
			vty_do(writing->zebra, writing->error, "admin-grp 0x%x", now->groups) :
			withdraw(writing, writing->ours & OPTIONAL_GROUPS, "admin-grp"));
}

static bool write_measure(const struct writing *writing, enum measure measure, const char *words)
{
	const uint64_t *values = writing->now->performance.values;

	if (!performance_has(&writing->now->performance, measure))
		return withdraw(writing,
				writing->ours >> OPTIONAL_MEASURES_SHIFT & MEASURE_BIT(measure),
				words);
	if (measure == MEASURE_ONE_WAY_DELAY)
		return vty_do(writing->zebra, writing->error,
			      "%s %" PRIu64 " min %" PRIu64 " max %" PRIu64, words, values[measure],
			      values[MEASURE_ONE_WAY_MIN_DELAY], values[MEASURE_ONE_WAY_MAX_DELAY]);
	if (measure == MEASURE_ONE_WAY_VARIATION)
		return vty_do(writing->zebra, writing->error, "%s %" PRIu64, words,
			      values[measure]);
	return write_bandwidth(writing, words, values[measure]);
}

/* Not loss: FRR 8 takes the percentage for the number to send, whose unit is 0.000003%. */
static bool write_performance(const struct writing *writing)
{
	return write_measure(writing, MEASURE_ONE_WAY_DELAY, "delay") &&
	       write_measure(writing, MEASURE_ONE_WAY_VARIATION, "delay-variation") &&
	       write_measure(writing, MEASURE_RESIDUAL, "res-bw") &&
	       write_measure(writing, MEASURE_AVAILABLE, "ava-bw") &&
	       write_measure(writing, MEASURE_UTILIZED, "use-bw");
}

/* An earlier agent's measurements stay in zebra even when removed, and count against `max-bw`. */
static bool lower_capacity(const struct writing *writing)
{
	static const char *const stale[] = { "res-bw", "ava-bw", "use-bw" };

	if (write_capacity(writing))
		return true;
	for (size_t i = 0; i < ARRAY_SIZE(stale); i++)
		if (!write_bandwidth(writing, stale[i], 0) || !withdraw(writing, true, stale[i]))
			return false;
	return write_capacity(writing);
}

static bool write_attributes(struct writing *writing, bool stir)
{
	const struct link_advertisement *now = writing->now;

	if (writing->known && writing->before->capacity_kbps != now->capacity_kbps)
		writing->known = false;
	/* This is refused where the capacity falls, which then has to wait for the others. */
	if (!writing->known && !write_capacity(writing) && writing->zebra->fd < 0)
		return false;
	if (stir && !write_bandwidth(writing, "unrsv-bw 0", now->unreserved_kbps[0] / 2))
		return false;
	writing->known &= !stir;
	return write_unreserved(writing) &&
	       write_bandwidth(writing, "max-rsv-bw", now->reservable_kbps) &&
	       (writing->known || lower_capacity(writing)) && write_settings(writing) &&
	       write_performance(writing);
}

/* "no enable" would take the operator's own settings too, and zebra tells no IGP of it. */
static bool write_withdrawal(const struct writing *writing)
{
	return write_unreserved(writing) && write_bandwidth(writing, "max-rsv-bw", 0) &&
	       write_settings(writing) && write_performance(writing);
}

unsigned int link_params_optional(const struct link_advertisement *link)
{
	return (link->has_te_metric ? OPTIONAL_METRIC : 0) |
	       (link->has_groups ? OPTIONAL_GROUPS : 0) |
	       link->performance.known << OPTIONAL_MEASURES_SHIFT;
}

bool link_params_write(struct vty *zebra, const struct link_advertisement *before,
		       unsigned int ours, const struct link_advertisement *now, bool stir,
		       struct error *error)
{
	static const struct link_advertisement nothing;
	struct writing writing = { zebra, before ?: &nothing, now, ours, before != NULL, error };
	struct error ignored;
	bool written;

	if (!vty_do(zebra, error, "configure terminal"))
		return false;
	written = vty_do(zebra, error, "interface %s", now->interface) &&
		  vty_do(zebra, error, "link-params") &&
		  (now->withdrawn ? write_withdrawal(&writing) : write_attributes(&writing, stir));
	/* While we configure, an operator who tries to may be locked out. */
	if (zebra->fd >= 0)
		vty_do(zebra, &ignored, "end");
	return written;
}

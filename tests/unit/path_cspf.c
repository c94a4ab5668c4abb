// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Routers are numbered from 1, and router N has the ID 192.0.2.N. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "base/random.h"
#include "path/cspf.h"
#include "te/bandwidth.h"

#define ROUTER(number) (0xc0000200U + (number))
#define ROUTER_COUNT 12
#define GOLD_METRIC 77

static struct topology_node nodes[ROUTER_COUNT];
static struct topology_link links[64];
static size_t link_count;
static struct ted *ted;
static struct bandwidth_book book;

/* On the first link, which has advertised what the topology says. */
static void reserve(uint64_t kbps, uint8_t hold_priority)
{
	bandwidth_add(&book, &(struct booking){ .kbps = kbps, .hold_priority = hold_priority });
	bandwidth_debit(&ted->links[0].attributes, links[0].unreserved_kbps, &book,
			&(struct te_classes){ 0 });
}
static struct cspf_path path;
static struct error error;

static void tear_down(void)
{
	ted_free(ted);
	free(path.links);
}

TestSuite(cspf, .fini = tear_down);
TestSuite(ted, .fini = tear_down);

static struct topology_link *one_way(uint32_t from, uint32_t to, uint32_t metric, uint64_t kbps)
{
	struct topology_link *link = &links[link_count++];

	*link = (struct topology_link){ .from = ROUTER(from),
					.to = ROUTER(to),
					.up = true,
					.te_metric = metric,
					.reservable_kbps = kbps };
	for (size_t i = 0; i < PRIORITY_COUNT; i++)
		link->unreserved_kbps[i] = kbps;
	return link;
}

/* Returns the direction from `a`; the other follows it. */
static struct topology_link *join(uint32_t a, uint32_t b, uint32_t metric, uint64_t kbps)
{
	one_way(a, b, metric, kbps);
	return one_way(b, a, metric, kbps) - 1;
}

static void build(void)
{
	for (size_t i = 0; i < ROUTER_COUNT; i++)
		nodes[i].router_id = ROUTER(i + 1);
	ted_free(ted);
	ted = ted_new(&(struct topology){ nodes, ROUTER_COUNT, links, link_count });
}

static const char *not_gold(const struct ted_link *link, const void *context)
{
	return link->attributes.te_metric == GOLD_METRIC ? "excluded by affinity \"gold\"" : NULL;
}

static struct cspf_request request_for(uint32_t from, uint32_t to, uint64_t kbps)
{
	return (struct cspf_request){ .source = ROUTER(from),
				      .destination = ROUTER(to),
				      .bandwidth_kbps = kbps,
				      .setup_priority = 4,
				      .excluded = not_gold };
}

static bool compute(struct cspf_request request)
{
	free(path.links);
	return cspf_compute(ted, &request, &path, &error);
}

static void assert_no_path(struct cspf_request request, const char *text)
{
	cr_assert_not(compute(request));
	cr_assert_str_eq(error.text, text);
}

Test(ted, parallel_links_pair_by_address_before_order)
{
	const struct ted_link *out;

	one_way(1, 2, 1, 0);
	one_way(1, 2, 2, 0)->local_address = 0x0a000001;
	one_way(1, 2, 3, 0)->remote_address = 0x0a000102;
	one_way(2, 1, 3, 0)->local_address = 0x0a000102;
	one_way(2, 1, 2, 0)->remote_address = 0x0a000001;
	one_way(2, 1, 1, 0);
	build();
	out = ted->nodes[0].links;
	for (size_t i = 0; i < 3; i++) {
		cr_assert_eq(out[i].reverse->attributes.te_metric, i + 1);
		cr_assert_eq(out[i].reverse->reverse, &out[i]);
	}
}

Test(ted, halves_of_different_links_do_not_pair)
{
	one_way(1, 2, 1, 0)->local_address = 0x0a000001;
	one_way(2, 1, 1, 0)->remote_address = 0x0a000101;
	build();
	cr_assert(!ted->links[0].reverse && !ted->links[1].reverse);
}

Test(ted, a_node_is_found_by_any_address_and_router_ids_win)
{
	join(1, 2, 1, 0)->remote_address = 0x0a000002;
	join(1, 3, 1, 0)->local_address = ROUTER(4);
	build();
	cr_assert_eq(ted_find_node(ted, 0x0a000002), &ted->nodes[1]);
	cr_assert_eq(ted_find_node(ted, ROUTER(4)), &ted->nodes[3]);
	cr_assert(!ted_find_node(ted, 0) && !ted_find_node(ted, ROUTER(99)));
}

Test(ted, a_reservation_counts_at_worse_priorities_and_stays_in_bounds)
{
	const uint64_t reserved[] = { 100, 100, 40, 40, 40, 0, 0, 0 };
	const uint64_t *unreserved;

	join(1, 2, 1, 100);
	build();
	unreserved = ted->links[0].attributes.unreserved_kbps;
	reserve(60, 2);
	reserve(60, 5);
	cr_assert_arr_eq(unreserved, reserved, sizeof(reserved));
	book = (struct bandwidth_book){ 0 };
	reserve(0, 0);
	cr_assert_arr_eq(unreserved, links[0].unreserved_kbps, sizeof(reserved));
}

Test(ted, unlimited_bandwidth_stays_so)
{
	join(1, 2, 1, BANDWIDTH_UNLIMITED);
	build();
	reserve(60, 0);
	cr_assert_eq(ted->links[0].attributes.unreserved_kbps[7], BANDWIDTH_UNLIMITED);
}

Test(ted, an_export_shows_reservations_and_outlives_the_database)
{
	struct arena arena = { 0 };
	struct topology copy;

	nodes[0].name = "first";
	join(1, 2, 1, 100);
	build();
	reserve(60, 7);
	copy = ted_export(ted, &arena);
	build();
	cr_assert(copy.node_count == ROUTER_COUNT && copy.link_count == 2);
	cr_assert_str_eq(copy.nodes[0].name, "first");
	cr_assert_eq(copy.links[0].unreserved_kbps[7], 40);
	arena_free(&arena);
}

Test(cspf, the_cheapest_parallel_link_with_room_is_taken)
{
	join(1, 2, 30, 100);
	join(1, 2, 10, 49);
	join(1, 2, 20, 50);
	build();
	cr_assert(compute(request_for(1, 2, 50)));
	cr_assert_eq(path.links[0]->attributes.te_metric, 20);
}

Test(cspf, metrics_add_up_beyond_32_bits)
{
	join(1, 2, UINT32_MAX, 0);
	join(2, 3, UINT32_MAX, 0);
	build();
	cr_assert(compute(request_for(1, 3, 0)));
	cr_assert_eq(path.metric, 2ULL * UINT32_MAX);
}

static uint64_t holds_thirty(const struct ted_link *link, const void *context)
{
	return 30;
}

Test(cspf, bandwidth_held_by_the_requester_or_at_a_worse_priority_is_available)
{
	struct cspf_request request = request_for(1, 2, 70);

	join(1, 2, 1, 100);
	build();
	reserve(60, 4);
	reserve(40, 5);
	assert_no_path(request, "no path: the only link from 192.0.2.1 lacks 70 kbit/s at priority "
				"4 (it has 40 kbit/s)");
	request.held_kbps = holds_thirty;
	cr_assert(compute(request));
}

Test(cspf, the_error_counts_the_links_of_the_cut_by_reason)
{
	join(1, 2, GOLD_METRIC, 1000000);
	join(1, 2, 1, 10000);
	join(1, 2, 1, 62000);
	join(1, 2, 1, 0);
	build();
	assert_no_path(request_for(1, 2, 100000),
		       "no path: 3 of 4 links from 192.0.2.1 lack 100 Mbit/s at priority 4 (best "
		       "has 62 Mbit/s); 1 is excluded by affinity \"gold\"");
}

Test(cspf, the_error_looks_past_usable_links_and_ignores_dead_ends)
{
	join(1, 2, 1, 100);
	join(1, 5, 1, 0);
	join(2, 3, 1, 100)[1].up = false;
	join(3, 4, 1, 100);
	one_way(2, 4, 1, 100);
	build();
	assert_no_path(request_for(1, 4, 100),
		       "no path: 1 of 2 links onward from the 2 routers within reach of 192.0.2.1 "
		       "is down; 1 is listed in one direction only");
}

Test(cspf, ends_that_are_unknown_equal_or_apart_are_named)
{
	build();
	assert_no_path(request_for(99, 1, 0), "no path: source 192.0.2.99 is not in the topology");
	assert_no_path(request_for(1, 99, 0),
		       "no path: destination 192.0.2.99 is not in the topology");
	assert_no_path(request_for(1, 1, 0),
		       "no path: source 192.0.2.1 and destination 192.0.2.1 are the same router");
	assert_no_path(request_for(1, 2, 0),
		       "no path: no links in the topology lead from 192.0.2.1 to 192.0.2.2");
}

/* From router 1, by Bellman and Ford. A cost is 100 times the metric, plus the hops. */
static void reference_costs(uint64_t kbps, uint32_t *costs)
{
	for (size_t i = 0; i < ROUTER_COUNT; i++)
		costs[i] = i ? INT32_MAX : 0;
	for (size_t round = 0; round < ROUTER_COUNT; round++) {
		for (const struct topology_link *link = links; link < links + link_count; link++) {
			uint32_t cost = costs[link->from - ROUTER(1)] + 100 * link->te_metric + 1;

			if (link->reservable_kbps >= kbps && cost < costs[link->to - ROUTER(1)])
				costs[link->to - ROUTER(1)] = cost;
		}
	}
}

static void assert_path_leads(ipv4_t at, ipv4_t destination, uint64_t kbps)
{
	uint64_t metric = 0;

	for (size_t i = 0; i < path.link_count; i++) {
		const struct topology_link *link = &path.links[i]->attributes;

		cr_assert(link->from == at && link->reservable_kbps >= kbps);
		at = link->to;
		metric += link->te_metric;
	}
	cr_assert(at == destination && metric == path.metric);
}

Test(cspf, metric_then_hops_agree_with_bellman_ford_on_random_networks)
{
	struct random random = { 1 };
	uint32_t costs[ROUTER_COUNT];

	for (size_t round = 0; round < 300; round++) {
		uint64_t kbps = round % 7;

		for (link_count = 0; link_count < ARRAY_SIZE(links);) {
			uint32_t a = random_between(&random, 1, ROUTER_COUNT);
			uint32_t b = random_between(&random, 1, ROUTER_COUNT);
			uint32_t metric = random_between(&random, 0, 4);

			join(a, b, metric, random_between(&random, 0, 9));
		}
		build();
		reference_costs(kbps, costs);
		for (uint32_t to = 2; to <= ROUTER_COUNT; to++) {
			cr_assert_eq(compute(request_for(1, to, kbps)), costs[to - 1] != INT32_MAX);
			if (!path.links)
				continue;
			cr_assert_eq(100 * path.metric + path.link_count, costs[to - 1]);
			assert_path_leads(ROUTER(1), ROUTER(to), kbps);
		}
	}
}

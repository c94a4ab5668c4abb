// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* From the text of a link-state database to paths. */
#include <criterion/criterion.h>
#include <stdlib.h>

#include "igp/database.h"
#include "igp_samples.h"
#include "path/cspf.h"

#define ROUTER(number) (0xc0000200U + (number))

static struct ted *read_sample(bool isis, struct intent_igp settings)
{
	static char *const outputs[][DATABASE_COMMANDS_MAX] = {
		{ OSPF_ROUTERS, OSPF_NETWORKS, OSPF_TE },
		{ ISIS_HOSTS, ISIS_DATABASE },
	};
	struct graph graph = { 0 };
	struct arena arena = { 0 };
	struct topology topology;
	struct ted *ted;

	(isis ? &isis_format : &ospf_format)->read(&graph, &settings, outputs[isis]);
	topology = graph_finish(&graph, &arena);
	ted = ted_new(&topology);
	arena_free(&arena);
	return ted;
}

Test(igp_database, both_protocols_give_the_same_link)
{
	for (int isis = 0; isis < 2; isis++) {
		struct ted *ted = read_sample(isis, (struct intent_igp){ 0 });
		const struct ted_node *r1 = ted_find_node(ted, ROUTER(1));
		const struct topology_link *link = &r1->links->attributes;

		cr_assert_eq(ted->node_count, 4, "a router whose advertisement is flushed is gone");
		cr_assert(r1->link_count == 1 && link->to == ROUTER(2) && r1->links->reverse);
		cr_assert(link->local_address == 0x0a000c01 && link->remote_address == 0x0a000c02);
		cr_assert(link->te_metric == 33 && link->igp_metric == 10 &&
			  link->groups.words[0] == 5);
		cr_assert(link->reservable_kbps == 1000000 && link->unreserved_kbps[7] == 400000);
		cr_assert(link->quality.delay_us == 1000 && link->quality.min_delay_us == 900);
		cr_assert_str_eq(ip_prefix_text(&r1->prefixes->prefix).text, "172.16.1.0/24");
		cr_assert_eq(r1->prefixes->metric, 3);
		ted_free(ted);
	}
}

Test(igp_database, a_segment_is_one_hop_and_a_router_without_te_is_not_reached)
{
	for (int isis = 0; isis < 2; isis++) {
		struct ted *ted = read_sample(isis, (struct intent_igp){ 0 });
		struct cspf_request request = { ROUTER(1), .destination = ROUTER(3) };
		struct cspf_path path;
		struct error error;

		cr_assert(cspf_compute(ted, &request, &path, &error), "%s", error.text);
		cr_assert(path.link_count == 2 && path.metric == 40);
		cr_assert_eq(path.links[1]->attributes.remote_address, 0x0a000903);
		free(path.links);
		request.destination = ROUTER(4);
		cr_assert_not(cspf_compute(ted, &request, &path, &error));
		cr_assert(strstr(error.text, "not advertised for TE"), "%s", error.text);
		ted_free(ted);
	}
}

Test(igp_database, another_area_or_level_is_not_read)
{
	for (int isis = 0; isis < 2; isis++) {
		struct ted *ted =
			read_sample(isis, (struct intent_igp){ .has_area = true, .area = 1 });

		cr_assert_eq(ted->node_count, 0);
		ted_free(ted);
	}
}

Test(igp_digest, it_changes_when_an_lsa_is_renewed_or_flushed_and_not_as_it_ages)
{
	const uint64_t digest = database_digest("1.0.0.1  192.0.2.1   12 0x80000001 0x5a1c\n");

	cr_assert_eq(database_digest("1.0.0.1  192.0.2.1 1799 0x80000001 0x5a1c\n"), digest);
	cr_assert_neq(database_digest("1.0.0.1  192.0.2.1   12 0x80000002 0x5a1c\n"), digest);
	cr_assert_neq(database_digest("1.0.0.1  192.0.2.1 3600 0x80000001 0x5a1c\n"), digest);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * cspf ROUNDS: times CSPF beside igraph's Dijkstra, on the graph that standard input gives as lines
 * of "from to metric kbit/s", with both directions listed. Prints the nanoseconds that each takes
 * for a path, a line for each round.
 *
 * We prune by bandwidth and affinity as we go. igraph is given the graph already pruned.
 */
#include <igraph.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/random.h"
#include "path/cspf.h"

#define REQUESTS 1000
#define FIRST_ROUTER 0x0a000000
#define EXCLUDED_ONE_IN 50
#define TOO_THIN_ONE_IN 50

static struct constraints constraints = { .affinities.exclude_any = { { 1 } } };
static struct cspf_request requests[REQUESTS];
static struct random dice = { 1 };
static struct ted *ted;
static igraph_t graph;
static igraph_vector_t weights;

static struct topology_link read_link(char *line)
{
	struct topology_link link = { .up = true };

	link.from = FIRST_ROUTER + (ipv4_t)strtoul(line, &line, 10);
	link.to = FIRST_ROUTER + (ipv4_t)strtoul(line, &line, 10);
	link.te_metric = (uint32_t)strtoul(line, &line, 10);
	link.reservable_kbps = strtoull(line, &line, 10);
	link.unreserved_kbps[0] =
		random_between(&dice, 1, TOO_THIN_ONE_IN) == 1 ? 0 : link.reservable_kbps;
	link.groups.words[0] = random_between(&dice, 1, EXCLUDED_ONE_IN) == 1;
	return link;
}

static void read_network(void)
{
	struct topology topology = { 0 };
	char line[128];

	while (fgets(line, sizeof(line), stdin)) {
		const struct topology_link link = read_link(line);

		topology.links = array_grow(topology.links, topology.link_count, sizeof(link));
		topology.links[topology.link_count++] = link;
		topology.node_count = MAX(topology.node_count, link.from - FIRST_ROUTER + 1);
	}
	topology.nodes = xcalloc(topology.node_count, sizeof(*topology.nodes));
	for (size_t i = 0; i < topology.node_count; i++)
		topology.nodes[i].router_id = FIRST_ROUTER + (ipv4_t)i;
	ted = ted_new(&topology);
	free(topology.nodes);
	free(topology.links);
}

static void prune_for_igraph(void)
{
	igraph_vector_int_t ends;

	igraph_vector_int_init(&ends, 0);
	igraph_vector_init(&weights, 0);
	for (size_t i = 0; i < ted->link_count; i++) {
		const struct topology_link *link = &ted->links[i].attributes;

		if (!link->unreserved_kbps[0] || link->groups.words[0])
			continue;
		igraph_vector_int_push_back(&ends, link->from - FIRST_ROUTER);
		igraph_vector_int_push_back(&ends, link->to - FIRST_ROUTER);
		igraph_vector_push_back(&weights, link->te_metric);
	}
	igraph_create(&graph, &ends, (igraph_integer_t)ted->node_count, IGRAPH_DIRECTED);
	igraph_vector_int_destroy(&ends);
}

/* Each returns the path's cost, or 0 if there is none. */
static uint64_t ask_ours(const struct cspf_request *request)
{
	struct cspf_path path;
	struct error error;
	const bool found = cspf_compute(ted, request, &path, &error);

	free(path.links);
	return found ? path.metric : 0;
}

static uint64_t ask_igraph(const struct cspf_request *request)
{
	igraph_vector_int_t edges;
	uint64_t cost = 0;

	igraph_vector_int_init(&edges, 0);
	igraph_get_shortest_path_dijkstra(&graph, NULL, &edges, request->source - FIRST_ROUTER,
					  request->destination - FIRST_ROUTER, &weights,
					  IGRAPH_OUT);
	for (igraph_integer_t i = 0; i < igraph_vector_int_size(&edges); i++)
		cost += (uint64_t)VECTOR(weights)[VECTOR(edges)[i]];
	igraph_vector_int_destroy(&edges);
	return cost;
}

static void make_requests(void)
{
	const size_t count = ted->node_count;

	for (struct cspf_request *request = requests; request < requests + REQUESTS; request++) {
		const size_t from = random_between(&dice, 0, count - 1);
		const size_t to = (from + random_between(&dice, 1, count - 1)) % count;

		*request = (struct cspf_request){ FIRST_ROUTER + (ipv4_t)from,
						  FIRST_ROUTER + (ipv4_t)to, .bandwidth_kbps = 1,
						  .constraints = &constraints };
		if (ask_ours(request) != ask_igraph(request))
			fatal("the two disagree from %zu to %zu", from, to);
	}
}

static double time_ns(uint64_t (*ask)(const struct cspf_request *request))
{
	struct timespec start, end;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &start);
	for (size_t i = 0; i < REQUESTS; i++)
		ask(&requests[i]);
	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &end);
	return ((double)(end.tv_sec - start.tv_sec) * 1e9 + (double)(end.tv_nsec - start.tv_nsec)) /
	       REQUESTS;
}

int main(int argc, char **argv)
{
	igraph_set_warning_handler(igraph_warning_handler_ignore);
	read_network();
	if (argc != 2 || ted->node_count < 2)
		fatal("usage: cspf ROUNDS <GRAPH");
	prune_for_igraph();
	make_requests();
	for (unsigned long round = strtoul(argv[1], NULL, 10); round > 0; round--) {
		const double ours_ns = time_ns(ask_ours);

		printf("%.0f %.0f\n", ours_ns, time_ns(ask_igraph));
	}
	return 0;
}

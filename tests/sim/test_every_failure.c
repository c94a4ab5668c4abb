// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Every single link and router of a network fails in turn, under a full mesh of protected tunnels.
 * What can be protected is worked out here by a plain search of the graph, and what is delivered
 * by walking the forwarding entries: first with no agent told, and then after they have all acted.
 */
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim.h"

struct flow {
	size_t head;
	size_t tail;
	struct fwd_key key;
	size_t routers[64]; /* its path before the failure */
	size_t router_count;
};

struct mesh {
	struct sim *sim;
	struct flow *flows;
	size_t flow_count;
	size_t checked;
};

static bool are_connected(const struct sim *sim, size_t from, size_t to)
{
	bool *seen = xcalloc(sim->router_count, sizeof(*seen));
	bool connected;

	seen[from] = true;
	for (bool grew = true; grew;) {
		grew = false;
		for (const struct sim_link *link = sim->links; link; link = link->next) {
			bool *a = &seen[link->ends[0].router->number],
			     *b = &seen[link->ends[1].router->number];

			if (link->carrier && *a != *b)
				grew = *a = *b = true;
		}
	}
	connected = seen[to];
	free(seen);
	return connected;
}

static void start_mesh(struct mesh *mesh, struct sim *sim, size_t stride)
{
	const size_t count = sim->router_count;
	char name[32];

	*mesh = (struct mesh){ sim, xcalloc(count * count, sizeof(*mesh->flows)), 0, 0 };
	sim->recording = false;
	for (size_t pair = 0; pair < count * count; pair += stride) {
		snprintf(name, sizeof(name), "%zu", pair % count);
		if (pair / count != pair % count)
			sim_protect(sim_add_tunnel(sim, pair / count, pair % count, name, 0), true);
	}
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	for (size_t head = 0; head < count; head++) {
		const struct status *status = sim_status(sim, head);

		for (size_t i = 0; i < sim->routers[head].tunnel_count; i++) {
			const struct status_tunnel *tunnel = &status->tunnels[i];
			struct flow *flow = &mesh->flows[mesh->flow_count++];

			*flow = (struct flow){ .head = head,
					       .tail = tunnel->destination - sim_id(0),
					       .key = { FWD_KEY_TUNNEL, tunnel->index } };
			for (size_t k = 0; k < tunnel->router_count; k++)
				flow->routers[flow->router_count++] =
					tunnel->routers[k] - sim_id(0);
		}
	}
}

/* Asserts that each flow that crosses `a` and then `b` is delivered, if its ends are connected. */
static void check_flows(struct mesh *mesh, size_t a, size_t b)
{
	for (const struct flow *flow = mesh->flows; flow < mesh->flows + mesh->flow_count; flow++) {
		struct sim_walk walk;
		bool hit = false;

		for (size_t i = 0; i + 1 < flow->router_count; i++)
			hit |= flow->routers[i] == a && flow->routers[i + 1] == b;
		if (!hit || !are_connected(mesh->sim, flow->head, flow->tail))
			continue;
		walk = sim_walk(&mesh->sim->routers[flow->head], flow->key);
		if (!walk.delivered || walk.arrival->router->number != flow->tail)
			fatal("with %zu - %zu gone, a packet for %zu went \"%s\"", a, b, flow->tail,
			      walk.text);
		mesh->checked++;
	}
}

static void check_router_failure(struct mesh *mesh, size_t router)
{
	for (const struct sim_port *port = mesh->sim->routers[router].ports; port;
	     port = port->next)
		check_flows(mesh, port->peer->router->number, router);
}

static void check_link_failure(struct mesh *mesh, const struct sim_link *link)
{
	for (size_t end = 0; end < 2; end++)
		check_flows(mesh, link->ends[end].router->number, link->ends[!end].router->number);
}

static void set_carriers(struct sim *sim, size_t router, bool up)
{
	for (const struct sim_port *port = sim->routers[router].ports; port; port = port->next)
		port->link->carrier = up;
}

static void check_data_plane_alone(struct sim *sim)
{
	struct mesh mesh;

	start_mesh(&mesh, sim, 1);
	for (struct sim_link *link = sim->links; link; link = link->next) {
		link->carrier = false;
		check_link_failure(&mesh, link);
		link->carrier = true;
	}
	for (size_t router = 0; router < sim->router_count; router++) {
		set_carriers(sim, router, false);
		check_router_failure(&mesh, router);
		set_carriers(sim, router, true);
	}
	cr_assert_gt(mesh.checked, mesh.flow_count);
	free(mesh.flows);
	sim_free(sim);
}

/* Failures are numbered through the links and then the routers. */
static void check_failure(struct mesh *mesh, size_t failure)
{
	struct sim *sim = mesh->sim;
	struct sim_link *link = sim->links;

	for (size_t i = 0; link && i < failure; i++)
		link = link->next;
	if (link)
		sim_set_carrier(link, false);
	else
		sim_set_power(sim, failure - sim->link_count, false);
	for (uint64_t wait_ms = 1; wait_ms < 5 * SECONDS; wait_ms *= 4) {
		sim_run(sim, wait_ms);
		if (link)
			check_link_failure(mesh, link);
		else
			check_router_failure(mesh, failure - sim->link_count);
	}
}

/*
 * Signalling the mesh costs far more than a failure does, so it is done once, and each failure
 * strikes a copy in a process of its own. Returns how many walks were checked.
 */
static size_t check_with_agents(struct sim *sim, size_t stride)
{
	size_t *checked = mmap(NULL, sizeof(*checked), PROT_READ | PROT_WRITE,
			       MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	struct mesh mesh;

	cr_assert_neq(checked, MAP_FAILED);
	start_mesh(&mesh, sim, stride);
	for (size_t failure = 0; failure < sim->link_count + sim->router_count; failure++) {
		const pid_t child = fork();
		int status;

		if (child == 0) {
			check_failure(&mesh, failure);
			*checked += mesh.checked;
			_exit(EXIT_SUCCESS);
		}
		cr_assert(child > 0 && waitpid(child, &status, 0) == child && status == 0,
			  "failure %zu was not repaired", failure);
	}
	mesh.checked = *checked;
	munmap(checked, sizeof(*checked));
	free(mesh.flows);
	sim_free(sim);
	return mesh.checked;
}

#define PRISM "0-1 1-2 2-0:25 3-4 4-5 5-3:25 0-3:12 1-4:13 2-5:14 5-6"

Test(every_failure, of_a_small_network_is_repaired_and_stays_so_while_the_agents_react)
{
	check_data_plane_alone(sim_from(PRISM, 1));
	cr_assert_gt(check_with_agents(sim_from(PRISM, 1), 1), 0);
}

Test(every_failure, of_geant2012_is_repaired_by_the_entries_alone)
{
	struct sim *sim = sim_from_backbone("Geant2012", 1);

	if (!sim)
		cr_skip_test("../shared is absent");
	check_data_plane_alone(sim);
}

Test(every_failure, of_geant2012_stays_repaired_while_the_agents_react)
{
	struct sim *sim = sim_from_backbone("Geant2012", 1);
	if (!sim)
		cr_skip_test("../shared is absent");
	cr_assert_gt(check_with_agents(sim, 23), 1000);
}

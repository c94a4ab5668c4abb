// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Static LSPs, as the core follows one configuration after another. */
#include "sim.h"

static struct fwd_path toward(struct sim *sim, size_t from, size_t to, uint32_t label)
{
	const struct sim_port *port = sim_port(sim, from, to);
	struct fwd_path path = { .primary = { .label_count = 1, .labels = { label } } };

	path.primary.next_hop.address = ip_addr_from_ipv4(port->peer->address);
	memcpy(path.primary.next_hop.interface, port->intent.name, INTERFACE_NAME_SIZE);
	return path;
}

static void configure(struct sim *sim, size_t router, struct intent_static_lsp *lsps, size_t count)
{
	sim->routers[router].settings.static_lsps = lsps;
	sim->routers[router].settings.static_lsp_count = count;
	sim_apply(sim, router);
}

Test(static_lsp, push_swap_and_pop_join_up_and_a_new_name_touches_nothing)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	const struct fwd_path first = toward(sim, 0, 1, 100), second = toward(sim, 1, 2, 200);
	struct intent_static_lsp push = { .name = "push", .paths = &first, .path_count = 1 };
	struct intent_static_lsp swap = {
		.name = "swap", .incoming_label = 100, .paths = &second, .path_count = 1
	};
	struct intent_static_lsp pop = { .name = "pop", .incoming_label = 200 };
	struct sim_walk walk;

	cr_assert(ip_prefix_parse("2001:db8::/32", &push.prefix));
	sim_start_all(sim);
	configure(sim, 0, &push, 1);
	configure(sim, 1, &swap, 1);
	configure(sim, 2, &pop, 1);
	walk = sim_walk(&sim->routers[0],
			(struct fwd_key){ FWD_KEY_TUNNEL, sim->routers[0].routes->tunnel_index });
	cr_assert_str_eq(walk.text, "0 1 2");

	swap.name = "renamed";
	configure(sim, 1, &swap, 1);
	cr_assert_eq(sim->routers[1].installs, 1);
	cr_assert_str_eq(sim_status(sim, 1)->static_lsps[0].name, "renamed");
	sim_finish(sim);
}

Test(static_lsp, one_that_the_host_refuses_says_why_and_is_tried_again)
{
	struct sim *sim = sim_from("0-1", 1);
	struct intent_static_lsp pop = { .name = "pop", .incoming_label = 200 };

	sim_start_all(sim);
	sim->routers[0].entries_max = 0;
	configure(sim, 0, &pop, 1);
	assert_contains(sim_status(sim, 0)->static_lsps[0].reason, "full");
	sim->routers[0].entries_max = 1;
	sim_run(sim, 10 * SECONDS);
	cr_assert(sim_status(sim, 0)->static_lsps[0].installed);
	sim_finish(sim);
}

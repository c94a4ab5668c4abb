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
	struct intent_static_lsp push = {
		.name = "push", .in_segment = IN_SEGMENT_PREFIX, .paths = &first, .path_count = 1
	};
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

static struct intent_static_lsp with_bandwidth(const char *name, uint32_t label,
					       const struct fwd_path *paths, size_t count,
					       uint64_t kbps)
{
	struct intent_static_lsp lsp = intent_default_static_lsp();

	lsp.name = name;
	lsp.incoming_label = label;
	lsp.paths = paths;
	lsp.path_count = count;
	lsp.bandwidth_kbps = kbps;
	return lsp;
}

Test(static_lsp, its_bandwidth_is_split_by_weight_and_is_not_there_for_rsvp)
{
	struct sim *sim = sim_from("0-1 0-2 2-1", 1);
	struct fwd_path paths[] = { toward(sim, 0, 1, 100), toward(sim, 0, 2, 100) };
	struct intent_static_lsp lsp = with_bandwidth("split", 50, paths, 2, 800 * MBPS);

	paths[0].weight = 3;
	paths[1].weight = 1;
	sim_start_all(sim);
	sim_add_tunnel(sim, 0, 1, "t", 500 * MBPS);
	configure(sim, 0, &lsp, 1);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 2 1");
	cr_assert_eq(sim_reserved_kbps(sim, 0, 1), 600 * MBPS);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 2), 700 * MBPS);
	sim_finish(sim);
}

Test(static_lsp, it_preempts_and_is_preempted_by_priority_and_comes_back)
{
	struct sim *sim = sim_from("0-1", 1);
	const struct fwd_path path = toward(sim, 0, 1, 100);
	struct intent_static_lsp lsp = with_bandwidth("four", 50, &path, 1, 600 * MBPS);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 1, "t", 600 * MBPS);

	lsp.setup_priority = lsp.hold_priority = 4;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	configure(sim, 0, &lsp, 1);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "down");

	tunnel->setup_priority = tunnel->hold_priority = 3;
	sim_apply(sim, 0);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1");
	assert_contains(sim_status(sim, 0)->static_lsps[0].reason, "preempted on eth0");
	cr_assert_eq(HASH_COUNT(sim->routers[0].entries), 1);

	tunnel->enabled = false;
	sim_apply(sim, 0);
	sim_run(sim, 10 * SECONDS);
	cr_assert(sim_status(sim, 0)->static_lsps[0].installed);
	sim_finish(sim);
}

Test(static_lsp, with_no_interface_given_its_bandwidth_follows_the_route)
{
	struct sim *sim = sim_from("0-1 0-2 2-1", 1);
	struct fwd_path path = { .primary.next_hop.address = ip_addr_from_ipv4(sim_id(1)) };
	struct intent_static_lsp lsp = with_bandwidth("routed", 50, &path, 1, 100 * MBPS);

	sim->ip_routing = true;
	sim_start_all(sim);
	configure(sim, 0, &lsp, 1);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 1), 100 * MBPS);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	router_routes_changed(sim->routers[0].core);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 1), 0);
	cr_assert_eq(sim_reserved_kbps(sim, 0, 2), 100 * MBPS);
	sim_finish(sim);
}

Test(static_lsp, a_tunnel_changes_between_a_static_and_a_signalled_path_without_a_gap)
{
	struct sim *sim = sim_from("0-1 0-2 2-1", 1);
	const struct fwd_path first = toward(sim, 0, 2, 100), second = toward(sim, 2, 1, 0);
	struct intent_static_lsp head = with_bandwidth("by-hand", 0, &first, 1, 0);
	struct intent_static_lsp transit = with_bandwidth("on", 100, &second, 1, 0);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 1, "t", 0);
	size_t gaps;

	head.in_segment = IN_SEGMENT_TUNNEL;
	sim_start_all(sim);
	configure(sim, 2, &transit, 1);
	sim_run(sim, SECONDS);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	tunnel->paths = &(struct intent_path){ .static_lsp = &head };
	configure(sim, 0, &head, 1);
	sim_run(sim, 5 * SECONDS);
	assert_path(sim, 0, "t", "0 2 1");
	cr_assert(sim_status(sim, 0)->static_lsps[0].installed);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);

	tunnel->paths = intent_default_tunnel().paths;
	sim_apply(sim, 0);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1");
	cr_assert_not(sim_status(sim, 0)->static_lsps[0].installed);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(static_lsp, a_static_standby_takes_over_with_no_agent_and_gives_back_after_the_wait)
{
	struct sim *sim = sim_from("0-1 0-2 2-1", 1);
	const struct fwd_path direct = toward(sim, 0, 1, 0), first = toward(sim, 0, 2, 100),
			      second = toward(sim, 2, 1, 0);
	struct intent_static_lsp heads[] = { with_bandwidth("working", 0, &direct, 1, 0),
					     with_bandwidth("spare", 0, &first, 1, 0) };
	struct intent_static_lsp transit = with_bandwidth("on", 100, &second, 1, 0);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 1, "t", 0);
	struct sim_link *link = sim_port(sim, 0, 1)->link;
	size_t gaps;

	heads[0].in_segment = heads[1].in_segment = IN_SEGMENT_TUNNEL;
	link->bfd = true;
	sim_start_all(sim);
	tunnel->paths = &(struct intent_path){ .static_lsp = &heads[0] };
	sim_add_path(sim, tunnel, "spare", PATH_STANDBY)->static_lsp = &heads[1];
	configure(sim, 2, &transit, 1);
	configure(sim, 0, heads, 2);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1");

	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim_kill(sim, 0);
	sim_set_silent(link, true);
	sim_run(sim, SIM_BFD_MS);
	gaps = 0;
	sim_start(sim, 0);
	sim_run(sim, SECONDS);
	cr_assert_str_eq(sim_tunnel(sim, 0, "t")->static_lsp, "spare");
	sim_set_silent(link, false);
	sim_run(sim, 10 * SECONDS);
	assert_path(sim, 0, "t", "0 2 1");
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "t", "0 1");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(static_lsp, the_check_counts_what_a_change_frees_and_what_signalling_holds)
{
	struct sim *sim = sim_from("0-1 1-2", 1);
	struct intent_static_lsp lsps[] = { with_bandwidth("a", 50, NULL, 0, 0),
					    with_bandwidth("b", 51, NULL, 0, 0) };
	struct sim_router *transit = &sim->routers[1];

	sim_add_tunnel(sim, 0, 2, "t", 0);
	transit->entries_max = 2;
	sim_start_all(sim);
	configure(sim, 1, lsps, 1);
	sim_run(sim, SECONDS);
	transit->settings.static_lsp_count = 2;
	cr_assert_not(sim_check(sim, 1));
	transit->settings.static_lsps = &lsps[1];
	transit->settings.static_lsp_count = 1;
	cr_assert(sim_check(sim, 1));
	sim_add_tunnel(sim, 1, 2, "one-too-many", 0);
	cr_assert_not(sim_check(sim, 1));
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

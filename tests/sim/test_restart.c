// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* An agent dies and another takes its place. The tunnel runs 0 - 1 - 2 - 3, protected at each hop.
 */
#include "sim.h"

#define LADDER "0-1 1-2 2-3 0-4:30 4-1:30 1-5:30 5-2:30 2-6:30 6-3:30 5-3:31"

static struct sim *running_ladder(size_t *gaps)
{
	static struct ip_prefix prefix;
	struct sim *sim = sim_from(LADDER, 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);

	cr_assert(ip_prefix_parse("203.0.113.0/24", &prefix));
	tunnel->prefixes = &prefix;
	tunnel->prefix_count = 1;
	sim_protect(tunnel, true);
	/* Only bypasses fit through 5, so a repaired LSP stays on its bypass. */
	for (struct sim_port *port = sim->routers[5].ports; port; port = port->next)
		port->link->advertised_kbps = MBPS;
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	sim_watch_tunnel(sim, 0, "t", gaps);
	return sim;
}

/* Changes with any label, index, next hop or backup of any router. */
static uint64_t forwarding_digest(const struct sim *sim)
{
	uint64_t digest = 0;

	for (size_t i = 0; i < sim->router_count; i++) {
		for (const struct sim_entry *each = sim->routers[i].entries; each;
		     each = each->hh.next) {
			unsigned int key, paths;

			HASH_VALUE(&each->entry.key, sizeof(each->entry.key), key);
			HASH_VALUE(each->entry.paths, sizeof(*each->entry.paths), paths);
			digest += (uint64_t)key * paths + i;
		}
	}
	return digest;
}

static void restart(struct sim *sim, size_t router, uint64_t away_ms)
{
	sim_kill(sim, router);
	sim_run(sim, away_ms);
	sim_start(sim, router);
}

static size_t count_errors_and_tears(const struct sim *sim)
{
	size_t count = 0;

	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next)
		count +=
			sent->message.type >= RSVP_PATH_ERR && sent->message.type <= RSVP_RESV_TEAR;
	return count;
}

static void assert_forwarding_is(struct sim *sim, void *digest)
{
	if (forwarding_digest(sim) != *(const uint64_t *)digest)
		cr_assert_fail("forwarding changed at %lu ms", sim->clock.now_ms);
}

Test(restart, no_entry_changes_for_an_instant_whichever_router_restarts)
{
	size_t gaps;
	struct sim *sim = running_ladder(&gaps);
	uint64_t digest;

	sim_run(sim, MINUTES);
	digest = forwarding_digest(sim);
	sim->watch = assert_forwarding_is;
	sim->watch_context = &digest;
	sim_forget_messages(sim);
	for (size_t round = 0; round < 2 * sim->router_count; round++) {
		restart(sim, round / 2, 20 * SECONDS);
		sim_run(sim, round % 2 ? 5 * MINUTES : 0);
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 100 * MBPS);
	}
	cr_assert_eq(count_errors_and_tears(sim), 0);
	cr_assert_eq(sim_tunnel(sim, 0, "t")->active->lsp_id, 1);
	cr_assert_geq(sim_tunnel(sim, 0, "t")->uptime_s, 35 * 60);
	cr_assert_eq(HASH_COUNT(sim->routers[0].routes), 1);
	sim_finish(sim);
}

Test(restart, a_link_that_fails_silently_while_the_agent_is_dead_is_repaired_and_stays_so)
{
	size_t gaps;
	struct sim *sim = running_ladder(&gaps);
	struct sim_link *link = sim_port(sim, 1, 2)->link;

	link->bfd = true;
	sim_kill(sim, 1);
	sim_set_silent(link, true);
	sim_run(sim, SIM_BFD_MS);
	gaps = 0;
	sim_run(sim, 10 * SECONDS);
	sim_start(sim, 1);
	sim_run(sim, 10 * MINUTES);
	cr_assert(sim_lsp(sim, 1, "t")->repaired);

	/* And every router of a repair under way may restart. */
	for (size_t router = 0; router < sim->router_count; router++) {
		restart(sim, router, 5 * SECONDS);
		sim_run(sim, 5 * MINUTES);
	}
	assert_path(sim, 0, "t", "0 1 5 3");
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(restart, a_kill_at_any_moment_of_make_before_break_loses_nothing)
{
	for (uint64_t round = 0; round < 20; round++) {
		size_t gaps;
		struct sim *sim = running_ladder(&gaps);

		sim->routers[0].tunnels[0].bandwidth_kbps = 200 * MBPS;
		sim_apply(sim, 0);
		sim_run(sim, round / 2);
		restart(sim, round % 2, 100);
		sim_run(sim, 5 * MINUTES);
		cr_assert_eq(sim_reserved_kbps(sim, 1, 2), 200 * MBPS);
		cr_assert_eq(sim_status(sim, 0)->tunnels[0].bandwidth_kbps, 200 * MBPS);
		cr_assert_eq(gaps, 0, "round %lu", round);
		sim_finish(sim);
	}
}

Test(restart, a_tunnel_that_was_removed_meanwhile_is_torn_down_and_swept)
{
	size_t gaps;
	struct sim *sim = running_ladder(&gaps);

	sim->watch = NULL;
	sim->routers[0].tunnel_count = 0;
	restart(sim, 0, SECONDS);
	sim_run(sim, 10);
	cr_assert_null(sim_lsp(sim, 3, "t"));
	sim_run(sim, SIM_SWEEP_MS);
	cr_assert(!sim->routers[0].entries && !sim->routers[0].routes);
	sim_finish(sim);
}

Test(restart, with_no_records_old_labels_keep_forwarding_and_are_not_handed_out_again)
{
	size_t gaps;
	struct sim *sim = running_ladder(&gaps);
	const uint32_t old_label = sim_lsp(sim, 2, "t")->in_label;

	sim_kill(sim, 2);
	sim_forget_records(&sim->routers[2]);
	sim_start(sim, 2);
	sim_run(sim, 5 * MINUTES);
	cr_assert_neq(sim_lsp(sim, 2, "t")->in_label, old_label);
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(restart, damaged_records_cost_continuity_and_nothing_else)
{
	for (uint64_t seed = 0; seed < 60; seed++) {
		size_t gaps;
		struct sim *sim = running_ladder(&gaps);
		struct sim_router *router = &sim->routers[seed % 4];

		sim->random.state = seed;
		sim->recording = false;
		sim->watch = NULL;
		sim_kill(sim, router->number);
		for (struct sim_record *record = router->records->next; record;
		     record = record->next) {
			const size_t at = random_between(&sim->random, 0, record->length - 1);

			if (seed % 3 == 0)
				record->length = at;
			else
				record->bytes[at] ^= 1 << random_between(&sim->random, 0, 7);
		}
		sim_start(sim, router->number);
		sim_run(sim, 5 * MINUTES);
		cr_assert(sim_tunnel(sim, 0, "t")->up, "seed %lu", seed);
		sim_free(sim);
	}
}

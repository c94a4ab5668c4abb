// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Probes on links and LSPs. Every link takes 1 ms each way unless a test says otherwise.
 *
 *     .-- 1 --.
 *   0 --- 2 --- 3    the tunnel goes by 2
 */
#include "sim.h"

#define PERCENT UINT64_C(1000000)

static struct sim *sim;
static struct throttle *throttle; /* router 0's */

static void set_scene(void)
{
	sim = sim_from("0-1:20 1-3:20 0-2 2-3", 1);
	sim->igp = sim->ip_routing = true;
	for (size_t i = 0; i < sim->router_count; i++) {
		struct intent_measurement *settings = &sim->routers[i].settings.measurement;

		settings->enabled = settings->synchronised = true;
		settings->probe_ms = 50;
	}
	throttle = &sim->routers[0].settings.measurement.throttle;
	sim_add_tunnel(sim, 0, 3, "t", 100 * MBPS);
}

static void finish(void)
{
	sim_finish(sim);
}

TestSuite(measurement, .init = set_scene, .fini = finish);

static void start(void)
{
	sim_start_all(sim);
	sim_run(sim, 65 * SECONDS);
}

static const struct performance *of_link(void)
{
	return sim_status(sim, 0)->interfaces[1].measured;
}

static const struct performance *of_lsp(void)
{
	return sim_tunnel(sim, 0, "t")->performance;
}

static uint64_t advertised_delay_after(uint64_t delay_ms, uint64_t seconds)
{
	sim_port(sim, 0, 2)->delay_ms = delay_ms;
	sim_run(sim, seconds * SECONDS);
	return sim_port(sim, 0, 2)->advertised.performance.values[MEASURE_ONE_WAY_DELAY] / 1000;
}

Test(measurement, an_lsp_is_probed_along_its_own_path)
{
	sim_port(sim, 0, 2)->delay_ms = 7;
	sim_port(sim, 2, 3)->delay_ms = 5;
	start();
	cr_assert_eq(of_link()->values[MEASURE_ONE_WAY_DELAY], 7000);
	cr_assert_eq(of_link()->values[MEASURE_TWO_WAY_DELAY], 8000);
	cr_assert_eq(of_lsp()->values[MEASURE_ONE_WAY_DELAY], 12000);
	cr_assert_eq(of_lsp()->values[MEASURE_TWO_WAY_MAX_DELAY], 14000);
	cr_assert(performance_has(of_lsp(), MEASURE_TWO_WAY_LOSS));
	cr_assert_eq(of_lsp()->values[MEASURE_TWO_WAY_LOSS] +
			     of_lsp()->values[MEASURE_ONE_WAY_VARIATION],
		     0);
}

Test(measurement, one_way_values_need_both_clocks_declared_synchronised)
{
	sim->routers[2].settings.measurement.synchronised = false;
	sim->routers[2].clock_error_ms = -5000;
	start();
	cr_assert_eq(of_link()->values[MEASURE_TWO_WAY_DELAY], 2000);
	cr_assert_not(performance_has(of_link(), MEASURE_ONE_WAY_DELAY));
	cr_assert_not(performance_has(of_link(), MEASURE_ONE_WAY_LOSS));
	cr_assert(performance_has(of_lsp(), MEASURE_ONE_WAY_DELAY));
}

Test(measurement, a_far_end_that_never_answers_gives_neither_delay_nor_loss)
{
	sim->routers[3].settings.measurement.enabled = false;
	start();
	cr_assert_eq(of_lsp()->known & (MEASURE_BIT(MEASURE_RESIDUAL) - 1), 0);
	cr_assert(performance_has(of_lsp(), MEASURE_UTILIZED));
}

/* 600 probes an interval, so five standard deviations are about 10%. */
Test(measurement, loss_on_the_way_back_is_not_counted_as_one_way)
{
	sim_port(sim, 2, 0)->loss_percent = 30;
	start();
	cr_assert_eq(of_link()->values[MEASURE_ONE_WAY_LOSS], 0);
	cr_assert_float_eq((double)of_link()->values[MEASURE_TWO_WAY_LOSS] / PERCENT, 30, 10);
	sim_port(sim, 0, 2)->loss_percent = 20;
	sim_run(sim, MINUTES);
	cr_assert_float_eq((double)of_link()->values[MEASURE_ONE_WAY_LOSS] / PERCENT, 20, 10);
	cr_assert_float_eq((double)of_link()->values[MEASURE_TWO_WAY_LOSS] / PERCENT, 44, 10);
}

Test(measurement, available_bandwidth_is_residual_less_the_traffic_that_has_no_reservation)
{
	struct fwd_key key = { .kind = FWD_KEY_TUNNEL };

	start();
	key.id = sim_tunnel(sim, 0, "t")->index;
	sim_set_rate(sim, &sim_entry(sim->routers, key)->forwarded, 60 * MBPS);
	sim_set_rate(sim, &sim_port(sim, 0, 2)->sent, 260 * MBPS);
	sim_run(sim, MINUTES);
	cr_assert_eq(of_link()->values[MEASURE_UTILIZED], 260 * MBPS);
	cr_assert_eq(of_link()->values[MEASURE_RESIDUAL], 900 * MBPS);
	cr_assert_eq(of_link()->values[MEASURE_AVAILABLE], 700 * MBPS);
	cr_assert_eq(of_lsp()->values[MEASURE_UTILIZED], 60 * MBPS);
}

Test(measurement, only_a_great_change_is_advertised_before_the_suppression_interval_is_over)
{
	throttle->suppress_ms = 10 * MINUTES;
	throttle->accelerated[MEASURE_ONE_WAY_DELAY] = 20000;
	start();
	cr_assert_eq(advertised_delay_after(5, 500), 1);
	cr_assert_eq(advertised_delay_after(5, 100), 5);
	cr_assert_geq(advertised_delay_after(40, 60), 26);
}

Test(measurement, a_value_stays_abnormal_until_it_is_within_the_inner_threshold)
{
	static const struct {
		uint64_t delay_ms;
		bool abnormal;
	} steps[] = { { 15, false }, { 21, true }, { 15, true }, { 9, false } };

	throttle->suppress_ms = 60 * MINUTES;
	throttle->out[MEASURE_ONE_WAY_DELAY] = 20000;
	throttle->in[MEASURE_ONE_WAY_DELAY] = 10000;
	start();
	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		const uint64_t advertised_ms = advertised_delay_after(steps[i].delay_ms, 60);

		cr_assert_eq(of_link()->abnormal,
			     steps[i].abnormal ? MEASURE_BIT(MEASURE_ONE_WAY_DELAY) : 0, "step %zu",
			     i);
		if (i == 1)
			cr_assert_geq(advertised_ms, 20);
	}
}

Test(measurement, a_tunnel_that_minimises_delay_follows_what_other_routers_measure)
{
	sim_constrain(sim, sim->routers[0].tunnels, 0)->weights[METRIC_DELAY] = 1;
	sim_port(sim, 1, 3)->delay_ms = 10;
	start();
	assert_path(sim, 0, "t", "0 2 3");
	sim_port(sim, 2, 3)->delay_ms = 30;
	sim_run(sim, 3 * MINUTES);
	assert_path(sim, 0, "t", "0 1 3");
}

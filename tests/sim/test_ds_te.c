// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Class-types, TE-classes and the three bandwidth constraints models. */
#include "peer.h"

/* The mapping of RFC 4124 section 4.4.1: voice, as class-type 1, may preempt data. */
static const struct te_classes voice_and_data = { true, { { true, 1, 0 }, { true, 0, 1 } } };

static const struct bandwidth_constraints dolls = {
	BANDWIDTH_RDM, 2, { 1000 * MBPS, 300 * MBPS }, 0
};

static void add(struct sim *sim, size_t from, const char *name, uint8_t class_type,
		uint8_t priority, uint64_t mbps)
{
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, from, 2, name, mbps * MBPS);

	tunnel->class_type = class_type;
	tunnel->setup_priority = tunnel->hold_priority = priority;
}

/* One request in an example, and which of the LSPs so far are up after it. */
struct step {
	uint8_t class_type;
	uint8_t priority;
	uint64_t mbps;
	const char *up;
};

/* The constraints are on the link from 1 to 2. The last tunnel stays only if it came up. */
static void play_from(size_t head, uint64_t mbps, struct bandwidth_constraints constraints,
		      const struct step *steps, unsigned int trouble_percent)
{
	static const char *const names[] = { "a", "b", "c", "d", "e", "f", "g", "h" };
	struct sim *sim = sim_from("0-1 1-2", 1);

	sim_port(sim, 0, 1)->intent.reservable_kbps = 100 * mbps * MBPS;
	sim_port(sim, 1, 2)->link->advertised_kbps = BANDWIDTH_UNLIMITED;
	sim_port(sim, 1, 2)->intent.reservable_kbps = mbps * MBPS;
	sim_port(sim, 1, 2)->intent.constraints = constraints;
	/* So that loss does not time an LSP out, and hand its place to another. */
	sim_port(sim, 0, 1)->intent.refresh_misses = sim_port(sim, 1, 0)->intent.refresh_misses =
		20;
	sim_port(sim, 1, 2)->intent.refresh_misses = sim_port(sim, 2, 1)->intent.refresh_misses =
		20;
	sim->loss_percent = sim->duplicate_percent = trouble_percent;
	sim->jitter_ms = trouble_percent;
	sim_start_all(sim);
	for (size_t i = 0; steps[i].up; i++) {
		char up[ARRAY_SIZE(names) + 1] = "";

		add(sim, head, names[i], steps[i].class_type, steps[i].priority, steps[i].mbps);
		sim_apply(sim, head);
		sim_run(sim, 3 * MINUTES);
		for (size_t j = 0; j <= i; j++) {
			const bool delivers = sim_trace(sim, head, names[j]).delivered;

			up[j] = delivers ? '+' : '-';
			sim->routers[head].tunnels[j].enabled = delivers;
		}
		cr_assert_str_eq(up, steps[i].up, "from %zu with %u%% loss: %s, not %s", head,
				 trouble_percent, up, steps[i].up);
	}
	sim->loss_percent = 0;
	sim_finish(sim);
}

/* In a head end's own path computation, in transit admission, and in that on a bad network. */
static void play(uint64_t mbps, struct bandwidth_constraints constraints, const struct step *steps)
{
	play_from(1, mbps, constraints, steps, 0);
	play_from(0, mbps, constraints, steps, 0);
	play_from(0, mbps, constraints, steps, 20);
}

/* RFC 4127 section 4: voice may have 1.5 Gbit/s, and voice with data 2.5. */
Test(ds_te, russian_dolls_example)
{
	play(2500,
	     (struct bandwidth_constraints){ BANDWIDTH_RDM, 2, { 2500 * MBPS, 1500 * MBPS }, 0 },
	     (const struct step[]){
		     { 1, 0, 1501, "-" },
		     { 0, 1, 2000, "-+" },
		     { 0, 1, 500, "-++" },
		     { 1, 0, 500, "-+-+" },
		     { 1, 0, 1001, "-+-+-" },
		     { 1, 0, 1000, "---+-+" },
		     { 0, 1, 1001, "---+-+-" },
		     { 0, 1, 1000, "---+-+-+" },
		     { 0 },
	     });
}

Test(ds_te, a_full_inner_doll_takes_its_victim_from_within)
{
	play(100,
	     (struct bandwidth_constraints){
		     BANDWIDTH_RDM, 3, { 100 * MBPS, 50 * MBPS, 30 * MBPS }, 0 },
	     (const struct step[]){
		     { 0, 7, 40, "+" },
		     { 2, 5, 30, "++" },
		     { 1, 5, 21, "++-" },
		     { 1, 2, 25, "+--+" },
		     { 0 },
	     });
}

/* The constraints add up to more than the link has, as RFC 4125 section 3 allows. */
Test(ds_te, maximum_allocation_example)
{
	play(2500,
	     (struct bandwidth_constraints){ BANDWIDTH_MAM, 2, { 2000 * MBPS, 1000 * MBPS }, 0 },
	     (const struct step[]){
		     { 0, 7, 2001, "-" },
		     { 0, 7, 2000, "-+" },
		     { 1, 7, 501, "-+-" },
		     { 1, 4, 500, "-+-+" },
		     { 1, 4, 501, "-+-+-" },
		     { 1, 4, 500, "---+-+" },
		     { 0, 7, 100, "---+-++" },
		     { 1, 0, 1000, "------++" },
		     { 0 },
	     });
}

/* RFC 4126 section 6, and then a request that fills the link by preempting. */
Test(ds_te, maximum_allocation_with_reservation_example)
{
	play(100,
	     (struct bandwidth_constraints){
		     BANDWIDTH_MAR, 3, { 30 * MBPS, 20 * MBPS, 20 * MBPS }, 10 },
	     (const struct step[]){
		     { 0, 4, 50, "+" },
		     { 1, 4, 30, "++" },
		     { 2, 7, 10, "+++" },
		     { 0, 7, 5, "+++-" },
		     { 1, 7, 1, "+++--" },
		     { 2, 7, 5, "+++--+" },
		     { 2, 4, 20, "++----+" },
		     { 0 },
	     });
}

Test(ds_te, a_refusal_keeps_only_its_own_class_type_off_the_link)
{
	struct sim *sim = sim_from("0-1 1-2 1-3:20 3-2:20", 1);

	sim_port(sim, 1, 2)->intent.constraints = dolls;
	add(sim, 0, "voice", 1, 7, 400);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "voice", "0 1 3 2");
	cr_assert_eq(sim_last(sim, 3, 2, RSVP_PATH)->class_type, 1);
	cr_assert_not(sim_last(sim, 2, 3, RSVP_RESV)->present & RSVP_HAS_CLASS_TYPE);
	add(sim, 0, "data", 0, 7, 500);
	sim_apply(sim, 0);
	sim_run(sim, SECONDS);
	assert_path(sim, 0, "data", "0 1 2");
	cr_assert_not(sim_last(sim, 1, 2, RSVP_PATH)->present & RSVP_HAS_CLASS_TYPE);
	sim_finish(sim);
}

Test(ds_te, an_interface_reports_each_te_class_and_keeps_class_types_over_a_restart)
{
	const uint64_t unreserved_kbps[TE_CLASS_COUNT] = { 100 * MBPS, 300 * MBPS };
	struct sim *sim = sim_from("1-2 0-1", 1);

	for (size_t i = 0; i < sim->router_count; i++)
		sim->routers[i].settings.te_classes = voice_and_data;
	sim_port(sim, 1, 2)->intent.constraints = dolls;
	add(sim, 0, "voice", 1, 0, 200);
	add(sim, 1, "data", 0, 1, 500);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	sim_kill(sim, 1);
	sim_start(sim, 1);
	cr_assert_arr_eq(sim_status(sim, 1)->interfaces[0].unreserved_kbps, unreserved_kbps,
			 sizeof(unreserved_kbps));
	cr_assert_eq(sim_status(sim, 1)->interfaces[0].class_reserved_kbps[1], 200 * MBPS);
	sim_finish(sim);
}

Test(ds_te, a_tunnel_changes_class_type_on_a_link_that_cannot_hold_it_twice)
{
	struct sim *sim = sim_from("0-1 1-2", 1);

	add(sim, 0, "t", 0, 7, 800);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	sim->routers[0].tunnels[0].class_type = 1;
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	assert_path(sim, 0, "t", "0 1 2");
	cr_assert_eq(sim_lsp(sim, 2, "t")->class_type, 1);
	sim_finish(sim);
}

/* RFC 4124 sections 6.3 and 6.5. */
Test(ds_te, a_path_outside_the_te_classes_is_refused_with_the_error_for_it)
{
	static const struct {
		uint8_t class_type, setup_priority, hold_priority;
		uint32_t missing;
		uint16_t value;
	} cases[] = {
		{ 1, 0, 0, RSVP_HAS_LABEL_REQUEST, 1 },
		{ 2, 0, 0, 0, 2 },
		{ 0, 1, 1, 0, 3 },
		{ 1, 1, 0, 0, 4 },
		{ 1, 0, 1, 0, 5 },
		{ 1, 1, 1, 0, 6 },
		{ 1, 0, 0, 0, 0 },
	};
	struct sim *sim = sim_from("0-1", 1);

	sim->routers[1].settings.te_classes = voice_and_data;
	sim_start(sim, 1);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct rsvp_message path = peer_path(sim, 0, 1, 1);

		path.present = (path.present | RSVP_HAS_CLASS_TYPE) & ~cases[i].missing;
		path.class_type = cases[i].class_type;
		path.attribute.setup_priority = cases[i].setup_priority;
		path.attribute.hold_priority = cases[i].hold_priority;
		sim_forget_messages(sim);
		sim_inject(sim, 0, 1, &path);
		sim_run(sim, SECONDS);
		cr_assert_eq(sim_status(sim, 1)->lsp_count, !cases[i].value);
		if (!cases[i].value)
			continue;
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 28);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, cases[i].value);
	}
	sim_free(sim);
}

Test(ds_te, a_head_end_goes_round_a_link_that_does_not_carry_its_class_type)
{
	struct sim *sim = sim_from("0-1 1-2 1-3:20 3-2:20", 1);

	sim_port(sim, 1, 2)->intent.constraints = dolls;
	add(sim, 0, "t", 2, 7, 0);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 28);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, 2);
	assert_path(sim, 0, "t", "0 1 3 2");
	sim_finish(sim);
}

Test(reservable, a_percentage_follows_the_speed_of_the_link)
{
	struct sim *sim = sim_from("0-1", 1);
	struct sim_port *port = sim_port(sim, 0, 1);

	port->intent.has_reservable = false;
	port->intent.has_reservable_percent = true;
	port->intent.reservable_percent = 75;
	port->link->speed_kbps = 100 * MBPS;
	sim_add_tunnel(sim, 0, 1, "t", 76 * MBPS);
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	assert_contains(sim_tunnel(sim, 0, "t")->reason, "it has 75 Mbit/s");
	port->link->speed_kbps = 1000 * MBPS;
	sim_set_carrier(port->link, true);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_status(sim, 0)->interfaces[0].reservable_kbps, 750 * MBPS);
	assert_path(sim, 0, "t", "0 1");
	sim_finish(sim);
}

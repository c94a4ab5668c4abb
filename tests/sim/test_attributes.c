// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LSP attributes and names, path MTU, and recorded routes that outgrow a link. */
#include "peer.h"
#include "rsvp/attributes.h"

#define LINE "0-1 1-2 2-3"

static const struct fwd_leg *head_leg(struct sim *sim)
{
	return &sim->routers[0].entries->entry.paths->primary;
}

static struct sim *line_with(uint32_t flags)
{
	struct sim *sim = sim_from(LINE, 1);

	sim_add_tunnel(sim, 0, 3, "t", MBPS)->attribute_flags = flags;
	return sim;
}

static void start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
}

static void set_srlgs(struct sim *sim)
{
	static const uint32_t values[] = { 30, 10, 20, 10 };

	sim_port(sim, 0, 1)->intent.srlgs = (struct srlgs){ values, 1 };
	sim_port(sim, 1, 2)->intent.srlgs = (struct srlgs){ values + 1, 2 };
	sim_port(sim, 2, 3)->intent.srlgs = (struct srlgs){ values + 3, 1 };
}

static void assert_srlgs(struct sim *sim, size_t router)
{
	static const uint32_t expected[] = { 10, 20, 30 };

	cr_assert(srlgs_equal(sim_lsp(sim, router, "t")->srlgs, (struct srlgs){ expected, 3 }));
}

Test(attributes, a_non_php_tail_pops_a_label_of_its_own_which_survives_a_restart)
{
	struct sim *sim = line_with(RSVP_ATTRIBUTE_NON_PHP);
	uint32_t label;

	start(sim);
	label = sim_lsp(sim, 3, "t")->in_label;
	cr_assert_geq(label, LABEL_FIRST_UNRESERVED);
	cr_assert_eq(sim_lsp(sim, 2, "t")->out_label, label);
	sim_kill(sim, 3);
	sim_start(sim, 3);
	sim_run(sim, 5 * MINUTES);
	cr_assert_eq(sim_lsp(sim, 3, "t")->in_label, label);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(attributes, entropy_labels_are_pushed_only_once_the_tail_has_answered)
{
	static const uint8_t bit_9[] = { 0, 1, 0, 8, 0x00, 0x40, 0, 0 };
	struct sim *sim = line_with(RSVP_ATTRIBUTE_ENTROPY_LABEL);
	struct rsvp_message resv;

	sim_start(sim, 0);
	sim_run(sim, 100);
	cr_assert_arr_eq(sim_last(sim, 0, 1, RSVP_PATH)->lsp_attributes.data, bit_9, 8);
	resv = peer_resv(sim, 1, 0, 500);
	sim_inject(sim, 1, 0, &resv);
	cr_assert_eq(head_leg(sim)->label_count, 1);

	resv.flows[0].present |= RSVP_HAS_LSP_ATTRIBUTES;
	resv.flows[0].lsp_attributes = (struct rsvp_bytes){ bit_9, 8 };
	sim_inject(sim, 1, 0, &resv);
	cr_assert_eq(head_leg(sim)->label_count, 3);
	cr_assert_eq(head_leg(sim)->labels[1], 7);
	sim_finish(sim);
}

Test(attributes, a_tail_offers_entropy_labels_unasked_and_the_head_end_need_not_use_them)
{
	struct sim *sim = line_with(0);

	start(sim);
	cr_assert_eq(rsvp_attributes_flags(sim_last(sim, 1, 0, RSVP_RESV)->flows[0].lsp_attributes),
		     RSVP_ATTRIBUTE_ENTROPY_LABEL);
	cr_assert_eq(head_leg(sim)->label_count, 1);
	sim_finish(sim);
}

Test(attributes, a_change_of_srlgs_or_mtu_reaches_both_ends_under_summary_refresh)
{
	struct sim *sim = line_with(RSVP_ATTRIBUTE_SRLG_COLLECTION);

	start(sim);
	sim_run(sim, 5 * MINUTES);
	set_srlgs(sim);
	for (size_t i = 0; i < 3; i++)
		sim_apply(sim, i);
	sim_run(sim, SECONDS);
	assert_srlgs(sim, 0);
	assert_srlgs(sim, 3);
	sim_port(sim, 1, 2)->intent.mtu = 1300;
	sim_apply(sim, 1);
	sim_run(sim, SECONDS);
	cr_assert_eq(sim_lsp(sim, 0, "t")->path_mtu, 1300);
	sim_finish(sim);
}

Test(attributes, srlgs_are_not_recorded_unasked)
{
	struct sim *sim = line_with(0);

	set_srlgs(sim);
	start(sim);
	cr_assert_eq(sim_last(sim, 2, 3, RSVP_PATH)->record_route.length, 3 * 8);
	sim_finish(sim);
}

Test(attributes, node_protection_finds_its_label_among_srlgs_and_keeps_entropy_labels)
{
	struct sim *sim = sim_from(LINE " 0-4:30 4-2:30", 1);
	struct intent_tunnel *tunnel = sim_add_tunnel(sim, 0, 3, "t", MBPS);

	tunnel->attribute_flags = RSVP_ATTRIBUTE_SRLG_COLLECTION | RSVP_ATTRIBUTE_ENTROPY_LABEL;
	sim_protect(tunnel, true);
	set_srlgs(sim);
	start(sim);
	cr_assert(sim_lsp(sim, 0, "t")->node_protected);
	sim_set_carrier(sim_port(sim, 0, 1)->link, false);
	assert_path(sim, 0, "t", "0 4 2 3");
	sim_finish(sim);
}

Test(attributes, all_take_effect_under_loss_duplication_and_reordering)
{
	for (uint64_t seed = 1; seed <= 10; seed++) {
		struct sim *sim = sim_from(LINE, seed);

		sim_add_tunnel(sim, 0, 3, "t", MBPS)->attribute_flags =
			RSVP_ATTRIBUTE_NON_PHP | RSVP_ATTRIBUTE_ENTROPY_LABEL |
			RSVP_ATTRIBUTE_SRLG_COLLECTION | RSVP_ATTRIBUTE_INTEGRITY;
		set_srlgs(sim);
		sim_port(sim, 2, 3)->link->mtu = 1400;
		sim->loss_percent = sim->duplicate_percent = 20;
		sim->jitter_ms = 50;
		sim_start_all(sim);
		sim_run(sim, 2 * MINUTES);
		assert_path(sim, 0, "t", "0 1 2 3");
		cr_assert_eq(head_leg(sim)->label_count, 3);
		cr_assert_eq(head_leg(sim)->path_mtu, 1400);
		cr_assert_geq(sim_lsp(sim, 3, "t")->in_label, LABEL_FIRST_UNRESERVED);
		for (size_t router = 0; router < 4; router++)
			assert_srlgs(sim, router);
		sim_finish(sim);
	}
}

Test(attributes, a_new_signaled_name_is_made_before_the_old_is_broken)
{
	struct sim *sim = line_with(0);
	size_t gaps = 0;

	start(sim);
	sim_watch_tunnel(sim, 0, "t", &gaps);
	sim->routers[0].tunnels->signaled_name = "gold";
	sim_apply(sim, 0);
	sim_run(sim, 5 * SECONDS);
	cr_assert(sim_lsp(sim, 3, "gold") && !sim_lsp(sim, 3, "t"));
	cr_assert_eq(gaps, 0);
	sim_finish(sim);
}

Test(attributes, what_is_not_known_is_carried_or_if_required_refused)
{
	static const struct {
		uint8_t tlvs[12];
		uint8_t code;
		uint16_t value;
	} cases[] = {
		{ { 0, 1, 0, 12, 0x81, 0x80, 0, 0, 0, 0, 0, 0 }, 30, 8 },
		{ { 0, 1, 0, 12, 0x81, 0x48, 0, 0, 0x20, 0, 0, 0 }, 30, 34 },
		{ { 0, 1, 0, 4, 0, 99, 0, 5, 1, 0, 0, 0 }, 29, 99 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct sim *sim = sim_from(LINE, 1);
		struct rsvp_message path = peer_path(sim, 0, 1, 3);

		sim_start(sim, 1);
		path.lsp_attributes = path.required_attributes =
			(struct rsvp_bytes){ cases[i].tlvs, 12 };
		path.present |= RSVP_HAS_REQUIRED_ATTRIBUTES;
		sim_inject(sim, 0, 1, &path);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, cases[i].code);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, cases[i].value);
		cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);

		path.present ^= RSVP_HAS_REQUIRED_ATTRIBUTES | RSVP_HAS_LSP_ATTRIBUTES;
		sim_inject(sim, 0, 1, &path);
		cr_assert_arr_eq(sim_last(sim, 1, 2, RSVP_PATH)->lsp_attributes.data, cases[i].tlvs,
				 12);
		sim_finish(sim);
	}
}

Test(attributes, with_end_to_end_rerouting_a_refusal_names_the_interface)
{
	struct sim *sim = sim_from(LINE " 1-4:30 4-3:30", 1);

	sim_add_tunnel(sim, 0, 3, "t", 10 * MBPS)->attribute_flags =
		RSVP_ATTRIBUTE_END_TO_END_REROUTING;
	sim_port(sim, 2, 3)->intent.has_reservable = true;
	sim_port(sim, 2, 3)->intent.reservable_kbps = MBPS;
	start(sim);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.interface,
		     sim_port(sim, 2, 3)->address);
	assert_path(sim, 0, "t", "0 1 4 3");
	sim_finish(sim);
}

/* With its SRLGs, router 1's part of a recorded route is 260 bytes: too much for a narrow link. */
static void outgrow(size_t narrow_to, uint16_t notification)
{
	static const uint32_t srlgs[62] = { 1 };
	struct sim *sim = line_with(RSVP_ATTRIBUTE_SRLG_COLLECTION);

	sim_port(sim, 1, 2)->intent.srlgs = (struct srlgs){ srlgs, ARRAY_SIZE(srlgs) };
	sim_port(sim, 1, narrow_to)->link->mtu = 350;
	start(sim);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.code, 25);
	cr_assert_eq(sim_last(sim, 1, 0, RSVP_PATH_ERR)->error.value, notification);
	cr_assert_not(sim_last(sim, 0, 1, RSVP_PATH)->present & RSVP_HAS_RECORD_ROUTE);
	assert_path(sim, 0, "t", "0 1 2 3");
	sim_finish(sim);
}

Test(attributes, a_head_end_stops_recording_when_the_path_outgrows_a_link)
{
	outgrow(2, 1);
}

Test(attributes, a_head_end_hears_from_the_tail_when_the_resv_outgrows_a_link)
{
	outgrow(0, 2);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RFC 2747, mostly on a line of routers 0 - 1 - 2. The lab checks the digests themselves. */
#include "peer.h"
#include "rsvp/replay_window.h"

#define ALWAYS                       \
	{                            \
		INT64_MIN, INT64_MAX \
	}
#define AT(seconds) (SIM_EPOCH_S + (seconds))
#define KEY(number, kind, text, ...)                                                 \
	{                                                                            \
		number, kind, (const uint8_t *)(text), sizeof(text) - 1, __VA_ARGS__ \
	}
#define CHAIN(array)                                 \
	{                                            \
		"chain", 0, array, ARRAY_SIZE(array) \
	}

static const struct key right_keys[] = { KEY(1, KEY_HMAC_SHA_256, "right", ALWAYS, ALWAYS) };
static const struct key wrong_keys[] = { KEY(1, KEY_HMAC_SHA_256, "wrong", ALWAYS, ALWAYS) };
static const struct key rolling_keys[] = {
	KEY(1, KEY_HMAC_MD5, "old", { INT64_MIN, AT(100) }, { INT64_MIN, AT(100) }),
	KEY(2, KEY_HMAC_SHA_512, "new", { AT(100), AT(200) }, { AT(100), AT(200) }),
};
static const struct key_chain right = CHAIN(right_keys), wrong = CHAIN(wrong_keys);

static void give_keys(struct sim *sim, size_t router, const struct key_chain *keys, bool challenge)
{
	for (struct sim_port *port = sim->routers[router].ports; port; port = port->next) {
		port->intent.authentication.keys = keys;
		port->intent.authentication.challenge = challenge;
	}
}

static struct sim *secured(const char *links, const struct key_chain *keys, bool challenge,
			   uint64_t seed)
{
	struct sim *sim = sim_from(links, seed);

	for (size_t i = 0; i < sim->router_count; i++)
		give_keys(sim, i, keys, challenge);
	sim_add_tunnel(sim, 0, 2, "t", MBPS);
	sim->recording = true;
	return sim;
}

static struct sim *line(const struct key_chain *keys, bool challenge)
{
	return secured("0-1 1-2", keys, challenge, 1);
}

static void start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, MINUTES);
}

static uint64_t failures(struct sim *sim, size_t router)
{
	return sim_status(sim, router)->rsvp_counters.unauthentic;
}

/* Sends again every packet that `from` has sent to `to`, and returns how many messages that is. */
static size_t replay(struct sim *sim, size_t from, size_t to)
{
	size_t count = 0;

	sim->recording = false;
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next) {
		const struct rsvp_bytes whole = sent->message.whole;

		if (sent->from != from || sent->to != to)
			continue;
		count += (sent->message.present & RSVP_HAS_INTEGRITY) != 0;
		if (whole.data == sent->bytes + (sent->message.router_alert ? 24 : 20))
			sim_inject_bytes(sim, from, to, sent->bytes,
					 whole.data + whole.length - sent->bytes);
	}
	return count;
}

Test(authentication, a_sender_without_the_key_makes_no_state)
{
	const struct key_chain *const chains[] = { NULL, &wrong };

	for (size_t i = 0; i < ARRAY_SIZE(chains); i++) {
		struct sim *sim = line(&right, false);

		give_keys(sim, 0, chains[i], false);
		sim_set_hellos(sim, HELLO_LINK);
		start(sim);
		cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
		cr_assert_gt(sim_count(sim, 0, 1, RSVP_HELLO), 0);
		cr_assert_eq(sim_last(sim, 1, 0, RSVP_HELLO)->hello.destination_instance, 0);
		cr_assert_eq(sim_count(sim, 1, 0, RSVP_ACK), 0);
		cr_assert_geq(failures(sim, 1), sim_count(sim, 0, 1, RSVP_PATH));
		sim_finish(sim);
	}
}

Test(authentication, an_unsigned_stranger_does_not_become_a_neighbour)
{
	struct sim *sim = line(&right, true);
	struct rsvp_message path = peer_path(sim, 0, 1, 2);

	start(sim);
	path.hop.address += 50;
	sim_inject(sim, 0, 1, &path);
	cr_assert_eq(failures(sim, 1), 1);
	cr_assert_eq(sim_status(sim, 1)->neighbor_count, 2);
	cr_assert_null(sim_lsp(sim, 1, "peer"));
	sim_finish(sim);
}

Test(authentication, every_replayed_message_is_refused_even_in_bundles_and_after_a_restart)
{
	for (int restart = 0; restart <= 1; restart++) {
		struct sim *sim = line(&right, false);
		size_t replayed;

		sim_set_hellos(sim, HELLO_NODE);
		start(sim);
		for (int i = 0; i < 40; i++)
			sim_add_tunnel(sim, 0, 2, arena_text(&sim->arena, ipv4_text(i).text), MBPS);
		sim_apply(sim, 0);
		sim_run(sim, 5 * SECONDS);
		cr_assert_eq(sim_status(sim, 1)->lsp_count, 41);
		cr_assert_gt(sim_count(sim, 0, 1, RSVP_BUNDLE), 0);
		sim->recording = false;
		sim->routers[0].tunnel_count = 0;
		sim_apply(sim, 0);
		sim_run(sim, 5 * SECONDS);
		if (restart) {
			sim_kill(sim, 1);
			sim_start(sim, 1);
		}
		replayed = replay(sim, 0, 1);
		cr_assert_eq(failures(sim, 1), replayed);
		cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
		sim_finish(sim);
	}
}

Test(authentication, a_challenge_refuses_a_replay_that_a_new_router_could_not_know_for_one)
{
	struct sim *sim = line(&right, true);

	start(sim);
	assert_path(sim, 0, "t", "0 1 2");
	cr_assert_eq(sim_count(sim, 0, 1, RSVP_RESPONSE), 1);
	sim->recording = false;
	sim->routers[0].tunnel_count = 0;
	sim_apply(sim, 0);
	sim_set_power(sim, 1, false);
	sim_set_power(sim, 1, true);
	replay(sim, 0, 1);
	cr_assert_gt(failures(sim, 1), 0);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	sim_finish(sim);
}

Test(authentication, challenges_are_still_answered_after_many_hundreds)
{
	struct sim *sim = line(&right, true);
	struct rsvp_message challenge;

	start(sim);
	challenge = *sim_last(sim, 1, 0, RSVP_CHALLENGE);
	challenge.present &= ~RSVP_HAS_INTEGRITY;
	for (int i = 0; i < 300; i++) {
		sim_inject(sim, 1, 0, &challenge);
		sim_run(sim, 100);
	}
	cr_assert_eq(sim_count(sim, 0, 1, RSVP_RESPONSE), 1 + 300);
	sim_finish(sim);
}

Test(authentication, an_unanswered_challenge_is_repeated_as_configured)
{
	struct sim *sim = line(&right, true);

	sim_port(sim, 1, 0)->intent.authentication.retransmits = 5;
	sim_start_all(sim);
	while (!sim_count(sim, 0, 1, RSVP_PATH))
		sim_run(sim, 1);
	sim_kill(sim, 0);
	sim_run(sim, MINUTES);
	cr_assert_eq(sim_count(sim, 1, 0, RSVP_CHALLENGE), 1 + 5);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	sim_finish(sim);
}

Test(authentication, keys_roll_over_with_skewed_clocks_and_the_last_one_serves_on)
{
	struct key_chain rolling = CHAIN(rolling_keys);
	struct sim *sim = line(&rolling, true);
	uint64_t dropped;

	rolling.tolerance_s = 20;
	sim->routers[1].clock_error_ms = 15000;
	sim_set_hellos(sim, HELLO_NODE);
	start(sim);
	cr_assert_eq(sim_last(sim, 0, 1, RSVP_HELLO)->integrity.key_id, 1);
	dropped = sim_status(sim, 1)->rsvp_counters.dropped;
	sim_run(sim, 10 * MINUTES);
	cr_assert_eq(sim_last(sim, 0, 1, RSVP_HELLO)->integrity.key_id, 2);
	cr_assert_eq(sim_status(sim, 1)->rsvp_counters.dropped, dropped);
	cr_assert_eq(failures(sim, 0) + failures(sim, 1), 0);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(authentication, a_key_is_refused_beyond_its_accept_lifetime)
{
	const struct key_chain rolling = CHAIN(rolling_keys);
	struct sim *sim = line(&rolling, false);

	sim->routers[1].clock_error_ms = 110000;
	start(sim);
	cr_assert_gt(failures(sim, 1), 0);
	cr_assert_eq(sim_status(sim, 1)->lsp_count, 0);
	sim_finish(sim);
}

Test(authentication, sequence_numbers_rise_across_a_clock_step_a_restart_and_a_reboot)
{
	struct sim *sim = line(&right, false);
	uint64_t last = 0;

	sim_set_hellos(sim, HELLO_LINK);
	start(sim);
	sim_set_power(sim, 0, false);
	sim_set_power(sim, 0, true);
	sim_run(sim, MINUTES);
	sim->routers[0].clock_error_ms = -86400000;
	sim_run(sim, MINUTES);
	sim_kill(sim, 0);
	sim_start(sim, 0);
	sim_run(sim, MINUTES);
	for (const struct sim_message *sent = sim->recorded; sent; sent = sent->next) {
		if (sent->from != 0)
			continue;
		cr_assert_gt(sent->message.integrity.sequence, last);
		last = sent->message.integrity.sequence;
	}
	cr_assert_eq(failures(sim, 1), 0);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(authentication, a_router_that_boots_in_the_past_is_heard_once_the_lifetime_is_over)
{
	struct sim *sim = line(&right, false);

	sim_port(sim, 1, 0)->intent.authentication.lifetime_ms = 5 * MINUTES;
	start(sim);
	sim_set_power(sim, 0, false);
	sim->routers[0].clock_error_ms = -86400000;
	sim_set_power(sim, 0, true);
	sim_run(sim, 3 * MINUTES);
	assert_path(sim, 0, "t", "down");
	sim_run(sim, 4 * MINUTES);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(authentication, with_challenges_a_router_that_boots_in_the_past_is_heard_within_a_minute)
{
	struct sim *sim = line(&right, true);

	start(sim);
	sim_set_power(sim, 0, false);
	sim->routers[0].clock_error_ms = -86400000;
	sim_set_power(sim, 0, true);
	sim_run(sim, MINUTES);
	assert_path(sim, 0, "t", "0 1 2");
	sim_finish(sim);
}

Test(authentication, a_repair_is_refreshed_through_its_bypass)
{
	for (int challenge = 0; challenge <= 1; challenge++) {
		struct sim *sim = secured("0-1 1-2 0-3:30 3-4:30 4-2:30", &right, challenge, 1);
		uint16_t lsp_id;

		sim_protect(&sim->routers[0].tunnels[0], true);
		sim_port(sim, 0, 3)->link->advertised_kbps = 1;
		start(sim);
		lsp_id = sim_last(sim, 0, 1, RSVP_PATH)->sender.lsp_id;
		sim_set_carrier(sim_port(sim, 0, 1)->link, false);
		sim_run(sim, 10 * MINUTES);
		assert_path(sim, 0, "t", "0 3 4 2");
		cr_assert_eq(sim_last(sim, 0, 2, RSVP_PATH)->sender.lsp_id, lsp_id);
		cr_assert_eq(failures(sim, 0) + failures(sim, 2), 0);
		sim_finish(sim);
	}
}

Test(authentication, a_tunnel_comes_up_and_rolls_over_under_loss_duplication_and_reordering)
{
	struct key_chain rolling = CHAIN(rolling_keys);

	rolling.tolerance_s = 1;
	for (uint64_t seed = 1; seed <= 20; seed++) {
		struct sim *sim = secured("0-1 1-2", &rolling, seed % 2, seed);

		sim->loss_percent = sim->duplicate_percent = 20;
		sim->jitter_ms = 20;
		sim_start_all(sim);
		sim_run(sim, 10 * MINUTES);
		assert_path(sim, 0, "t", "0 1 2");
		sim_finish(sim);
	}
}

Test(authentication, the_window_counts_messages_not_distance_and_wraps)
{
	const uint64_t base = UINT64_MAX - 150;
	const struct {
		uint64_t offset;
		bool admitted;
	} steps[] = { { 100, true },  { 100, false }, { 300, true }, { 200, true },
		      { 200, false }, { 50, false },  { 150, true }, { 120, false } };
	struct replay_window window = { .floor = base };

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++)
		cr_assert_eq(replay_window_admit(&window, base + steps[i].offset, 3),
			     steps[i].admitted, "step %zu", i);
}

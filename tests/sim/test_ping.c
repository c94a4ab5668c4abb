// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* LSP ping. Return codes are those of RFC 8029 section 3.1, as numbers. */
#include "rsvp/attributes.h"
#include "tree.h"

#define LINE "0-1 1-2 2-3"

static struct ping last;

static void note_end(void *ended)
{
	*(bool *)ended = true;
}

/* What it returns is good until the next call. */
static const struct ping *ping(struct sim *sim, struct ping_order order)
{
	static bool ended;
	struct error error;

	arena_free(&last.arena);
	order.name = order.name ?: "t";
	order.ttl = order.ttl ?: UINT8_MAX;
	order.timeout_ms = SECONDS;
	last = (struct ping){ order, note_end, .context = &ended };
	ended = false;
	sim_enter(sim->routers);
	cr_assert(router_ping(sim->routers->core, &last, &error), "%s", error.text);
	sim_leave(sim->routers);
	while (!ended)
		sim_run(sim, 1);
	return &last;
}

/* "1:8 2:8 3:3": each hop's number and return code, until one that is not "label switched". */
static const char *trace(struct sim *sim, struct ping_order order)
{
	static char text[128];
	size_t used = 0;

	order.trace = true;
	for (order.ttl = 1; ping(sim, order)->reply_count; order.ttl++) {
		used += snprintf(text + used, sizeof(text) - used, "%s%u:%u", used ? " " : "",
				 last.replies->responder - sim_id(0), last.replies->code);
		if (last.replies->code != 8)
			return text;
		cr_assert_eq(last.replies->mapping_count, 1);
		order.mapping = last.replies->mappings[0];
	}
	snprintf(text + used, sizeof(text) - used, " silence");
	return text;
}

#define assert_trace(sim, expected, ...)                                          \
	do {                                                                      \
		const char *got = trace(sim, (struct ping_order){ __VA_ARGS__ }); \
		cr_assert_str_eq(got, expected, "got \"%s\"", got);               \
	} while (0)

static struct sim *start(struct sim *sim)
{
	sim_start_all(sim);
	sim_run(sim, SECONDS);
	return sim;
}

static struct sim *with_tunnel(const char *links)
{
	struct sim *sim = sim_from(links, 1);

	sim_add_tunnel(sim, 0, 3, "t", MBPS);
	return sim;
}

static void finish(struct sim *sim)
{
	arena_free(&last.arena);
	sim_finish(sim);
}

static struct fwd_leg *leg_at(struct sim *sim, size_t router, const char *name)
{
	const struct fwd_key key = { FWD_KEY_LABEL, sim_lsp(sim, router, name)->in_label };

	return (struct fwd_leg *)&sim_entry(&sim->routers[router], key)->entry.paths->primary;
}

Test(ping, the_egress_answers_with_or_without_routes_and_penultimate_hop_popping)
{
	for (int variant = 0; variant < 4; variant++) {
		struct sim *sim = with_tunnel(LINE);

		sim->ip_routing = variant & 1;
		sim->routers->tunnels->attribute_flags = variant & 2 ? RSVP_ATTRIBUTE_NON_PHP : 0;
		cr_assert_eq(ping(start(sim), (struct ping_order){ .size = 1400 })->reply_count, 1);
		cr_assert(last.answered[0] && last.replies->code == 3 &&
			  last.replies->subcode == 1);
		cr_assert_eq(last.replies->responder, sim_id(3));
		cr_assert_eq(last.replies->round_trip_us, 6000, "three links each way, of 1 ms");
		cr_assert_eq(sim->routers[1].probe_counts[PROBE_RELAYED], !sim->ip_routing);
		assert_trace(sim, "1:8 2:8 3:3", .old_mappings = variant & 1);
		finish(sim);
	}
}

Test(ping, a_wrong_label_is_found_at_the_hop_that_gets_it)
{
	struct sim *sim = with_tunnel(LINE " 2-4");
	struct fwd_leg *leg;

	sim_add_tunnel(sim, 0, 4, "other", MBPS);
	leg = leg_at(start(sim), 1, "t");
	leg->labels[0] = 777777;
	cr_assert(!ping(sim, (struct ping_order){ 0 })->answered[0]);
	assert_trace(sim, "1:8 2:11", 0);
	cr_assert_eq(last.replies->arrival.shims[0] >> 12, 777777);

	leg->labels[0] = sim_lsp(sim, 2, "other")->in_label;
	cr_assert_eq(ping(sim, (struct ping_order){ 0 })->replies->code, 4);
	cr_assert_eq(last.replies->responder, sim_id(4));
	assert_trace(sim, "1:8 2:10", 0);
	finish(sim);
}

Test(ping, a_request_that_comes_otherwise_than_the_hop_before_said_is_a_mismatch)
{
	struct sim *sim = start(with_tunnel(LINE));
	struct ping_order order = { .ttl = 1, .trace = true };
	const struct echo_mapping said = ping(sim, order)->replies->mappings[0];

	order.ttl = 2;
	order.mapping = said;
	order.mapping.labels[0]++;
	cr_assert_eq(ping(sim, order)->replies->code, 5);
	order.mapping = said;
	order.mapping.place.interface = ip_addr_from_ipv4(sim_port(sim, 2, 3)->address);
	cr_assert_eq(ping(sim, order)->replies->code, 5);
	order.mapping.place =
		(struct echo_place){ .router = ip_addr_from_ipv4(ECHO_UNKNOWN_NEIGHBOR) };
	cr_assert_eq(ping(sim, order)->replies->code, 6);
	finish(sim);
}

Test(ping, a_trace_follows_a_repair_through_its_bypass)
{
	struct sim *sim = with_tunnel(LINE " 1-4 4-5 5-2");

	sim_protect(sim->routers->tunnels, false);
	sim_edit_path(sim, sim->routers->tunnels, 0)->lockdown = true;
	sim_port(sim, 1, 4)->link->advertised_kbps = 0;
	sim_set_carrier(sim_port(start(sim), 1, 2)->link, false);
	sim_run(sim, SECONDS);
	cr_assert(sim_lsp(sim, 1, "t")->repaired);
	assert_trace(sim, "1:8 4:8 5:8 2:8 3:3", 0);
	finish(sim);
}

Test(ping, a_trace_follows_a_bypass_that_ends_at_the_egress)
{
	struct sim *sim = with_tunnel(LINE " 2-4 4-5 5-3");

	sim_protect(sim->routers->tunnels, false);
	sim_port(sim, 2, 4)->link->advertised_kbps = 0;
	sim_set_carrier(sim_port(start(sim), 2, 3)->link, false);
	sim_run(sim, SECONDS);
	assert_trace(sim, "1:8 2:8 4:8 5:8 3:3", 0);
	finish(sim);
}

Test(ping, each_leaf_of_a_tree_answers_once_and_each_can_be_traced)
{
	struct sim *sim = sim_from(LINE " 1-4 4-5", 1);
	const char *name = tree_add(sim, "2 3 5", MBPS)->tunnel.name;

	cr_assert_eq(ping(start(sim), (struct ping_order){ .name = name })->reply_count, 3);
	cr_assert(last.answered[0] && last.answered[1] && last.answered[2]);
	assert_trace(sim, "1:8 2:3", name, .leaf = sim_id(2));
	assert_trace(sim, "1:8 2:8 3:3", name, .leaf = sim_id(3));
	assert_trace(sim, "1:8 4:8 5:3", name, .leaf = sim_id(5));
	cr_assert(ping(sim, (struct ping_order){ name, .leaf = sim_id(3) })->answered[0]);

	sim_set_silent(sim_port(sim, 4, 5)->link, true);
	cr_assert(ping(sim, (struct ping_order){ .name = name })->answered[1] && !last.answered[2]);
	assert_trace(sim, "1:8 4:8 silence", name, .leaf = sim_id(5));
	sim_set_silent(sim_port(sim, 4, 5)->link, false);
	finish(sim);
}

Test(ping, answers_keep_to_the_rate_and_the_listed_sources)
{
	struct sim *sim = with_tunnel("0-3 1-2");
	struct intent_echo *settings = &sim->routers[3].settings.echo;
	struct ip_prefix others;
	size_t answered = 0;

	settings->rate = 10;
	start(sim);
	while (answered < 100 && ping(sim, (struct ping_order){ 0 })->reply_count)
		answered++;
	cr_assert_eq(answered, 10);
	cr_assert_eq(sim->routers[3].probe_counts[PROBE_RATE_LIMITED], 1);

	cr_assert(ip_prefix_parse("192.0.2.0/24", &others));
	*settings = (struct intent_echo){ 10, &others, 1 };
	sim_apply(sim, 3);
	cr_assert_eq(ping(sim, (struct ping_order){ 0 })->reply_count, 0);
	cr_assert_eq(sim->routers[3].probe_counts[PROBE_REFUSED], 1);
	finish(sim);
}

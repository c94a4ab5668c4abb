// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Random messages, from fixed seeds, come back from the wire as they were, unless it damages them.
 */
#include <criterion/criterion.h>
#include <string.h>

#include "base/random.h"
#include "bfd/packet.h"
#include "rsvp/adspec.h"
#include "rsvp/attributes.h"
#include "rsvp/message.h"
#include "rsvp/route.h"
#include "rsvp/stored.h"

#define SEEDS 2000
#define HOPS_MAX 12

static struct random dice;
static uint8_t storage[8192];
static uint8_t *stored;

static uint32_t any(void)
{
	return random_next(&dice);
}

static bool maybe(void)
{
	return any() & 1;
}

static uint32_t some_of(uint32_t bits)
{
	return any() & bits;
}

static struct rsvp_bytes any_name(void)
{
	const struct rsvp_bytes name = { stored, random_between(&dice, 0, UINT8_MAX) };

	for (size_t i = 0; i < name.length; i++)
		*stored++ = random_between(&dice, 1, UINT8_MAX);
	return name;
}

static struct rsvp_bytes any_route(void)
{
	const uint8_t *start = stored;

	for (size_t hops = random_between(&dice, 1, HOPS_MAX); hops; hops--)
		stored = rsvp_route_put(stored,
					&(struct rsvp_subobject){ .type = RSVP_SUBOBJECT_IPV4,
								  .address = any(),
								  .prefix_length = 32 });
	return (struct rsvp_bytes){ start, stored - start };
}

static struct rsvp_bytes any_attributes(void)
{
	struct rsvp_attributes_room room;
	const struct rsvp_bytes body = rsvp_attributes_of(any() | 1, &room);
	const uint8_t *start = stored;

	stored = rsvp_bytes_put(stored, body);
	return (struct rsvp_bytes){ start, body.length };
}

static struct rsvp_traffic any_traffic(uint32_t service)
{
	return (struct rsvp_traffic){ service, any(), any(), any(), any(), any(), 0, 0 };
}

static struct rsvp_sender any_sender(void)
{
	return (struct rsvp_sender){ .address = any(),
				     .lsp_id = any(),
				     .ctype = RSVP_CTYPE_LSP_TUNNEL };
}

static void add_sender(struct rsvp_message *message)
{
	message->present |= RSVP_HAS_SENDER | RSVP_HAS_TSPEC | some_of(RSVP_HAS_ADSPEC);
	message->sender = any_sender();
	message->tspec = any_traffic(RSVP_SERVICE_GENERAL);
	message->adspec = rsvp_adspec_initial();
}

static void add_path_objects(struct rsvp_message *message)
{
	message->present |= some_of(
		RSVP_HAS_EXPLICIT_ROUTE | RSVP_HAS_RECORD_ROUTE | RSVP_HAS_LABEL_REQUEST |
		RSVP_HAS_SESSION_ATTRIBUTE | RSVP_HAS_FAST_REROUTE | RSVP_HAS_RECOVERY_LABEL |
		RSVP_HAS_CLASS_TYPE | RSVP_HAS_LSP_ATTRIBUTES | RSVP_HAS_REQUIRED_ATTRIBUTES);
	message->class_type = random_between(&dice, 1, 7);
	message->lsp_attributes = any_attributes();
	message->required_attributes = any_attributes();
	message->explicit_route = any_route();
	message->record_route = any_route();
	message->l3pid = any();
	message->recovery_label = any();
	message->attribute = (struct rsvp_session_attribute){ maybe(), some_of(7), some_of(7),
							      any(),   { 0 },	   any_name() };
	if (message->attribute.has_affinities)
		message->attribute.affinities = (struct rsvp_affinities){ any(), any(), any() };
	message->fast_reroute = (struct rsvp_fast_reroute){
		some_of(7), some_of(7), any(), any(), any(), { any(), any(), any() }, 0
	};
}

static void add_flows(struct rsvp_message *message)
{
	const bool shared = maybe();

	message->present |= RSVP_HAS_STYLE;
	message->style = shared ? RSVP_STYLE_SHARED_EXPLICIT : RSVP_STYLE_FIXED_FILTER;
	message->flow_count = random_between(&dice, 1, RSVP_FLOWS_MAX);
	for (size_t i = 0; i < message->flow_count; i++)
		message->flows[i] = (struct rsvp_flow){
			RSVP_HAS_FLOWSPEC | some_of(RSVP_HAS_LABEL | RSVP_HAS_LSP_ATTRIBUTES |
						    RSVP_HAS_RECORD_ROUTE),
			any_sender(),
			shared && i ? message->flows[0].flowspec :
				      any_traffic(RSVP_SERVICE_CONTROLLED_LOAD),
			any(),
			any_attributes(),
			.record_route = any_route(),
		};
}

static void add_hello(struct rsvp_message *message)
{
	message->present = RSVP_HAS_HELLO | some_of(RSVP_HAS_RESTART | RSVP_HAS_CAPABILITY);
	message->hello = (struct rsvp_hello){ maybe(), any(), any() };
	message->restart = (struct rsvp_restart){ any(), any() };
	message->capability = any();
}

static struct rsvp_message any_message(uint64_t seed)
{
	static const struct {
		enum rsvp_type type;
		uint32_t present;
		void (*add)(struct rsvp_message *message);
	} kinds[] = {
		{ RSVP_PATH, RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES, add_sender },
		{ RSVP_PATH_ERR, RSVP_HAS_ERROR, add_sender },
		{ RSVP_PATH_TEAR, RSVP_HAS_HOP, add_sender },
		{ RSVP_RESV, RSVP_HAS_HOP | RSVP_HAS_TIME_VALUES, add_flows },
		{ RSVP_RESV_ERR, RSVP_HAS_HOP | RSVP_HAS_ERROR, add_flows },
		{ RSVP_RESV_TEAR, RSVP_HAS_HOP, add_flows },
		{ RSVP_RESV_CONF, RSVP_HAS_ERROR | RSVP_HAS_CONFIRM, add_flows },
		{ RSVP_HELLO, 0, add_hello },
	};
	const size_t kind = seed % ARRAY_SIZE(kinds);
	struct rsvp_message message = { .type = kinds[kind].type };

	dice.state = seed;
	stored = storage;
	message.source = any();
	message.destination = any();
	message.router_alert = maybe();
	message.send_ttl = random_between(&dice, 1, UINT8_MAX);
	message.present = RSVP_HAS_SESSION | kinds[kind].present;
	message.session = (struct rsvp_session){ any(), any(), any(), 0, RSVP_CTYPE_LSP_TUNNEL };
	message.hop = (struct rsvp_hop){ any(), any() };
	message.refresh_ms = random_between(&dice, 1, UINT32_MAX);
	message.error = (struct rsvp_error){ any(), any(), any(), any(), maybe() ? any() : 0 };
	message.confirm = any();
	kinds[kind].add(&message);
	if (message.type == RSVP_PATH)
		add_path_objects(&message);
	return message;
}

static bool same_bytes(struct rsvp_bytes a, struct rsvp_bytes b)
{
	return a.length == b.length && (!a.length || memcmp(a.data, b.data, a.length) == 0);
}

/* Whether `a` and `b` agree on a member, or lack it. */
#define SAME(member)                                                                   \
	same_bytes((struct rsvp_bytes){ (const void *)&a->member, sizeof(a->member) }, \
		   (struct rsvp_bytes){ (const void *)&b->member, sizeof(b->member) })
#define SAME_IF(bit, member) (!(a->present & (bit)) || SAME(member))
#define SAME_BYTES_IF(bit, member) (!(a->present & (bit)) || same_bytes(a->member, b->member))

static bool same_flow(const struct rsvp_flow *a, const struct rsvp_flow *b)
{
	return SAME(present) && SAME(filter) && SAME(flowspec) && SAME_IF(RSVP_HAS_LABEL, label) &&
	       SAME_BYTES_IF(RSVP_HAS_LSP_ATTRIBUTES, lsp_attributes) &&
	       SAME_BYTES_IF(RSVP_HAS_RECORD_ROUTE, record_route);
}

static bool same_attribute(const struct rsvp_session_attribute *a,
			   const struct rsvp_session_attribute *b)
{
	return SAME(has_affinities) && SAME(setup_priority) && SAME(hold_priority) && SAME(flags) &&
	       SAME(affinities) && same_bytes(a->name, b->name);
}

static bool same_path_objects(const struct rsvp_message *a, const struct rsvp_message *b)
{
	return SAME_IF(RSVP_HAS_SENDER, sender) && SAME_IF(RSVP_HAS_TSPEC, tspec) &&
	       SAME_BYTES_IF(RSVP_HAS_ADSPEC, adspec) &&
	       SAME_BYTES_IF(RSVP_HAS_EXPLICIT_ROUTE, explicit_route) &&
	       SAME_BYTES_IF(RSVP_HAS_RECORD_ROUTE, record_route) &&
	       SAME_IF(RSVP_HAS_LABEL_REQUEST, l3pid) && SAME_IF(RSVP_HAS_CLASS_TYPE, class_type) &&
	       SAME_BYTES_IF(RSVP_HAS_LSP_ATTRIBUTES, lsp_attributes) &&
	       SAME_BYTES_IF(RSVP_HAS_REQUIRED_ATTRIBUTES, required_attributes) &&
	       SAME_IF(RSVP_HAS_FAST_REROUTE, fast_reroute) &&
	       SAME_IF(RSVP_HAS_RECOVERY_LABEL, recovery_label) &&
	       (!(a->present & RSVP_HAS_SESSION_ATTRIBUTE) ||
		same_attribute(&a->attribute, &b->attribute));
}

static bool same_message(const struct rsvp_message *a, const struct rsvp_message *b)
{
	for (size_t i = 0; i < a->flow_count; i++)
		if (!same_flow(&a->flows[i], &b->flows[i]))
			return false;
	return SAME(source) && SAME(destination) && SAME(router_alert) && SAME(type) &&
	       SAME(send_ttl) && SAME(present) && SAME(flow_count) &&
	       SAME_IF(RSVP_HAS_SESSION, session) && SAME_IF(RSVP_HAS_HOP, hop) &&
	       SAME_IF(RSVP_HAS_TIME_VALUES, refresh_ms) && SAME_IF(RSVP_HAS_ERROR, error) &&
	       SAME_IF(RSVP_HAS_CONFIRM, confirm) && SAME_IF(RSVP_HAS_STYLE, style) &&
	       SAME(hello.is_ack) && SAME(hello.source_instance) &&
	       SAME(hello.destination_instance) && SAME_IF(RSVP_HAS_RESTART, restart) &&
	       SAME_IF(RSVP_HAS_CAPABILITY, capability) && same_path_objects(a, b);
}

Test(round_trip, every_rsvp_message_comes_back_as_it_was)
{
	static uint8_t packet[RSVP_PACKET_MAX];

	for (unsigned int seed = 0; seed < SEEDS; seed++) {
		const struct rsvp_message sent = any_message(seed);
		const size_t length = rsvp_encode(&sent, packet, sizeof(packet));
		struct rsvp_message received;
		struct error error;

		cr_assert_eq(rsvp_decode(packet, length, &received, &error), RSVP_DECODED,
			     "seed %u: %s", seed, error.text);
		cr_assert(same_message(&sent, &received), "seed %u", seed);
	}
}

Test(round_trip, an_rsvp_message_that_is_cut_short_or_has_a_bit_flipped_is_refused)
{
	static uint8_t packet[RSVP_PACKET_MAX];

	for (unsigned int seed = 0; seed < SEEDS; seed++) {
		struct rsvp_message message = any_message(seed);
		const size_t length = rsvp_encode(&message, packet, sizeof(packet));
		const size_t body_start = (packet[0] & 15) * 4 + 8;
		struct error error;

		cr_assert_neq(rsvp_decode(packet, any() % length, &message, &error), RSVP_DECODED,
			      "seed %u", seed);
		packet[random_between(&dice, body_start, length - 1)] ^= 1 << some_of(7);
		cr_assert_eq(rsvp_decode(packet, length, &message, &error), RSVP_BAD_CHECKSUM,
			     "seed %u", seed);
	}
}

static bool same_bfd_packet(const struct bfd_packet *a, const struct bfd_packet *b)
{
	return SAME(state) && SAME(diagnostic) && SAME(poll) && SAME(final) && SAME(independent) &&
	       SAME(authenticated) && SAME(demand) && SAME(multiplier) && SAME(my_discriminator) &&
	       SAME(your_discriminator) && SAME(desired_tx_us) && SAME(required_rx_us) &&
	       SAME(required_echo_rx_us);
}

Test(round_trip, every_bfd_packet_comes_back_as_it_was)
{
	for (unsigned int seed = 0; seed < SEEDS; seed++) {
		struct bfd_packet sent, received;
		uint8_t bytes[BFD_PACKET_SIZE];

		dice.state = seed;
		sent = (struct bfd_packet){
			.state = some_of(3),
			.diagnostic = some_of(31),
			.poll = maybe(),
			.final = maybe(),
			.independent = maybe(),
			.demand = maybe(),
			.multiplier = random_between(&dice, 1, UINT8_MAX),
			.my_discriminator = random_between(&dice, 1, UINT32_MAX),
			.your_discriminator = random_between(&dice, 1, UINT32_MAX),
			.desired_tx_us = any(),
			.required_rx_us = any(),
			.required_echo_rx_us = any(),
		};
		bfd_packet_encode(&sent, bytes);
		cr_assert(bfd_packet_decode(bytes, sizeof(bytes), &received), "seed %u", seed);
		cr_assert(same_bfd_packet(&sent, &received), "seed %u", seed);
	}
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "bfd/session.h"

/* The least interval between the packets of a session that is not up (section 6.8.3). */
#define SLOW_INTERVAL_US 1000000U

static const struct bfd_packet unheard = { .state = BFD_DOWN, .required_rx_us = 1 };

/*
 * Section 6.8.3. A change waits for the last one's Poll Sequence to end and for a packet without
 * Final, so that no Final is taken for the answer to the wrong Poll.
 */
static void negotiate(struct bfd_session *session)
{
	const uint32_t wanted_us = session->interval_us;

	if (session->state != BFD_UP) {
		session->advertised.tx_us = MAX(wanted_us, SLOW_INTERVAL_US);
		session->advertised.rx_us = wanted_us;
		session->in_force = session->advertised;
		session->polling = false;
		return;
	}
	if (session->polling || session->remote.final ||
	    (session->advertised.tx_us == wanted_us && session->advertised.rx_us == wanted_us))
		return;
	session->advertised = (struct bfd_intervals){ wanted_us, wanted_us };
	session->in_force.tx_us = MIN(session->in_force.tx_us, wanted_us);
	session->in_force.rx_us = MAX(session->in_force.rx_us, wanted_us);
	session->polling = true;
}

static void enter(struct bfd_session *session, enum bfd_state state, enum bfd_diagnostic diagnostic)
{
	if (session->state == BFD_UP) {
		session->flaps++;
		session->failed = true;
	}
	if (state == BFD_UP || state == BFD_ADMIN_DOWN)
		session->failed = false;
	if (state == BFD_UP)
		session->up_since_us = session->heard_us;
	session->state = state;
	session->diagnostic = diagnostic;
	session->news_due = true;
	negotiate(session);
}

struct bfd_session bfd_session_new(uint32_t discriminator, uint32_t interval_us, uint8_t multiplier)
{
	struct bfd_session session = {
		.discriminator = discriminator,
		.state = BFD_DOWN,
		.remote = unheard,
		.news_due = true,
	};

	bfd_session_configure(&session, interval_us, multiplier);
	return session;
}

void bfd_session_configure(struct bfd_session *session, uint32_t interval_us, uint8_t multiplier)
{
	session->interval_us = interval_us;
	session->multiplier = multiplier;
	negotiate(session);
}

void bfd_session_enable(struct bfd_session *session, bool enabled)
{
	if (enabled && session->state == BFD_ADMIN_DOWN)
		enter(session, BFD_DOWN, session->diagnostic);
	else if (!enabled && session->state != BFD_ADMIN_DOWN)
		enter(session, BFD_ADMIN_DOWN, BFD_DIAGNOSTIC_ADMIN_DOWN);
}

void bfd_session_peer_down(struct bfd_session *session, bool administratively)
{
	if (session->state >= BFD_INIT)
		enter(session, BFD_DOWN, BFD_DIAGNOSTIC_NEIGHBOR_DOWN);
	if (administratively)
		session->failed = false;
}

/* The state machine of section 6.8.6. */
static void follow_peer(struct bfd_session *session, enum bfd_state theirs)
{
	const enum bfd_state ours = session->state;

	if (theirs == BFD_ADMIN_DOWN || (ours == BFD_UP && theirs == BFD_DOWN))
		bfd_session_peer_down(session, theirs == BFD_ADMIN_DOWN);
	else if (ours == BFD_DOWN && theirs == BFD_DOWN)
		enter(session, BFD_INIT, session->diagnostic);
	else if ((ours == BFD_DOWN && theirs == BFD_INIT) ||
		 (ours == BFD_INIT && theirs >= BFD_INIT))
		enter(session, BFD_UP, BFD_DIAGNOSTIC_NONE);
}

void bfd_session_receive(struct bfd_session *session, const struct bfd_packet *packet,
			 uint64_t now_us)
{
	if (packet->authenticated)
		return;
	session->remote = *packet;
	session->heard_us = now_us;
	if (session->polling && packet->final) {
		session->polling = false;
		session->in_force = session->advertised;
	}
	if (session->state == BFD_ADMIN_DOWN)
		return;
	follow_peer(session, packet->state);
	negotiate(session);
	session->final_due |= packet->poll;
}

void bfd_session_expire(struct bfd_session *session)
{
	session->remote.my_discriminator = 0;
	session->remote.state = unheard.state;
	session->remote.required_rx_us = unheard.required_rx_us;
	if (session->state >= BFD_INIT)
		enter(session, BFD_DOWN, BFD_DIAGNOSTIC_DETECTION_EXPIRED);
}

uint32_t bfd_session_receive_interval_us(const struct bfd_session *session)
{
	if (!session->remote.multiplier)
		return 0;
	return MAX(session->in_force.rx_us, session->remote.desired_tx_us);
}

uint64_t bfd_session_detection_time_us(const struct bfd_session *session)
{
	return (uint64_t)session->remote.multiplier * bfd_session_receive_interval_us(session);
}

static uint64_t expiry_us(const struct bfd_session *session)
{
	if (!session->remote.my_discriminator)
		return BFD_NEVER;
	return session->heard_us + bfd_session_detection_time_us(session);
}

void bfd_session_advance(struct bfd_session *session, uint64_t now_us)
{
	if (now_us >= expiry_us(session))
		bfd_session_expire(session);
}

static bool must_listen(const struct bfd_session *session)
{
	return session->passive && !session->remote.my_discriminator;
}

uint32_t bfd_session_transmit_interval_us(const struct bfd_session *session)
{
	const struct bfd_packet *remote = &session->remote;
	const bool on_demand = remote->demand && remote->state == BFD_UP &&
			       session->state == BFD_UP && !session->polling;

	if (must_listen(session) || on_demand || !remote->required_rx_us)
		return 0;
	return MAX(session->in_force.tx_us, remote->required_rx_us);
}

/* Worked out anew each time, so that a shorter interval is honoured at once. */
static uint64_t next_packet_us(const struct bfd_session *session)
{
	const uint64_t interval_us = bfd_session_transmit_interval_us(session);

	if (!must_listen(session) && (session->news_due || session->final_due))
		return 0;
	return interval_us ? session->sent_us + interval_us * session->wait_permille / 1000 :
			     BFD_NEVER;
}

uint64_t bfd_session_deadline_us(const struct bfd_session *session)
{
	return MIN(next_packet_us(session), expiry_us(session));
}

struct bfd_packet bfd_session_packet(const struct bfd_session *session)
{
	return (struct bfd_packet){
		.state = session->state,
		.diagnostic = session->diagnostic,
		.poll = session->polling,
		.independent = true,
		.multiplier = session->multiplier,
		.my_discriminator = session->discriminator,
		.your_discriminator = session->remote.my_discriminator,
		.desired_tx_us = session->advertised.tx_us,
		.required_rx_us = session->advertised.rx_us,
	};
}

bool bfd_session_transmit(struct bfd_session *session, uint64_t now_us, struct random *random,
			  struct bfd_packet *packet)
{
	if (now_us < next_packet_us(session))
		return false;
	*packet = bfd_session_packet(session);
	if (session->final_due) {
		session->final_due = false;
		packet->poll = false;
		packet->final = true;
		return true;
	}
	session->news_due = false;
	session->sent_us = now_us;
	/* Section 6.8.7. */
	session->wait_permille = random_between(random, 750, session->multiplier == 1 ? 900 : 1000);
	return true;
}

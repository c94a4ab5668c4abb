// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One BFD session in asynchronous mode (RFC 5880 section 6.8), whatever carries its packets.
 *
 * It does no I/O and owns no memory. After any call, and at bfd_session_deadline_us(), call
 * bfd_session_advance() and then send what bfd_session_transmit() gives until it has no more.
 */
#pragma once

#include "base/random.h"
#include "bfd/packet.h"

#define BFD_NEVER UINT64_MAX

struct bfd_intervals {
	uint32_t tx_us;
	uint32_t rx_us;
};

struct bfd_session {
	uint32_t discriminator;
	uint32_t interval_us; /* as configured, for both directions */
	uint8_t multiplier;
	bool passive; /* it sends only to a peer that it hears */

	enum bfd_state state;
	enum bfd_diagnostic diagnostic;
	/* It has been up, and nobody meant it to go down (RFC 5882 section 3.2). */
	bool failed;
	uint32_t flaps;
	uint64_t up_since_us;

	/* These two differ only until the peer has answered our Poll. */
	struct bfd_intervals advertised;
	struct bfd_intervals in_force;
	bool polling;

	/* The peer's last packet. Its `my_discriminator` is 0 while the peer is not heard. */
	struct bfd_packet remote;
	uint64_t heard_us;

	uint64_t sent_us;
	uint32_t wait_permille; /* of the transmit interval, from then until the next packet */
	bool news_due;
	bool final_due;
};

struct bfd_session bfd_session_new(uint32_t discriminator, uint32_t interval_us,
				   uint8_t multiplier);
void bfd_session_configure(struct bfd_session *session, uint32_t interval_us, uint8_t multiplier);
/* Leaves or enters AdminDown. */
void bfd_session_enable(struct bfd_session *session, bool enabled);

/* For a packet that has been decoded and found to be this session's. */
void bfd_session_receive(struct bfd_session *session, const struct bfd_packet *packet,
			 uint64_t now_us);
/* These two are for whoever else watches the packets, and has seen it first. */
void bfd_session_expire(struct bfd_session *session);
void bfd_session_peer_down(struct bfd_session *session, bool administratively);

void bfd_session_advance(struct bfd_session *session, uint64_t now_us);
bool bfd_session_transmit(struct bfd_session *session, uint64_t now_us, struct random *random,
			  struct bfd_packet *packet);
uint64_t bfd_session_deadline_us(const struct bfd_session *session);

/* What it would send now, if not a Final. */
struct bfd_packet bfd_session_packet(const struct bfd_session *session);
/* Before jitter; 0 while it may send no periodic packets. */
uint32_t bfd_session_transmit_interval_us(const struct bfd_session *session);
/* Both are 0 if the peer has never been heard. */
uint32_t bfd_session_receive_interval_us(const struct bfd_session *session);
uint64_t bfd_session_detection_time_us(const struct bfd_session *session);

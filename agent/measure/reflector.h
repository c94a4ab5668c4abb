// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The answering side of TWAMP Light, at a limited rate. */
#pragma once

#include "base/allowance.h"
#include "base/udp.h"
#include "measure/twamp.h"

/* A zeroed one is ready. */
struct reflector {
	struct reflector_session *sessions; /* the least recently heard first */
	struct allowance answers;
};

/*
 * Fills in all of `reflection` but the time and error estimate of its sending. False if the probe
 * is to have no answer.
 */
bool reflector_answer(struct reflector *reflector, const struct udp_datagram *probe,
		      uint64_t received_us, uint64_t now_ms, struct twamp_reflection *reflection);
void reflector_clear(struct reflector *reflector);

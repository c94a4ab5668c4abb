// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Runs BFD sessions on a thread of their own, at real-time priority if that is allowed.
 *
 * The thread takes the programs' news, drives the state machines and sends. It neither logs nor
 * allocates. The functions here are for the event loop. They share a priority-inheriting lock with
 * the thread and wait for nothing while they hold it, so a busy or stuck loop delays no packet.
 */
#pragma once

#include "dataplane/bfd.h"
#include "host/loop.h"

struct bfd_runner;

/* `changed` is called on the loop after a session has changed its state, or an offer has come. */
struct bfd_runner *bfd_runner_new(struct loop *loop, struct dataplane *dataplane,
				  loop_handler *changed, void *context, struct error *error);
/* Leaves the sessions in the maps, and tells the peers nothing. NULL is allowed. */
void bfd_runner_free(struct bfd_runner *runner);

/* Runs the session that is in the data plane's `slot`, and takes over its socket `fd`. */
void bfd_runner_start(struct bfd_runner *runner, uint32_t slot,
		      const struct bfd_endpoints *endpoints, int fd,
		      const struct bfd_session *session);
void bfd_runner_stop(struct bfd_runner *runner, uint32_t slot);

struct bfd_settings {
	uint32_t interval_us;
	uint8_t multiplier;
	bool passive;
	bool enabled;
};

/* A change of state has been sent when this returns. */
void bfd_runner_configure(struct bfd_runner *runner, uint32_t slot,
			  const struct bfd_settings *settings);
struct bfd_session bfd_runner_session(struct bfd_runner *runner, uint32_t slot);
/* Whether any session has changed its state since this was last asked. */
bool bfd_runner_take_change(struct bfd_runner *runner);
/* Takes one packet from a peer that has no session, if any waits. */
bool bfd_runner_take_offer(struct bfd_runner *runner, struct bfd_news *offer);

/* The clock of the sessions and of the programs. */
uint64_t bfd_now_us(void);

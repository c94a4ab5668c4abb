// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * BFD sessions in the maps, where the programs watch them and the next agent finds them.
 *
 * A session marks the next hops that have its peer's address and interface, whenever they come to
 * exist. The calls in the second half may come from another thread, though not at the same time as
 * one that adds or removes their session.
 */
#pragma once

#include "bfd/session.h"
#include "dataplane/dataplane.h"

/* Sessions are known by their slots, from 1 to this less one. */
#define DATAPLANE_BFD_SLOTS 1024

struct bfd_endpoints {
	struct fwd_next_hop peer;
	uint32_t ifindex;
	struct ip_addr local; /* AF_UNSPEC for whichever address the kernel chooses */
	uint16_t source_port;
};

/* Returns its slot, or 0. */
uint32_t dataplane_bfd_add(struct dataplane *dataplane, const struct bfd_endpoints *endpoints,
			   const struct bfd_session *session, struct error *error);
/* Reads the session that an earlier agent left in `slot`, if there is one. */
bool dataplane_bfd_adopt(struct dataplane *dataplane, uint32_t slot,
			 struct bfd_endpoints *endpoints, struct bfd_session *session);
/* Its next hops are no longer dead on its account. */
void dataplane_bfd_remove(struct dataplane *dataplane, uint32_t slot);
/* For how long the programs answer the peer once our own packets have stopped. */
void dataplane_bfd_answer_for(struct dataplane *dataplane, uint32_t slot, uint32_t duration_ms);
/* The programs only ever mark next hops as dead. This makes them agree with the last store. */
void dataplane_bfd_mark_next_hops(struct dataplane *dataplane, uint32_t slot);

/* A packet that says something new, or that would start a session which no socket listens for. */
struct bfd_news {
	uint32_t slot;			/* 0 for the latter */
	struct bfd_endpoints endpoints; /* without the interface's name or a port */
	struct bfd_packet packet;
};

typedef void bfd_news_handler(void *context, const struct bfd_news *news);

/* Readable while news waits. */
int dataplane_bfd_fd(const struct dataplane *dataplane);
void dataplane_bfd_drain(struct dataplane *dataplane, bfd_news_handler *take, void *context);
/* Tells `session` when its peer was last heard, and of any failure that the programs have seen. */
void dataplane_bfd_load(const struct dataplane *dataplane, uint32_t slot,
			struct bfd_session *session);
/* Call this after a load and any change, and before the change is sent. */
void dataplane_bfd_store(struct dataplane *dataplane, uint32_t slot,
			 const struct bfd_session *session);

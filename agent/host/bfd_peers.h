// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The BFD sessions that exist, by interface and address: starting, adopting, reporting and ending
 * them, in the data plane and the runner together. Which should exist is for host/bfd.h to say.
 */
#pragma once

#include "base/hash.h"
#include "host/bfd_runner.h"
#include "te/router.h"

struct bfd_peer {
	struct bfd_endpoints endpoints;
	uint32_t slot;
	struct bfd_settings settings;
	struct bfd_session seen; /* as of the last bfd_peer_refresh() */

	/* For the table's owner. */
	bool wanted;
	bool inherited;	      /* an earlier agent wanted it, and we may yet */
	uint64_t leave_at_ms; /* while it is not enabled */
	UT_hash_handle hh;
};

struct bfd_peers {
	struct dataplane *dataplane;
	struct bfd_runner *runner;
	struct bfd_peer *table;
};

/* Carries on with the sessions that are in the maps. */
void bfd_peers_adopt(struct bfd_peers *peers);
struct bfd_peer *bfd_peers_find(const struct bfd_peers *peers, const struct fwd_next_hop *name);
/* `first` is the packet with which the peer has asked for it, or NULL. */
struct bfd_peer *bfd_peers_add(struct bfd_peers *peers, struct bfd_endpoints endpoints,
			       const struct bfd_settings *settings, const struct bfd_packet *first,
			       struct error *error);
/* Tells the peer nothing. */
void bfd_peers_remove(struct bfd_peers *peers, struct bfd_peer *peer);
void bfd_peers_status(const struct bfd_peers *peers, struct status *status);

void bfd_peer_configure(const struct bfd_peers *peers, struct bfd_peer *peer,
			const struct bfd_settings *settings);
/* Catches up with the runner: logs a change, and brings next hops back to life. */
void bfd_peer_refresh(const struct bfd_peers *peers, struct bfd_peer *peer);
/* NULL is allowed. */
enum liveness bfd_peer_liveness(const struct bfd_peer *peer);

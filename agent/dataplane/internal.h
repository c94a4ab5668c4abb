// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the data plane's files share. The maps are the record of what is installed: beside them
 * the agent keeps only indexes into them, which a new agent rebuilds by reading them.
 */
#pragma once

#include <uthash.h>

#include "dataplane/dataplane.h"
#include "dataplane/object.h"
#include "dataplane/slots.h"

struct link {
	struct dataplane_link state;
	bool attached; /* by this agent */
	UT_hash_handle hh;
};

struct next_hop {
	struct fwd_next_hop name;
	uint32_t slot;
	uint32_t leg_count;
	bool announced; /* to the host; an adopted one is not until an install uses it */
	UT_hash_handle hh;
};

enum record_state {
	RECORD_FREE,
	RECORD_ADOPTED,
	RECORD_INSTALLED,
};

/* One for each key that has an entry. Like its counter, it lasts while entries are replaced. */
struct record {
	struct fwd_key key;
	enum record_state state;
};

struct dataplane {
	struct dataplane_host host;
	struct pins pins;
	struct object object;
	struct slots *slots;

	struct link *links; /* by ifindex */
	uint32_t steering_peer_ifindex;
	struct next_hop *next_hops; /* by name */
	struct next_hop *next_hop_in_slot[MAP_NEXT_HOP_SLOTS];
	struct record *records; /* by counter slot */
	uint32_t record_count;
};

/* links.c */
const struct dataplane_link *links_find(const struct dataplane *dataplane, const char *name);
union map_name links_map_name(const char *name);
void links_sweep(struct dataplane *dataplane);
void links_free(struct dataplane *dataplane);

/* next_hops.c. Each leg holds a reference to its next hop's slot; slot 0 needs none. */
uint32_t next_hops_acquire(struct dataplane *dataplane, const struct fwd_next_hop *name,
			   struct error *error);
void next_hops_adopt(struct dataplane *dataplane, uint32_t slot);
void next_hops_release(struct dataplane *dataplane, uint32_t slot);
/* `link` is what now has that name, or NULL. */
void next_hops_follow_link(struct dataplane *dataplane, const char *name,
			   const struct dataplane_link *link);
void next_hops_free(struct dataplane *dataplane);

/* entries.c */
union map_word *entries_word(const struct dataplane *dataplane, struct fwd_key key);
bool entries_adopt(struct dataplane *dataplane, struct error *error);
void entries_sweep(struct dataplane *dataplane);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * What the data plane's files share. The maps are the record of what is installed: beside them
 * the agent keeps only indexes into them, which a new agent rebuilds by reading them.
 */
#pragma once

#include <uthash.h>

#include "dataplane/bfd.h"
#include "dataplane/dataplane.h"
#include "dataplane/object.h"
#include "dataplane/slots.h"
#include "dataplane/tap.h"

#define TC_REASON_DISPLACED "it has another XDP program"

struct link {
	struct dataplane_link state;
	bool attached;	    /* by this agent */
	bool tapped;	    /* a capture's program stands in for ours */
	bool adjoined;	    /* it has this agent's program for forwarding adjacencies */
	char tc_reason[64]; /* while attached: why not in XDP mode, or empty */
	UT_hash_handle hh;
};

struct next_hop {
	struct fwd_next_hop name;
	uint32_t slot;
	uint32_t leg_count; /* with the holds */
	uint32_t hold_count;
	union map_name
		interface; /* its name's; for one with none, where its route leads, if known */
	bool announced;	   /* to the host; an adopted one is not until an install uses it */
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
	uint32_t entry;	 /* what its word should name */
	uint64_t digest; /* of what that should hold */
};

struct dataplane {
	struct dataplane_host host;
	struct pins pins;
	struct object object;
	struct slots *slots;

	struct link *links; /* by ifindex */
	struct mpls_mtu *mpls_mtus;
	uint32_t steering_peer_ifindex;
	struct next_hop *next_hops; /* by name */
	struct next_hop *next_hop_in_slot[MAP_NEXT_HOP_SLOTS];
	struct record *records; /* by counter slot */
	uint32_t record_count;
	uint32_t place_count; /* entry slots in use: one for each path, or for a pop */

	struct group *groups; /* those that this agent has steered */
	struct listed_group *listed_groups;
	size_t listed_group_count;

	struct punts *punts;
	uint64_t unreadable_punts;

	uint32_t bfd_last_slot;
	struct ring_buffer *bfd_news;
	bfd_news_handler *bfd_take;
	void *bfd_take_context;
};

/* links.c */
const struct dataplane_link *links_find(const struct dataplane *dataplane, const char *name);
union map_name links_map_name(const char *name);
struct link *links_by_ifindex(const struct dataplane *dataplane, uint32_t ifindex);
struct link *links_by_name(const struct dataplane *dataplane, const char *name);
bool links_has_vlans(const struct dataplane *dataplane, uint32_t ifindex);
uint32_t links_mpls_mtu(const struct dataplane *dataplane, const struct dataplane_link *link);
void links_free(struct dataplane *dataplane);

/* attach.c */
enum map_mode attach_mode(const struct dataplane *dataplane, uint32_t ifindex);
void attach_follow_link(struct dataplane *dataplane, struct link *link);
void attach_remove(struct dataplane *dataplane, uint32_t ifindex);
void attach_sweep(struct dataplane *dataplane);

bool attach_has_xdp(const struct dataplane *dataplane, uint32_t ifindex);

/* audit.c. Whether the list of paths that starts at `slot` can be followed, as packets see it. */
bool audit_can_read(const struct dataplane *dataplane, uint32_t slot);
uint64_t audit_digest(const struct dataplane *dataplane, uint32_t slot);

/* report.c. By its place in struct map_reasons. */
const char *report_reason_name(size_t place);

/* punts.c. Close even after a failure to open. */
bool punts_open(struct dataplane *dataplane, struct error *error);
void punts_close(struct dataplane *dataplane);

/* bfd.c. Open it once the next hops have been adopted. */
bool bfd_maps_open(struct dataplane *dataplane, struct error *error);
void bfd_maps_close(struct dataplane *dataplane);
/* A next hop with this address has come, gone or moved. */
void bfd_follow_next_hop(struct dataplane *dataplane, const struct ip_addr *address);

/* next_hops.c. Each leg holds a reference to its next hop's slot; slot 0 needs none. */
uint32_t next_hops_acquire(struct dataplane *dataplane, const struct fwd_next_hop *name,
			   struct error *error);
void next_hops_adopt(struct dataplane *dataplane, uint32_t slot);
void next_hops_release(struct dataplane *dataplane, uint32_t slot);
/* `link` is what now has that name, or NULL. */
void next_hops_follow_link(struct dataplane *dataplane, const char *name,
			   const struct dataplane_link *link);
void next_hops_follow_mode(struct dataplane *dataplane, uint32_t ifindex, enum map_mode mode);
struct next_hop *next_hops_find(const struct dataplane *dataplane, const struct fwd_next_hop *name);
void next_hops_set_fault(struct map_next_hop *shared, enum map_fault fault, bool present);
void next_hops_free(struct dataplane *dataplane);

/* groups.c */
void groups_follow_link(const struct dataplane *dataplane, const char *name);
void groups_sweep(const struct dataplane *dataplane);
void groups_free(struct dataplane *dataplane);

/* entries.c */
static inline size_t entries_places_for(const struct fwd_entry *entry)
{
	return entry->path_count + entry->replicates ?: 1;
}
/* Zero if the key has no entry, or could have none. */
union map_word entries_look_up(const struct dataplane *dataplane, struct fwd_key key);
/* What mplste_swaps should hold for a label with that word. */
uint64_t entries_swap_of(const struct dataplane *dataplane, union map_word word);
/* The length of the list of paths that starts at `slot`. */
size_t entries_places(const struct dataplane *dataplane, uint32_t slot);
/* The first path of the tunnel that `path` names; 0 if there is none. */
uint32_t entries_of_member(const struct dataplane *dataplane, const struct map_entry *path);
bool entries_key_valid(struct fwd_key key);
union map_word *entries_word(const struct dataplane *dataplane, struct fwd_key key);
/* Notes what the maps hold for the key, for the audit. */
void entries_record(struct dataplane *dataplane, struct fwd_key key, union map_word word,
		    enum record_state state);

/* adoption.c */
bool entries_adopt(struct dataplane *dataplane, struct error *error);
void entries_sweep(struct dataplane *dataplane);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The protocol core of one router: tunnels, static LSPs, RSVP-TE and local repair.
 *
 * It makes no system calls and has no globals. It is told the configuration, link events, packets
 * and the time, and it acts through struct router_host. All calls come from one thread, and the
 * host never calls back into the router from within one of its own functions.
 */
#pragma once

#include "base/error.h"
#include "base/log.h"
#include "base/udp.h"
#include "te/event.h"
#include "te/intent.h"
#include "te/order.h"
#include "te/ping.h"
#include "te/status.h"

#define LINK_ADDRESSES_MAX 8

/* One of the host's interfaces, configured for MPLS or not: all their addresses are "ours". */
struct link_state {
	char name[INTERFACE_NAME_SIZE];
	bool up; /* administratively, and with carrier */
	uint32_t mtu;
	uint64_t speed_kbps; /* 0 if not known */
	struct {
		ipv4_t address;
		ipv4_t subnet; /* the address again, or the peer's on a point-to-point link */
		uint8_t prefix_length;
	} addresses[LINK_ADDRESSES_MAX];
	size_t address_count;
};

bool link_same_addresses(const struct link_state *a, const struct link_state *b);

/* A whole IPv4 packet to send: into a tunnel if `tunnel_index` is set, else to `next_hop`. */
struct outgoing_packet {
	const uint8_t *bytes;
	size_t length;
	uint32_t tunnel_index;
	struct fwd_next_hop next_hop; /* whatever the routing table says of the destination */
};

/* What BFD says of a next hop. A session that has not come up, or was shut down, says nothing. */
enum liveness {
	LIVENESS_UNKNOWN,
	LIVENESS_UP,
	LIVENESS_DOWN,
};

/* The layout of the records that are passed to remember() and router_recall(). */
#define ROUTER_MEMORY_VERSION 2

struct router_host {
	void *context;
	bool (*send)(void *context, const struct outgoing_packet *packet);
	/* An IPv4 packet, under the leg's labels with this TTL. No entry counts it. */
	bool (*send_labelled)(void *context, const struct fwd_leg *leg, uint8_t ttl,
			      const uint8_t *packet, size_t length);
	/* An IPv4 packet, by the host's routes. False if there is none for it. */
	bool (*route)(void *context, const uint8_t *packet, size_t length);
	/* From a port that is listened on; by the host's routes, or out of `interface` if given. */
	bool (*send_datagram)(void *context, const struct udp_datagram *datagram,
			      const char *interface);
	/* Opens a UDP port, or any for 0, to router_receive_datagram(). Returns it, or 0. */
	uint16_t (*listen)(void *context, uint16_t port, struct error *error);
	void (*unlisten)(void *context, uint16_t port);
	/* Has the IGP flood this, now and whenever it has lost it. */
	void (*advertise)(void *context, const struct link_advertisement *link);
	/* Where the host's routing table leads: to a gateway, or to `destination` if it is on-link.
	 */
	bool (*find_route)(void *context, const struct ip_addr *destination,
			   struct fwd_next_hop *next_hop);

	/* Whether the host has any but a default route, be it into a tunnel. */
	bool (*has_route)(void *context, const struct ip_addr *destination);
	/* Whether the host has a connected or static route for exactly this prefix. */
	bool (*routes_natively)(void *context, const struct ip_prefix *prefix);

	/* Whether uninstalling and installing all of this now would succeed. Changes nothing. */
	bool (*has_room)(void *context, const struct fwd_change *change, struct error *error);

	/* Adds or atomically replaces an entry. On failure the old one, if any, stays. */
	bool (*install)(void *context, const struct fwd_entry *entry, struct error *error);
	void (*uninstall)(void *context, struct fwd_key key);
	/* An entry as packets meet it: each path's primary is the leg in use. False if there is
	 * none. */
	bool (*look_up)(void *context, struct fwd_key key, struct fwd_entry *entry,
			struct fwd_path paths[FWD_PATHS_MAX]);
	/* Whether the kernel's own MPLS is in use, and so may know labels that we do not. */
	bool (*shares_labels)(void *context);
	/* The bytes that an entry has forwarded, or that a link has sent; 0 if there is none. */
	uint64_t (*count)(void *context, struct fwd_key key);
	uint64_t (*count_link)(void *context, const char *name);
	/*
	 * Routes a prefix into an installed tunnel. Prefixes are withdrawn before their tunnel. One
	 * that is moving is routed into both for a moment.
	 */
	bool (*steer)(void *context, const struct fwd_steering *steering, uint32_t tunnel_index,
		      struct error *error);
	void (*unsteer)(void *context, const struct fwd_steering *steering, uint32_t tunnel_index);

	/* Makes or changes the interface of a forwarding adjacency, and removes it. */
	void (*adjoin)(void *context, const struct fwd_adjacency *adjacency);
	void (*disjoin)(void *context, const char *interface);

	/* Until it is unwatched, changes to a next hop go to router_liveness_changed(). Not
	 * counted. */
	enum liveness (*watch)(void *context, const struct fwd_next_hop *next_hop);
	void (*unwatch)(void *context, const struct fwd_next_hop *next_hop);

	/*
	 * Appends a record for the next agent. It must be able to survive this one's death before
	 * the next packet is sent, and before the host next waits for events.
	 */
	void (*remember)(void *context, const uint8_t *record, size_t length);

	/* Since 1970. Unlike the clock of router_advance(), it may step either way. */
	uint64_t (*wall_clock_us)(void *context);

	void (*report)(void *context, struct log_subject subject, enum log_level level,
		       const char *text);
	void (*notify)(void *context, const struct event *event);
};

struct router *router_new(const struct router_host *host, uint64_t seed, uint64_t now_ms);
/* Tears down every LSP, telling the neighbours, and withdraws all entries and prefixes. */
void router_shutdown(struct router *router);
/* Frees the router without a word to its neighbours or its host: forwarding stays as it is. */
void router_free(struct router *router);

/*
 * Restart. Before the first intent, report the links, that an earlier agent's forwarding was found,
 * each of its entries, and the records that it wrote, in order. After it, start a new store of
 * records and fill it with router_remember_all(), which also serves to compact one. `now_ms` must
 * carry on from the earlier agent's. The labels and indexes of entries that are not claimed stay
 * reserved until the sweep.
 */
void router_inherit(struct router *router);
void router_adopt_entry(struct router *router, struct fwd_key key);
void router_recall(struct router *router, const uint8_t *record, size_t length);
void router_remember_all(struct router *router);
void router_sweep(struct router *router);

/* Whether the host has room for all the entries that `intent` needs. Changes nothing. */
bool router_check(const struct router *router, const struct intent *intent, struct error *error);
/* Adopts `intent`, which the router now owns, and changes only what differs from the last one. */
void router_apply(struct router *router, struct intent *intent);

void router_link_changed(struct router *router, const struct link_state *link);
void router_link_removed(struct router *router, const char *name);
void router_liveness_changed(struct router *router, const struct fwd_next_hop *next_hop,
			     enum liveness liveness);
/* The IGP's whole topology, which is copied. It holds until the next, or until the IGP is removed.
 */
void router_learn(struct router *router, const struct topology *topology);
/* What find_route() answers may have changed. */
void router_routes_changed(struct router *router);
/* Likewise for routes_natively(). */
void router_native_routes_changed(struct router *router);
/* An IPv4 packet of protocol 46 that came to the MAC address of `name`, for any IP destination. */
void router_receive(struct router *router, const char *name, const uint8_t *packet, size_t length);
/* `received_us` is on the wall clock. */
void router_receive_datagram(struct router *router, const char *name,
			     const struct udp_datagram *datagram, uint64_t received_us);

/*
 * Sets the clock and does a bounded amount of the work that is due. Call it before the functions
 * above, and when router_deadline_ms() has come, which any of them may have moved.
 */
void router_advance(struct router *router, uint64_t now_ms);
uint64_t router_deadline_ms(const struct router *router);

/* The two below are among the orders that this takes. */
bool router_obey(struct router *router, const struct order *order, struct error *error);
/* `path` names where a switch should lead, or is NULL for the tunnel's first secondary path. */
bool router_command_protection(struct router *router, const char *tunnel_name,
			       enum protection_command command, const char *path,
			       struct error *error);

/* Has the LSPs that `order` means torn down, for their head ends to signal again. */
bool router_clear(struct router *router, const struct clear_order *order, struct error *error);

/* Fills what the scope of `status` asks for, but for `forwarding`. */
void router_status(struct router *router, struct status *status);

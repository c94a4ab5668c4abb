// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The simulator: many real routers in one process, on a virtual clock, repeatable from a seed.
 *
 * Each router's protocol core is given a host made of tables. Links delay, lose, duplicate and
 * reorder packets. The data plane is a walk through the installed forwarding entries, which fails
 * over as the real one does. The host also asserts the promises of te/router.h as they are used.
 *
 * Router n has the ID 10.255.0.0 + n. Link k is 10.0.k.0/24 (carrying into the second byte), and
 * its ends are .1 and .2. A router's interfaces are eth0, eth1 and so on, in the order of its
 * links.
 */
#pragma once

#include <criterion/criterion.h>
#include <uthash.h>

#include "base/random.h"
#include "base/timer.h"
#include "rsvp/errors.h"
#include "rsvp/route.h"
#include "te/router.h"

#define SECONDS UINT64_C(1000)
#define MINUTES (60 * SECONDS)
#define MBPS UINT64_C(1000)
#define SIM_BFD_MS 150
#define SIM_EPOCH_S INT64_C(1800000000) /* the wall clock when a simulation starts */
#define SIM_SWEEP_MS MINUTES
#define SIM_LINK_KBPS (1000 * MBPS)

/* A byte counter that rises steadily. */
struct sim_counter {
	uint64_t kbps;
	uint64_t since_ms;
	uint64_t bytes; /* then */
};

struct sim_port {
	struct sim_router *router;
	struct sim_link *link;
	struct sim_port *peer;
	ipv4_t address;
	struct intent_interface intent;
	struct sim_port *next;

	/* What leaves by it. Delay and loss are felt by probes alone. */
	struct sim_counter sent;
	uint64_t delay_ms;
	unsigned int loss_percent;

	struct link_advertisement advertised; /* zeroed until it has been */
	size_t floods;
};

struct sim_link {
	struct sim_port ends[2];
	uint32_t metric;
	uint64_t advertised_kbps; /* what the topology says; each port's intent says what is true */
	struct srlgs srlgs;
	struct groups groups;
	uint32_t mtu;
	uint64_t speed_kbps; /* 0 if it has none */
	bool carrier;
	bool silent; /* it loses everything, with its carrier up */
	bool bfd; /* silence is noticed after SIM_BFD_MS, by the data plane and then by the agent */
	bool bfd_down;
	struct timer bfd_timer;
	struct sim_link *next;
};

struct sim_entry {
	struct fwd_entry entry;
	struct sim_counter forwarded;
	size_t prefix_count;
	bool leftover;
	UT_hash_handle hh;
};

struct sim_route {
	struct fwd_steering steering; /* these two are the key */
	uint32_t tunnel_index;
	bool leftover;
	UT_hash_handle hh;
};

struct sim_record {
	struct sim_record *prev, *next;
	size_t length;
	uint8_t bytes[];
};

struct sim_router {
	struct sim *sim;
	size_t number;
	ipv4_t id;
	struct router *core; /* NULL while its agent is not running */
	struct timer wake;
	int64_t clock_error_ms; /* of its wall clock */
	struct sim_port *ports;
	bool deaf;		/* it hears nothing from the IGP */
	uint16_t open_ports[2]; /* UDP */

	/* Its configuration, which sim_apply() hands over with the ports' and the topology. */
	struct intent settings;
	struct intent_tunnel *tunnels;
	size_t tunnel_count;
	struct intent_p2mp *trees;
	size_t tree_count;

	struct sim_entry *entries;
	struct sim_route *routes;
	bool has_maps; /* an agent has run since it was powered on */
	struct sim_record *records;
	struct timer sweep;
	struct fwd_adjacency adjacency; /* zeroed if it has none */
	size_t events[EVENT_LOST];	/* how many of each kind it has notified */
	size_t probe_counts[PROBE_OTHER + 1];
	size_t watch_count;
	size_t entries_max;
	uint64_t installs;
	struct status *status;
};

/* A packet as it was sent, decoded. */
struct sim_message {
	size_t from;
	size_t to;
	uint64_t time_ms;
	struct rsvp_message message;
	struct sim_message *prev, *next;
	uint8_t bytes[];
};

struct sim {
	struct timer_queue clock;
	struct random random;
	struct arena arena;
	struct sim_router *routers;
	size_t router_count;
	struct sim_link *links;
	size_t link_count;
	struct sim_packet *in_flight;

	unsigned int loss_percent;
	unsigned int duplicate_percent;
	uint64_t jitter_ms; /* added at random to each packet's delay of 1 ms, so it reorders */
	bool ip_routing;    /* every router has a route to every other, as with an IGP */
	bool igp;	    /* the topology is learnt, and not configured; see igp.c */
	uint64_t flood_ms;  /* how long a change takes to be learnt; SIM_FLOOD_MS at first */
	struct timer flood;
	struct sim_datagram *datagrams;
	struct sim_probe *probes;
	bool recording;
	struct sim_message *recorded;

	/* Called after every event. */
	void (*watch)(struct sim *sim, void *context);
	void *watch_context;
};

/* network.c: building and breaking. SIM_LOG=1 in the environment prints what the routers report. */
struct sim *sim_new(size_t router_count, uint64_t seed);
/* From links such as "0-1 1-2 0-2:50": router numbers, and a metric if it is not 10. */
struct sim *sim_from(const char *links, uint64_t seed);
/* backbone.c: a REPETITA graph in ../shared/topologies, or NULL if that is absent. */
struct sim *sim_from_backbone(const char *name, uint64_t seed);
void sim_free(struct sim *sim);
struct sim_link *sim_connect(struct sim *sim, size_t a, size_t b, uint32_t metric);
/* The first port of `from` that faces `to`. */
struct sim_port *sim_port(const struct sim *sim, size_t from, size_t to);
ipv4_t sim_id(size_t router);

/* Adds a tunnel to the configuration of `from`. The pointer is good until the next is added. */
struct intent_tunnel *sim_add_tunnel(struct sim *sim, size_t from, size_t to, const char *name,
				     uint64_t kbps);
/* Adds a path after those that the tunnel has. The pointer is good until the next is added. */
struct intent_path *sim_add_path(struct sim *sim, struct intent_tunnel *tunnel, const char *name,
				 enum path_role role);
/* Gives the tunnel's path at `position` constraints of its own, for the caller to fill in. */
struct constraints *sim_constrain(struct sim *sim, struct intent_tunnel *tunnel, size_t position);
struct intent_path *sim_edit_path(struct sim *sim, struct intent_tunnel *tunnel, size_t position);
void sim_add_prefix(struct sim *sim, struct intent_tunnel *tunnel, const char *prefix);
void sim_set_hellos(struct sim *sim, enum hello_mode mode);
void sim_protect(struct intent_tunnel *tunnel, bool node);
/* What router_check() says of the configuration as it now stands. */
bool sim_check(struct sim *sim, size_t number);
void sim_apply(struct sim *sim, size_t number);
void sim_start(struct sim *sim, size_t number);
void sim_start_all(struct sim *sim);
/* As SIGKILL does: the forwarding entries and the records stay, for the next start to adopt. */
void sim_kill(struct sim *sim, size_t number);
void sim_set_carrier(struct sim_link *link, bool up);
void sim_set_silent(struct sim_link *link, bool silent);
/* Takes a router away with its entries and all its links, or brings it back empty. */
void sim_set_power(struct sim *sim, size_t number, bool on);
/* Whether the router obeyed. It is given a moment to act. */
bool sim_order(struct sim *sim, size_t number, struct order order);
void sim_run(struct sim *sim, uint64_t duration_ms);

/* faults.c. A pick is below `count`. Harm may also give a tunnel another bandwidth and priority. */
size_t sim_pick(struct sim *sim, size_t count);
void sim_do_harm(struct sim *sim, uint64_t largest_kbps);
/* Of messages at random, and on silent links. */
void sim_end_loss(struct sim *sim);
/* Ends every fault, and applies every configuration. */
void sim_mend(struct sim *sim);

/* audit.c: no loop, no black hole where a path exists, no link overbooked, and nothing leaked. */
struct sim_census {
	size_t up; /* of the running routers' configured tunnels */
	size_t down;
};
bool sim_audit(struct sim *sim, struct sim_census *census, struct error *fault);

/* host.c: what the cores are plugged into. */
struct router_host sim_host(struct sim_router *router);
void sim_host_clear(struct sim_router *router);
void sim_forget_records(struct sim_router *router);
/* As the daemon does when it starts, and when its file of them has grown. */
void sim_rewrite_records(struct sim_router *router);
/* Hands a new core what the last one left. */
void sim_host_adopt(struct sim_router *router);
/* Brackets each call into a core. */
void sim_enter(struct sim_router *router);
void sim_leave(struct sim_router *router);
struct sim_port *sim_next_hop_port(const struct sim_router *router, const struct fwd_next_hop *hop);

/* wire.c: packets between routers. */
bool sim_send(struct sim_router *router, const struct outgoing_packet *packet);
/* pcap.c: does nothing unless SIM_PCAP in the environment names a directory. */
void sim_capture(const struct sim *sim, const struct outgoing_packet *packet);
/* The first step of a shortest way over links with carrier, if `ip_routing` or it is on-link. */
struct sim_port *sim_ip_route(const struct sim_router *from, ipv4_t destination);
void sim_wire_clear(struct sim *sim);
/* Sends a message of the test's own making, as if router `from` had. */
void sim_inject(struct sim *sim, size_t from, size_t to, const struct rsvp_message *message);
void sim_inject_bytes(struct sim *sim, size_t from, size_t to, const uint8_t *bytes, size_t length);
/* Among the messages sent while `recording`. */
const struct rsvp_message *sim_last(const struct sim *sim, size_t from, size_t to,
				    enum rsvp_type type);
size_t sim_count(const struct sim *sim, size_t from, size_t to, enum rsvp_type type);
void sim_forget_messages(struct sim *sim);

/* igp.c. Router n has the prefixes 10.200.n.0/24 and 2001:db8:n::/48 behind it. */
#define SIM_FLOOD_MS 100
struct topology sim_topology(const struct sim *sim, struct arena *arena);
void sim_advertise(struct sim_router *router, const struct link_advertisement *link);
/* Has every router learn the network as it is `flood_ms` from now. */
void sim_flood(struct sim *sim);

/* probes.c: UDP. */
bool sim_send_labelled(struct sim_router *router, const struct fwd_leg *leg, const uint8_t *packet,
		       size_t length);
bool sim_send_datagram(struct sim_router *router, const struct udp_datagram *datagram);
uint64_t sim_wall_clock_us(const struct sim_router *router);
void sim_probes_clear(struct sim *sim);

/* lsp_probes.c. Without a leg, the packet goes by IP routing. */
bool sim_send_probe(const struct sim_router *router, const struct fwd_leg *leg, uint8_t ttl,
		    const uint8_t *packet, size_t length);
bool sim_look_up(const struct sim_router *router, struct fwd_key key, struct fwd_entry *entry,
		 struct fwd_path paths[FWD_PATHS_MAX]);
void sim_lsp_probes_clear(struct sim *sim);

/* walk.c: the data plane. */
bool sim_leg_is_alive(const struct sim_router *router, const struct fwd_leg *leg);
struct sim_walk {
	char text[256]; /* "0 1 2", ending in " lost" or " loop" if it did not come out as IP */
	bool delivered;
	struct sim_port *arrival; /* by which it reached its last router */
	uint64_t delay_ms;	  /* for a probe, as is the next */
	unsigned int loss_percent;
};
struct sim_walk sim_walk(const struct sim_router *router, struct fwd_key key);

struct sim_walk sim_walk_leg(const struct sim_router *router, const struct fwd_leg *leg);
#define SIM_ROUTERS_MAX 1024
struct sim_spread {
	uint8_t received[SIM_ROUTERS_MAX]; /* copies that left the LSP, by router */
	size_t copies;			   /* that crossed a link */
	size_t lost;
};
struct sim_spread sim_spread(const struct sim_router *router, struct fwd_key key);
struct sim_entry *sim_entry(const struct sim_router *router, struct fwd_key key);
/* The entry that a prefix is routed to, or NULL. */
const struct fwd_entry *sim_routed(const struct sim *sim, size_t router, const char *prefix);
uint64_t sim_counted(const struct sim *sim, const struct sim_counter *counter);
void sim_set_rate(const struct sim *sim, struct sim_counter *counter, uint64_t kbps);

/* inspect.c. What these return is good until the next look at the same router. */
const struct status *sim_status(struct sim *sim, size_t number);
const struct status_tunnel *sim_tunnel(struct sim *sim, size_t router, const char *name);
/* The newest LSP with this signalled name, or NULL. */
const struct status_lsp *sim_lsp(struct sim *sim, size_t router, const char *name);
uint64_t sim_reserved_kbps(struct sim *sim, size_t from, size_t to);
/* Where a packet sent into the tunnel goes; "down" if there is no way in. */
struct sim_walk sim_trace(struct sim *sim, size_t router, const char *name);
/* Counts in `*gaps` the events after which a packet sent into the tunnel would be lost. */
void sim_watch_tunnel(struct sim *sim, size_t router, const char *name, size_t *gaps);
/* Removes every tunnel, lets things settle, asserts that nothing is left anywhere, and frees. */
void sim_finish(struct sim *sim);

#define assert_path(sim, router, name, expected)                                                \
	do {                                                                                    \
		const struct sim_walk walked = sim_trace(sim, router, name);                    \
		cr_assert_str_eq(walked.text, expected, "went \"%s\", not \"%s\"", walked.text, \
				 expected);                                                     \
	} while (0)

#define assert_contains(text, part) \
	cr_assert(strstr((text) ?: "", part), "\"%s\" lacks \"%s\"", (text) ?: "", part)

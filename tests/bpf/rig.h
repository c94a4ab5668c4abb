// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * One router with the real programs, in a network and mount namespace of the test's own. The test
 * plays the host, and sends and receives whole frames at the far end of each veth pair.
 *
 *   west-far ---- west [        ] east  ---- east-far     next hop 10.0.1.2
 *       192.0.2.1/24   [ router ] south ---- south-far    next hop 10.0.2.2
 *   2001:db8:1::1/64   [        ] mplste0 -- mplste0-peer
 *
 * 198.51.100.0/24 and 2001:db8:7::/64 are routed into tunnel RIG_TUNNEL.
 */
#pragma once

#include <criterion/criterion.h>

#include "dataplane/dataplane.h"
#include "packet.h"

#define RIG_BPFFS "/sys/fs/bpf"
#define RIG_BPF_DIR RIG_BPFFS "/lab/router"
#define RIG_TUNNEL 0xabcde
#define RIG_ENTRIES_MAX 600
#define RIG_PATIENCE_MS 5000

enum side {
	WEST,
	EAST,
	SOUTH,
	SIDE_COUNT,
};

struct rig_side {
	struct dataplane_link link;
	struct fwd_next_hop next_hop;
	uint8_t neighbor_mac[MAC_SIZE];
	bool neighbor_unknown; /* to the host, when the data plane asks */
	int needed;	       /* calls to need its next hop, less calls to release it */
	int far_program;       /* the link that holds it */
	int far_socket;
	int kernel_socket; /* sees what the program passes */
};

struct rig {
	struct dataplane *dataplane;
	struct rig_side sides[SIDE_COUNT];
	int steering_socket;
};

extern struct rig rig;

/* The namespaces and a bpffs, and nothing in them. */
void rig_isolate(void);
/* All of the drawing, with the data plane open and attached. */
void rig_start(void);
void rig_stop(void);

struct dataplane *rig_try_open(const char *bpf_dir, struct error *error);
/* Opens the data plane and reports the links. */
void rig_open(void);
void rig_attach(void);
void rig_shell(const char *command);
/* Attaches a program that passes everything, until the returned link is closed. */
int rig_attach_other_program(const char *interface);
void rig_set_carrier(enum side side, bool up);

struct fwd_leg rig_leg(enum side side, const uint32_t *labels, size_t label_count);
#define LEG(side, ...)                             \
	rig_leg(side, (uint32_t[]){ __VA_ARGS__ }, \
		sizeof((uint32_t[]){ __VA_ARGS__ }) / sizeof(uint32_t))
#define BARE_LEG(side) rig_leg(side, NULL, 0)
#define NO_LEG ((struct fwd_leg){ 0 })
#define LABEL_KEY(label) ((struct fwd_key){ FWD_KEY_LABEL, label })
#define TUNNEL_KEY(index) ((struct fwd_key){ FWD_KEY_TUNNEL, index })

/* With no primary, the entry pops its label and looks beneath. */
void rig_install(struct fwd_key key, struct fwd_leg primary, struct fwd_leg backup);

struct status *rig_status(void);
/* The entry's status, less its paths. */
struct status_entry rig_entry(struct fwd_key key);
/* NULL sums all reasons but the host's stray multicasts. */
uint64_t rig_counter(const char *name);
void rig_await_counter(const char *name, uint64_t packets, const char *what);

void rig_send_frame(int socket, const struct frame *frame);
/* From the neighbour on that side to the router. Returns the frame. */
struct frame rig_send(enum side side, const struct packet *packet);
/* The next unicast frame; the test fails if none comes. */
struct frame rig_receive(int socket, const char *what);
void rig_expect_frame(int socket, const struct frame *expected, const char *what);
/* From the router to the neighbour on that side. */
void rig_expect(enum side side, const struct packet *packet, const char *what);
/* Sends IPv4 under `label` from the west, and expects it on `side` under `out_label`. */
void rig_expect_swap(uint32_t label, enum side side, uint32_t out_label);

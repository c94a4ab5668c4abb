// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The data plane: keeps the BPF programs attached and their maps equal to the forwarding entries.
 *
 * This is the only user of libbpf, and it does no netlink: the host tells it of links and
 * neighbours. Maps and attachments are pinned, so forwarding goes on without the agent, and the
 * next agent adopts them. All calls come from one thread, in the network namespace that forwards.
 *
 * Start in this order: open, report every link, attach, install, and later sweep.
 */
#pragma once

#include "base/error.h"
#include "te/status.h"

#define MAC_SIZE 6
#define DATAPLANE_ENTRIES_DEFAULT 131072

/*
 * The steering pair is a veth pair that the host makes. Routes into tunnels lead out of
 * STEERING_DEVICE, each tunnel's to a gateway whose permanent neighbour has the address from
 * dataplane_steering_mac(). STEERING_DEVICE needs `tx off` and has no program. STEERING_PEER
 * receives, and its program labels and sends on what arrives. Both are up, with an MTU of at most
 * STEERING_MTU_MAX.
 */
#define STEERING_DEVICE "mplste0"
#define STEERING_PEER "mplste0-peer"
#define STEERING_MTU_MAX 16000

/* 02:4d:54, then the index in three bytes, most significant first. */
void dataplane_steering_mac(uint32_t tunnel_index, uint8_t mac[MAC_SIZE]);

struct dataplane_host {
	void *context;
	/*
	 * An entry has come to use this next hop, whose interface may not exist yet. Resolve it and
	 * keep it resolved. If the kernel knows the answer, call dataplane_neighbor_changed()
	 * before returning, so that the entry's first packet is forwarded. Call nothing else from
	 * here. For a next hop with no interface, call dataplane_route_changed() instead.
	 */
	void (*need_next_hop)(void *context, const struct fwd_next_hop *next_hop);
	/* Once for each need_next_hop(), when the last entry has left it. Not called by close. */
	void (*release_next_hop)(void *context, const struct fwd_next_hop *next_hop);
};

struct dataplane_options {
	const char *bpf_dir;  /* on a bpffs; created if it is missing */
	uint32_t entries_max; /* 0 for the default; adopted maps keep the size that they have */
};

struct dataplane_link {
	char name[INTERFACE_NAME_SIZE];
	uint32_t ifindex;
	uint8_t mac[MAC_SIZE];
	uint32_t mtu;
	bool up;		      /* administratively, and with carrier */
	uint32_t vlan_parent_ifindex; /* of an 802.1Q subinterface whose parent is here; else 0 */
	bool bond;
};

/*
 * Creates the pinned maps or adopts those that are there, and loads the programs. The directory is
 * locked against other agents. A failure leaves the host as it was. Makes no call to `host`. Maps
 * that are damaged, or of a layout that we do not know, are replaced with a warning.
 */
struct dataplane *dataplane_open(const struct dataplane_options *options,
				 const struct dataplane_host *host, struct error *error);
/* Whether open found an earlier agent's maps. If not, undo a failed start with destroy. */
bool dataplane_adopted(const struct dataplane *dataplane);
/* Frees `dataplane`, which may be NULL. Forwarding stays as it is. */
void dataplane_close(struct dataplane *dataplane);
/* Frees `dataplane`, detaches its programs, and removes its pins and their directory. */
bool dataplane_destroy(struct dataplane *dataplane, struct error *error);
/* The same with no agent, whatever the layout version. A missing directory is a success. */
bool dataplane_cleanup(const char *bpf_dir, struct error *error);

/*
 * Report every link, new or changed. Links are known by ifindex, so a rename is a change. A link
 * that is renamed or removed is detached. Carrier loss costs one store for each next hop on it.
 */
void dataplane_link_changed(struct dataplane *dataplane, const struct dataplane_link *state);
void dataplane_link_removed(struct dataplane *dataplane, uint32_t ifindex);
/*
 * These two use only the maps, so one other thread may call them, to repair sooner than this one
 * can. A next hop is dead while either thread says so.
 */
void dataplane_carrier_changed(struct dataplane *dataplane, uint32_t ifindex, bool present);
bool dataplane_has_port(const struct dataplane *dataplane, uint32_t ifindex);
/*
 * `mac` is NULL when the kernel has lost the neighbour or failed to resolve it: backups take over,
 * and entries without one keep to the last address. Next hops that nothing uses are ignored.
 */
void dataplane_neighbor_changed(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
				const uint8_t *mac);

/*
 * The same for a next hop with no interface: the host's route to it now leaves by `interface`, to
 * the neighbour or gateway at `mac`. `interface` is NULL when there is no route.
 */
void dataplane_route_changed(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
			     const char *interface, const uint8_t *mac);

/* Until the first call, maps keep what they had: when new, uniform TTL and traffic class 0. */
void dataplane_configure(struct dataplane *dataplane, const struct fwd_settings *settings);
/*
 * The largest labelled packet to send there, if less than the link's MTU; 0 for no such limit. It
 * is kept by name, so the interface need not exist yet.
 */
void dataplane_set_mpls_mtu(struct dataplane *dataplane, const char *interface, uint32_t mtu);

/*
 * Takes labelled and tunnel-bound traffic on a link that has been reported: in XDP if it can, else
 * in tc, choosing again as the link changes. An earlier agent's programs are replaced in place, and
 * other tools' are left alone. Attaching again does nothing.
 */
bool dataplane_attach(struct dataplane *dataplane, const char *interface, struct error *error);
/* Whether this agent or an earlier one has attached there. */
bool dataplane_is_attached(const struct dataplane *dataplane, const char *interface);
void dataplane_detach(struct dataplane *dataplane, const char *interface);
/* Attaches to STEERING_PEER. Call it again if the pair has been made anew. */
bool dataplane_attach_steering(struct dataplane *dataplane, uint32_t device_ifindex,
			       uint32_t peer_ifindex, struct error *error);

/* Attaches to the far end of a forwarding adjacency's pair, which has been reported. */
bool dataplane_attach_adjacency(struct dataplane *dataplane, const char *interface,
				struct error *error);

/*
 * Adds or atomically replaces an entry, which keeps its counters. On failure the old one, if any,
 * stays. Interfaces that it names need not exist yet.
 */
bool dataplane_install(struct dataplane *dataplane, const struct fwd_entry *entry,
		       struct error *error);
void dataplane_uninstall(struct dataplane *dataplane, struct fwd_key key);
/*
 * If true, making the removals and then the installs, in any order and with none other between,
 * will not fail for want of room. An entry takes one place for each of its paths, and at least one;
 * one that replicates takes one more.
 */
bool dataplane_has_room(const struct dataplane *dataplane, const struct fwd_change *change,
			struct error *error);
/* The largest IP packet that fits all of a tunnel's legs; 0 if that is not known. */
uint32_t dataplane_tunnel_mtu(const struct dataplane *dataplane, uint32_t tunnel_index);

/* Multicast from links enters tunnels by these, as the kernel's routes serve only this host's. */
bool dataplane_add_groups(struct dataplane *dataplane, const struct ip_prefix *prefix,
			  uint32_t tunnel_index, struct error *error);
/* Does nothing unless they enter that tunnel. */
void dataplane_remove_groups(struct dataplane *dataplane, const struct ip_prefix *prefix,
			     uint32_t tunnel_index);
/* What leaves an LSP here goes out of those that list its group. They need not exist yet. */
void dataplane_set_receivers(struct dataplane *dataplane, const struct intent_interface *interfaces,
			     size_t count);

/* A deeper label stack, coming or going, is not punted but counted and dropped. */
#define PUNT_LABELS_MAX 32

enum punt_reason {
	PUNT_TTL_EXPIRED,
	PUNT_TOO_BIG,
	PUNT_ROUTER_ALERT, /* `out_stack` lacks the alert label, and the MTU is yet to be checked */
	PUNT_PROBE, /* LSP ping or BFD, with no leg: at an LSP's end, or under an unknown label */
};

/* A packet that is left to the agent. Stacks are shims in host order, outermost first. */
struct dataplane_punt {
	enum punt_reason reason;
	char interface[INTERFACE_NAME_SIZE]; /* where it came in; STEERING_PEER at a head end */
	uint32_t ifindex;
	struct fwd_key key; /* a label, after those popped above it; or a tunnel */

	const uint8_t *frame; /* all of it as it came, from the Ethernet header on */
	size_t frame_length;
	uint32_t in_stack[PUNT_LABELS_MAX];
	size_t in_count;
	const uint8_t *payload; /* in `frame`, beneath all labels; may end in Ethernet padding */
	size_t payload_length;

	/* How it would have left. The leg is absent if it expired under a label that ends here. */
	struct fwd_leg leg;
	uint32_t out_stack[PUNT_LABELS_MAX]; /* the leg's labels, then those that stay beneath */
	size_t out_count;
	uint8_t ip_ttl_max; /* lower the payload's TTL to this; 255 unless its last label is popped
			     */
	uint32_t mtu;	    /* for `out_stack` and payload together */
};

/* Readable while punts wait. The programs limit their rate, and drop what finds no room. */
int dataplane_punt_fd(const struct dataplane *dataplane);
/* Never blocks. A punt lasts for the call to `take`, which may call dataplane_send(). */
void dataplane_drain_punts(struct dataplane *dataplane,
			   void (*take)(void *context, const struct dataplane_punt *punt),
			   void *context);
/*
 * Sends `packet`, which starts at its label stack or IP header as `ethertype` (in host order) says,
 * to a next hop that is used or held. False if that is unresolved or the kernel refuses the frame.
 */
bool dataplane_send(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
		    uint16_t ethertype, const void *packet, size_t length);

/* Counted. Keeps a next hop resolved for dataplane_send(), whether or not an entry uses it. */
void dataplane_hold_next_hop(struct dataplane *dataplane, const struct fwd_next_hop *next_hop);
void dataplane_release_next_hop(struct dataplane *dataplane, const struct fwd_next_hop *next_hop);

/* Visits the entries that an earlier agent left, and this one has not installed. */
void dataplane_for_each_adopted(const struct dataplane *dataplane,
				void (*visit)(void *context, struct fwd_key key), void *context);
/* Removes the adopted entries and attachments that this agent has not installed or attached. */
void dataplane_sweep(struct dataplane *dataplane);

/* An entry as packets meet it: each path's primary is the leg in use. False if there is none. */
bool dataplane_look_up(const struct dataplane *dataplane, struct fwd_key key,
		       struct fwd_entry *entry, struct fwd_path paths[FWD_PATHS_MAX]);
/* Compares the maps and attachments with what was put there. If they differ, says where first. */
bool dataplane_audit(const struct dataplane *dataplane, struct error *error);

/* What an entry has forwarded; 0 if there is none. */
uint64_t dataplane_bytes(const struct dataplane *dataplane, struct fwd_key key);
/* Fills `status->forwarding`, from the status's arena. */
void dataplane_status(struct dataplane *dataplane, struct status *status);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The views of `mplstectl show`. A view is a few sections, and a section is one list in the agent's
 * state, turned into records: an array with --json, else a table.
 */
#pragma once

#include "ctl/commands.h"
#include "ctl/output.h"
#include "ctl/record.h"

#define PATH_TUNNELS "ietf-te:te/tunnels/tunnel"
#define PATH_P2MP_TUNNELS "ietf-te:te/mplsted:p2mp-tunnels/p2mp-tunnel"
#define PATH_BYPASSES "mplsted:state/bypasses/bypass"
#define PATH_LSPS "ietf-te:te/lsps-state/lsp"
#define PATH_PROTOCOLS "ietf-routing:routing/control-plane-protocols/control-plane-protocol"
#define PATH_SUMMARY "mplsted:state/summary"

/* What tunnel_record() reads. */
#define TUNNEL_FIELDS "mplsted:state;ietf-te-mpls:bandwidth-mpls/set-bandwidth"

#define SECTIONS_MAX 4
#define NAME_MEMBERS_MAX 4

#define NO_SUCH_TUNNEL "there is no tunnel \"%s\"; see " PROGRAM_NAME " show tunnels"

struct section {
	const char *member; /* of the report */
	const char *path;   /* in RESTCONF, of a list or a container */
	const char *within; /* optional: the part of each of its entries that holds ours */
	const char *fields; /* optional: all that is read of each entry, if not `within` */

	/* Each entry gives a record by `mappings` and `complete`, either of which may be NULL... */
	const struct mapping *mappings;
	void (*complete)(json_t *record, const json_t *entry);
	/* ...unless this is set, to append any number of them. */
	void (*expand)(json_t *records, const json_t *entry);

	const char *name_members[NAME_MEMBERS_MAX]; /* those that NAME is compared with */
	void (*describe)(json_t *record);	    /* optional: adds members only for the table */
	/* Optional. Appends the table's rows for a record, in place of the record itself. */
	void (*rows)(json_t *rows, const json_t *record);
	const struct field *columns;
};

struct view {
	const struct section *sections[SECTIONS_MAX];
	/* Optional. Relates the sections of the report to each other. */
	void (*join)(json_t *report);
	/* Optional. Takes over when NAME is given. */
	bool (*show_one)(const struct client *client, const char *name, bool json,
			 struct error *error);
};

extern const struct view view_bfd;
extern const struct view view_counters;
extern const struct view view_forwarding;
extern const struct view view_igp;
extern const struct view view_interfaces;
extern const struct view view_lsps;
extern const struct view view_neighbors;
extern const struct view view_performance;
extern const struct view view_routes;
extern const struct view view_topology;
extern const struct view view_tunnels;

extern const struct section section_p2mp_tunnels;
extern const struct section section_sub_lsps;

/* The record of an entry of PATH_P2MP_TUNNELS. It has "leaves", as no other tunnel's has. */
json_t *p2mp_record(const json_t *entry);
void p2mp_print(json_t *record);
/* Draws the tree that the "hops" of `leaves` make, and says why any has none. */
void p2mp_draw(const json_t *leaves);
/* "up", "down", "disabled" or "not-forwarding". */
const char *tunnel_state_word(const json_t *state);
/* Adds the members for the table of LSPs or of sub-LSPs. */
void lsp_describe(json_t *record);

/* The numbers in `labels` as "17/100004", the outermost first. The caller frees it. */
char *label_stack_text(const json_t *labels);
/* The next hop of a record as "10.0.12.2 on eth1", or without the interface if it has none. */
char *next_hop_text(const json_t *record, const char *interface_member);

/* Adds the paths and their protection from `state`, a tunnel's, if it has several. */
void paths_add(json_t *record, const json_t *state);
/* Adds the members that sum up a tunnel's path protection for people. */
void paths_describe(json_t *record);
void paths_print(const json_t *record);

/* The record of an entry of PATH_TUNNELS or PATH_BYPASSES. */
json_t *tunnel_record(const json_t *entry);
/* The record of the configured tunnel, P2MP tunnel or automatic bypass of that name. */
enum client_result tunnel_fetch(const struct client *client, const char *name, json_t **record,
				struct error *error);

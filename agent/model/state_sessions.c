// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* RSVP's own view of the LSPs: sessions, with their path and reservation state blocks. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "model/state.h"

/* The type has nothing below 1 but zero, and no infinity; a peer may send any bits. */
static void set_float(struct lyd_node *block, const char *spec, const char *name, float value)
{
	char path[32], text[32];

	snprintf(path, sizeof(path), "%s-%s", spec, name);
	snprintf(text, sizeof(text), "%a", value >= 1 ? (double)MIN(value, FLT_MAX) : 0.0);
	tree_set(block, path, text);
}

static struct lyd_node *add_block(struct lyd_node *session, const char *list, const char *spec,
				  uint16_t lsp_id, const struct status_block *state)
{
	struct lyd_node *block = tree_add_named(session, list, NULL);

	tree_set_number(block, "source-port", lsp_id);
	if (state->expires)
		tree_set_number(block, "expires-in", state->expires_in_s);
	set_float(block, spec, "average-rate", state->traffic.rate);
	set_float(block, spec, "size", state->traffic.bucket_bytes);
	set_float(block, spec, "peak-rate", state->traffic.peak_rate);
	tree_set_number(block, "min-policed-unit", state->traffic.min_policed_bytes);
	tree_set_number(block, "max-packet-size", state->traffic.max_packet_bytes);
	return block;
}

static void add_blocks(struct lyd_node *session, const struct status_lsp *lsp)
{
	add_block(session, "psbs/psb", "tspec", lsp->lsp_id, &lsp->path_state);
	if (lsp->resv_state.present)
		tree_set(add_block(session, "rsbs/rsb", "fspec", lsp->lsp_id, &lsp->resv_state),
			 "reservation-style",
			 lsp->shared_explicit ? "ietf-rsvp:reservation-shared-explicit" :
						"ietf-rsvp:reservation-fixed-filter");
}

static struct lyd_node *add_session(struct lyd_node *rsvp, const struct status_lsp *lsp)
{
	const struct addr_text endpoint = ipv4_text(lsp->destination);
	const struct addr_text extended_id = ipv4_text(lsp->extended_tunnel_id);
	const struct number_text tunnel_id = number_text(lsp->tunnel_id);
	const char *const keys[TREE_KEYS_MAX] = { endpoint.text, tunnel_id.text, extended_id.text };
	struct lyd_node *session =
		tree_add_keyed(rsvp, "globals/sessions/ietf-rsvp-te:session-te", keys);

	tree_set(session, "destination-port", tunnel_id.text);
	tree_set_number(session, "protocol-id", 0);
	tree_set_ipv4(session, "source", lsp->source);
	tree_set_ipv4(session, "destination", lsp->destination);
	tree_set_printable(session, "session-name", lsp->name);
	tree_set(session, "session-state", lsp->up ? "up" : "down");
	tree_set(session, "session-type", "mplsted:lsp-tunnel");
	return session;
}

static int compare_numbers(uint32_t a, uint32_t b)
{
	return (a > b) - (a < b);
}

static int compare_sessions(const struct status_lsp *a, const struct status_lsp *b)
{
	return compare_numbers(a->destination, b->destination)	   ?:
		       compare_numbers(a->tunnel_id, b->tunnel_id) ?:
		       compare_numbers(a->extended_tunnel_id, b->extended_tunnel_id);
}

/* An LSP that is up comes first, and speaks for its session. */
static int compare_lsps(const void *first, const void *second)
{
	const struct status_lsp *a = *(const struct status_lsp *const *)first;
	const struct status_lsp *b = *(const struct status_lsp *const *)second;

	return compare_sessions(a, b)		     ?:
		       compare_numbers(b->up, a->up) ?:
						       compare_numbers(a->lsp_id, b->lsp_id);
}

void report_sessions(struct report *report)
{
	const struct status *status = report->status;
	struct lyd_node *rsvp = report_find_routing(report, REPORT_RSVP);
	const struct status_lsp **sorted;
	struct lyd_node *session = NULL;

	if (!rsvp || !status->lsp_count)
		return;
	sorted = xcalloc(status->lsp_count, sizeof(const struct status_lsp *));
	for (size_t i = 0; i < status->lsp_count; i++)
		sorted[i] = &status->lsps[i];
	qsort(sorted, status->lsp_count, sizeof(const struct status_lsp *), compare_lsps);
	for (size_t i = 0; i < status->lsp_count; i++) {
		if (i == 0 || compare_sessions(sorted[i - 1], sorted[i]) != 0)
			session = add_session(rsvp, sorted[i]);
		add_blocks(session, sorted[i]);
	}
	free(sorted);
}

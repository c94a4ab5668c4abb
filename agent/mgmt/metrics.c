// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "mgmt/metrics.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/text.h"
#include "base/version.h"
#include "mgmt/reply.h"

#define BYTES_PER_KBIT 125

/* The samples of a metric must stand together, so each is written for all its subjects in turn. */
struct page {
	FILE *out;
	const struct status *status;
	const char *name; /* of the metric that is being written */
};

static void begin(struct page *page, const char *name, const char *help)
{
	const size_t length = strlen(name);

	page->name = name;
	fprintf(page->out, "# HELP mplsted_%s %s\n# TYPE mplsted_%s %s\n", name, help, name,
		length > 6 && strcmp(name + length - 6, "_total") == 0 ? "counter" : "gauge");
}

static void write_label(FILE *out, const char *name, const char *value)
{
	char *printable = text_printable(value);

	fprintf(out, "%s=\"", name);
	for (const char *at = printable; *at; at++)
		fprintf(out, *at == '"' || *at == '\\' ? "\\%c" : "%c", *at);
	fputc('"', out);
	free(printable);
}

/* The labels are names and values by turns. */
__attribute__((sentinel)) static void sample(const struct page *page, uint64_t value, ...)
{
	size_t count = 0;
	va_list labels;

	fprintf(page->out, "mplsted_%s", page->name);
	va_start(labels, value);
	for (const char *name; (name = va_arg(labels, const char *));) {
		fputc(count++ ? ',' : '{', page->out);
		write_label(page->out, name, va_arg(labels, const char *));
	}
	va_end(labels);
	fprintf(page->out, "%s %" PRIu64 "\n", count ? "}" : "", value);
}

static void single(struct page *page, const char *name, uint64_t value, const char *help)
{
	begin(page, name, help);
	sample(page, value, NULL);
}

static void write_totals(struct page *page)
{
	const struct status *status = page->status;
	const struct status_totals *totals = &status->totals;

	begin(page, "build_info", "The agent's version.");
	sample(page, 1, "version", MPLSTED_VERSION, NULL);
	single(page, "uptime_seconds", status->uptime_s, "Since the agent started.");
	single(page, "tunnels_enabled", totals->tunnels_enabled, "Tunnels that should be up.");
	single(page, "tunnels_forwarding", totals->tunnels_forwarding,
	       "Tunnels that are up, with a live next hop.");
	single(page, "bypasses", totals->bypasses, "Automatic bypasses.");
	single(page, "bypasses_up", totals->bypasses_up, "Automatic bypasses that are up.");
	single(page, "lsps", totals->lsps, "Signalled LSPs, in any role.");
	single(page, "lsps_up", totals->lsps_up, "Signalled LSPs that are up.");
	single(page, "forwarding_entries", totals->entries, "Entries in the maps.");
	single(page, "forwarding_entries_limit", status->forwarding.entries_max,
	       "The most that the maps hold.");
	if (status->igp.protocol != IGP_NONE)
		single(page, "igp_up", status->igp.reading,
		       "Whether the TE database is being read from FRR.");
	begin(page, "dataplane_packets_total",
	      "Packets that were not simply forwarded, by reason.");
	for (size_t i = 0; i < status->forwarding.counter_count; i++)
		sample(page, status->forwarding.counters[i].packets, "reason",
		       status->forwarding.counters[i].name, NULL);
}

enum {
	TUNNEL_UP,
	TUNNEL_BANDWIDTH,
	TUNNEL_CHANGES,
	TUNNEL_PACKETS,
	TUNNEL_BYTES,
	TUNNEL_ON_BACKUP
};

static void write_tunnel(const struct page *page, size_t metric, const struct status_tunnel *tunnel)
{
	const struct status_entry *found =
		status_find_entry(page->status, (struct fwd_key){ FWD_KEY_TUNNEL, tunnel->index });
	const struct status_entry entry = found ? *found : (struct status_entry){ 0 };
	const uint64_t values[] = {
		[TUNNEL_UP] = tunnel->up && entry.usable,
		[TUNNEL_BANDWIDTH] = tunnel->bandwidth_kbps * BYTES_PER_KBIT,
		[TUNNEL_CHANGES] = tunnel->path_changes,
		[TUNNEL_PACKETS] = entry.packets,
		[TUNNEL_BYTES] = entry.bytes,
		[TUNNEL_ON_BACKUP] =
			entry.on_backup || (tunnel->active && tunnel->active->repaired),
	};

	if (tunnel->enabled && !tunnel->automatic)
		sample(page, values[metric], "tunnel", tunnel->name, NULL);
}

static void write_tunnels(struct page *page)
{
	static const char *const metrics[][2] = {
		[TUNNEL_UP] = { "tunnel_up", "Whether the tunnel is up and forwarding." },
		[TUNNEL_BANDWIDTH] = { "tunnel_reserved_bytes_per_second", "As signalled." },
		[TUNNEL_CHANGES] = { "tunnel_path_changes_total", "Moves to another LSP or path." },
		[TUNNEL_PACKETS] = { "tunnel_packets_total",
				     "Sent into the tunnel since it came up." },
		[TUNNEL_BYTES] = { "tunnel_bytes_total", "Sent into the tunnel since it came up." },
		[TUNNEL_ON_BACKUP] = { "tunnel_on_backup",
				       "Whether this router is repairing its first hop." },
	};
	const struct status *status = page->status;

	for (size_t metric = 0; metric < ARRAY_SIZE(metrics); metric++) {
		begin(page, metrics[metric][0], metrics[metric][1]);
		for (size_t i = 0; i < status->tunnel_count; i++)
			write_tunnel(page, metric, &status->tunnels[i]);
		for (size_t i = 0; i < status->p2mp_count; i++) {
			const struct status_p2mp *tree = &status->p2mp_tunnels[i];

			write_tunnel(
				page, metric,
				&(struct status_tunnel){ tree->name, .enabled = tree->enabled,
							 .up = tree->leaves_up == tree->leaf_count,
							 .index = tree->index,
							 .bandwidth_kbps = tree->bandwidth_kbps,
							 .path_changes = tree->path_changes });
		}
	}
}

static void write_interfaces(struct page *page)
{
	static const char *const metrics[][2] = {
		{ "interface_up", "Whether the interface is up, with carrier." },
		{ "interface_reservable_bytes_per_second", "Left out where there is no limit." },
		{ "interface_reserved_bytes_per_second", "By signalled and static LSPs." },
		{ "rsvp_sent_packets_total", "RSVP packets sent." },
		{ "rsvp_received_packets_total", "RSVP packets received." },
		{ "rsvp_dropped_messages_total", "RSVP messages received and not acted on." },
		{ "rsvp_unauthentic_messages_total",
		  "Of those, the ones that failed authentication." },
		{ "rsvp_retransmitted_messages_total",
		  "RSVP messages sent again for want of an Ack." },
	};

	for (size_t metric = 0; metric < ARRAY_SIZE(metrics); metric++) {
		begin(page, metrics[metric][0], metrics[metric][1]);
		for (size_t i = 0; i < page->status->interface_count; i++) {
			const struct status_interface *each = &page->status->interfaces[i];
			const uint64_t values[ARRAY_SIZE(metrics)] = {
				each->up,
				each->reservable_kbps == BANDWIDTH_UNLIMITED ?
					BANDWIDTH_UNLIMITED :
					each->reservable_kbps * BYTES_PER_KBIT,
				each->reserved_kbps * BYTES_PER_KBIT,
				each->counters.packets_sent,
				each->counters.packets_received,
				each->counters.dropped,
				each->counters.unauthentic,
				each->counters.retransmitted,
			};

			if (values[metric] != BANDWIDTH_UNLIMITED)
				sample(page, values[metric], "interface", each->name, NULL);
		}
	}
}

static void sample_hop(const struct page *page, uint64_t value, const struct fwd_next_hop *hop)
{
	sample(page, value, "interface", hop->interface, "address",
	       ip_addr_text(&hop->address).text, NULL);
}

static void write_neighbors(struct page *page)
{
	const struct status *status = page->status;

	begin(page, "neighbor_up", "Whether the RSVP neighbour is up.");
	for (size_t i = 0; i < status->neighbor_count; i++)
		sample(page, status->neighbors[i].up, "interface", status->neighbors[i].interface,
		       "address", ipv4_text(status->neighbors[i].address).text, NULL);
	begin(page, "next_hop_up", "Whether the data plane takes the next hop to be alive.");
	for (size_t i = 0; i < status->forwarding.next_hop_count; i++)
		sample_hop(page, status->forwarding.next_hops[i].alive,
			   &status->forwarding.next_hops[i].next_hop);
	begin(page, "bfd_up", "Whether the single-hop BFD session is up.");
	for (size_t i = 0; i < status->bfd_session_count; i++)
		sample_hop(page, status->bfd_sessions[i].state == BFD_UP,
			   &status->bfd_sessions[i].peer);
	begin(page, "bfd_flaps_total", "How often the session has left the Up state.");
	for (size_t i = 0; i < status->bfd_session_count; i++)
		sample_hop(page, status->bfd_sessions[i].flaps, &status->bfd_sessions[i].peer);
}

void metrics_reply(const struct mgmt_backend *backend, struct http_response *response)
{
	const unsigned int parts = STATUS_TUNNELS | STATUS_P2MP | STATUS_NEIGHBORS | STATUS_TOTALS;
	struct status *status =
		backend->status(backend->context, &(struct status_scope){ .omitted = ~parts });
	struct text_stream text;
	struct page page = { .status = status };

	if (!status) {
		reply_error(response, REPLY_UNAVAILABLE, "the agent is stopping");
		return;
	}
	page.out = text_stream_open(&text);
	write_totals(&page);
	write_tunnels(&page);
	write_interfaces(&page);
	write_neighbors(&page);
	*response = (struct http_response){ 200, "text/plain; version=0.0.4; charset=utf-8",
					    .body = text_stream_close(&text) };
	status_free(status);
}

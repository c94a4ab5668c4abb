// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/intent.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DONORS_BYTES_MAX (8 << 20)

struct intent *intent_new(void)
{
	struct intent *intent = xcalloc(1, sizeof(*intent));

	intent->static_labels = (struct label_range){ LABEL_FIRST_UNRESERVED, 15999 };
	intent->signalled_labels = (struct label_range){ 100000, LABEL_MAX };
	intent->forwarding_entries_max = INTENT_ENTRIES_DEFAULT;
	intent->revert_delay_ms = 10000;
	intent->echo.rate = 500;
	intent->restart = (struct intent_restart){ .graceful = true,
						   .restart_ms = 120000,
						   .recovery_ms = 60000 };
	intent->measurement = (struct intent_measurement){
		.tunnels = true,
		.probe_ms = 1000,
		.throttle = { .measure_ms = 30000, .suppress_ms = 120000 },
	};
	/* The class selector: the top three of the six bits. */
	for (size_t dscp = 0; dscp < DSCP_COUNT; dscp++)
		intent->forwarding.traffic_class[dscp] = dscp >> 3;
	return intent;
}

struct intent_interface intent_default_interface(const char *name)
{
	struct intent_interface interface = {
		.refresh_interval_ms = 30000,
		.refresh_misses = 3,
		.authentication = { .lifetime_ms = 1800000,
				    .window = 32,
				    .retransmits = 3,
				    .challenge_ms = 1000 },
		.reduction = { .enabled = true,
			       .retransmit_ms = 500,
			       .increment = 1,
			       .ack_hold_ms = 2 },
		.send_rate = 4000,
		.receive_rate = 100000,
		.lsps_max = 131072,
		.hello_interval_ms = 3000,
		.hello_misses = 3,
		.bfd_multiplier = 3,
	};

	snprintf(interface.name, sizeof(interface.name), "%s", name);
	return interface;
}

struct intent_tunnel intent_default_tunnel(void)
{
	static const struct intent_path computed = { .role = PATH_PRIMARY };

	return (struct intent_tunnel){
		.paths = &computed,
		.path_count = 1,
		.wait_to_revert_ms = 10000,
		.revertive = true,
		.enabled = true,
		.setup_priority = PRIORITY_WORST,
		.hold_priority = PRIORITY_WORST,
		.shared_explicit = true,
		.retry_ms = 30000,
		/* Long enough for the packets already on a replaced LSP to arrive. */
		.cleanup_delay_ms = 1000,
	};
}

struct intent_reservation intent_path_reservation(const struct intent_tunnel *tunnel,
						  const struct intent_path *path,
						  uint64_t tunnel_kbps)
{
	struct intent_reservation reservation = { .setup_priority = tunnel->setup_priority,
						  .hold_priority = tunnel->hold_priority,
						  .class_type = tunnel->class_type };

	if (path->reservation)
		reservation = *path->reservation;
	if (!reservation.has_bandwidth)
		reservation.bandwidth_kbps = path->role == PATH_BEST_EFFORT ? 0 : tunnel_kbps;
	return reservation;
}

const struct intent_path *intent_standby(const struct intent_path *paths, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (paths[i].role == PATH_STANDBY && paths[i].disjointness &&
		    paths[i].method == PATH_COMPUTED && !paths[i].static_lsp)
			return &paths[i];
	return NULL;
}

const struct key_chain *intent_key_chain(const struct intent *intent, const char *name)
{
	for (size_t i = 0; i < intent->key_chain_count; i++)
		if (strcmp(intent->key_chains[i].name, name) == 0)
			return &intent->key_chains[i];
	return NULL;
}

uint32_t intent_client_priority(const struct intent *intent, const char *name)
{
	const struct intent_management *management = &intent->management;

	for (size_t i = 0; i < management->client_count; i++)
		if (strcmp(management->clients[i].name, name) == 0)
			return management->clients[i].priority;
	return 0;
}

struct intent *intent_share(const struct intent *intent)
{
	struct intent *shared = (struct intent *)intent;

	shared->extra_owners++;
	return shared;
}

struct intent *intent_with_tunnel(const struct intent *intent, size_t to,
				  const struct intent *donor, size_t from)
{
	const size_t inherited = intent->lender_count ?: 1;
	size_t bytes = arena_bytes(&donor->arena);
	struct intent *amended;

	/* The first lender is the intent that was loaded whole. */
	for (size_t i = 1; i < inherited; i++)
		bytes += arena_bytes(&intent->lenders[i]->arena);
	if (bytes > DONORS_BYTES_MAX)
		return NULL;
	amended = xmemdup(intent, sizeof(*intent));
	amended->arena = (struct arena){ 0 };
	amended->extra_owners = 0;
	amended->tunnels = arena_copy(&amended->arena, intent->tunnels, intent->tunnel_count,
				      sizeof(*intent->tunnels));
	amended->tunnels[to] = donor->tunnels[from];
	amended->lender_count = inherited + 1;
	amended->lenders = arena_array(&amended->arena, inherited + 1, sizeof(struct intent *));
	for (size_t i = 0; i < inherited; i++)
		amended->lenders[i] =
			intent_share(intent->lender_count ? intent->lenders[i] : intent);
	amended->lenders[inherited] = intent_share(donor);
	return amended;
}

/* It neither preempts nor is preempted. */
struct intent_static_lsp intent_default_static_lsp(void)
{
	return (struct intent_static_lsp){ .setup_priority = PRIORITY_WORST, .hold_priority = 0 };
}

void intent_static_lsp_shares(const struct intent_static_lsp *lsp,
			      uint64_t shares_kbps[FWD_PATHS_MAX])
{
	uint64_t left_kbps = lsp->bandwidth_kbps, weight_left = 0;

	for (size_t i = 0; i < lsp->path_count; i++)
		weight_left += lsp->paths[i].weight ?: 1;
	for (size_t i = 0; i < lsp->path_count; i++) {
		const uint64_t weight = lsp->paths[i].weight ?: 1;

		shares_kbps[i] = left_kbps * weight / (weight_left ?: 1);
		left_kbps -= shares_kbps[i];
		weight_left -= weight;
	}
}

void intent_free(struct intent *intent)
{
	if (!intent || intent->extra_owners-- > 0)
		return;
	for (size_t i = 0; i < intent->lender_count; i++)
		intent_free(intent->lenders[i]);
	arena_free(&intent->arena);
	free(intent);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/adjacency.h"

#include "te/tunnel.h"

struct adjacency {
	struct tunnel *tunnel;
	struct fwd_adjacency told;
	struct timer hold;
};

static void tell(struct adjacency *adjacency, const struct fwd_adjacency *news)
{
	const struct router_host *host = &adjacency->tunnel->router->host;

	if (memcmp(&adjacency->told, news, sizeof(*news)) != 0)
		host->adjoin(host->context, news);
	adjacency->told = *news;
}

static void end_hold(struct timer *timer)
{
	struct adjacency *adjacency = CONTAINER_OF(timer, struct adjacency, hold);
	struct fwd_adjacency news = adjacency->told;

	news.tunnel_index = 0;
	tell(adjacency, &news);
}

/* Where the route is not in the topology, each link that is known of counts as 1. */
static uint32_t metric_of_tunnel(const struct tunnel *tunnel)
{
	const struct intent_adjacency *intent = tunnel->intent.adjacency;
	const struct tunnel_lsp *lsp = tunnel_is_up(tunnel) ? tunnel->selected->active : NULL;
	int64_t base = lsp ? (int64_t)lsp->route.link_count : 1;
	struct metric_sums sums;

	if (intent->absolute)
		return intent->metric;
	if (lsp && network_measure(tunnel->router, &lsp->route, &sums))
		base = (int64_t)sums.of[METRIC_IGP];
	return MAX(1, MIN(base + intent->metric, UINT16_MAX));
}

void adjacency_follow(struct tunnel *tunnel)
{
	const struct intent_adjacency *intent = tunnel->intent.adjacency;
	struct timer_queue *timers = &tunnel->router->timers;
	struct adjacency *adjacency;
	struct fwd_adjacency news;

	if (!intent)
		return;
	adjacency = tunnel->adjacency = tunnel->adjacency ?: xcalloc(1, sizeof(*adjacency));
	adjacency->tunnel = tunnel;
	news = adjacency->told;
	memcpy(news.interface, intent->interface, sizeof(news.interface));
	news.local = tunnel->intent.source;
	news.remote = tunnel->intent.destination;
	if (tunnel->ingress.installed || !news.metric)
		news.metric = metric_of_tunnel(tunnel);
	if (tunnel->ingress.installed) {
		news.tunnel_index = tunnel->ingress.index;
		timer_stop(timers, &adjacency->hold);
	} else if (news.tunnel_index && !timer_running(&adjacency->hold)) {
		timer_start(timers, &adjacency->hold, intent->hold_ms, end_hold);
	}
	tell(adjacency, &news);
}

void adjacency_end(struct tunnel *tunnel, const char *kept)
{
	const struct router_host *host = &tunnel->router->host;
	struct adjacency *adjacency = tunnel->adjacency;

	if (!adjacency || strcmp(adjacency->told.interface, kept) == 0)
		return;
	host->disjoin(host->context, adjacency->told.interface);
	timer_stop(&tunnel->router->timers, &adjacency->hold);
	free(adjacency);
	tunnel->adjacency = NULL;
}

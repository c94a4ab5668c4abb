// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/ingress.h"

#include <stdlib.h>
#include <string.h>

#include "te/memory.h"

static int compare_steering(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct fwd_steering));
}

static bool is_among(const struct fwd_steering *prefix, const struct fwd_steering *sorted,
		     size_t count)
{
	return count && bsearch(prefix, sorted, count, sizeof(*sorted), compare_steering);
}

void ingress_recall(struct router *router, struct ingress *ingress, uint32_t index)
{
	if (memory_claim(router, (struct fwd_key){ FWD_KEY_TUNNEL, index }))
		ingress->index = index;
}

bool ingress_install(struct router *router, struct ingress *ingress, struct fwd_entry entry,
		     struct error *error)
{
	if (!ingress->index &&
	    !id_pool_take(&router->tunnel_indexes, 1, FWD_TUNNEL_INDEX_MAX, &ingress->index))
		return error_set(error, "all %u tunnel indexes are in use", FWD_TUNNEL_INDEX_MAX);
	entry.key = (struct fwd_key){ FWD_KEY_TUNNEL, ingress->index };
	if (!router->host.install(router->host.context, &entry, error))
		return false;
	ingress->installed = true;
	return true;
}

bool ingress_route(struct router *router, struct ingress *ingress,
		   const struct fwd_steering *prefixes, size_t count, struct error *error)
{
	const size_t sorted_count = ingress->routed_count;

	if (ingress->complete || !count)
		return true;
	ingress->complete = true;
	ingress->routed = xreallocarray(ingress->routed, sorted_count + count, sizeof(*prefixes));
	for (size_t i = 0; i < count; i++) {
		if (is_among(&prefixes[i], ingress->routed, sorted_count))
			continue;
		if (router->host.steer(router->host.context, &prefixes[i], ingress->index, error))
			ingress->routed[ingress->routed_count++] = prefixes[i];
		else
			ingress->complete = false;
	}
	qsort(ingress->routed, ingress->routed_count, sizeof(*prefixes), compare_steering);
	return ingress->complete;
}

void ingress_keep_only(struct router *router, struct ingress *ingress,
		       const struct fwd_steering *prefixes, size_t count)
{
	struct fwd_steering *wanted = xmemdup(prefixes, count * sizeof(*prefixes));
	size_t kept = 0;

	qsort(wanted, count, sizeof(*wanted), compare_steering);
	for (size_t i = 0; i < ingress->routed_count; i++) {
		if (is_among(&ingress->routed[i], wanted, count))
			ingress->routed[kept++] = ingress->routed[i];
		else
			router->host.unsteer(router->host.context, &ingress->routed[i],
					     ingress->index);
	}
	ingress->routed_count = kept;
	ingress->complete = false;
	free(wanted);
}

void ingress_close(struct router *router, struct ingress *ingress)
{
	if (!ingress->installed)
		return;
	ingress_keep_only(router, ingress, NULL, 0);
	router->host.uninstall(router->host.context,
			       (struct fwd_key){ FWD_KEY_TUNNEL, ingress->index });
	ingress->installed = false;
}

void ingress_free(struct router *router, struct ingress *ingress)
{
	ingress_close(router, ingress);
	if (ingress->index)
		id_pool_release(&router->tunnel_indexes, ingress->index);
	free(ingress->routed);
	*ingress = (struct ingress){ 0 };
}

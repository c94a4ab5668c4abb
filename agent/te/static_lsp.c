// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/static_lsp.h"

#include <uthash.h>

#include "te/ingress.h"

#define RETRY_MS 5000

/* No padding. */
struct in_segment {
	uint32_t label;
	struct ip_prefix prefix;
	uint8_t zero[2];
};

struct static_lsp {
	struct in_segment key;
	struct router *router;
	const struct intent_static_lsp *intent;
	bool wanted;
	bool label_installed;
	struct ingress ingress;
	char *trouble; /* why it is not installed as intended, or NULL */
	struct timer retry;
	UT_hash_handle hh;
};

static bool is_ingress(const struct intent_static_lsp *intent)
{
	return intent->prefix.addr.family != AF_UNSPEC;
}

static struct in_segment key_of(const struct intent_static_lsp *intent)
{
	if (is_ingress(intent))
		return (struct in_segment){ .prefix = intent->prefix };
	return (struct in_segment){ .label = intent->incoming_label };
}

static struct static_lsp *find(const struct router *router, const struct intent_static_lsp *intent)
{
	const struct in_segment key = key_of(intent);
	struct static_lsp *lsp;

	HASH_FIND(hh, router->static_lsps, &key, sizeof(key), lsp);
	return lsp;
}

static bool install(struct static_lsp *lsp, struct error *error)
{
	const struct intent_static_lsp *intent = lsp->intent;
	struct router *router = lsp->router;
	struct fwd_entry entry = {
		.key = { FWD_KEY_LABEL, intent->incoming_label },
		.paths = intent->paths,
		.path_count = intent->path_count,
	};

	memcpy(entry.incoming_interface, intent->incoming_interface, INTERFACE_NAME_SIZE);
	if (is_ingress(intent))
		return ingress_install(router, &lsp->ingress, entry, error) &&
		       ingress_route(router, &lsp->ingress, &intent->prefix, 1, error);
	if (!router->host.install(router->host.context, &entry, error))
		return false;
	lsp->label_installed = true;
	return true;
}

static void try_install(struct timer *retry)
{
	struct static_lsp *lsp = CONTAINER_OF(retry, struct static_lsp, retry);
	const bool had_trouble = lsp->trouble != NULL;
	struct error error;

	free(lsp->trouble);
	lsp->trouble = NULL;
	timer_stop(&lsp->router->timers, retry);
	if (install(lsp, &error))
		return;
	if (!had_trouble)
		router_report(lsp->router, LOG_LEVEL_WARNING, "static LSP \"%s\": %s",
			      lsp->intent->name, error.text);
	lsp->trouble = xstrdup(error.text);
	timer_start(&lsp->router->timers, retry, RETRY_MS, try_install);
}

static void destroy(struct static_lsp *lsp)
{
	struct router *router = lsp->router;

	if (lsp->label_installed)
		router->host.uninstall(router->host.context,
				       (struct fwd_key){ FWD_KEY_LABEL, lsp->key.label });
	ingress_free(router, &lsp->ingress);
	timer_stop(&router->timers, &lsp->retry);
	HASH_DEL(router->static_lsps, lsp);
	free(lsp->trouble);
	free(lsp);
}

void static_lsp_withdraw_stale(struct router *router)
{
	struct static_lsp *lsp, *next;

	for (size_t i = 0; i < router->intent->static_lsp_count; i++) {
		lsp = find(router, &router->intent->static_lsps[i]);
		if (lsp)
			lsp->wanted = true;
	}
	HASH_ITER(hh, router->static_lsps, lsp, next) {
		if (lsp->wanted)
			lsp->wanted = false;
		else
			destroy(lsp);
	}
}

static bool forwards_alike(const struct intent_static_lsp *a, const struct intent_static_lsp *b)
{
	return strcmp(a->incoming_interface, b->incoming_interface) == 0 &&
	       a->path_count == b->path_count &&
	       (!a->path_count ||
		memcmp(a->paths, b->paths, a->path_count * sizeof(*a->paths)) == 0);
}

void static_lsp_apply(struct router *router)
{
	for (size_t i = 0; i < router->intent->static_lsp_count; i++) {
		const struct intent_static_lsp *intent = &router->intent->static_lsps[i];
		struct static_lsp *lsp = find(router, intent);
		const bool untouched = lsp && !lsp->trouble && forwards_alike(lsp->intent, intent);

		if (!lsp) {
			lsp = xcalloc(1, sizeof(*lsp));
			lsp->key = key_of(intent);
			lsp->router = router;
			HASH_ADD(hh, router->static_lsps, key, sizeof(lsp->key), lsp);
		}
		lsp->intent = intent;
		if (!untouched)
			try_install(&lsp->retry);
	}
}

void static_lsp_status(const struct router *router, struct status *status)
{
	status->static_lsp_count = router->intent->static_lsp_count;
	status->static_lsps =
		arena_array(&status->arena, status->static_lsp_count, sizeof(*status->static_lsps));
	for (size_t i = 0; i < status->static_lsp_count; i++) {
		const struct intent_static_lsp *intent = &router->intent->static_lsps[i];
		const struct static_lsp *lsp = find(router, intent);
		const struct fwd_key by_label = { FWD_KEY_LABEL, intent->incoming_label };
		const struct fwd_key by_index = { FWD_KEY_TUNNEL, lsp->ingress.index };

		status->static_lsps[i] = (struct status_static_lsp){
			.name = arena_text(&status->arena, intent->name),
			.installed = !lsp->trouble,
			.reason = arena_text(&status->arena, lsp->trouble),
			.key = is_ingress(intent) ? by_index : by_label,
		};
	}
}

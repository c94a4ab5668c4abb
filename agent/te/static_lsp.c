// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/static_lsp.h"

#include <utlist.h>

#include "te/ingress.h"
#include "te/memory.h"
#include "te/static_booking.h"
#include "te/tunnel_set.h"

#define RETRY_MS 5000

struct static_lsp {
	struct router *router;
	const struct intent_static_lsp *intent;
	const struct intent_static_lsp *successor; /* while a new intent is being followed */
	bool label_installed;
	bool booked;
	struct static_booking booking;
	struct ingress ingress;
	char *trouble;	     /* why it is not installed as intended, or NULL */
	uint64_t remembered; /* see te/memory.h */
	struct timer retry;
	struct static_lsp *prev, *next; /* among those whose bookings follow routes */
	UT_hash_handle hh;
	uint8_t key[];
};

/* The kind of in-segment, and then the label, the steering, or for a tunnel's the name. */
static size_t key_size(const struct intent_static_lsp *intent)
{
	if (intent->in_segment == IN_SEGMENT_TUNNEL)
		return 1 + strlen(intent->name);
	return 1 + (intent->in_segment == IN_SEGMENT_LABEL ? sizeof(intent->incoming_label) :
							     sizeof(struct fwd_steering));
}

static struct fwd_steering steering_of(const struct intent_static_lsp *intent)
{
	struct fwd_steering steering = { .prefix = intent->prefix };

	memcpy(steering.incoming_interface, intent->incoming_interface, INTERFACE_NAME_SIZE);
	return steering;
}

static void write_key(uint8_t *key, const struct intent_static_lsp *intent)
{
	const struct fwd_steering steering = steering_of(intent);
	const void *const sources[] = {
		[IN_SEGMENT_LABEL] = &intent->incoming_label,
		[IN_SEGMENT_PREFIX] = &steering,
		[IN_SEGMENT_TUNNEL] = intent->name,
	};

	key[0] = intent->in_segment;
	memcpy(key + 1, sources[intent->in_segment], key_size(intent) - 1);
}

static struct static_lsp *find(const struct router *router, const struct intent_static_lsp *intent)
{
	const size_t size = key_size(intent);
	uint8_t *key = xcalloc(1, size);
	struct static_lsp *lsp;

	write_key(key, intent);
	HASH_FIND(hh, router->static_lsps, key, size, lsp);
	free(key);
	return lsp;
}

struct fwd_entry static_lsp_entry(const struct intent_static_lsp *intent)
{
	struct fwd_entry entry = { .paths = intent->paths, .path_count = intent->path_count };

	if (intent->in_segment == IN_SEGMENT_LABEL)
		memcpy(entry.incoming_interface, intent->incoming_interface, INTERFACE_NAME_SIZE);
	return entry;
}

/* `lsp` may be NULL, for one that does not exist yet. */
static struct fwd_key entry_key(const struct static_lsp *lsp,
				const struct intent_static_lsp *intent)
{
	if (intent->in_segment == IN_SEGMENT_LABEL)
		return (struct fwd_key){ FWD_KEY_LABEL, intent->incoming_label };
	return (struct fwd_key){ FWD_KEY_TUNNEL, lsp ? lsp->ingress.index : 0 };
}

/* All that a static LSP has beyond its intent is the tunnel index of one that starts here. */
static void remember(struct static_lsp *lsp)
{
	struct record record;

	record_begin(&record, RECORD_STATIC_LSP, lsp->key, lsp->hh.keylen);
	if (lsp->ingress.index)
		write_u32(&record.value, lsp->ingress.index);
	record_commit(lsp->router, &record, &lsp->remembered);
}

void static_lsp_remember_all(struct router *router)
{
	for (struct static_lsp *lsp = router->static_lsps; lsp; lsp = lsp->hh.next)
		remember(lsp);
}

/* 0 unless this is the first intent after a restart. */
static uint32_t recalled_index(const struct router *router, const struct intent_static_lsp *intent)
{
	uint8_t key[1 + sizeof(struct fwd_steering)];
	struct reader value;

	if (intent->in_segment != IN_SEGMENT_PREFIX)
		return 0;
	write_key(key, intent);
	return memory_find(router, RECORD_STATIC_LSP, key, sizeof(key), &value) ? read_u32(&value) :
										  0;
}

static bool install(struct static_lsp *lsp, struct error *error)
{
	const struct fwd_steering steering = steering_of(lsp->intent);
	struct fwd_entry entry = static_lsp_entry(lsp->intent);
	struct router *router = lsp->router;

	if (lsp->intent->in_segment == IN_SEGMENT_TUNNEL)
		return true;
	if (lsp->intent->in_segment == IN_SEGMENT_PREFIX)
		return ingress_install(router, &lsp->ingress, entry, error) &&
		       ingress_route(router, &lsp->ingress, &steering, 1, error);
	entry.key = entry_key(lsp, lsp->intent);
	if (!router->host.install(router->host.context, &entry, error))
		return false;
	lsp->label_installed = true;
	return true;
}

static void uninstall(struct static_lsp *lsp)
{
	struct router *router = lsp->router;

	if (lsp->label_installed)
		router->host.uninstall(router->host.context, entry_key(lsp, lsp->intent));
	lsp->label_installed = false;
	ingress_close(router, &lsp->ingress);
}

static timer_handler retry;

static void set_trouble(struct static_lsp *lsp, const char *trouble)
{
	if (trouble && !lsp->trouble)
		router_report_on(lsp->router, SUBJECT(STATIC_LSP, lsp->intent->name),
				 LOG_LEVEL_WARNING, "static LSP \"%s\": %s", lsp->intent->name,
				 trouble);
	free(lsp->trouble);
	lsp->trouble = trouble ? xstrdup(trouble) : NULL;
	if (trouble)
		timer_start(&lsp->router->timers, &lsp->retry, RETRY_MS, retry);
	else
		timer_stop(&lsp->router->timers, &lsp->retry);
}

static void settle(struct static_lsp *lsp)
{
	struct error error;

	lsp->booked =
		lsp->booked || static_booking_take(lsp->router, &lsp->booking, lsp->intent, &error);
	if (!lsp->booked)
		uninstall(lsp);
	set_trouble(lsp, lsp->booked && install(lsp, &error) ? NULL : error.text);
	remember(lsp);
}

static void retry(struct timer *timer)
{
	struct static_lsp *lsp = CONTAINER_OF(timer, struct static_lsp, retry);
	const bool was_booked = lsp->booked;

	settle(lsp);
	if (lsp->booked != was_booked)
		tunnel_set_static_changed(lsp->router);
}

static void on_preempted(struct static_booking *booking, const char *interface, const char *winner)
{
	struct static_lsp *lsp = CONTAINER_OF(booking, struct static_lsp, booking);
	struct error error;

	error_set(&error, "preempted on %s by %s", interface, winner);
	router_notify(lsp->router, (struct event){ EVENT_PREEMPTION, lsp->intent->name, winner,
						   .interface = interface });
	lsp->booked = false;
	uninstall(lsp);
	set_trouble(lsp, error.text);
	tunnel_set_static_changed(lsp->router);
}

static void set_intent(struct static_lsp *lsp, const struct intent_static_lsp *intent)
{
	if (lsp->intent && static_booking_follows_routes(lsp->intent))
		DL_DELETE(lsp->router->routed_static_lsps, lsp);
	lsp->intent = intent;
	if (intent && static_booking_follows_routes(intent))
		DL_APPEND(lsp->router->routed_static_lsps, lsp);
}

static struct static_lsp *create(struct router *router, const struct intent_static_lsp *intent)
{
	struct static_lsp *lsp = xcalloc(1, sizeof(*lsp) + key_size(intent));

	lsp->router = router;
	lsp->booking.preempted = on_preempted;
	write_key(lsp->key, intent);
	HASH_ADD(hh, router->static_lsps, key, key_size(intent), lsp);
	ingress_recall(router, &lsp->ingress, recalled_index(router, intent));
	return lsp;
}

static void destroy(struct static_lsp *lsp)
{
	uninstall(lsp);
	ingress_free(lsp->router, &lsp->ingress);
	remember(lsp);
	static_booking_release(&lsp->booking);
	set_trouble(lsp, NULL);
	set_intent(lsp, NULL);
	HASH_DEL(lsp->router->static_lsps, lsp);
	free(lsp);
}

static bool are_alike(const struct intent_static_lsp *a, const struct intent_static_lsp *b)
{
	return strcmp(a->incoming_interface, b->incoming_interface) == 0 &&
	       a->bandwidth_kbps == b->bandwidth_kbps && a->setup_priority == b->setup_priority &&
	       a->hold_priority == b->hold_priority && a->path_count == b->path_count &&
	       (!a->path_count ||
		memcmp(a->paths, b->paths, a->path_count * sizeof(*a->paths)) == 0);
}

static void match_successors(const struct router *router, const struct intent *intent)
{
	struct static_lsp *lsp;

	for (lsp = router->static_lsps; lsp; lsp = lsp->hh.next)
		lsp->successor = NULL;
	for (size_t i = 0; i < intent->static_lsp_count; i++) {
		lsp = find(router, &intent->static_lsps[i]);
		if (lsp)
			lsp->successor = &intent->static_lsps[i];
	}
}

void static_lsp_plan(const struct router *router, const struct intent *intent, struct plan *plan)
{
	const struct static_lsp *lsp;

	match_successors(router, intent);
	for (lsp = router->static_lsps; lsp; lsp = lsp->hh.next)
		if (!lsp->successor && (lsp->label_installed || lsp->ingress.installed))
			plan_remove(plan, entry_key(lsp, lsp->intent));
	for (size_t i = 0; i < intent->static_lsp_count; i++) {
		const struct intent_static_lsp *wanted = &intent->static_lsps[i];
		struct fwd_key key;

		lsp = find(router, wanted);
		key = entry_key(lsp, wanted);
		key.id = key.id ?: recalled_index(router, wanted);
		if (wanted->in_segment != IN_SEGMENT_TUNNEL &&
		    (!lsp || lsp->trouble || !are_alike(lsp->intent, wanted)))
			plan_install(plan, key, static_lsp_entry(wanted));
	}
}

void static_lsp_withdraw_stale(struct router *router)
{
	struct static_lsp *lsp, *next;

	match_successors(router, router->intent);
	HASH_ITER(hh, router->static_lsps, lsp, next) {
		if (!lsp->successor) {
			destroy(lsp);
			continue;
		}
		if (!are_alike(lsp->intent, lsp->successor)) {
			static_booking_release(&lsp->booking);
			lsp->booked = false;
		}
		set_intent(lsp, lsp->successor);
	}
}

void static_lsp_apply(struct router *router)
{
	for (size_t i = 0; i < router->intent->static_lsp_count; i++) {
		const struct intent_static_lsp *intent = &router->intent->static_lsps[i];
		struct static_lsp *lsp = find(router, intent);

		if (!lsp) {
			lsp = create(router, intent);
			set_intent(lsp, intent);
		}
		if (!lsp->booked || lsp->trouble)
			settle(lsp);
	}
}

void static_lsp_follow_routes(struct router *router)
{
	struct static_lsp *lsp;

	DL_FOREACH(router->routed_static_lsps, lsp) {
		const bool was_booked = lsp->booked;
		struct error error;

		lsp->booked = static_booking_take(router, &lsp->booking, lsp->intent, &error);
		if (lsp->booked == was_booked)
			continue;
		settle(lsp);
		tunnel_set_static_changed(router);
	}
}

const char *static_lsp_obstacle(const struct router *router, const struct intent_static_lsp *intent)
{
	const struct static_lsp *lsp = find(router, intent);

	return lsp->booked ? NULL : lsp->trouble;
}

void static_lsp_status(const struct router *router, struct status *status)
{
	const struct intent *intent = router->intent;

	status->static_lsp_count = intent->static_lsp_count;
	status->static_lsps =
		arena_array(&status->arena, status->static_lsp_count, sizeof(*status->static_lsps));
	for (size_t i = 0; i < intent->static_lsp_count; i++) {
		const struct static_lsp *lsp = find(router, &intent->static_lsps[i]);
		const bool has_entry = lsp->intent->in_segment != IN_SEGMENT_TUNNEL;

		status->static_lsps[i] = (struct status_static_lsp){
			.name = arena_text(&status->arena, lsp->intent->name),
			.installed = has_entry && !lsp->trouble,
			.reason = has_entry || lsp->trouble ?
					  arena_text(&status->arena, lsp->trouble) :
					  "no tunnel is using it",
			.key = entry_key(lsp, lsp->intent),
			.booked_kbps = static_booking_kbps(&lsp->booking),
		};
	}
	tunnel_set_static_status(router, status);
}

void static_lsp_diagnose(const struct router *router, struct diagnosis *diagnosis)
{
	for (const struct static_lsp *lsp = router->static_lsps; lsp; lsp = lsp->hh.next)
		if (lsp->trouble)
			diagnosis_add(diagnosis, "static-lsp-down", lsp->intent->name,
				      "mplstectl show lsps @", "%s", lsp->trouble);
}

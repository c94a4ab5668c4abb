// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The data plane's beginning and end. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/filters.h"
#include "dataplane/internal.h"

_Static_assert(MAP_DSCP_COUNT == DSCP_COUNT, "every DSCP has a traffic class");

static bool start(struct dataplane *dataplane, uint32_t entries_max, struct error *error)
{
	struct object *object = &dataplane->object;
	uint32_t sizes[SLOT_KIND_COUNT];

	if (!object_load(object, &dataplane->pins, entries_max, error) ||
	    !punts_open(dataplane, error))
		return false;
	sizes[SLOT_ENTRY] = object->pool_size;
	sizes[SLOT_COUNTER] = object->pool_size;
	sizes[SLOT_NEXT_HOP] = MAP_NEXT_HOP_SLOTS;
	dataplane->slots = slots_new(sizes, error);
	if (!dataplane->slots)
		return false;
	dataplane->records = xcalloc(object->pool_size, sizeof(struct record));
	if (!object->adopted)
		return bfd_maps_open(dataplane, error) &&
		       object_pin(object, &dataplane->pins, error);

	/* Slots that the last agent retired look free, but a packet may still be reading one. */
	slots_wait_for_readers(dataplane->slots);
	return entries_adopt(dataplane, error) && bfd_maps_open(dataplane, error);
}

/* Frees all that start() makes, and keeps the directory and its lock. */
static void stop(struct dataplane *dataplane)
{
	dataplane_untap_all(dataplane);
	punts_close(dataplane);
	bfd_maps_close(dataplane);
	next_hops_free(dataplane);
	groups_free(dataplane);
	links_free(dataplane);
	free(dataplane->records);
	slots_free(dataplane->slots);
	object_close(&dataplane->object);
}

/* Forwarding that cannot be read cannot be kept right, and a router must still come up. */
static bool start_cold(struct dataplane *dataplane, uint32_t entries_max, struct error *error)
{
	const struct dataplane_host host = dataplane->host;
	const struct pins pins = dataplane->pins;

	log_warning("cold start: replacing the maps in %s, as %s", pins.path, error->text);
	stop(dataplane);
	memset(dataplane, 0, sizeof(*dataplane));
	dataplane->host = host;
	dataplane->pins = pins;
	filters_detach_all(&pins);
	return pins_remove_all(&pins, error) && start(dataplane, entries_max, error);
}

struct dataplane *dataplane_open(const struct dataplane_options *options,
				 const struct dataplane_host *host, struct error *error)
{
	const uint32_t entries_max = options->entries_max ?: DATAPLANE_ENTRIES_DEFAULT;
	struct dataplane *dataplane;
	struct pins pins;

	if (entries_max > MAP_TABLE_SIZE) {
		error_set(error, "cannot hold %u forwarding entries; ask for at most %u",
			  entries_max, MAP_TABLE_SIZE);
		return NULL;
	}
	if (!pins_open(&pins, options->bpf_dir, error))
		return NULL;
	dataplane = xcalloc(1, sizeof(*dataplane));
	dataplane->host = *host;
	dataplane->pins = pins;
	if (start(dataplane, entries_max, error) ||
	    (dataplane->object.unusable && start_cold(dataplane, entries_max, error)))
		return dataplane;
	pins_undo_open(&dataplane->pins);
	dataplane_close(dataplane);
	return NULL;
}

bool dataplane_adopted(const struct dataplane *dataplane)
{
	return dataplane->object.adopted;
}

void dataplane_configure(struct dataplane *dataplane, const struct fwd_settings *settings)
{
	struct map_settings *shared = dataplane->object.settings;

	PUBLISH(shared->ttl_model,
		settings->ttl_model == TTL_PIPE ? MAP_TTL_PIPE : MAP_TTL_UNIFORM);
	for (size_t dscp = 0; dscp < DSCP_COUNT; dscp++)
		PUBLISH(shared->traffic_class[dscp], settings->traffic_class[dscp]);
}

void dataplane_sweep(struct dataplane *dataplane)
{
	groups_sweep(dataplane);
	entries_sweep(dataplane);
	attach_sweep(dataplane);
}

void dataplane_close(struct dataplane *dataplane)
{
	if (!dataplane)
		return;
	stop(dataplane);
	pins_close(&dataplane->pins);
	free(dataplane);
}

static bool remove_directory(const struct pins *pins, struct error *error)
{
	filters_detach_all(pins);
	if (!pins_remove_all(pins, error))
		return false;
	/* It rightly stays if it holds another tool's pins, or is where the bpffs is mounted. */
	rmdir(pins->path);
	pins_undo_open(pins);
	return true;
}

bool dataplane_destroy(struct dataplane *dataplane, struct error *error)
{
	const bool removed = remove_directory(&dataplane->pins, error);

	dataplane_close(dataplane);
	return removed;
}

bool dataplane_cleanup(const char *bpf_dir, struct error *error)
{
	struct pins pins;
	bool removed;

	if (access(bpf_dir, F_OK) && errno == ENOENT)
		return true;
	if (!pins_open(&pins, bpf_dir, error))
		return false;
	removed = remove_directory(&pins, error);
	pins_close(&pins);
	return removed;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/object.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <unistd.h>

#include "base/log.h"
#include "mplsted.skel.h"

/* Pinned last, so it is there only if all the other maps are. */
#define SETTINGS_PIN PIN_PREFIX "settings"

/* Failures get one message of our own. libbpf's account, with the verifier's, is for debugging. */
__attribute__((format(printf, 2, 0))) static int log_libbpf(enum libbpf_print_level level,
							    const char *format, va_list arguments)
{
	char *text, *rest;

	if (level == LIBBPF_DEBUG || vasprintf(&text, format, arguments) < 0)
		return 0;
	for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
		log_debug("%s", line);
	free(text);
	return 0;
}

static bool fail(const char *what, struct error *error)
{
	if (errno == EPERM)
		return error_set(error, "no permission to %s; " PRIVILEGES_HINT, what);
	return error_set_errno(error, errno, "cannot %s", what);
}

static bool read_settings(int map_fd, struct map_settings *settings)
{
	struct bpf_map_info map = { 0 };
	uint32_t length = sizeof(map);
	const uint32_t key = 0;

	return !bpf_obj_get_info_by_fd(map_fd, &map, &length) && map.type == BPF_MAP_TYPE_ARRAY &&
	       map.value_size <= sizeof(*settings) && !bpf_map_lookup_elem(map_fd, &key, settings);
}

static bool find_earlier_maps(struct object *object, const struct pins *pins, struct error *error)
{
	const int map_fd = bpf_obj_get(pins_path(pins, SETTINGS_PIN).text);
	struct map_settings settings = { 0 };
	bool readable;

	if (map_fd < 0)
		return errno == ENOENT || fail("open the pinned BPF maps", error);
	readable = read_settings(map_fd, &settings);
	close(map_fd);
	if (!readable || !settings.entries_max || settings.entries_max > 2 * MAP_TABLE_SIZE)
		return object_unusable(object, "they are not in a known layout", error);
	if (settings.layout_version != MAP_LAYOUT_VERSION)
		return object_unusable(object, "their layout version is not ours", error);
	object->adopted = true;
	object->entries_max = settings.entries_max;
	return true;
}

static bool has_shape_of(int map_fd, const struct bpf_map *wanted)
{
	struct bpf_map_info map = { 0 };
	uint32_t length = sizeof(map);

	return !bpf_obj_get_info_by_fd(map_fd, &map, &length) &&
	       map.type == bpf_map__type(wanted) && map.value_size == bpf_map__value_size(wanted) &&
	       map.max_entries == bpf_map__max_entries(wanted);
}

/* The others are a capture's own, or hold the programs' constants. */
static bool is_pinned(const struct bpf_map *map)
{
	return strncmp(bpf_map__name(map), PIN_PREFIX, strlen(PIN_PREFIX)) == 0;
}

static bool reuse_map(struct bpf_map *map, const struct pins *pins)
{
	const int map_fd = bpf_obj_get(pins_path(pins, bpf_map__name(map)).text);
	const bool reused =
		map_fd >= 0 && has_shape_of(map_fd, map) && !bpf_map__reuse_fd(map, map_fd);

	if (map_fd >= 0)
		close(map_fd);
	return reused;
}

static bool reuse_maps(struct object *object, const struct pins *pins, struct error *error)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, object->skeleton->obj)
		if (is_pinned(map) && !reuse_map(map, pins))
			return object_unusable(object, "one of them is missing or damaged", error);
	return true;
}

static size_t map_bytes(const struct bpf_map *map)
{
	return (size_t)bpf_map__value_size(map) * bpf_map__max_entries(map);
}

static void *map_memory(const struct bpf_map *map)
{
	void *memory =
		mmap(NULL, map_bytes(map), PROT_READ | PROT_WRITE, MAP_SHARED, bpf_map__fd(map), 0);

	return memory == MAP_FAILED ? NULL : memory;
}

static void unmap_memory(void *memory, const struct bpf_map *map)
{
	if (memory)
		munmap(memory, map_bytes(map));
}

static bool gain_access(struct object *object, struct error *error)
{
	const struct mplsted_bpf *skeleton = object->skeleton;
	object->xdp_program_fd = bpf_program__fd(skeleton->progs.mplste_link);
	object->tc_program_fd = bpf_program__fd(skeleton->progs.mplste_link_tc);
	object->steering_program_fd = bpf_program__fd(skeleton->progs.mplste_steering);
	object->adjacency_program_fd = bpf_program__fd(skeleton->progs.mplste_adjacency);
	object->devices_fd = bpf_map__fd(skeleton->maps.mplste_devices);
	object->reasons_fd = bpf_map__fd(skeleton->maps.mplste_reasons);
	object->groups_fd = bpf_map__fd(skeleton->maps.mplste_groups);
	object->outlets_fd = bpf_map__fd(skeleton->maps.mplste_outlets);

	object->punts_fd = bpf_map__fd(skeleton->maps.mplste_punts);

	object->bfd_peers_fd = bpf_map__fd(skeleton->maps.mplste_peers);
	object->bfd_news_fd = bpf_map__fd(skeleton->maps.mplste_bfd_news);

	object->bfd_sessions = map_memory(skeleton->maps.mplste_bfd);
	object->settings = map_memory(skeleton->maps.mplste_settings);
	object->labels = map_memory(skeleton->maps.mplste_labels);
	object->swaps = map_memory(skeleton->maps.mplste_swaps);
	object->tunnels = map_memory(skeleton->maps.mplste_tunnels);
	object->entries = map_memory(skeleton->maps.mplste_entries);
	object->traffic = map_memory(skeleton->maps.mplste_traffic);
	object->next_hops = map_memory(skeleton->maps.mplste_hops);
	object->ports = map_memory(skeleton->maps.mplste_ports);
	if (!object->settings || !object->labels || !object->swaps || !object->tunnels ||
	    !object->entries || !object->traffic || !object->next_hops || !object->ports ||
	    !object->bfd_sessions)
		return fail("map the forwarding tables into memory", error);
	return true;
}

static bool open_skeleton(struct object *object, const struct pins *pins, uint32_t entries_max,
			  struct error *error)
{
	int cpu_count;

	libbpf_set_print(log_libbpf);
	cpu_count = libbpf_num_possible_cpus();
	if (cpu_count < 0)
		return error_set_errno(error, cpu_count,
				       "cannot count the CPUs in /sys/devices/system/cpu");
	object->cpu_count = cpu_count;
	object->entries_max = entries_max;
	if (!find_earlier_maps(object, pins, error))
		return false;
	object->pool_size = object->entries_max + object->entries_max / 8 + 1024;

	if (object->cpu_count > UINT32_MAX / object->pool_size)
		return error_set(error, "%u forwarding entries are too many to count on %zu CPUs",
				 object->entries_max, object->cpu_count);

	object->skeleton = mplsted_bpf__open();
	if (!object->skeleton)
		return fail("open the BPF programs", error);
	bpf_map__set_max_entries(object->skeleton->maps.mplste_entries, object->pool_size);
	bpf_map__set_max_entries(object->skeleton->maps.mplste_traffic,
				 object->cpu_count * object->pool_size);
	object->skeleton->rodata->counters_per_cpu = object->pool_size;
	return !object->adopted || reuse_maps(object, pins, error);
}

bool object_load_capture(struct object *object, const struct pins *pins, struct error *error)
{
	struct bpf_program *program;

	if (!open_skeleton(object, pins, 0, error))
		return false;
	if (!object->adopted)
		return error_set(error, "the maps are no longer pinned in %s", pins->path);
	bpf_object__for_each_program(program, object->skeleton->obj)
		bpf_program__set_autoload(program,
					  program == object->skeleton->progs.mplste_capture);
	return !mplsted_bpf__load(object->skeleton) ||
	       fail("load the BPF program that captures", error);
}

bool object_load(struct object *object, const struct pins *pins, uint32_t entries_max,
		 struct error *error)
{
	struct bpf_map *map;

	if (!open_skeleton(object, pins, entries_max, error))
		return false;
	bpf_object__for_each_map(map, object->skeleton->obj)
		bpf_map__set_autocreate(map, is_pinned(map) || bpf_map__is_internal(map));
	if (!mplsted_bpf__load(object->skeleton))
		return gain_access(object, error);
	/* Without CAP_PERFMON, the verifier holds programs to rules that ours cannot meet. */
	if (errno == EACCES)
		return error_set(
			error,
			"the kernel refused the BPF programs; it must be Linux 6.1 or later, "
			"and you must " PRIVILEGES_HINT);
	return fail("load the BPF programs", error);
}

static bool pin_map(const struct bpf_map *map, const struct pins *pins)
{
	return !bpf_obj_pin(bpf_map__fd(map), pins_path(pins, bpf_map__name(map)).text);
}

static bool pin_maps(const struct mplsted_bpf *skeleton, const struct pins *pins)
{
	struct bpf_map *map;

	bpf_object__for_each_map(map, skeleton->obj)
		if (is_pinned(map) && map != skeleton->maps.mplste_settings && !pin_map(map, pins))
			return false;
	return pin_map(skeleton->maps.mplste_settings, pins);
}

static bool draw_secrets(struct map_settings *settings)
{
	return getrandom(&settings->hash_seed, sizeof(settings->hash_seed), 0) > 0 &&
	       getrandom(settings->relay_mark.mac, sizeof(settings->relay_mark.mac), 0) > 0;
}

bool object_pin(const struct object *object, const struct pins *pins, struct error *error)
{
	struct error ignored;

	/* An agent that died while pinning, or while cleaning up, may have left some. */
	if (!pins_remove_all(pins, error))
		return false;
	if (!draw_secrets(object->settings))
		return fail("get random numbers", error);
	object->settings->layout_version = MAP_LAYOUT_VERSION;
	object->settings->entries_max = object->entries_max;
	if (pin_maps(object->skeleton, pins))
		return true;
	error_set_errno(error, errno, "cannot pin the BPF maps in %s", pins->path);
	pins_remove_all(pins, &ignored);
	return false;
}

void object_close(struct object *object)
{
	struct mplsted_bpf *skeleton = object->skeleton;

	if (!skeleton)
		return;
	unmap_memory(object->settings, skeleton->maps.mplste_settings);
	unmap_memory(object->labels, skeleton->maps.mplste_labels);
	unmap_memory(object->swaps, skeleton->maps.mplste_swaps);
	unmap_memory(object->tunnels, skeleton->maps.mplste_tunnels);
	unmap_memory(object->entries, skeleton->maps.mplste_entries);
	unmap_memory(object->traffic, skeleton->maps.mplste_traffic);
	unmap_memory(object->next_hops, skeleton->maps.mplste_hops);
	unmap_memory(object->ports, skeleton->maps.mplste_ports);
	unmap_memory(object->bfd_sessions, skeleton->maps.mplste_bfd);
	mplsted_bpf__destroy(skeleton);
}

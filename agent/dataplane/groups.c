// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Multicast groups: the tunnel that each enters, and the interfaces that each is sent out of. */
#include <bpf/bpf.h>
#include <errno.h>

#include "base/hash.h"
#include "base/log.h"
#include "dataplane/internal.h"

_Static_assert(MAP_RECEIVERS_MAX == INTENT_RECEIVERS_MAX, "a group's list holds every interface");
_Static_assert(MAP_GROUPS_MAX >= 2 * INTENT_GROUPS_MAX, "the old groups and the new fit together");

struct group {
	struct map_group key;
	uint32_t tunnel_index;
	UT_hash_handle hh;
};

struct listed_group {
	struct ip_prefix prefix;
	char interface[INTERFACE_NAME_SIZE];
	uint32_t ifindex; /* as it was last written */
};

static struct map_group key_of(const struct ip_prefix *prefix)
{
	struct map_group key = { 8 * sizeof(key.family) + prefix->length,
				 prefix->addr.family,
				 { 0 } };

	memcpy(key.address, prefix->addr.bytes, sizeof(key.address));
	return key;
}

static struct group *find(const struct group *table, const struct map_group *key)
{
	struct group *group;

	HASH_FIND(hh, table, key, sizeof(*key), group);
	return group;
}

static struct group *add(struct group **table, const struct map_group *key)
{
	struct group *group = xcalloc(1, sizeof(*group));

	group->key = *key;
	HASH_ADD(hh, *table, key, sizeof(*key), group);
	return group;
}

/* The kernel starts again from the first key after one that has gone, so they are listed first. */
static void keep_only(int map_fd, const struct group *wanted)
{
	struct map_group *keys = xcalloc(MAP_GROUPS_MAX, sizeof(*keys));
	size_t count = 0;

	while (count < MAP_GROUPS_MAX &&
	       !bpf_map_get_next_key(map_fd, count ? &keys[count - 1] : NULL, &keys[count]))
		count++;
	for (size_t i = 0; i < count; i++)
		if (!find(wanted, &keys[i]))
			bpf_map_delete_elem(map_fd, &keys[i]);
	free(keys);
}

bool dataplane_add_groups(struct dataplane *dataplane, const struct ip_prefix *prefix,
			  uint32_t tunnel_index, struct error *error)
{
	const struct map_group key = key_of(prefix);

	if (bpf_map_update_elem(dataplane->object.groups_fd, &key, &tunnel_index, BPF_ANY))
		return error_set_errno(error, errno, "cannot steer the groups %s",
				       ip_prefix_text(prefix).text);
	(find(dataplane->groups, &key) ?: add(&dataplane->groups, &key))->tunnel_index =
		tunnel_index;
	return true;
}

void dataplane_remove_groups(struct dataplane *dataplane, const struct ip_prefix *prefix,
			     uint32_t tunnel_index)
{
	const struct map_group key = key_of(prefix);
	struct group *group = find(dataplane->groups, &key);

	if (!group || group->tunnel_index != tunnel_index)
		return;
	bpf_map_delete_elem(dataplane->object.groups_fd, &key);
	HASH_DEL(dataplane->groups, group);
	free(group);
}

void groups_sweep(const struct dataplane *dataplane)
{
	keep_only(dataplane->object.groups_fd, dataplane->groups);
}

/* A look-up finds only the longest prefix, so that lists the interfaces of the shorter ones too. */
static struct map_receivers receivers_of(const struct dataplane *dataplane,
					 const struct ip_prefix *prefix)
{
	struct map_receivers receivers = { 0 };
	size_t count = 0;

	for (size_t i = 0; i < dataplane->listed_group_count && count < MAP_RECEIVERS_MAX; i++) {
		const struct listed_group *each = &dataplane->listed_groups[i];

		/* An interface's groups lie together. */
		if (each->ifindex && ip_prefix_covers(&each->prefix, prefix) &&
		    (!count || receivers.ifindexes[count - 1] != each->ifindex))
			receivers.ifindexes[count++] = each->ifindex;
	}
	return receivers;
}

static uint32_t ifindex_of(const struct dataplane *dataplane, const struct listed_group *listed)
{
	const struct dataplane_link *link = links_find(dataplane, listed->interface);

	return link ? link->ifindex : 0;
}

static void write_receivers(const struct dataplane *dataplane)
{
	const int map_fd = dataplane->object.outlets_fd;
	struct group *written = NULL;

	for (size_t i = 0; i < dataplane->listed_group_count; i++)
		dataplane->listed_groups[i].ifindex =
			ifindex_of(dataplane, &dataplane->listed_groups[i]);
	for (size_t i = 0; i < dataplane->listed_group_count; i++) {
		const struct ip_prefix *prefix = &dataplane->listed_groups[i].prefix;
		const struct map_group key = key_of(prefix);
		struct map_receivers receivers;

		if (find(written, &key))
			continue;
		add(&written, &key);
		receivers = receivers_of(dataplane, prefix);
		if (bpf_map_update_elem(map_fd, &key, &receivers, BPF_ANY))
			log_error("the groups %s cannot be sent out: %s",
				  ip_prefix_text(prefix).text, strerror(errno));
	}
	keep_only(map_fd, written);
	HASH_FREE_ALL(written);
}

void dataplane_set_receivers(struct dataplane *dataplane, const struct intent_interface *interfaces,
			     size_t count)
{
	struct listed_group *listed = NULL;
	size_t listed_count = 0;

	for (const struct intent_interface *each = interfaces; count--; each++) {
		for (size_t i = 0; i < each->multicast_group_count; i++) {
			listed = array_grow(listed, listed_count, sizeof(*listed));
			listed[listed_count].prefix = each->multicast_groups[i];
			memcpy(listed[listed_count++].interface, each->name, INTERFACE_NAME_SIZE);
		}
	}
	free(dataplane->listed_groups);
	dataplane->listed_groups = listed;
	dataplane->listed_group_count = listed_count;
	write_receivers(dataplane);
}

void groups_follow_link(const struct dataplane *dataplane, const char *name)
{
	for (size_t i = 0; i < dataplane->listed_group_count; i++) {
		const struct listed_group *each = &dataplane->listed_groups[i];

		if (strcmp(each->interface, name) != 0)
			continue;
		if (each->ifindex != ifindex_of(dataplane, each))
			write_receivers(dataplane);
		return;
	}
}

void groups_free(struct dataplane *dataplane)
{
	HASH_FREE_ALL(dataplane->groups);
	free(dataplane->listed_groups);
}

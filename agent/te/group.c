// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "te/group.h"

#define ALL_CLASSES 0xff

void group_want(struct router *router, struct tunnel *const *members, size_t count,
		const struct fwd_steering *steering)
{
	const size_t size = count * sizeof(*members);
	struct group *group;

	HASH_FIND(hh, router->sharing.groups, members, size, group);
	if (!group) {
		group = xcalloc(1, sizeof(*group) + size);
		group->member_count = count;
		memcpy(group->members, members, size);
		HASH_ADD(hh, router->sharing.groups, members, size, group);
	}
	for (size_t i = 0; i < count; i++)
		members[i]->grouped = true;
	group->wanted = array_grow(group->wanted, group->wanted_count, sizeof(*steering));
	group->wanted[group->wanted_count++] = *steering;
}

/* What no member has claimed goes to those without a class, or else to those of the lowest. */
static uint8_t classes_of(const struct group *group, const struct tunnel *tunnel)
{
	const unsigned int own = tunnel->intent.policy_class;
	unsigned int claimed = 0, lowest = own;

	for (size_t i = 0; i < group->member_count; i++) {
		const unsigned int class = group->members[i]->intent.policy_class;

		claimed |= class ? 1U << class : 0;
		lowest = MIN(lowest, class);
	}
	return (own ? 1U << own : 0) | (own == lowest ? ALL_CLASSES & ~claimed : 0);
}

static uint32_t weight_of(const struct group *group, const struct tunnel *tunnel)
{
	const uint64_t share = tunnel->intent.load_share ?: 1;
	uint64_t greatest = UINT16_MAX;

	for (size_t i = 0; i < group->member_count; i++)
		greatest = MAX(greatest, group->members[i]->intent.load_share);
	return share * UINT16_MAX / greatest ?: 1;
}

bool group_install(struct router *router, struct group *group, struct error *error)
{
	struct fwd_path paths[FWD_PATHS_MAX];

	for (size_t i = 0; i < group->member_count; i++)
		paths[i] = (struct fwd_path){ .weight = weight_of(group, group->members[i]),
					      .tunnel_index = group->members[i]->ingress.index,
					      .classes = classes_of(group, group->members[i]) };
	return ingress_install(
		router, &group->ingress,
		(struct fwd_entry){ .paths = paths, .path_count = group->member_count }, error);
}

bool group_has_member(const struct group *group, const struct tunnel *tunnel)
{
	for (size_t i = 0; i < group->member_count; i++)
		if (group->members[i] == tunnel)
			return true;
	return false;
}

void group_remove_member(struct router *router, struct group *group, const struct tunnel *tunnel)
{
	struct error error;
	size_t kept = 0;

	if (group->member_count == 1) {
		group_free(router, group);
		return;
	}
	/* Its key stays as long as it was, and ends in NULL, so nothing finds it again. */
	for (size_t i = 0; i < group->member_count; i++)
		if (group->members[i] != tunnel)
			group->members[kept++] = group->members[i];
	group->members[kept] = NULL;
	group->member_count = kept;
	if (group->ingress.installed && !group_install(router, group, &error))
		group_free(router, group);
}

void group_free(struct router *router, struct group *group)
{
	HASH_DEL(router->sharing.groups, group);
	ingress_free(router, &group->ingress);
	free(group->wanted);
	free(group);
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "igp/adjacency.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ISIS_HEADING "\nrouter isis "

/* The words that name the instance and area on an interface. */
struct membership {
	char text[96];
};

static bool find_membership(struct vty *daemon, const struct intent_igp *settings, uint32_t area,
			    struct membership *result, struct error *error)
{
	const char *heading;
	char *text;

	if (settings->protocol == IGP_OSPF) {
		snprintf(result->text, sizeof(result->text), "ospf %.0u area %s",
			 settings->instance, ipv4_text(area).text);
		return true;
	}
	snprintf(result->text, sizeof(result->text), "router isis %u", settings->instance);
	if (settings->instance)
		return true;
	text = vty_run(daemon, "write terminal", error);
	heading = text ? strstr(text, ISIS_HEADING) : NULL;
	if (heading)
		snprintf(result->text, sizeof(result->text), "%.*s",
			 (int)strcspn(heading + 1, "\r\n"), heading + 1);
	else if (text)
		error_set(error, "isisd has no \"router isis\" for a forwarding adjacency to join");
	free(text);
	return heading != NULL;
}

/* ospfd refuses the area where "network" statements are in use, and one of those then covers it. */
static bool write_ospf(struct vty *daemon, const struct membership *membership, uint32_t metric,
		       struct error *error)
{
	return vty_do(daemon, error, "ip ospf network point-to-point") &&
	       vty_do(daemon, error, "ip ospf cost %u", metric) &&
	       (vty_do(daemon, error, "ip %s", membership->text) || daemon->fd >= 0);
}

static bool write_isis(struct vty *daemon, const struct membership *membership, uint32_t metric,
		       struct error *error)
{
	return vty_do(daemon, error, "ip %s", membership->text) &&
	       vty_do(daemon, error, "isis network point-to-point") &&
	       vty_do(daemon, error, "isis metric %u", metric);
}

static bool lists(const struct adjacency_list *list, const char *interface)
{
	for (size_t i = 0; i < list->count; i++)
		if (strcmp(list->each[i].interface, interface) == 0)
			return true;
	return false;
}

bool adjacencies_write(struct vty *daemon, const struct intent_igp *settings, uint32_t area,
		       const struct adjacency_list *before, const struct adjacency_list *now,
		       struct error *error)
{
	struct membership membership;
	struct error ignored;
	bool written = true;

	if (!find_membership(daemon, settings, area, &membership, error) ||
	    !vty_do(daemon, error, "configure terminal"))
		return false;
	for (size_t i = 0; i < before->count && daemon->fd >= 0; i++) {
		const struct fwd_adjacency *each = &before->each[i];

		if (!lists(now, each->interface) &&
		    vty_do(daemon, &ignored, "interface %s", each->interface))
			vty_do(daemon, &ignored, "no ip %s", membership.text);
	}
	for (size_t i = 0; written && i < now->count; i++) {
		const struct fwd_adjacency *each = &now->each[i];

		written = vty_do(daemon, error, "interface %s", each->interface) &&
			  (settings->protocol == IGP_OSPF ? write_ospf : write_isis)(
				  daemon, &membership, each->metric, error);
	}
	if (daemon->fd >= 0)
		vty_do(daemon, &ignored, "end");
	return written;
}

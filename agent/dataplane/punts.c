// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Calls whose programs are not there yet: nothing is punted, and settings have no effect. */
#include <sys/eventfd.h>

#include "dataplane/internal.h"

int dataplane_punt_fd(const struct dataplane *dataplane)
{
	return eventfd(0, EFD_CLOEXEC);
}
void dataplane_drain_punts(struct dataplane *dataplane,
			   void (*take)(void *context, const struct dataplane_punt *punt),
			   void *context)
{
}
bool dataplane_send(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
		    uint16_t ethertype, const void *packet, size_t length)
{
	return false;
}
void dataplane_route_changed(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
			     const char *interface, const uint8_t *mac)
{
}
void dataplane_configure(struct dataplane *dataplane, const struct fwd_settings *settings)
{
}
void dataplane_set_mpls_mtu(struct dataplane *dataplane, const char *interface, uint32_t mtu)
{
}
bool dataplane_has_room(const struct dataplane *dataplane, const struct fwd_change *change,
			struct error *error)
{
	return true;
}

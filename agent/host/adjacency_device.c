// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/adjacency_device.h"

#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "base/setting.h"
#include "dataplane/dataplane.h"
#include "host/steering_device.h"
#include "host/veth.h"

#define PEER_PREFIX "mplste_"

struct adjacency_peer adjacency_peer_of(const char *interface)
{
	struct adjacency_peer peer;

	snprintf(peer.name, sizeof(peer.name), PEER_PREFIX "%08x",
		 XXH32(interface, strlen(interface), 0));
	return peer;
}

/*
 * OSPF knows an unnumbered link by its ifindex, and FRR 8's ospfd crashes when it loses a link
 * whose number another router has too. So each takes one of its own, from 2^23 to 2^24.
 */
static uint32_t ifindex_for(const struct fwd_adjacency *adjacency)
{
	return 1U << 23 |
	       XXH32(&adjacency->remote, sizeof(adjacency->remote), adjacency->local) >> 9;
}

static bool create(struct netlink *netlink, const struct fwd_adjacency *wanted, const char *peer,
		   struct error *error)
{
	const char *name = wanted->interface;

	if (!veth_create(netlink, name, ifindex_for(wanted), peer, error))
		return false;
	setting_write(1, "/proc/sys/net/ipv6/conf/%s/disable_ipv6", peer);
	/* Both routers' ends may have the same MAC address, so the link-local one cannot come from
	 * it. */
	setting_write(IN6_ADDR_GEN_MODE_RANDOM, "/proc/sys/net/ipv6/conf/%s/addr_gen_mode", name);
	veth_loosen_rp_filter(name);
	return true;
}

static bool set_link(struct netlink *netlink, const char *name, unsigned int flags,
		     uint32_t tunnel_index, struct error *error)
{
	const struct ifinfomsg header = { .ifi_flags = flags, .ifi_change = IFF_UP | IFF_NOARP };
	struct nl_msg *request = netlink_message(RTM_SETLINK, 0, &header, sizeof(header));
	uint8_t mac[MAC_SIZE];

	netlink_put_text(request, IFLA_IFNAME, name);
	dataplane_steering_mac(tunnel_index, mac);
	if (tunnel_index)
		netlink_put(request, IFLA_ADDRESS, mac, sizeof(mac));
	return netlink_change(netlink, request) >= 0 ||
	       error_set(error, "cannot set %s up: %s", name, netlink_failure(netlink));
}

bool adjacency_device_set(struct netlink *netlink, const struct fwd_adjacency *wanted,
			  struct error *error)
{
	const struct adjacency_peer peer = adjacency_peer_of(wanted->interface);
	struct steering_device device = { 0 };

	if (!if_nametoindex(peer.name) && !create(netlink, wanted, peer.name, error))
		return false;
	device.ifindex = if_nametoindex(wanted->interface);
	return set_link(netlink, wanted->interface, IFF_UP | IFF_NOARP, wanted->tunnel_index,
			error) &&
	       steering_device_change_address(netlink, &device, RTM_NEWADDR, wanted->local,
					      error) &&
	       set_link(netlink, peer.name, IFF_NOARP | (wanted->tunnel_index ? IFF_UP : 0), 0,
			error);
}

void adjacency_device_remove(struct netlink *netlink, const char *peer)
{
	netlink_change(netlink, veth_message(RTM_DELLINK, 0, peer, 0));
}

void adjacency_device_remove_all(struct netlink *netlink,
				 bool (*is_kept)(const void *context, const char *peer),
				 const void *context)
{
	struct if_nameindex *links = if_nameindex();

	for (const struct if_nameindex *each = links; each && each->if_name; each++)
		if (strncmp(each->if_name, PEER_PREFIX, strlen(PEER_PREFIX)) == 0 &&
		    strlen(each->if_name) == INTERFACE_NAME_SIZE - 1 &&
		    !(is_kept && is_kept(context, each->if_name)))
			adjacency_device_remove(netlink, each->if_name);
	if (links)
		if_freenameindex(links);
}

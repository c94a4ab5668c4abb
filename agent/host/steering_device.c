// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/steering_device.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <linux/if.h>
#include <linux/veth.h>

#include "base/setting.h"
#include "dataplane/dataplane.h"
#include "host/ethtool.h"
#include "host/policy.h"
#include "host/veth.h"

/* One end, as the kernel has it. Zeroed, it does not exist. */
struct end {
	uint32_t ifindex;
	uint32_t peer_ifindex;
	bool veth;

	char alias[IFALIASZ];
};

static void parse_end(struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *header = nlmsg_data(message);
	struct nlattr *attributes[IFLA_MAX + 1];
	const struct nlattr *kind;
	struct end *end = context;

	if (nlmsg_parse(message, sizeof(*header), attributes, IFLA_MAX, NULL) < 0)
		return;
	kind = netlink_find_nested(attributes[IFLA_LINKINFO], IFLA_INFO_KIND);
	end->ifindex = (uint32_t)header->ifi_index;
	end->veth = kind && nla_strcmp(kind, "veth") == 0;

	end->peer_ifindex = netlink_get_u32(attributes[IFLA_LINK]);
	if (attributes[IFLA_IFALIAS])
		nla_strlcpy(end->alias, attributes[IFLA_IFALIAS], sizeof(end->alias));
}

static struct end read_end(struct netlink *netlink, const char *name)
{
	struct end end = { 0 };

	netlink_query(netlink, veth_message(RTM_GETLINK, 0, name, 0), parse_end, &end);
	return end;
}

static void make_alias(const char *bpf_dir, char alias[IFALIASZ])
{
	char *absolute = realpath(bpf_dir, NULL);

	snprintf(alias, IFALIASZ, "%s", absolute ? absolute : bpf_dir);
	free(absolute);
}

bool steering_device_check(struct netlink *netlink, const char *bpf_dir, struct error *error)
{
	const struct end device = read_end(netlink, STEERING_DEVICE);
	const struct end peer = read_end(netlink, STEERING_PEER);
	char alias[IFALIASZ];

	if (!device.ifindex && !peer.ifindex)
		return true;
	if (!device.veth || !peer.veth || device.peer_ifindex != peer.ifindex)
		return error_set(
			error,
			"interface %s is not mplsted's, which needs that name; rename or delete it",
			device.ifindex ? STEERING_DEVICE : STEERING_PEER);
	make_alias(bpf_dir, alias);
	if (device.alias[0] && strcmp(device.alias, alias) != 0)
		return error_set(error,
				 "this network namespace already forwards for the mplsted with "
				 "--bpf-dir %s; use that directory, or shut that agent down",
				 device.alias);
	return true;
}

static bool bring_up(struct netlink *netlink, const char *name, const char *alias,
		     struct error *error)
{
	struct nl_msg *request = veth_message(RTM_SETLINK, 0, name, IFF_UP);

	/* With no link-local address it solicits no routers. The host may have no IPv6 at all. */
	setting_write(IN6_ADDR_GEN_MODE_NONE, "/proc/sys/net/ipv6/conf/%s/addr_gen_mode", name);
	/* Multicast from P2MP LSPs comes in here, from sources that are routed elsewhere or not at
	 * all. */
	veth_loosen_rp_filter(name);
	netlink_put(request, IFLA_IFALIAS, alias, strlen(alias));
	netlink_put_u32(request, IFLA_MTU, STEERING_MTU_MAX);
	if (netlink_change(netlink, request) < 0)
		return error_set(error, "cannot bring %s up: %s", name, netlink_failure(netlink));
	return true;
}

bool steering_device_ensure(struct netlink *netlink, const char *bpf_dir,
			    struct steering_device *device, struct error *error)
{
	char alias[IFALIASZ];
	struct end end;

	device->created = false;
	if (!read_end(netlink, STEERING_DEVICE).ifindex) {
		if (!veth_create(netlink, STEERING_DEVICE, 0, STEERING_PEER, error))
			return false;
		device->created = true;
	}
	end = read_end(netlink, STEERING_DEVICE);
	device->ifindex = end.ifindex;
	device->peer_ifindex = end.peer_ifindex;

	make_alias(bpf_dir, alias);
	return ethtool_disable_transmit_offloads(STEERING_DEVICE, error) &&
	       bring_up(netlink, STEERING_PEER, alias, error) &&
	       bring_up(netlink, STEERING_DEVICE, alias, error);
}

bool steering_device_remove(struct netlink *netlink, struct error *error)
{
	const int result =
		netlink_change(netlink, veth_message(RTM_DELLINK, 0, STEERING_DEVICE, 0));

	if (result < 0 && result != -ENODEV)
		return error_set(error, "cannot delete %s: %s", STEERING_DEVICE,
				 netlink_failure(netlink));
	return policy_remove_all(netlink, error);
}

bool steering_device_change_address(struct netlink *netlink, const struct steering_device *device,
				    int type, ipv4_t address, struct error *error)
{
	const struct ifaddrmsg header = {
		.ifa_family = AF_INET,
		.ifa_prefixlen = 32,
		.ifa_index = device->ifindex,
	};
	struct nl_msg *request = netlink_message(type, type == RTM_NEWADDR ? NLM_F_CREATE : 0,
						 &header, sizeof(header));
	const struct ip_addr local = ip_addr_from_ipv4(address);
	int result;

	netlink_put_address(request, IFA_LOCAL, &local);
	result = netlink_change(netlink, request);
	if (result < 0 && result != -EEXIST && result != -EADDRNOTAVAIL)
		return error_set(error, "cannot change address %s of %s: %s",
				 ipv4_text(address).text, STEERING_DEVICE,
				 netlink_failure(netlink));
	return true;
}

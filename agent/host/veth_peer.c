// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/veth_peer.h"

#include <linux/if_link.h>
#include <linux/rtnetlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <stdio.h>

#include "host/ethtool.h"

/* From <linux/netdev.h>, which Debian 12 lacks. */
#define NETDEV_CMD_DEV_GET 1
#define NETDEV_A_DEV_IFINDEX 1
#define NETDEV_A_DEV_XDP_FEATURES 3
#define NETDEV_XDP_ACT_NDO_XMIT 4

struct device {
	char name[INTERFACE_NAME_SIZE];
	bool veth;
	bool has_xdp;
	uint32_t peer_ifindex;
	int32_t peer_namespace; /* negative for our own */
};

static void parse_device(struct nlmsghdr *message, void *context)
{
	struct nlattr *found[IFLA_MAX + 1];
	struct device *device = context;
	const struct nlattr *kind, *xdp;

	if (nlmsg_parse(message, sizeof(struct ifinfomsg), found, IFLA_MAX, NULL) < 0 ||
	    !found[IFLA_IFNAME])
		return;
	kind = netlink_find_nested(found[IFLA_LINKINFO], IFLA_INFO_KIND);
	xdp = netlink_find_nested(found[IFLA_XDP], IFLA_XDP_ATTACHED);
	nla_strlcpy(device->name, found[IFLA_IFNAME], sizeof(device->name));
	device->veth = kind && nla_strcmp(kind, "veth") == 0;
	device->has_xdp = xdp && nla_get_u8(xdp) == XDP_ATTACHED_DRV;
	device->peer_ifindex = netlink_get_u32(found[IFLA_LINK]);
	device->peer_namespace =
		found[IFLA_LINK_NETNSID] ? nla_get_s32(found[IFLA_LINK_NETNSID]) : -1;
}

static struct device read_device(const struct kernel *kernel, uint32_t ifindex, int32_t namespace)
{
	const struct ifinfomsg header = { .ifi_index = (int)ifindex };
	struct nl_msg *request = netlink_message(RTM_GETLINK, 0, &header, sizeof(header));
	struct device device = { .name = "PEER" };

	if (namespace >= 0)
		netlink_put_u32(request, IFLA_TARGET_NETNSID, (uint32_t) namespace);
	netlink_query(kernel->netlink, request, parse_device, &device);
	return device;
}

static int parse_features(struct nl_msg *message, void *refuses)
{
	const struct nlattr *features =
		nlmsg_find_attr(nlmsg_hdr(message), GENL_HDRLEN, NETDEV_A_DEV_XDP_FEATURES);

	*(bool *)refuses = features && !(nla_get_u64(features) & NETDEV_XDP_ACT_NDO_XMIT);
	return NL_OK;
}

/* A veth says that XDP cannot send through it while its peer would not receive that. */
static bool refuses_redirects(uint32_t ifindex)
{
	struct nl_sock *socket = nl_socket_alloc();
	struct nl_msg *request = nlmsg_alloc();
	const int family = socket && request && genl_connect(socket) == 0 ?
				   genl_ctrl_resolve(socket, "netdev") :
				   -1;
	bool refuses = false;

	if (family >= 0 &&
	    genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, family, 0, 0, NETDEV_CMD_DEV_GET, 1)) {
		netlink_put_u32(request, NETDEV_A_DEV_IFINDEX, ifindex);
		nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, parse_features, &refuses);
		if (nl_send_auto(socket, request) >= 0)
			nl_recvmsgs_default(socket);
	}
	nlmsg_free(request);
	nl_socket_free(socket);
	return refuses;
}

bool veth_peer_find(const struct kernel *kernel, const struct link *link, struct veth_peer *peer)
{
	const struct device own = read_device(kernel, link->ifindex, -1);
	struct device other;

	if (!own.veth)
		return false;
	other = read_device(kernel, own.peer_ifindex, own.peer_namespace);
	memcpy(peer->name, other.name, sizeof(peer->name));
	peer->local = own.peer_namespace < 0;
	peer->drops_redirects = !other.has_xdp && (peer->local ? !ethtool_has_gro(peer->name) :
								 refuses_redirects(link->ifindex));
	return true;
}

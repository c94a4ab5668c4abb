// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/veth.h"

#include <linux/veth.h>

#include "base/setting.h"

#define RP_FILTER_LOOSE 2

struct nl_msg *veth_message(int type, int flags, const char *name, unsigned int set_flags)
{
	const struct ifinfomsg header = { .ifi_flags = set_flags, .ifi_change = set_flags };
	struct nl_msg *message = netlink_message(type, flags, &header, sizeof(header));

	netlink_put_text(message, IFLA_IFNAME, name);
	return message;
}

bool veth_create(struct netlink *netlink, const char *name, uint32_t ifindex, const char *peer,
		 struct error *error)
{
	struct nl_msg *request = veth_message(RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, name, 0);
	struct nlattr *info = nla_nest_start(request, IFLA_LINKINFO);
	struct ifinfomsg peer_header = { 0 };
	struct nlattr *data, *far_end;

	((struct ifinfomsg *)nlmsg_data(nlmsg_hdr(request)))->ifi_index = (int)ifindex;
	netlink_put_text(request, IFLA_INFO_KIND, "veth");
	data = nla_nest_start(request, IFLA_INFO_DATA);
	far_end = nla_nest_start(request, VETH_INFO_PEER);
	nlmsg_append(request, &peer_header, sizeof(peer_header), NLMSG_ALIGNTO);
	netlink_put_text(request, IFLA_IFNAME, peer);
	nla_nest_end(request, far_end);
	nla_nest_end(request, data);
	nla_nest_end(request, info);
	return netlink_change(netlink, request) >= 0 ||
	       error_set(error, "cannot create the veth pair %s: %s", name,
			 netlink_failure(netlink));
}

/* The kernel takes the higher of the link's value and the one for all. */
void veth_loosen_rp_filter(const char *name)
{
	int everywhere = 0;

	setting_read(&everywhere, "/proc/sys/net/ipv4/conf/all/rp_filter");
	setting_write(everywhere ? RP_FILTER_LOOSE : 0, "/proc/sys/net/ipv4/conf/%s/rp_filter",
		      name);
}

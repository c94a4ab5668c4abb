// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/gateway.h"

#include <errno.h>

#include <linux/neighbour.h>
#include <linux/nexthop.h>

#include "dataplane/dataplane.h"
#include "host/routes.h"

/* Far above the IDs that the kernel and FRR hand out, and round in `ip nexthop`. */
#define ID_BASE_IPV4 1460000000U
#define ID_BASE_IPV6 1466000000U
#define ADDRESS_BASE_IPV4 0xf0000000U

struct listing {
	uint32_t ifindex;
	gateway_visitor *visitor;
	void *context;
};

uint32_t gateway_id(int family, uint32_t tunnel_index)
{
	return (family == AF_INET ? ID_BASE_IPV4 : ID_BASE_IPV6) + tunnel_index;
}

static uint8_t family_of(uint32_t id)
{
	return id < ID_BASE_IPV6 ? AF_INET : AF_INET6;
}

uint32_t gateway_tunnel_index(uint32_t id)
{
	return id - gateway_id(family_of(id), 0);
}

static struct ip_addr address_of(uint32_t id)
{
	const uint32_t index = gateway_tunnel_index(id);

	if (family_of(id) == AF_INET)
		return ip_addr_from_ipv4(ADDRESS_BASE_IPV4 + index);
	return (struct ip_addr){
		.family = AF_INET6,
		.bytes = { 0xfe, 0x80, [13] = (uint8_t)(index >> 16), (uint8_t)(index >> 8),
			   (uint8_t)index },
	};
}

static int change_neighbor(struct netlink *netlink, uint32_t ifindex, uint32_t id, int type,
			   int flags)
{
	const struct ip_addr address = address_of(id);
	const struct ndmsg header = {
		.ndm_family = address.family,
		.ndm_ifindex = (int)ifindex,
		.ndm_state = NUD_PERMANENT,
	};
	struct nl_msg *request = netlink_message(type, flags, &header, sizeof(header));
	uint8_t mac[MAC_SIZE];

	dataplane_steering_mac(gateway_tunnel_index(id), mac);
	netlink_put_address(request, NDA_DST, &address);
	netlink_put(request, NDA_LLADDR, mac, sizeof(mac));
	return netlink_change(netlink, request);
}

static int create_nexthop(struct netlink *netlink, uint32_t ifindex, uint32_t id)
{
	const struct ip_addr address = address_of(id);
	const struct nhmsg header = {
		.nh_family = address.family,
		.nh_protocol = ROUTES_PROTOCOL,
		.nh_flags = address.family == AF_INET ? RTNH_F_ONLINK : 0,
	};
	struct nl_msg *request =
		netlink_message(RTM_NEWNEXTHOP, NLM_F_CREATE | NLM_F_EXCL, &header, sizeof(header));

	netlink_put_u32(request, NHA_ID, id);
	netlink_put_u32(request, NHA_OIF, ifindex);
	netlink_put_address(request, NHA_GATEWAY, &address);
	return netlink_change(netlink, request);
}

static struct nl_msg *nexthop_message(int type, uint32_t id)
{
	const struct nhmsg header = { .nh_family = AF_UNSPEC };
	struct nl_msg *message = netlink_message(type, 0, &header, sizeof(header));

	netlink_put_u32(message, NHA_ID, id);
	return message;
}

static void visit_if_ours(struct nlmsghdr *message, void *context)
{
	const struct nhmsg *header = nlmsg_data(message);
	const struct listing *listing = context;
	struct nlattr *attributes[NHA_MAX + 1];

	if (nlmsg_parse(message, sizeof(*header), attributes, NHA_MAX, NULL) == 0 &&
	    header->nh_protocol == ROUTES_PROTOCOL && attributes[NHA_ID] && attributes[NHA_OIF] &&
	    nla_get_u32(attributes[NHA_OIF]) == listing->ifindex)
		listing->visitor(listing->context, nla_get_u32(attributes[NHA_ID]));
}

static void note_found(void *context, uint32_t id)
{
	*(bool *)context = true;
}

static bool is_ours(struct netlink *netlink, uint32_t ifindex, uint32_t id)
{
	bool found = false;
	struct listing listing = { ifindex, note_found, &found };

	netlink_query(netlink, nexthop_message(RTM_GETNEXTHOP, id), visit_if_ours, &listing);
	return found;
}

bool gateway_create(struct netlink *netlink, uint32_t ifindex, uint32_t id, struct error *error)
{
	const int result = create_nexthop(netlink, ifindex, id);

	if (result == -EEXIST && !is_ours(netlink, ifindex, id))
		return error_set(error, "nexthop %u belongs to another program", id);
	if (result < 0 && result != -EEXIST)
		return error_set(error, "cannot create a nexthop on %s: %s", STEERING_DEVICE,
				 netlink_failure(netlink));
	if (change_neighbor(netlink, ifindex, id, RTM_NEWNEIGH, NLM_F_CREATE | NLM_F_REPLACE) < 0) {
		error_set(error, "cannot create a neighbour on %s: %s", STEERING_DEVICE,
			  netlink_failure(netlink));
		gateway_delete(netlink, ifindex, id);
		return false;
	}
	return true;
}

void gateway_delete(struct netlink *netlink, uint32_t ifindex, uint32_t id)
{
	/* Either may have gone with the device, and neither does harm without a route. */
	netlink_change(netlink, nexthop_message(RTM_DELNEXTHOP, id));
	change_neighbor(netlink, ifindex, id, RTM_DELNEIGH, 0);
}

static uint32_t id_of_neighbor(struct nlmsghdr *message, uint32_t ifindex)
{
	const struct ndmsg *header = nlmsg_data(message);
	struct ip_addr address, expected;
	const uint8_t *index;
	uint32_t id;

	if (!netlink_get_address(nlmsg_find_attr(message, sizeof(*header), NDA_DST),
				 header->ndm_family, &address) ||
	    (uint32_t)header->ndm_ifindex != ifindex)
		return 0;
	index = &address.bytes[address.family == AF_INET ? 1 : 13];
	id = gateway_id(address.family, (uint32_t)(index[0] << 16 | index[1] << 8 | index[2]));
	expected = address_of(id);
	return ip_addr_equal(&address, &expected) ? id : 0;
}

uint32_t gateway_deleted(struct nlmsghdr *message, uint32_t ifindex)
{
	if (message->nlmsg_type == RTM_DELNEXTHOP)
		return netlink_get_u32(nlmsg_find_attr(message, sizeof(struct nhmsg), NHA_ID));
	return message->nlmsg_type == RTM_DELNEIGH ? id_of_neighbor(message, ifindex) : 0;
}

bool gateway_list(struct netlink *netlink, uint32_t ifindex, gateway_visitor *visitor,
		  void *context, struct error *error)
{
	const struct nhmsg header = { .nh_family = AF_UNSPEC };
	struct nl_msg *request =
		netlink_message(RTM_GETNEXTHOP, NLM_F_DUMP, &header, sizeof(header));
	struct listing listing = { ifindex, visitor, context };

	if (netlink_query(netlink, request, visit_if_ours, &listing) < 0)
		return error_set(error, "cannot list the nexthops: %s", netlink_failure(netlink));
	return true;
}

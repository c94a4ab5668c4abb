// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/route_lookup.h"

struct answer {
	bool unicast;
	uint32_t ifindex;
	struct ip_addr next_hop;
	/* Of the route itself, with RTM_F_FIB_MATCH. */
	uint8_t prefix_length;
	uint32_t metric;
};

static void parse_via(const struct nlattr *attribute, struct ip_addr *next_hop)
{
	const struct rtvia *via = nla_data(attribute);

	if ((size_t)nla_len(attribute) != sizeof(*via) + sizeof(next_hop->bytes) ||
	    via->rtvia_family != AF_INET6)
		return;
	next_hop->family = AF_INET6;
	memcpy(next_hop->bytes, via->rtvia_addr, sizeof(next_hop->bytes));
}

static void parse_answer(struct nlmsghdr *message, void *context)
{
	const struct rtmsg *header = nlmsg_data(message);
	struct nlattr *attributes[RTA_MAX + 1];
	struct answer *answer = context;

	if (nlmsg_parse(message, sizeof(*header), attributes, RTA_MAX, NULL) < 0)
		return;
	answer->unicast = header->rtm_type == RTN_UNICAST;
	answer->prefix_length = header->rtm_dst_len;
	answer->ifindex = netlink_get_u32(attributes[RTA_OIF]);
	answer->metric = netlink_get_u32(attributes[RTA_PRIORITY]);
	netlink_get_address(attributes[RTA_GATEWAY], header->rtm_family, &answer->next_hop);
	if (attributes[RTA_VIA])
		parse_via(attributes[RTA_VIA], &answer->next_hop);
}

/* With an `ifindex`, only routes out of that link count. */
static struct answer ask(const struct kernel *kernel, const struct ip_addr *destination,
			 uint32_t ifindex, unsigned int flags)
{
	const struct rtmsg header = {
		.rtm_family = destination->family,
		.rtm_dst_len = destination->family == AF_INET ? 32 : 128,
		.rtm_flags = flags,
	};
	struct nl_msg *request = netlink_message(RTM_GETROUTE, 0, &header, sizeof(header));
	struct answer answer = { .next_hop = *destination };

	netlink_put_address(request, RTA_DST, destination);
	netlink_put_u32(request, RTA_OIF, ifindex);
	netlink_query(kernel->netlink, request, parse_answer, &answer);
	return answer;
}

static bool is_usable(const struct link *link)
{
	return link && link->state.up && !link_is_steering(link);
}

static bool is_better(const struct answer *a, const struct answer *b)
{
	return a->prefix_length != b->prefix_length ? a->prefix_length > b->prefix_length :
						      a->metric < b->metric;
}

/* The kernel cannot be told to leave one link out, so each of the others is asked for by name. */
static const struct link *best_other_link(const struct kernel *kernel,
					  const struct ip_addr *destination)
{
	const struct link *best_link = NULL;
	struct answer best = { 0 };

	for (const struct link *link = NULL; (link = link_table_next(kernel->links, link));) {
		struct answer answer;

		if (!is_usable(link))
			continue;
		answer = ask(kernel, destination, link->ifindex, RTM_F_FIB_MATCH);
		if (answer.unicast && (!best_link || is_better(&answer, &best))) {
			best = answer;
			best_link = link;
		}
	}
	return best_link;
}

bool route_lookup(const struct kernel *kernel, const struct ip_addr *destination,
		  struct fwd_next_hop *next_hop)
{
	struct answer answer = ask(kernel, destination, 0, 0);
	const struct link *link = link_table_find_index(kernel->links, answer.ifindex);

	if (link && link_is_steering(link)) {
		link = best_other_link(kernel, destination);
		if (link)
			answer = ask(kernel, destination, link->ifindex, 0);
	}
	if (!answer.unicast || !is_usable(link))
		return false;
	memcpy(next_hop->interface, link->state.name, sizeof(next_hop->interface));
	next_hop->address = answer.next_hop;
	return true;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/link_table.h"

#include <stdlib.h>
#include <string.h>
#include <uthash.h>
#include <utlist.h>

#include <linux/if.h>
#include <linux/if_arp.h>

#include "host/ethtool.h"

struct link_entry {
	struct link link;
	bool seen;		  /* in the reload that is in progress */
	struct link_state loaded; /* the addresses that it has found */
	UT_hash_handle hh;
	UT_hash_handle by_name;
};

struct link_table {
	struct netlink *netlink;
	struct link_entry *by_index;
	struct link_entry *by_name;
	link_table_observer *observer;
	void *context;
};

/* A link from a dump, held back because the observer may make requests of its own. */
struct dumped_link {
	struct link link;
	struct dumped_link *prev, *next;
};

static struct link_entry *find_entry(const struct link_table *links, uint32_t ifindex)
{
	struct link_entry *entry;

	HASH_FIND(hh, links->by_index, &ifindex, sizeof(ifindex), entry);
	return entry;
}

static struct link_entry *find_named_entry(const struct link_table *links, const char *name)
{
	struct link_entry *entry;

	HASH_FIND(by_name, links->by_name, name, strlen(name), entry);
	return entry;
}

const struct link *link_table_find_index(const struct link_table *links, uint32_t ifindex)
{
	const struct link_entry *entry = find_entry(links, ifindex);

	return entry ? &entry->link : NULL;
}

const struct link *link_table_find(const struct link_table *links, const char *name)
{
	const struct link_entry *entry = find_named_entry(links, name);

	return entry ? &entry->link : NULL;
}

const struct link *link_table_next(const struct link_table *links, const struct link *link)
{
	const struct link_entry *entry =
		link ? CONTAINER_OF(link, struct link_entry, link)->hh.next : links->by_index;

	return entry ? &entry->link : NULL;
}

static void notify(const struct link_table *links, const struct link *before,
		   const struct link *after)
{
	if (links->observer)
		links->observer(links->context, before, after);
}

static void remove_entry(struct link_table *links, struct link_entry *entry)
{
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, links->by_index, entry);
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(by_name, links->by_name, entry);
	notify(links, &entry->link, NULL);
	free(entry);
}

static void add_entry(struct link_table *links, const struct link *link)
{
	struct link_entry *entry = find_named_entry(links, link->state.name);

	/* Its name has been taken over, in events that we missed. */
	if (entry)
		remove_entry(links, entry);
	entry = xcalloc(1, sizeof(*entry));
	entry->link = *link;
	entry->seen = true;
	HASH_ADD(hh, links->by_index, link.ifindex, sizeof(link->ifindex), entry);
	HASH_ADD(by_name, links->by_name, link.state.name, strlen(link->state.name), entry);
	notify(links, NULL, &entry->link);
}

static void copy_addresses(struct link_state *to, const struct link_state *from)
{
	memcpy(to->addresses, from->addresses, sizeof(to->addresses));
	to->address_count = from->address_count;
}

static void change_entry(struct link_table *links, struct link_entry *entry,
			 const struct link *link)
{
	const struct link before = entry->link;

	entry->link = *link;
	entry->seen = true;
	if (before.state.up != link->state.up || before.state.mtu != link->state.mtu ||
	    before.state.speed_kbps != link->state.speed_kbps ||
	    memcmp(before.mac, link->mac, MAC_SIZE) != 0 ||
	    !link_same_addresses(&before.state, &link->state))
		notify(links, &before, &entry->link);
}

/* Completes `link`, as a link message describes it, and enters it in the table. */
static void update(struct link_table *links, struct link *link)
{
	struct link_entry *entry = find_entry(links, link->ifindex);

	if (entry) {
		copy_addresses(&link->state, &entry->link.state);
		link->state.speed_kbps = entry->link.state.speed_kbps;
	}
	/* Asking a driver can be slow, so never on the way to a repair. */
	if (link->state.up && link->ethernet)
		link->state.speed_kbps = ethtool_speed_kbps(link->state.name);

	if (entry && strcmp(entry->link.state.name, link->state.name) == 0) {
		change_entry(links, entry, link);
		return;
	}
	if (entry)
		remove_entry(links, entry);
	add_entry(links, link);
}

static bool is_of_kind(struct nlattr **attributes, const char *name)
{
	const struct nlattr *kind = netlink_find_nested(attributes[IFLA_LINKINFO], IFLA_INFO_KIND);

	return kind && nla_strcmp(kind, name) == 0;
}

static uint32_t parse_vlan_parent(struct nlattr **attributes)
{
	if (!is_of_kind(attributes, "vlan") || attributes[IFLA_LINK_NETNSID])
		return 0;
	return netlink_get_u32(attributes[IFLA_LINK]);
}

static bool parse_link(struct nlmsghdr *message, struct link *link)
{
	const unsigned int up = IFF_UP | IFF_LOWER_UP | IFF_RUNNING;
	const struct ifinfomsg *header = nlmsg_data(message);
	struct nlattr *attributes[IFLA_MAX + 1];

	/* A bridge tells of its ports in the same messages, under its own family. */
	if (nlmsg_parse(message, sizeof(*header), attributes, IFLA_MAX, NULL) < 0 ||
	    header->ifi_family != AF_UNSPEC || !attributes[IFLA_IFNAME] || !attributes[IFLA_MTU])
		return false;
	*link = (struct link){
		.state.up = (header->ifi_flags & up) == up,
		.state.mtu = nla_get_u32(attributes[IFLA_MTU]),
		.ifindex = (uint32_t)header->ifi_index,
		.vlan_parent_ifindex = parse_vlan_parent(attributes),
		.bond = is_of_kind(attributes, "bond"),
		.ethernet = header->ifi_type == ARPHRD_ETHER,
		/* Linkwatch hurries only for a device that names another as its link. */
		.late_carrier_news = !attributes[IFLA_LINK] || nla_get_u32(attributes[IFLA_LINK]) ==
								       (uint32_t)header->ifi_index,
	};
	nla_strlcpy(link->state.name, attributes[IFLA_IFNAME], sizeof(link->state.name));
	if (link->ethernet && attributes[IFLA_ADDRESS])
		nla_memcpy(link->mac, attributes[IFLA_ADDRESS], MAC_SIZE);
	return true;
}

void link_table_handle(struct link_table *links, struct nlmsghdr *message)
{
	struct link_entry *entry;
	struct link link;

	if (!parse_link(message, &link))
		return;
	entry = find_entry(links, link.ifindex);
	if (message->nlmsg_type == RTM_NEWLINK)
		update(links, &link);
	else if (entry)
		remove_entry(links, entry);
}

static void collect_link(struct nlmsghdr *message, void *context)
{
	struct dumped_link **list = context;
	struct dumped_link *dumped = xcalloc(1, sizeof(*dumped));

	if (parse_link(message, &dumped->link))
		DL_APPEND(*list, dumped);
	else
		free(dumped);
}

bool link_table_reload(struct link_table *links, struct error *error)
{
	const struct ifinfomsg header = { .ifi_family = AF_UNSPEC };
	struct nl_msg *request = netlink_message(RTM_GETLINK, NLM_F_DUMP, &header, sizeof(header));
	struct dumped_link *list = NULL, *dumped, *next_dumped;
	const bool complete = netlink_query(links->netlink, request, collect_link, &list) == 0;
	struct link_entry *entry, *next;

	if (!complete)
		error_set(error, "cannot list the interfaces: %s", netlink_failure(links->netlink));
	HASH_ITER(hh, links->by_index, entry, next)
		entry->seen = false;
	DL_FOREACH_SAFE(list, dumped, next_dumped) {
		update(links, &dumped->link);
		free(dumped);
	}
	HASH_ITER(hh, links->by_index, entry, next)
		if (complete && !entry->seen)
			remove_entry(links, entry);
	return complete;
}

static void add_address(struct link_state *state, ipv4_t address, ipv4_t subnet, uint8_t length)
{
	/* A dump that was interrupted repeats itself. */
	for (size_t i = 0; i < state->address_count; i++)
		if (state->addresses[i].address == address && state->addresses[i].subnet == subnet)
			return;
	if (state->address_count == LINK_ADDRESSES_MAX)
		return;
	state->addresses[state->address_count].address = address;
	state->addresses[state->address_count].subnet = subnet;
	state->addresses[state->address_count++].prefix_length = length;
}

static void collect_address(struct nlmsghdr *message, void *context)
{
	const struct ifaddrmsg *header = nlmsg_data(message);
	struct nlattr *attributes[IFA_MAX + 1];
	struct ip_addr local, subnet;
	struct link_entry *entry;

	if (nlmsg_parse(message, sizeof(*header), attributes, IFA_MAX, NULL) < 0 ||
	    !netlink_get_address(attributes[IFA_LOCAL], header->ifa_family, &local) ||
	    !netlink_get_address(attributes[IFA_ADDRESS], header->ifa_family, &subnet))
		return;
	entry = find_entry(context, header->ifa_index);
	if (entry && header->ifa_scope != RT_SCOPE_HOST)
		add_address(&entry->loaded, ip_addr_to_ipv4(&local), ip_addr_to_ipv4(&subnet),
			    header->ifa_prefixlen);
}

bool link_table_reload_addresses(struct link_table *links, struct error *error)
{
	const struct ifaddrmsg header = { .ifa_family = AF_INET };
	struct nl_msg *request = netlink_message(RTM_GETADDR, NLM_F_DUMP, &header, sizeof(header));
	struct link_entry *entry, *next;

	HASH_ITER(hh, links->by_index, entry, next)
		entry->loaded.address_count = 0;
	if (netlink_query(links->netlink, request, collect_address, links) < 0)
		return error_set(error, "cannot list the addresses: %s",
				 netlink_failure(links->netlink));
	HASH_ITER(hh, links->by_index, entry, next) {
		struct link link = entry->link;

		copy_addresses(&link.state, &entry->loaded);
		change_entry(links, entry, &link);
	}
	return true;
}

struct link_table *link_table_new(struct netlink *netlink)
{
	struct link_table *links = xcalloc(1, sizeof(*links));

	links->netlink = netlink;
	return links;
}

void link_table_observe(struct link_table *links, link_table_observer *observer, void *context)
{
	links->observer = observer;
	links->context = context;
	for (const struct link *link = NULL; (link = link_table_next(links, link));)
		notify(links, NULL, link);
}

void link_table_free(struct link_table *links)
{
	struct link_entry *entry, *next;

	if (!links)
		return;
	links->observer = NULL;
	HASH_ITER(hh, links->by_index, entry, next)
		remove_entry(links, entry);
	free(links);
}

static void read_bytes_sent(struct nlmsghdr *message, void *context)
{
	const struct nlattr *found =
		nlmsg_find_attr(message, sizeof(struct if_stats_msg), IFLA_STATS_LINK_64);
	struct rtnl_link_stats64 statistics = { 0 };

	if (found)
		nla_memcpy(&statistics, found, sizeof(statistics));
	*(uint64_t *)context = statistics.tx_bytes;
}

uint64_t link_table_bytes_sent(const struct link_table *links, const char *name)
{
	const struct link *link = link_table_find(links, name);
	const struct if_stats_msg header = { .ifindex = link ? link->ifindex : 0,
					     .filter_mask =
						     IFLA_STATS_FILTER_BIT(IFLA_STATS_LINK_64) };
	uint64_t bytes = 0;

	if (link)
		netlink_query(links->netlink,
			      netlink_message(RTM_GETSTATS, 0, &header, sizeof(header)),
			      read_bytes_sent, &bytes);
	return bytes;
}

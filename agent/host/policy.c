// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/policy.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include <linux/fib_rules.h>

#include "base/hash.h"
#include "base/log.h"
#include "host/routes.h"

/* After the local table and VRFs, and before the rules that `ip rule add` numbers by itself. */
#define RULE_PRIORITY 14600
#define TABLE_ID_FIRST 1460001

struct table {
	uint32_t id;
	uint8_t family; /* AF_UNSPEC for an adopted table whose rule has been deleted */
	char interface[INTERFACE_NAME_SIZE];
	size_t route_count;
	UT_hash_handle hh;
};

struct policy {
	struct netlink *netlink;
	struct table *tables;
};

static struct table *find(const struct policy *policy, uint32_t id)
{
	struct table *table;

	HASH_FIND(hh, policy->tables, &id, sizeof(id), table);
	return table;
}

static void remember(struct policy *policy, const struct table *found)
{
	struct table *table = xmemdup(found, sizeof(*found));

	HASH_ADD(hh, policy->tables, id, sizeof(table->id), table);
}

static int change_rule(const struct policy *policy, const struct table *table, int type, int flags)
{
	const struct fib_rule_hdr header = { .family = table->family, .action = FR_ACT_TO_TBL };
	struct nl_msg *request = netlink_message(type, flags, &header, sizeof(header));
	const uint8_t protocol = ROUTES_PROTOCOL;

	netlink_put_u32(request, FRA_PRIORITY, RULE_PRIORITY);
	netlink_put_u32(request, FRA_TABLE, table->id);
	netlink_put_text(request, FRA_IIFNAME, table->interface);
	netlink_put(request, FRA_PROTOCOL, &protocol, sizeof(protocol));
	return netlink_change(policy->netlink, request);
}

static bool create_rule(const struct policy *policy, const struct table *table, struct error *error)
{
	const int result = change_rule(policy, table, RTM_NEWRULE, NLM_F_CREATE | NLM_F_EXCL);

	return result == 0 || result == -EEXIST ||
	       error_set(error, "cannot add a routing rule for interface %s: %s", table->interface,
			 netlink_failure(policy->netlink));
}

static void remove_if_empty(struct policy *policy, struct table *table)
{
	int result;

	if (table->route_count > 0)
		return;
	result = table->family ? change_rule(policy, table, RTM_DELRULE, 0) : 0;
	if (result < 0 && result != -ENOENT)
		log_warning("cannot delete the routing rule for interface %s: %s", table->interface,
			    netlink_failure(policy->netlink));
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, policy->tables, table);
	free(table);
}

uint32_t policy_find_table(const struct policy *policy, int family, const char *interface)
{
	if (!*interface)
		return RT_TABLE_MAIN;
	for (const struct table *table = policy->tables; table; table = table->hh.next)
		if (table->family == family && strcmp(table->interface, interface) == 0)
			return table->id;
	return 0;
}

static uint32_t create_table(struct policy *policy, int family, const char *interface,
			     struct error *error)
{
	struct table table = { .id = TABLE_ID_FIRST, .family = (uint8_t)family };

	while (find(policy, table.id))
		table.id++;
	snprintf(table.interface, sizeof(table.interface), "%s", interface);
	if (!create_rule(policy, &table, error))
		return 0;
	remember(policy, &table);
	return table.id;
}

uint32_t policy_take_table(struct policy *policy, int family, const char *interface,
			   struct error *error)
{
	const uint32_t id = policy_find_table(policy, family, interface) ?:
				    create_table(policy, family, interface, error);

	if (id)
		policy_retain(policy, id);
	return id;
}

void policy_retain(struct policy *policy, uint32_t table_id)
{
	struct table *table = find(policy, table_id);

	if (table)
		table->route_count++;
	else if (table_id != RT_TABLE_MAIN)
		remember(policy, &(struct table){ .id = table_id, .route_count = 1 });
}

void policy_release(struct policy *policy, uint32_t table_id)
{
	struct table *table = find(policy, table_id);

	if (!table)
		return;
	table->route_count--;
	remove_if_empty(policy, table);
}

void policy_prune(struct policy *policy)
{
	struct table *table, *next;

	HASH_ITER(hh, policy->tables, table, next)
		remove_if_empty(policy, table);
}

/* False unless the rule is one of ours. */
static bool parse_rule(struct nlmsghdr *message, struct table *table)
{
	const struct fib_rule_hdr *header = nlmsg_data(message);
	struct nlattr *attributes[FRA_MAX + 1];

	if (nlmsg_parse(message, sizeof(*header), attributes, FRA_MAX, NULL) < 0 ||
	    !attributes[FRA_PROTOCOL] || nla_get_u8(attributes[FRA_PROTOCOL]) != ROUTES_PROTOCOL ||
	    !attributes[FRA_IIFNAME] || netlink_get_u32(attributes[FRA_PRIORITY]) != RULE_PRIORITY)
		return false;
	*table = (struct table){
		.id = netlink_get_u32(attributes[FRA_TABLE]),
		.family = header->family,
	};
	nla_strlcpy(table->interface, attributes[FRA_IIFNAME], sizeof(table->interface));
	return table->id >= TABLE_ID_FIRST;
}

bool policy_needs_rule(const struct policy *policy, struct nlmsghdr *message)
{
	struct table table;

	return parse_rule(message, &table) && find(policy, table.id);
}

bool policy_restore(struct policy *policy, struct error *error)
{
	bool restored = true;

	for (const struct table *table = policy->tables; table; table = table->hh.next)
		if (table->family && !create_rule(policy, table, error))
			restored = false;
	return restored;
}

static void adopt_rule(struct nlmsghdr *message, void *context)
{
	struct table table;

	if (parse_rule(message, &table) && !find(context, table.id))
		remember(context, &table);
}

struct policy *policy_open(struct netlink *netlink, struct error *error)
{
	const struct fib_rule_hdr header = { .family = AF_UNSPEC };
	struct nl_msg *request = netlink_message(RTM_GETRULE, NLM_F_DUMP, &header, sizeof(header));
	struct policy *policy = xcalloc(1, sizeof(*policy));
	int result;

	policy->netlink = netlink;
	result = netlink_query(netlink, request, adopt_rule, policy);
	/* A kernel without policy routing still serves every prefix that is not restricted. */
	if (result < 0 && result != -EOPNOTSUPP) {
		error_set(error, "cannot list the routing rules: %s", netlink_failure(netlink));
		policy_close(policy);
		return NULL;
	}
	return policy;
}

void policy_close(struct policy *policy)
{
	if (!policy)
		return;
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_FREE_ALL(policy->tables);
	free(policy);
}

bool policy_remove_all(struct netlink *netlink, struct error *error)
{
	struct policy *policy = policy_open(netlink, error);

	if (!policy)
		return false;
	policy_prune(policy);
	policy_close(policy);
	return true;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Routing tables for the prefixes that enter a tunnel only as they arrive on one interface.
 *
 * Each such interface has, for each address family, a table of ours and a rule that looks there
 * ahead of the main table. bpf_fib_lookup() obeys rules as the kernel does. A rule knows its
 * interface by name, so it waits for one that is missing and follows the name from link to link.
 */
#pragma once

#include "host/netlink.h"

struct policy;

/* Adopts an earlier agent's rules. Retain their tables' routes, and then prune. */
struct policy *policy_open(struct netlink *netlink, struct error *error);
/* The kernel keeps the rules. NULL is allowed. */
void policy_close(struct policy *policy);

/* The main table for an empty `interface`, and 0 if it has none. */
uint32_t policy_find_table(const struct policy *policy, int family, const char *interface);
/* The same, but makes the table if need be and retains it. 0 is a failure. */
uint32_t policy_take_table(struct policy *policy, int family, const char *interface,
			   struct error *error);
/* These count a table's routes. Its rule goes with the last. */
void policy_retain(struct policy *policy, uint32_t table_id);
void policy_release(struct policy *policy, uint32_t table_id);
/* Removes the rules whose tables have no routes. */
void policy_prune(struct policy *policy);

/* Whether an RTM_DELRULE tells of a rule that we need. */
bool policy_needs_rule(const struct policy *policy, struct nlmsghdr *message);
/* Puts back the rules that are missing. */
bool policy_restore(struct policy *policy, struct error *error);
/* Removes every rule that any mplsted made in this namespace. */
bool policy_remove_all(struct netlink *netlink, struct error *error);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Requests to the kernel's rtnetlink, in a network namespace of their own. */
#include <criterion/criterion.h>
#include <errno.h>
#include <linux/rtnetlink.h>
#include <sched.h>

#include "host/netlink.h"

static void count(struct nlmsghdr *message, void *context)
{
	*(int *)context += message->nlmsg_type == RTM_NEWLINK;
}

static struct nl_msg *dump_links(void)
{
	const struct ifinfomsg header = { 0 };

	return netlink_message(RTM_GETLINK, NLM_F_DUMP, &header, sizeof(header));
}

Test(netlink, a_dump_that_fails_is_not_taken_for_an_empty_one)
{
	struct nl_msg *elsewhere = dump_links();
	struct netlink *netlink;
	struct error error;
	int links = 0;

	cr_assert(!unshare(CLONE_NEWNET), "unshare: %s", strerror(errno));
	netlink = netlink_open(&error);
	cr_assert(netlink, "%s", error.text);
	/* This namespace knows no other, so the kernel says so in the message that ends the dump.
	 */
	netlink_put_u32(elsewhere, IFLA_TARGET_NETNSID, 1);
	cr_assert_eq(netlink_query(netlink, elsewhere, count, &links), -EINVAL);
	cr_assert_eq(netlink_query(netlink, dump_links(), count, &links), 0);
	cr_assert_gt(links, 0);
	netlink_close(netlink);
}

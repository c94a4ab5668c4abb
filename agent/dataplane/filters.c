// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/filters.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <sys/socket.h>
#include <unistd.h>

#define PIN_QDISC_PREFIX PIN_PREFIX "qdisc_"
/* Both priority and handle: "MT". After those that people choose, before those that tc does. */
#define FILTER_NUMBER 0x4d54

static struct bpf_tc_hook hook_of(uint32_t ifindex, enum bpf_tc_attach_point point)
{
	struct bpf_tc_hook hook;

	memset(&hook, 0, sizeof(hook));
	hook.sz = sizeof(hook);
	hook.ifindex = (int)ifindex;
	hook.attach_point = point;
	return hook;
}

static struct bpf_tc_opts our_filter(void)
{
	struct bpf_tc_opts filter;

	memset(&filter, 0, sizeof(filter));
	filter.sz = sizeof(filter);
	filter.handle = FILTER_NUMBER;
	filter.priority = FILTER_NUMBER;
	return filter;
}

int filters_attach(const struct pins *pins, uint32_t ifindex, int program_fd)
{
	struct bpf_tc_hook hook = hook_of(ifindex, BPF_TC_INGRESS);
	struct bpf_tc_opts filter = our_filter();
	int failure = -bpf_tc_hook_create(&hook);

	if (!failure)
		failure = pins_replace(pins, pins_name(PIN_QDISC_PREFIX, ifindex).text, program_fd);
	if (failure && failure != EEXIST)
		return failure;
	filter.prog_fd = program_fd;
	filter.flags = BPF_TC_F_REPLACE;
	failure = -bpf_tc_attach(&hook, &filter);
	return failure ?:
			 pins_replace(pins, pins_name(PIN_FILTER_PREFIX, ifindex).text, program_fd);
}

/* 0 if there is no such pin. */
static uint32_t pinned_program_id(const struct pins *pins, const char *name)
{
	const int program_fd = bpf_obj_get(pins_path(pins, name).text);
	struct bpf_prog_info program = { 0 };
	uint32_t length = sizeof(program);

	if (program_fd < 0)
		return 0;
	bpf_obj_get_info_by_fd(program_fd, &program, &length);
	close(program_fd);
	return program.id;
}

bool filters_taken(const struct pins *pins, uint32_t ifindex)
{
	const struct bpf_tc_hook hook = hook_of(ifindex, BPF_TC_INGRESS);
	struct bpf_tc_opts filter = our_filter();

	return !pinned_program_id(pins, pins_name(PIN_FILTER_PREFIX, ifindex).text) &&
	       !bpf_tc_query(&hook, &filter);
}

/* libbpf cannot list filters. An empty list starts with its end; any doubt counts as a filter. */
static bool has_filters(uint32_t ifindex, uint32_t direction)
{
	const struct {
		struct nlmsghdr header;
		struct tcmsg tc;
	} request = {
		{ .nlmsg_len = sizeof(request),
		  .nlmsg_type = RTM_GETTFILTER,
		  .nlmsg_flags = NLM_F_REQUEST | NLM_F_DUMP },
		{ .tcm_ifindex = (int)ifindex, .tcm_parent = TC_H_MAKE(TC_H_CLSACT, direction) },
	};
	const int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
	struct nlmsghdr first = { 0 };

	if (fd < 0)
		return true;
	if (send(fd, &request, sizeof(request), 0) > 0)
		recv(fd, &first, sizeof(first), 0);
	close(fd);
	return first.nlmsg_type != NLMSG_DONE;
}

bool filters_in_place(const struct pins *pins, uint32_t ifindex)
{
	const uint32_t ours = pinned_program_id(pins, pins_name(PIN_FILTER_PREFIX, ifindex).text);
	const struct bpf_tc_hook hook = hook_of(ifindex, BPF_TC_INGRESS);
	struct bpf_tc_opts filter = our_filter();

	return ours && !bpf_tc_query(&hook, &filter) && filter.prog_id == ours;
}

void filters_detach(const struct pins *pins, uint32_t ifindex)
{
	const struct pin_name filter_pin = pins_name(PIN_FILTER_PREFIX, ifindex);
	const struct pin_name qdisc_pin = pins_name(PIN_QDISC_PREFIX, ifindex);
	struct bpf_tc_hook hook = hook_of(ifindex, BPF_TC_INGRESS);
	const struct bpf_tc_opts filter = our_filter();

	/* The ifindex may be another interface's by now. */
	if (filters_in_place(pins, ifindex))
		bpf_tc_detach(&hook, &filter);
	if (pinned_program_id(pins, qdisc_pin.text) && !has_filters(ifindex, TC_H_MIN_INGRESS) &&
	    !has_filters(ifindex, TC_H_MIN_EGRESS)) {
		hook = hook_of(ifindex, BPF_TC_INGRESS | BPF_TC_EGRESS);
		bpf_tc_hook_destroy(&hook);
	}
	pins_remove(pins, qdisc_pin.text);
	pins_remove(pins, filter_pin.text);
}

static void detach_pinned(void *pins, const char *name)
{
	filters_detach(pins, pins_ifindex(name));
}

void filters_detach_all(const struct pins *pins)
{
	pins_for_each(pins, PIN_FILTER_PREFIX, detach_pinned, (void *)pins);
}

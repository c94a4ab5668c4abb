// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* mplstectl init: a first configuration, from what this host has. */
#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <netpacket/packet.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/addr.h"
#include "ctl/view.h"

#define OWN_DEVICES "mplste0"
#define FRR_DIRECTORY "/run/frr"

static ipv4_t address_of(const struct ifaddrs *entry)
{
	const struct sockaddr_in *address = (const void *)entry->ifa_addr;
	const ipv4_t ipv4 =
		address && address->sin_family == AF_INET ? ntohl(address->sin_addr.s_addr) : 0;

	return ipv4 >> 24 == IN_LOOPBACKNET || ipv4_in_subnet(ipv4, 0xa9fe0000, 16) ? 0 : ipv4;
}

static bool has_address(const struct ifaddrs *all, const char *name)
{
	for (; all; all = all->ifa_next)
		if (address_of(all) && strcmp(all->ifa_name, name) == 0)
			return true;
	return false;
}

/* Each device has one such entry. */
static bool is_ethernet(const struct ifaddrs *entry)
{
	const struct sockaddr_ll *link = (const void *)entry->ifa_addr;

	return link && link->sll_family == AF_PACKET && link->sll_hatype == ARPHRD_ETHER &&
	       strncmp(entry->ifa_name, OWN_DEVICES, strlen(OWN_DEVICES)) != 0;
}

static bool is_among(const char *name, const char *const *names, size_t count)
{
	while (count && strcmp(names[count - 1], name) != 0)
		count--;
	return count;
}

static bool check_named(const struct invocation *invocation, const struct ifaddrs *all,
			struct error *error)
{
	for (size_t i = 0; i < invocation->argument_count; i++) {
		const struct ifaddrs *each = all;

		while (each && !(is_ethernet(each) &&
				 strcmp(each->ifa_name, invocation->arguments[i]) == 0))
			each = each->ifa_next;
		if (!each || !has_address(all, each->ifa_name))
			return error_set(error,
					 "\"%s\" is not an Ethernet interface with an IPv4 address",
					 invocation->arguments[i]);
	}
	return true;
}

/* The highest address on the loopback, or failing that anywhere. */
static ipv4_t choose_router_id(const struct ifaddrs *all)
{
	ipv4_t on_loopback = 0, any = 0;

	for (; all; all = all->ifa_next) {
		any = MAX(any, address_of(all));
		if (all->ifa_flags & IFF_LOOPBACK)
			on_loopback = MAX(on_loopback, address_of(all));
	}
	if (any && !on_loopback)
		fprintf(stderr,
			PROGRAM_NAME ": warning: the router ID %s is a link's address; one on lo "
				     "would outlive the link\n",
			ipv4_text(any).text);
	return on_loopback ?: any;
}

static json_t *igp_if_running(void)
{
	const char *protocol = access(FRR_DIRECTORY "/ospfd.vty", F_OK) == 0 ? "ospf" :
			       access(FRR_DIRECTORY "/isisd.vty", F_OK) == 0 ? "isis" :
									       NULL;

	return protocol ? json_pack("{s:{s:s}}", "mplsted:igp", "protocol", protocol) : NULL;
}

static json_t *te_interface(const char *name)
{
	return json_pack("{s:s, s:{s:{s:s}}}", "interface", name,
			 "ietf-rsvp-te-mpls:rsvp-te-frr-backups", "auto-tunnel-backups",
			 "auto-backup-protection",
			 "ietf-te-packet-types:backup-protection-node-link");
}

static json_t *starter(const struct invocation *invocation, const struct ifaddrs *all,
		       struct error *error)
{
	json_t *mpls = json_array(), *rsvp = json_array(), *te = json_array(), *document;

	for (const struct ifaddrs *each = all; each; each = each->ifa_next) {
		const char *name = each->ifa_name;

		if (!is_ethernet(each) || !has_address(all, name) ||
		    !(invocation->argument_count ?
			      is_among(name, invocation->arguments, invocation->argument_count) :
			      each->ifa_flags & IFF_UP))
			continue;
		json_array_append_new(
			mpls, json_pack("{s:s, s:{s:b}}", "name", name, "config", "enabled", true));
		json_array_append_new(rsvp, json_pack("{s:s, s:{s:b}}", "interface", name, "hellos",
						      "enabled", true));
		json_array_append_new(te, te_interface(name));
	}
	document = json_pack(
		"{s:{s:s, s:{s:o}, s:{s:[{s:s, s:s, s:{s:{s:o}}}]}}, s:{s:o*, s:{s:o}}}",
		"ietf-routing:routing", "router-id", ipv4_text(choose_router_id(all)).text,
		"ietf-mpls:mpls", "interface", mpls, "control-plane-protocols",
		"control-plane-protocol", "type", "ietf-rsvp:rsvp", "name", "main",
		"ietf-rsvp:rsvp", "interfaces", "interface", rsvp, "ietf-te:te", "globals",
		igp_if_running(), "ietf-te-device:interfaces", "interface", te);
	if (json_array_size(mpls))
		return document;
	json_decref(document);
	error_set(error,
		  "no Ethernet interface is up with an IPv4 address; give the links theirs first");
	return NULL;
}

enum exit_status command_init(const struct invocation *invocation, struct error *error)
{
	json_t *document = NULL;
	struct ifaddrs *all;

	if (getifaddrs(&all) < 0) {
		error_set_errno(error, errno, "cannot list the interfaces");
		return EXIT_FAILED;
	}
	if (check_named(invocation, all, error))
		document = starter(invocation, all, error);
	freeifaddrs(all);
	if (!document)
		return EXIT_FAILED;
	output_json(document);
	json_decref(document);
	return EXIT_OK;
}

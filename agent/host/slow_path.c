// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/slow_path.h"

#include <errno.h>
#include <ifaddrs.h>
#include <net/ethernet.h>
#include <net/if.h>
#include <netinet/in.h>
#include <netinet/ip.h>
#include <stdio.h>
#include <stdlib.h>

#include <linux/filter.h>
#include <linux/if_packet.h>

#include "host/sockets.h"
#include "oam/oam.h"

#define ADDRESSES_LIFETIME_MS 1000
#define RETURNS_PER_TURN 64
#define SOCKET_FLAGS (SOCK_CLOEXEC | SOCK_NONBLOCK)

struct slow_path {
	struct dataplane *dataplane;
	struct oam *oam;

	struct probe_socket *probes;
	probe_receiver *receiver;
	void *context;
	uint64_t probe_counts[PROBE_OTHER + 1];
	int ipv4_fd;
	int ipv6_fd;   /* negative on a kernel without IPv6 */
	int return_fd; /* sees our own ICMP come back */
	struct loop_watch *punt_watch;
	struct loop_watch *return_watch;

	/* Read when needed: the link table has no IPv6 addresses, and errors are rare. */
	struct own_address *addresses;
	size_t address_count;
	uint64_t addresses_expire_ms;
};

/* What oam/ asks of the host. */

static bool host_send(void *context, const struct fwd_next_hop *next_hop, uint16_t ethertype,
		      const uint8_t *packet, size_t length)
{
	const struct slow_path *slow_path = context;

	return dataplane_send(slow_path->dataplane, next_hop, ethertype, packet, length);
}

static bool host_route(void *context, const struct ip_addr *destination, const uint8_t *packet,
		       size_t length)
{
	const struct slow_path *slow_path = context;
	struct sockaddr_in ipv4 = { .sin_family = AF_INET };
	struct sockaddr_in6 ipv6 = { .sin6_family = AF_INET6 };

	if (destination->family == AF_INET) {
		memcpy(&ipv4.sin_addr, destination->bytes, sizeof(ipv4.sin_addr));
		return sendto(slow_path->ipv4_fd, packet, length, 0, (struct sockaddr *)&ipv4,
			      sizeof(ipv4)) >= 0;
	}
	memcpy(&ipv6.sin6_addr, destination->bytes, sizeof(ipv6.sin6_addr));
	return sendto(slow_path->ipv6_fd, packet, length, 0, (struct sockaddr *)&ipv6,
		      sizeof(ipv6)) >= 0;
}

bool slow_path_route(struct slow_path *slow_path, const uint8_t *packet, size_t length)
{
	struct ip_addr destination = { .family = AF_INET };

	memcpy(destination.bytes, packet + offsetof(struct iphdr, daddr), sizeof(in_addr_t));
	return host_route(slow_path, &destination, packet, length);
}

static bool convert_address(const struct ifaddrs *from, struct own_address *to)
{
	const int family = from->ifa_addr ? from->ifa_addr->sa_family : AF_UNSPEC;
	const void *address = from->ifa_addr;

	if ((family != AF_INET && family != AF_INET6) || !(from->ifa_flags & IFF_UP))
		return false;
	*to = (struct own_address){
		.address.family = (uint8_t)family,
		.on_loopback = from->ifa_flags & IFF_LOOPBACK,
	};
	snprintf(to->interface, sizeof(to->interface), "%s", from->ifa_name);
	if (family == AF_INET)
		memcpy(to->address.bytes, &((const struct sockaddr_in *)address)->sin_addr,
		       sizeof(struct in_addr));
	else
		memcpy(to->address.bytes, &((const struct sockaddr_in6 *)address)->sin6_addr,
		       sizeof(struct in6_addr));
	return true;
}

/* On failure the last list serves. */
static void read_addresses(struct slow_path *slow_path)
{
	struct ifaddrs *list;
	size_t count = 1;

	if (getifaddrs(&list) < 0)
		return;
	for (const struct ifaddrs *each = list; each; each = each->ifa_next)
		count++;
	slow_path->addresses =
		xreallocarray(slow_path->addresses, count, sizeof(*slow_path->addresses));
	slow_path->address_count = 0;
	for (const struct ifaddrs *each = list; each; each = each->ifa_next)
		if (convert_address(each, &slow_path->addresses[slow_path->address_count]))
			slow_path->address_count++;
	freeifaddrs(list);
}

static struct own_addresses host_addresses(void *context)
{
	struct slow_path *slow_path = context;

	if (loop_now_ms() >= slow_path->addresses_expire_ms) {
		read_addresses(slow_path);
		slow_path->addresses_expire_ms = loop_now_ms() + ADDRESSES_LIFETIME_MS;
	}
	return (struct own_addresses){ slow_path->addresses, slow_path->address_count };
}

/* What the host tells it. */

static enum probe_outcome take_probe(void *context, const struct probe *probe)
{
	struct slow_path *slow_path = context;
	const enum probe_outcome outcome = slow_path->receiver(slow_path->context, probe);

	slow_path->probe_counts[outcome]++;
	return outcome;
}

static void take_other(const struct slow_path *slow_path, const struct dataplane_punt *punt)
{
	static const enum oam_cause causes[] = {
		[PUNT_TTL_EXPIRED] = OAM_TTL_EXPIRED,
		[PUNT_TOO_BIG] = OAM_TOO_BIG,
		[PUNT_ROUTER_ALERT] = OAM_ROUTER_ALERT,
	};
	const struct oam_packet packet = {
		.cause = causes[punt->reason],
		.interface = punt->interface,
		.in = { punt->in_stack, punt->in_count },
		.payload = punt->payload,
		.payload_length = punt->payload_length,
		.next_hop = fwd_leg_present(&punt->leg) ? &punt->leg.next_hop : NULL,
		.out = { punt->out_stack, punt->out_count },
		.ip_ttl_max = punt->ip_ttl_max,
		.mtu = punt->mtu,
	};

	oam_receive(slow_path->oam, &packet, loop_now_ms());
}

static void take_punt(void *context, const struct dataplane_punt *punt)
{
	const struct probe probe = { punt->interface, punt->in_stack, punt->in_count,
				     punt->reason != PUNT_PROBE,
				     reader_over(punt->payload, punt->payload_length) };

	if ((punt->reason == PUNT_TOO_BIG || take_probe(context, &probe) == PROBE_OTHER) &&
	    punt->reason != PUNT_PROBE)
		take_other(context, punt);
}

static void on_punts(void *context)
{
	struct slow_path *slow_path = context;

	dataplane_drain_punts(slow_path->dataplane, take_punt, slow_path);
}

static void on_returns(void *context)
{
	const struct slow_path *slow_path = context;
	uint8_t packet[IP_MSS];

	for (int i = 0; i < RETURNS_PER_TURN; i++) {
		const ssize_t length = recv(slow_path->return_fd, packet, sizeof(packet), 0);

		if (length < 0)
			return;
		oam_relay(slow_path->oam, packet, (size_t)length, loop_now_ms());
	}
}

/* Starting and stopping. */

/* Passes ICMP with our identification, in frames that came to our address. */
static bool filter_returns(int fd, uint16_t ipv4_id)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct iphdr, id)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, ipv4_id, 0, 5),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, offsetof(struct iphdr, protocol)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, IPPROTO_ICMP, 0, 3),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_PKTTYPE),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_HOST, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, IP_MSS),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};

	return socket_filter_ipv4(fd, code, ARRAY_SIZE(code));
}

static bool open_sockets(struct slow_path *slow_path, uint16_t ipv4_id, struct error *error)
{
	slow_path->ipv4_fd = socket(AF_INET, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RAW);
	if (slow_path->ipv4_fd < 0 || !socket_discard_input(slow_path->ipv4_fd))
		return error_set_errno(error, errno, "cannot open a raw socket for ICMP");
	slow_path->ipv6_fd = socket(AF_INET6, SOCK_RAW | SOCKET_FLAGS, IPPROTO_RAW);
	if (slow_path->ipv6_fd < 0 ? errno != EAFNOSUPPORT :
				     !socket_discard_input(slow_path->ipv6_fd))
		return error_set_errno(error, errno, "cannot open a raw socket for ICMPv6");
	slow_path->return_fd = socket(AF_PACKET, SOCK_DGRAM | SOCKET_FLAGS, 0);
	if (slow_path->return_fd < 0 || !filter_returns(slow_path->return_fd, ipv4_id))
		return error_set_errno(error, errno, "cannot open a packet socket for ICMP");
	return true;
}

static bool watch(struct slow_path *slow_path, struct loop *loop, struct error *error)
{
	slow_path->return_watch = loop_watch(loop, slow_path->return_fd, LOOP_PRIORITY_NORMAL,
					     on_returns, slow_path, error);
	if (!slow_path->return_watch)
		return false;
	slow_path->punt_watch = loop_watch(loop, dataplane_punt_fd(slow_path->dataplane),
					   LOOP_PRIORITY_NORMAL, on_punts, slow_path, error);
	return slow_path->punt_watch;
}

struct slow_path *slow_path_open(struct kernel *kernel, struct dataplane *dataplane,
				 probe_receiver *receiver, void *context, uint64_t seed,
				 struct error *error)
{
	struct slow_path *slow_path = xcalloc(1, sizeof(*slow_path));
	const struct oam_host host = { slow_path, host_send, host_route, host_addresses };
	/* Never 0, which a raw socket would replace. */
	const uint16_t ipv4_id = (uint16_t)(1 + seed % UINT16_MAX);

	slow_path->dataplane = dataplane;
	slow_path->oam = oam_new(&host, ipv4_id);
	slow_path->ipv6_fd = slow_path->return_fd = -1;
	slow_path->receiver = receiver;
	slow_path->context = context;
	if (open_sockets(slow_path, ipv4_id, error) && watch(slow_path, kernel->loop, error))
		slow_path->probes = probe_socket_open(kernel, take_probe, slow_path, error);
	if (!slow_path->probes) {
		slow_path_close(slow_path);
		return NULL;
	}
	return slow_path;
}

void slow_path_close(struct slow_path *slow_path)
{
	if (!slow_path)
		return;
	probe_socket_close(slow_path->probes);
	loop_unwatch(slow_path->punt_watch);
	loop_unwatch(slow_path->return_watch);
	socket_close(slow_path->ipv4_fd);
	socket_close(slow_path->ipv6_fd);
	socket_close(slow_path->return_fd);
	oam_free(slow_path->oam);
	free(slow_path->addresses);
	free(slow_path);
}

void slow_path_status(const struct slow_path *slow_path, struct status *status)
{
	static const char *const probe_names[PROBE_OTHER] = {
		[PROBE_ANSWERED] = "probe-answered",
		[PROBE_TAKEN] = "probe-taken",
		[PROBE_RELAYED] = "probe-relayed",
		[PROBE_IGNORED] = "probe-ignored",
		[PROBE_REFUSED] = "probe-dropped-refused",
		[PROBE_RATE_LIMITED] = "probe-dropped-rate-limited",
		[PROBE_NO_WAY_BACK] = "probe-dropped-no-way-back",
	};
	struct status_forwarding *forwarding = &status->forwarding;
	struct status_counter *counters = arena_array(
		&status->arena, forwarding->counter_count + OAM_OUTCOME_COUNT + PROBE_OTHER,
		sizeof(*counters));

	memcpy(counters, forwarding->counters, forwarding->counter_count * sizeof(*counters));
	forwarding->counters = counters;
	for (enum oam_outcome outcome = 0; outcome < OAM_OUTCOME_COUNT; outcome++)
		counters[forwarding->counter_count++] = (struct status_counter){
			.name = oam_outcome_name(outcome),
			.packets = oam_count(slow_path->oam, outcome),
		};
	for (enum probe_outcome outcome = 0; outcome < PROBE_OTHER; outcome++)
		counters[forwarding->counter_count++] =
			(struct status_counter){ probe_names[outcome],
						 slow_path->probe_counts[outcome] };
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The slow path's two ends: packets that the programs punt, and packets that the agent sends. */
#include <arpa/inet.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <linux/mpls.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "dataplane/internal.h"

#define PUNTS_PER_TURN 1024
#define SHIM_SIZE 4

struct punts {
	struct ring_buffer *buffer;
	size_t taken; /* in this turn */
	int socket;
	void (*take)(void *context, const struct dataplane_punt *punt);
	void *context;
};

/* False if the stack is too deep or has no bottom. */
static bool read_in_stack(const struct map_punt *record, struct dataplane_punt *punt)
{
	bool bottom = record->offset == ETH_HLEN;
	size_t offset = ETH_HLEN;

	for (; !bottom; offset += SHIM_SIZE) {
		uint32_t shim;

		if (punt->in_count == PUNT_LABELS_MAX || offset + SHIM_SIZE > punt->frame_length)
			return false;
		memcpy(&shim, punt->frame + offset, SHIM_SIZE);
		punt->in_stack[punt->in_count++] = ntohl(shim);
		bottom = ntohl(shim) & MPLS_LS_S_MASK;
	}
	punt->payload = punt->frame + offset;
	punt->payload_length = punt->frame_length - offset;
	return true;
}

static bool build_out_stack(const struct map_punt *record, struct dataplane_punt *punt)
{
	const size_t popped = (record->offset - ETH_HLEN) / SHIM_SIZE;

	for (size_t i = 0; i < record->label_count; i++) {
		punt->out_stack[punt->out_count++] = record->shims[i];
		punt->leg.labels[punt->leg.label_count++] = record->shims[i] >> MPLS_LS_LABEL_SHIFT;
	}
	for (size_t i = popped; i < punt->in_count; i++) {
		uint32_t shim = punt->in_stack[i];

		if (punt->out_count == PUNT_LABELS_MAX)
			return false;
		if (i == popped && record->exposed_ttl < (shim & MPLS_LS_TTL_MASK))
			shim = (shim & ~MPLS_LS_TTL_MASK) | record->exposed_ttl;
		punt->out_stack[punt->out_count++] = shim;
	}
	punt->ip_ttl_max = popped < punt->in_count ? UINT8_MAX : record->exposed_ttl;
	return true;
}

static int take_record(void *context, void *data, size_t size)
{
	static const enum punt_reason reasons[] = {
		[MAP_PUNT_TTL_EXPIRED] = PUNT_TTL_EXPIRED,
		[MAP_PUNT_TOO_BIG] = PUNT_TOO_BIG,
		[MAP_PUNT_ROUTER_ALERT] = PUNT_ROUTER_ALERT,
		[MAP_PUNT_PROBE] = PUNT_PROBE,
	};
	struct dataplane *dataplane = context;
	const struct map_punt *record = data;
	const struct link *link = links_by_ifindex(dataplane, record->ifindex);
	const bool at_head = record->offset == ETH_HLEN && record->reason != MAP_PUNT_PROBE;
	struct dataplane_punt punt = {
		.reason = reasons[record->reason],
		.ifindex = record->ifindex,
		.key = { at_head ? FWD_KEY_TUNNEL : FWD_KEY_LABEL, record->key },
		.frame = (const uint8_t *)(record + 1),
		.frame_length = record->length,
		.leg.next_hop.address.family = record->family,
		.mtu = record->mtu,
	};

	if (!dataplane->punts->take)
		return 0;
	if (at_head)
		memcpy(punt.interface, STEERING_PEER, sizeof(STEERING_PEER));
	else if (link)
		memcpy(punt.interface, link->state.name, INTERFACE_NAME_SIZE);
	memcpy(punt.leg.next_hop.interface, record->interface, INTERFACE_NAME_SIZE - 1);
	memcpy(punt.leg.next_hop.address.bytes, record->address, sizeof(record->address));
	if (read_in_stack(record, &punt) && build_out_stack(record, &punt))
		dataplane->punts->take(dataplane->punts->context, &punt);
	else
		dataplane->unreadable_punts++;
	return ++dataplane->punts->taken < PUNTS_PER_TURN ? 0 : -EAGAIN;
}

bool punts_open(struct dataplane *dataplane, struct error *error)
{
	struct punts *punts = xcalloc(1, sizeof(*punts));

	dataplane->punts = punts;
	/* With no protocol, it receives nothing. */
	punts->socket = socket(AF_PACKET, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (punts->socket < 0)
		return error_set_errno(error, errno,
				       "cannot open a packet socket, which needs CAP_NET_RAW");
	punts->buffer = ring_buffer__new(dataplane->object.punts_fd, take_record, dataplane, NULL);
	if (!punts->buffer)
		return error_set_errno(error, errno, "cannot open the slow path's buffer");
	/* What came while there was no agent is stale. */
	ring_buffer__consume(punts->buffer);
	return true;
}

void punts_close(struct dataplane *dataplane)
{
	struct punts *punts = dataplane->punts;

	if (!punts)
		return;
	ring_buffer__free(punts->buffer);
	if (punts->socket >= 0)
		close(punts->socket);
	free(punts);
}

int dataplane_punt_fd(const struct dataplane *dataplane)
{
	return ring_buffer__epoll_fd(dataplane->punts->buffer);
}

void dataplane_drain_punts(struct dataplane *dataplane,
			   void (*take)(void *context, const struct dataplane_punt *punt),
			   void *context)
{
	dataplane->punts->take = take;
	dataplane->punts->context = context;
	dataplane->punts->taken = 0;
	ring_buffer__consume(dataplane->punts->buffer);
}

bool dataplane_send(struct dataplane *dataplane, const struct fwd_next_hop *next_hop,
		    uint16_t ethertype, const void *packet, size_t length)
{
	const struct next_hop *hop = next_hops_find(dataplane, next_hop);
	const struct map_next_hop *shared = &dataplane->object.next_hops[hop ? hop->slot : 0];
	struct sockaddr_ll to = {
		.sll_family = AF_PACKET,
		.sll_protocol = htons(ethertype),
		.sll_ifindex = (int)shared->ifindex,
		.sll_halen = MAC_SIZE,
	};

	memcpy(to.sll_addr, shared->destination.mac, MAC_SIZE);
	return shared->destination.word && sendto(dataplane->punts->socket, packet, length, 0,
						  (struct sockaddr *)&to, sizeof(to)) >= 0;
}

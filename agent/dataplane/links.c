// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The host's links, and the programs attached to them. */
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/if_link.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/internal.h"

_Static_assert(MAP_NAME_SIZE == INTERFACE_NAME_SIZE, "the maps hold whole interface names");

struct pin_name {
	char text[sizeof(PIN_LINK_PREFIX) + 10];
};

static struct pin_name pin_name(uint32_t ifindex)
{
	struct pin_name name;

	snprintf(name.text, sizeof(name.text), PIN_LINK_PREFIX "%u", ifindex);
	return name;
}

union map_name links_map_name(const char *name)
{
	union map_name padded = { 0 };

	memcpy(padded.text, name, strnlen(name, sizeof(padded.text) - 1));
	return padded;
}

static struct link *link_by_ifindex(const struct dataplane *dataplane, uint32_t ifindex)
{
	struct link *link;

	HASH_FIND(hh, dataplane->links, &ifindex, sizeof(ifindex), link);
	return link;
}

static struct link *link_by_name(const struct dataplane *dataplane, const char *name)
{
	for (struct link *link = dataplane->links; link; link = link->hh.next)
		if (strcmp(link->state.name, name) == 0)
			return link;
	return NULL;
}

const struct dataplane_link *links_find(const struct dataplane *dataplane, const char *name)
{
	const struct link *link = link_by_name(dataplane, name);

	return link ? &link->state : NULL;
}

/* Among the slots where `ifindex` may be, the one that holds `wanted`: itself, or 0 for a free one.
 */
static struct map_port *port_find(const struct dataplane *dataplane, uint32_t ifindex,
				  uint32_t wanted)
{
	for (uint32_t probe = 0; probe < MAP_PORT_PROBES; probe++) {
		struct map_port *port =
			&dataplane->object.ports[(ifindex + probe) % MAP_PORT_SLOTS];

		if (port->ifindex == wanted)
			return port;
	}
	return NULL;
}

static void port_write(struct map_port *port, const struct dataplane_link *link)
{
	const union map_name name = links_map_name(link->name);
	union map_station station = { 0 };

	memcpy(station.mac, link->mac, MAC_SIZE);
	PUBLISH(port->name.words[0], name.words[0]);
	PUBLISH(port->name.words[1], name.words[1]);
	PUBLISH(port->station.word, station.word);
	PUBLISH(port->ifindex, link->ifindex);
}

static void detach(struct dataplane *dataplane, uint32_t ifindex)
{
	const int failure = pins_remove(&dataplane->pins, pin_name(ifindex).text);
	struct map_port *port = port_find(dataplane, ifindex, ifindex);
	struct link *link = link_by_ifindex(dataplane, ifindex);

	if (failure)
		log_warning("cannot remove %s: %s",
			    pins_path(&dataplane->pins, pin_name(ifindex).text).text,
			    strerror(failure));
	if (port)
		PUBLISH(port->ifindex, 0);
	if (link)
		link->attached = false;
}

/* False if there is no pinned link, or its interface has gone since. */
static bool replace_program(const struct pins *pins, uint32_t ifindex, int program_fd, int *failure)
{
	const int link_fd = bpf_obj_get(pins_path(pins, pin_name(ifindex).text).text);

	if (link_fd < 0)
		return false;
	*failure = -bpf_link_update(link_fd, program_fd, NULL);
	close(link_fd);
	return *failure != ENOLINK;
}

/* The kernel refuses a link where there is a program already, so none is ever displaced. */
static int create_link(const struct pins *pins, uint32_t ifindex, int program_fd)
{
	const struct bpf_link_create_opts options = { .sz = sizeof(options),
						      .flags = XDP_FLAGS_DRV_MODE };
	const int link_fd = bpf_link_create(program_fd, (int)ifindex, BPF_XDP, &options);
	int failure;

	if (link_fd < 0)
		return -link_fd;
	failure = pins_remove(pins, pin_name(ifindex).text);
	if (!failure)
		failure = -bpf_obj_pin(link_fd, pins_path(pins, pin_name(ifindex).text).text);
	close(link_fd);
	return failure;
}

static bool attach(const struct pins *pins, const char *name, uint32_t ifindex, int program_fd,
		   struct error *error)
{
	int failure;

	if (!replace_program(pins, ifindex, program_fd, &failure))
		failure = create_link(pins, ifindex, program_fd);
	switch (failure) {
	case 0:
		return true;
	case EBUSY:
	case EEXIST:
		return error_set(error,
				 "interface \"%s\" already has another XDP program; see whose with "
				 "\"bpftool net\", and remove it or leave the interface out",
				 name);
	case EOPNOTSUPP:
		return error_set(
			error,
			"interface \"%s\": its driver has no native XDP; use another interface",
			name);
	case ERANGE:
		return error_set(error,
				 "interface \"%s\": the MTU is too large for XDP; lower it, on "
				 "both ends of a veth",
				 name);
	default:
		return error_set_errno(error, failure,
				       "interface \"%s\": cannot attach the XDP program", name);
	}
}

bool dataplane_attach(struct dataplane *dataplane, const char *interface, struct error *error)
{
	struct link *link = link_by_name(dataplane, interface);
	struct map_port *adopted, *port;
	uint32_t ifindex;

	if (!link)
		return error_set(error,
				 "interface \"%s\" does not exist; create it or correct the name",
				 interface);
	if (link->attached)
		return true;
	ifindex = link->state.ifindex;
	adopted = port_find(dataplane, ifindex, ifindex);
	port = adopted ?: port_find(dataplane, ifindex, 0);
	if (!port)
		return error_set(error,
				 "interface \"%s\": the table of %u interfaces has no room for it; "
				 "use fewer",
				 interface, MAP_PORT_SLOTS);

	port_write(port, &link->state);
	link->attached = attach(&dataplane->pins, interface, ifindex,
				dataplane->object.link_program_fd, error);
	if (!link->attached && !adopted)
		PUBLISH(port->ifindex, 0);
	return link->attached;
}

void dataplane_detach(struct dataplane *dataplane, const char *interface)
{
	const struct link *link = link_by_name(dataplane, interface);

	if (link)
		detach(dataplane, link->state.ifindex);
}

bool dataplane_is_attached(const struct dataplane *dataplane, const char *interface)
{
	const struct link *link = link_by_name(dataplane, interface);

	return link && port_find(dataplane, link->state.ifindex, link->state.ifindex);
}

void dataplane_steering_mac(uint32_t tunnel_index, uint8_t mac[MAC_SIZE])
{
	const uint64_t address = (uint64_t)MAP_STEERING_PREFIX << 24 | tunnel_index;

	for (int i = 0; i < MAC_SIZE; i++)
		mac[i] = address >> (8 * (MAC_SIZE - 1 - i));
}

bool dataplane_attach_steering(struct dataplane *dataplane, uint32_t device_ifindex,
			       uint32_t peer_ifindex, struct error *error)
{
	if (!attach(&dataplane->pins, STEERING_PEER, peer_ifindex,
		    dataplane->object.steering_program_fd, error))
		return false;
	if (dataplane->steering_peer_ifindex && dataplane->steering_peer_ifindex != peer_ifindex)
		detach(dataplane, dataplane->steering_peer_ifindex);
	dataplane->steering_peer_ifindex = peer_ifindex;
	PUBLISH(dataplane->object.settings->steering_ifindex, device_ifindex);
	return true;
}

void dataplane_link_removed(struct dataplane *dataplane, uint32_t ifindex)
{
	struct link *link = link_by_ifindex(dataplane, ifindex);

	if (!link)
		return;
	HASH_DEL(dataplane->links, link);
	/* After lost notifications, its successor may have been reported first. */
	next_hops_follow_link(dataplane, link->state.name, links_find(dataplane, link->state.name));
	detach(dataplane, ifindex);
	free(link);
}

void dataplane_link_changed(struct dataplane *dataplane, const struct dataplane_link *state)
{
	struct link *link = link_by_ifindex(dataplane, state->ifindex);
	struct map_port *port;

	if (link && strcmp(link->state.name, state->name) != 0) {
		dataplane_link_removed(dataplane, state->ifindex);
		link = NULL;
	}
	if (!link) {
		link = xcalloc(1, sizeof(*link));
		link->state.ifindex = state->ifindex;
		HASH_ADD(hh, dataplane->links, state.ifindex, sizeof(state->ifindex), link);
	}
	link->state = *state;
	next_hops_follow_link(dataplane, state->name, state);
	port = port_find(dataplane, state->ifindex, state->ifindex);
	if (port)
		port_write(port, state);
}

static void detach_unless_claimed(struct dataplane *dataplane, uint32_t ifindex)
{
	const struct link *link = link_by_ifindex(dataplane, ifindex);

	if (ifindex && ifindex != dataplane->steering_peer_ifindex && !(link && link->attached))
		detach(dataplane, ifindex);
}

static void sweep_pin(void *dataplane, const char *name)
{
	detach_unless_claimed(dataplane, strtoul(name + strlen(PIN_LINK_PREFIX), NULL, 10));
}

void links_sweep(struct dataplane *dataplane)
{
	pins_for_each(&dataplane->pins, PIN_LINK_PREFIX, sweep_pin, dataplane);
	for (size_t slot = 0; slot < MAP_PORT_SLOTS; slot++)
		detach_unless_claimed(dataplane, dataplane->object.ports[slot].ifindex);
}

void links_free(struct dataplane *dataplane)
{
	struct link *link = dataplane->links;

	HASH_CLEAR(hh, dataplane->links);
	while (link) {
		struct link *next = link->hh.next;

		free(link);
		link = next;
	}
}

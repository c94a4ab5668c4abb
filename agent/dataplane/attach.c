// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The programs on each interface. Every attached interface has the tc program, and the XDP program
 * too if it can. Its port's mode says which of them forwards.
 */
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/if_link.h>
#include <stdio.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/filters.h"
#include "dataplane/internal.h"

/* About what fits in a page with XDP's headroom. A veth would take more, and then drop it. */
#define XDP_MTU_MAX 3500

/* Among the slots where `ifindex` may be, the one that holds `wanted`: itself, or 0 if free. */
static struct map_port *port_find(const struct dataplane *dataplane, uint32_t ifindex,
				  uint32_t wanted)
{
	for (uint32_t probe = 0; probe < MAP_PORT_PROBES; probe++) {
		struct map_port *port =
			&dataplane->object.ports[(ifindex + probe) % MAP_PORT_SLOTS];

		if (__atomic_load_n(&port->ifindex, __ATOMIC_RELAXED) == wanted)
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

bool dataplane_has_port(const struct dataplane *dataplane, uint32_t ifindex)
{
	return port_find(dataplane, ifindex, ifindex);
}

enum map_mode attach_mode(const struct dataplane *dataplane, uint32_t ifindex)
{
	const struct map_port *port = port_find(dataplane, ifindex, ifindex);

	return port ? port->mode : MAP_MODE_TC;
}

static void set_mode(struct dataplane *dataplane, uint32_t ifindex, enum map_mode mode)
{
	struct map_port *port = port_find(dataplane, ifindex, ifindex);

	if (!port || port->mode == mode)
		return;
	PUBLISH(port->mode, mode);
	next_hops_follow_mode(dataplane, ifindex, mode);
}

/* False if there is no pinned link, or its interface has gone since. */
static bool replace_xdp(const struct pins *pins, uint32_t ifindex, int program_fd, int *failure)
{
	const int link_fd =
		bpf_obj_get(pins_path(pins, pins_name(PIN_LINK_PREFIX, ifindex).text).text);

	if (link_fd < 0)
		return false;
	*failure = -bpf_link_update(link_fd, program_fd, NULL);
	close(link_fd);
	return *failure != ENOLINK;
}

/* The kernel refuses a link where there is a program already, so none is ever displaced. */
static int attach_xdp(const struct pins *pins, uint32_t ifindex, int program_fd)
{
	const struct bpf_link_create_opts options = { .sz = sizeof(options),
						      .flags = XDP_FLAGS_DRV_MODE };
	int link_fd, failure;

	if (replace_xdp(pins, ifindex, program_fd, &failure))
		return failure;
	link_fd = bpf_link_create(program_fd, (int)ifindex, BPF_XDP, &options);
	if (link_fd < 0)
		return -link_fd;
	failure = pins_replace(pins, pins_name(PIN_LINK_PREFIX, ifindex).text, link_fd);
	close(link_fd);
	return failure;
}

bool attach_has_xdp(const struct dataplane *dataplane, uint32_t ifindex)
{
	const int link_fd = bpf_obj_get(
		pins_path(&dataplane->pins, pins_name(PIN_LINK_PREFIX, ifindex).text).text);
	struct bpf_link_info link = { 0 };
	uint32_t length = sizeof(link);

	if (link_fd < 0)
		return false;
	bpf_obj_get_info_by_fd(link_fd, &link, &length);
	close(link_fd);
	return link.xdp.ifindex == ifindex;
}

bool dataplane_tap(struct dataplane *dataplane, const struct tap *tap, const char *interface,
		   struct error *error)
{
	struct link *link = links_by_name(dataplane, interface);
	int failure = ENOLINK;

	if (!link || !link->attached || link->tc_reason[0])
		return error_set(
			error,
			"interface \"%s\" does not forward in XDP, so tcpdump sees all its packets",
			interface);
	replace_xdp(&dataplane->pins, link->state.ifindex, tap_program_fd(tap), &failure);
	link->tapped |= !failure;
	return !failure || error_set_errno(error, failure, "cannot capture on %s", interface);
}

void dataplane_untap_all(struct dataplane *dataplane)
{
	int ignored;

	for (struct link *link = dataplane->links; link; link = link->hh.next) {
		if (link->tapped)
			replace_xdp(&dataplane->pins, link->state.ifindex,
				    dataplane->object.xdp_program_fd, &ignored);
		link->tapped = false;
	}
}

/* tc takes over first, so that no packet meets neither program. */
static void detach_xdp(struct dataplane *dataplane, uint32_t ifindex)
{
	const struct pin_name name = pins_name(PIN_LINK_PREFIX, ifindex);
	int failure;

	set_mode(dataplane, ifindex, MAP_MODE_TC);
	failure = pins_remove(&dataplane->pins, name.text);
	if (failure)
		log_warning("cannot remove %s: %s", pins_path(&dataplane->pins, name.text).text,
			    strerror(failure));
}

static const char *refusal_text(int failure)
{
	switch (failure) {
	case EBUSY:
	case EEXIST:
		return TC_REASON_DISPLACED;
	case EOPNOTSUPP:
		return "its driver has no native XDP";
	case ERANGE:
		return "its MTU, or its peer's, is too large for XDP";
	default:
		return "its driver refuses XDP";
	}
}

/* Leaves the link's reason empty if it is in XDP mode now. */
static void try_xdp(struct dataplane *dataplane, struct link *link)
{
	const struct dataplane_link *state = &link->state;
	const size_t size = sizeof(link->tc_reason);
	int failure;

	if (state->mtu > XDP_MTU_MAX) {
		snprintf(link->tc_reason, size, "MTU %u is too large for XDP", state->mtu);
		return;
	}
	/* XDP is not shown a tag that the NIC has stripped, and would take the frame for its own.
	 */
	if (links_has_vlans(dataplane, state->ifindex)) {
		snprintf(link->tc_reason, size, "it has 802.1Q subinterfaces");
		return;
	}
	/* XDP runs on its members, and is told their ifindexes. */
	if (state->bond) {
		snprintf(link->tc_reason, size, "it is a bond");
		return;
	}
	if (link->attached && !link->tc_reason[0])
		return;
	failure = attach_xdp(&dataplane->pins, state->ifindex, dataplane->object.xdp_program_fd);
	if (failure)
		log_debug("interface \"%s\": no XDP: %s", state->name, strerror(failure));
	snprintf(link->tc_reason, size, "%s", failure ? refusal_text(failure) : "");
}

static void choose_mode(struct dataplane *dataplane, struct link *link)
{
	const bool was_in_tc = link->attached && link->tc_reason[0];

	try_xdp(dataplane, link);
	if (!link->tc_reason[0]) {
		set_mode(dataplane, link->state.ifindex, MAP_MODE_XDP);
		if (was_in_tc)
			log_info("interface \"%s\" forwards in XDP", link->state.name);
	} else if (!was_in_tc) {
		detach_xdp(dataplane, link->state.ifindex);
		log_info("interface \"%s\" forwards in tc: %s", link->state.name, link->tc_reason);
	}
}

void attach_follow_link(struct dataplane *dataplane, struct link *link)
{
	struct map_port *port = port_find(dataplane, link->state.ifindex, link->state.ifindex);

	if (port)
		port_write(port, &link->state);
	if (link->attached)
		choose_mode(dataplane, link);
}

void attach_remove(struct dataplane *dataplane, uint32_t ifindex)
{
	struct map_port *port = port_find(dataplane, ifindex, ifindex);
	struct link *link = links_by_ifindex(dataplane, ifindex);

	detach_xdp(dataplane, ifindex);
	filters_detach(&dataplane->pins, ifindex);
	if (port)
		PUBLISH(port->ifindex, 0);
	if (link)
		link->attached = false;
}

static bool attach_filter(const struct pins *pins, const char *name, uint32_t ifindex,
			  int program_fd, struct error *error)
{
	const int failure = filters_attach(pins, ifindex, program_fd);

	return !failure ||
	       error_set(error,
			 "interface \"%s\": cannot add a tc filter: %s; the kernel needs "
			 "sch_ingress and cls_bpf, and ingress priority 19796 must be free",
			 name, strerror(failure));
}

bool dataplane_attach(struct dataplane *dataplane, const char *interface, struct error *error)
{
	struct link *link = links_by_name(dataplane, interface);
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
	if (!attach_filter(&dataplane->pins, interface, ifindex, dataplane->object.tc_program_fd,
			   error)) {
		if (!adopted)
			attach_remove(dataplane, ifindex);
		return false;
	}
	choose_mode(dataplane, link);
	link->attached = true;
	return true;
}

bool dataplane_is_attached(const struct dataplane *dataplane, const char *interface)
{
	const struct link *link = links_by_name(dataplane, interface);

	return link && port_find(dataplane, link->state.ifindex, link->state.ifindex);
}

void dataplane_detach(struct dataplane *dataplane, const char *interface)
{
	const struct link *link = links_by_name(dataplane, interface);

	if (link)
		attach_remove(dataplane, link->state.ifindex);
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
	/* A namespace has one steering pair, so this is where two agents would meet. */
	if (filters_taken(&dataplane->pins, peer_ifindex))
		return error_set(
			error,
			"interface \"" STEERING_PEER
			"\" has the program of an mplsted whose pins are not in %s; name its "
			"--bpf-dir, or, if its pins are lost, run \"mplsted --cleanup\"",
			dataplane->pins.path);
	if (!attach_filter(&dataplane->pins, STEERING_PEER, peer_ifindex,
			   dataplane->object.steering_program_fd, error))
		return false;
	if (dataplane->steering_peer_ifindex && dataplane->steering_peer_ifindex != peer_ifindex)
		attach_remove(dataplane, dataplane->steering_peer_ifindex);
	dataplane->steering_peer_ifindex = peer_ifindex;
	PUBLISH(dataplane->object.settings->steering_ifindex, device_ifindex);
	return true;
}

bool dataplane_attach_adjacency(struct dataplane *dataplane, const char *interface,
				struct error *error)
{
	struct link *link = links_by_name(dataplane, interface);

	if (!link)
		return error_set(error, "interface \"%s\" does not exist", interface);
	link->adjoined =
		link->adjoined || attach_filter(&dataplane->pins, interface, link->state.ifindex,
						dataplane->object.adjacency_program_fd, error);
	return link->adjoined;
}

static void remove_unless_claimed(struct dataplane *dataplane, uint32_t ifindex)
{
	const struct link *link = links_by_ifindex(dataplane, ifindex);

	if (ifindex && ifindex != dataplane->steering_peer_ifindex &&
	    !(link && (link->attached || link->adjoined)))
		attach_remove(dataplane, ifindex);
}

static void sweep_pin(void *dataplane, const char *name)
{
	remove_unless_claimed(dataplane, pins_ifindex(name));
}

void attach_sweep(struct dataplane *dataplane)
{
	pins_for_each(&dataplane->pins, PIN_LINK_PREFIX, sweep_pin, dataplane);
	pins_for_each(&dataplane->pins, PIN_FILTER_PREFIX, sweep_pin, dataplane);
	for (size_t slot = 0; slot < MAP_PORT_SLOTS; slot++)
		remove_unless_claimed(dataplane, dataplane->object.ports[slot].ifindex);
}

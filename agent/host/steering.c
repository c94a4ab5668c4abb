// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/steering.h"

#include "base/hash.h"
#include "base/log.h"
#include "host/routes.h"
#include "host/steering_device.h"

#define LABEL_SIZE 4
#define IPV6_MTU_MIN 1280
/* Work that visits every tunnel waits this long, to be done once for a burst of changes. */
#define SETTLE_MS 20
#define MEND_RETRY_MS 5000

struct tunnel {
	uint32_t index;
	bool has_backup;
	UT_hash_handle hh;
};

struct steering {
	struct kernel *kernel;
	struct dataplane *dataplane;
	const char *bpf_dir;
	struct steering_device device;
	struct routes *routes;
	struct tunnel *tunnels;
	ipv4_t router_id;
	ipv4_t source;	    /* the address on the device, or 0 */
	bool adopted;	    /* the device is an earlier agent's */
	bool has_leftovers; /* that agent's tunnels may still carry traffic */
	struct timer settle;
	struct timer mend;
};

static struct tunnel *find_tunnel(const struct steering *steering, uint32_t index)
{
	struct tunnel *tunnel;

	HASH_FIND(hh, steering->tunnels, &index, sizeof(index), tunnel);
	return tunnel;
}

/* UINT32_MAX if it is not known. */
static uint32_t tunnel_mtu(const struct steering *steering, const struct tunnel *tunnel)
{
	const uint32_t mtu = dataplane_tunnel_mtu(steering->dataplane, tunnel->index);

	if (mtu <= LABEL_SIZE)
		return UINT32_MAX;
	/* Leave room for a bypass label, which a router further on may push at any moment. */
	return MIN(tunnel->has_backup ? mtu : mtu - LABEL_SIZE, STEERING_MTU_MAX);
}

static void set_mtu(struct steering *steering, uint32_t mtu)
{
	const uint32_t old_mtu = steering->device.mtu;
	struct error error;

	if (!steering_device_set_mtu(steering->kernel->netlink, &steering->device, mtu, &error))
		log_warning("%s", error.text);
	else if (old_mtu < IPV6_MTU_MIN && mtu >= IPV6_MTU_MIN)
		routes_restore(steering->routes, steering->device.ifindex);
}

static void follow_mtu(struct steering *steering)
{
	uint32_t mtu = steering->has_leftovers ? steering->device.mtu : UINT32_MAX;

	for (const struct tunnel *tunnel = steering->tunnels; tunnel; tunnel = tunnel->hh.next)
		mtu = MIN(mtu, tunnel_mtu(steering, tunnel));
	if (mtu != UINT32_MAX && mtu != steering->device.mtu)
		set_mtu(steering, mtu);
}

static bool host_has_address(const struct link_table *links, ipv4_t address)
{
	for (const struct link *link = NULL; (link = link_table_next(links, link));)
		for (size_t i = 0; i < link->state.address_count; i++)
			if (link->state.addresses[i].address == address && !link_is_steering(link))
				return true;
	return false;
}

static void change_address(const struct steering *steering, int type, ipv4_t address)
{
	struct error error;

	if (address && !steering_device_change_address(steering->kernel->netlink, &steering->device,
						       type, address, &error))
		log_warning("%s", error.text);
}

/* Where the router ID is no address of ours, the kernel picks a source as for any bare device. */
static void follow_source(struct steering *steering)
{
	const bool usable = host_has_address(steering->kernel->links, steering->router_id);
	const ipv4_t source = usable ? steering->router_id : 0;

	if (source == steering->source)
		return;
	change_address(steering, RTM_NEWADDR, source);
	change_address(steering, RTM_DELADDR, steering->source);
	steering->source = source;
	/* A device's neighbours go with its last address. */
	if (!source)
		routes_restore(steering->routes, steering->device.ifindex);
}

static bool is_installed(void *context, uint32_t tunnel_index)
{
	return find_tunnel(context, tunnel_index);
}

static void on_settled(struct timer *timer)
{
	struct steering *steering = CONTAINER_OF(timer, struct steering, settle);

	/* An index that we have reused may lead elsewhere than its old routes mean. */
	routes_sweep(steering->routes, is_installed, steering);
	follow_mtu(steering);
	follow_source(steering);
}

static void settle_soon(struct steering *steering)
{
	if (!timer_running(&steering->settle))
		loop_start_timer(steering->kernel->loop, &steering->settle, SETTLE_MS, on_settled);
}

static bool set_up_device(struct steering *steering, struct error *error)
{
	struct steering_device *device = &steering->device;

	return steering_device_ensure(steering->kernel->netlink, steering->bpf_dir, device,
				      error) &&
	       kernel_reload(steering->kernel, error) &&
	       dataplane_attach_steering(steering->dataplane, device->ifindex, device->peer_ifindex,
					 error);
}

static void mend(struct timer *timer)
{
	struct steering *steering = CONTAINER_OF(timer, struct steering, mend);
	struct error error;

	if (!steering_device_check(steering->kernel->netlink, steering->bpf_dir, &error) ||
	    !set_up_device(steering, &error)) {
		log_error("nothing can enter tunnels: %s", error.text);
		loop_start_timer(steering->kernel->loop, &steering->mend, MEND_RETRY_MS, mend);
		return;
	}
	loop_stop_timer(steering->kernel->loop, &steering->mend);
	change_address(steering, RTM_NEWADDR, steering->source);
	follow_mtu(steering);
	routes_restore(steering->routes, steering->device.ifindex);
	log_warning("%s was taken down or deleted, and has been restored", STEERING_DEVICE);
}

void steering_link_changed(struct steering *steering, const struct link *before,
			   const struct link *after)
{
	const bool lost = before && (!after || (before->state.up && !after->state.up));

	if (lost && link_is_steering(before)) {
		loop_start_timer(steering->kernel->loop, &steering->mend, SETTLE_MS, mend);
		return;
	}
	if (after && after->ifindex == steering->device.ifindex)
		steering->device.mtu = after->state.mtu;
	settle_soon(steering);
}

void steering_set_router_id(struct steering *steering, ipv4_t router_id)
{
	steering->router_id = router_id;
	follow_source(steering);
}

void steering_tunnel_installed(struct steering *steering, const struct fwd_entry *entry)
{
	struct tunnel *tunnel = find_tunnel(steering, entry->key.id);
	uint32_t mtu;

	if (!tunnel) {
		tunnel = xcalloc(1, sizeof(*tunnel));
		tunnel->index = entry->key.id;
		HASH_ADD(hh, steering->tunnels, index, sizeof(tunnel->index), tunnel);
	}
	tunnel->has_backup = entry->path_count > 0 && fwd_leg_present(&entry->paths[0].backup);
	/* Narrowing cannot wait: the tunnel's first packets would be too big. */
	mtu = tunnel_mtu(steering, tunnel);
	if (mtu < steering->device.mtu)
		set_mtu(steering, mtu);
	settle_soon(steering);
}

void steering_tunnel_uninstalled(struct steering *steering, uint32_t tunnel_index)
{
	struct tunnel *tunnel = find_tunnel(steering, tunnel_index);

	if (!tunnel)
		return;
	HASH_DELETE(hh, steering->tunnels, tunnel);
	free(tunnel);
	settle_soon(steering);
}

bool steering_add_prefix(struct steering *steering, const struct ip_prefix *prefix,
			 uint32_t tunnel_index, struct error *error)
{
	return routes_add(steering->routes, prefix, tunnel_index, error);
}

void steering_remove_prefix(struct steering *steering, const struct ip_prefix *prefix,
			    uint32_t tunnel_index)
{
	routes_remove(steering->routes, prefix, tunnel_index);
}

void steering_sweep(struct steering *steering)
{
	routes_sweep(steering->routes, NULL, NULL);
	steering->has_leftovers = false;
	settle_soon(steering);
}

struct steering *steering_open(struct kernel *kernel, struct dataplane *dataplane,
			       const char *bpf_dir, struct error *error)
{
	struct steering *steering = xcalloc(1, sizeof(*steering));
	const struct link *link = link_table_find(kernel->links, STEERING_DEVICE);
	struct error ignored;

	steering->kernel = kernel;
	steering->dataplane = dataplane;
	steering->bpf_dir = bpf_dir;
	if (link && link->state.address_count > 0)
		steering->source = link->state.addresses[0].address;
	if (set_up_device(steering, error))
		steering->routes = routes_open(kernel->netlink, steering->device.ifindex, error);
	if (!steering->routes) {
		if (steering->device.created)
			steering_device_remove(kernel->netlink, &ignored);
		steering_close(steering);
		return NULL;
	}
	steering->adopted = !steering->device.created;
	steering->has_leftovers = steering->adopted;
	return steering;
}

bool steering_adopted(const struct steering *steering)
{
	return steering->adopted;
}

void steering_close(struct steering *steering)
{
	if (!steering)
		return;
	loop_stop_timer(steering->kernel->loop, &steering->settle);
	loop_stop_timer(steering->kernel->loop, &steering->mend);
	routes_close(steering->routes);
	HASH_FREE_ALL(steering->tunnels);
	free(steering);
}

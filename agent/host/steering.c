// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/steering.h"

#include "base/hash.h"
#include "base/log.h"
#include "host/routes.h"
#include "host/steering_device.h"

#define LABEL_SIZE 4

/* Work that visits every tunnel waits this long, to be done once for a burst of changes. */
#define SETTLE_MS 20
#define MEND_RETRY_MS 5000
/* Long enough for a flush, which goes on until it finds nothing, to come to an end. */
#define RESTORE_MS 100

struct tunnel {
	uint32_t index;
	uint32_t mtu; /* that its routes have */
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
	ipv4_t source; /* the address on the device, or 0 */
	bool adopted;  /* the device is an earlier agent's */
	struct timer settle;
	struct timer mend;    /* the device */
	struct timer restore; /* what leads to it */
	bool robbed;	      /* another program has deleted some of that */
};

static struct tunnel *find_tunnel(const struct steering *steering, uint32_t index)
{
	struct tunnel *tunnel;

	HASH_FIND(hh, steering->tunnels, &index, sizeof(index), tunnel);
	return tunnel;
}

static void follow_mtu(const struct steering *steering, struct tunnel *tunnel)
{
	uint32_t mtu = dataplane_tunnel_mtu(steering->dataplane, tunnel->index);

	/* It is not known while the tunnel's interface is missing. */
	if (mtu <= LABEL_SIZE)
		return;
	/* Leave room for a bypass label, which a router further on may push at any moment. */
	mtu = MIN(tunnel->has_backup ? mtu : mtu - LABEL_SIZE, STEERING_MTU_MAX);
	if (mtu != tunnel->mtu)
		routes_set_mtu(steering->routes, tunnel->index, mtu);
	tunnel->mtu = mtu;
}

static void restore(struct timer *timer)
{
	struct steering *steering = CONTAINER_OF(timer, struct steering, restore);
	struct error error;

	/* Mending the device ends in this too. */
	if (timer_running(&steering->mend))
		return;
	if (!routes_restore(steering->routes, &error)) {
		log_error("some prefixes cannot enter their tunnels: %s", error.text);
		loop_start_timer(steering->kernel->loop, timer, MEND_RETRY_MS, restore);
	} else if (steering->robbed) {
		log_warning(
			"another program deleted routes, rules or nexthops of protocol %d; they "
			"have been put back",
			ROUTES_PROTOCOL);
	}
	steering->robbed = false;
}

static void restore_soon(struct steering *steering)
{
	if (!timer_running(&steering->restore))
		loop_start_timer(steering->kernel->loop, &steering->restore, RESTORE_MS, restore);
}

static void restore_all(struct steering *steering)
{
	routes_doubt_all(steering->routes, steering->device.ifindex);
	loop_stop_timer(steering->kernel->loop, &steering->restore);
	steering->robbed = false;
	restore(&steering->restore);
}

void steering_notice(struct steering *steering, struct nlmsghdr *message)
{
	if (!message)
		routes_doubt_all(steering->routes, steering->device.ifindex);
	else if (!routes_notice(steering->routes, message))
		return;
	/* The kernel does not say who deleted a neighbour, and it may have been we. */
	if (message && message->nlmsg_type != RTM_DELNEIGH)
		steering->robbed = true;
	restore_soon(steering);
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
		restore_all(steering);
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
	for (struct tunnel *tunnel = steering->tunnels; tunnel; tunnel = tunnel->hh.next)
		follow_mtu(steering, tunnel);
	follow_source(steering);
}

static void settle_soon(struct steering *steering)
{
	if (!timer_running(&steering->settle))
		loop_start_timer(steering->kernel->loop, &steering->settle, SETTLE_MS, on_settled);
}

void steering_follow_mtus(struct steering *steering)
{
	settle_soon(steering);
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
	restore_all(steering);
	log_warning("%s was changed or deleted, and has been restored", STEERING_DEVICE);
}

void steering_link_changed(struct steering *steering, const struct link *before,
			   const struct link *after)
{
	const bool harmed = before && (!after || (before->state.up && !after->state.up) ||
				       after->state.mtu != STEERING_MTU_MAX);

	if (harmed && link_is_steering(before))
		loop_start_timer(steering->kernel->loop, &steering->mend, SETTLE_MS, mend);
	else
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

	if (!tunnel) {
		tunnel = xcalloc(1, sizeof(*tunnel));
		tunnel->index = entry->key.id;
		tunnel->mtu = STEERING_MTU_MAX;
		HASH_ADD(hh, steering->tunnels, index, sizeof(tunnel->index), tunnel);
	}
	tunnel->has_backup = entry->path_count > 0 && fwd_leg_present(&entry->paths[0].backup);
	follow_mtu(steering, tunnel);
	if (routes_has_adopted(steering->routes))
		settle_soon(steering);
}

void steering_tunnel_uninstalled(struct steering *steering, uint32_t tunnel_index)
{
	struct tunnel *tunnel = find_tunnel(steering, tunnel_index);

	if (!tunnel)
		return;
	HASH_DELETE(hh, steering->tunnels, tunnel);
	free(tunnel);
}

bool steering_add_prefix(struct steering *steering, const struct fwd_steering *prefix,
			 uint32_t tunnel_index, struct error *error)
{
	const struct tunnel *tunnel = find_tunnel(steering, tunnel_index);

	if (!tunnel)
		fatal("a prefix is routed into tunnel %u, which is not installed", tunnel_index);
	if (ip_prefix_is_multicast(&prefix->prefix) &&
	    !dataplane_add_groups(steering->dataplane, &prefix->prefix, tunnel_index, error))
		return false;
	if (routes_add(steering->routes, prefix, tunnel_index, tunnel->mtu, error))
		return true;
	dataplane_remove_groups(steering->dataplane, &prefix->prefix, tunnel_index);
	return false;
}

void steering_remove_prefix(struct steering *steering, const struct fwd_steering *prefix,
			    uint32_t tunnel_index)
{
	dataplane_remove_groups(steering->dataplane, &prefix->prefix, tunnel_index);
	routes_remove(steering->routes, prefix, tunnel_index);
}

void steering_sweep(struct steering *steering)
{
	routes_sweep(steering->routes, NULL, NULL);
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
	if (steering->adopted)
		restore_soon(steering);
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
	loop_stop_timer(steering->kernel->loop, &steering->restore);
	routes_close(steering->routes);
	HASH_FREE_ALL(steering->tunnels);
	free(steering);
}

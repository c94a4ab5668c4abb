// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "host/ports.h"

#include <net/if.h>
#include <string.h>

#include "base/hash.h"
#include "base/log.h"
#include "host/all_multicast.h"
#include "host/rp_filter.h"
#include "host/rsvp_socket.h"
#include "host/sockets.h"

struct port_settings {
	bool enabled;
	bool rsvp;
	bool multicast; /* groups may come in for a tunnel */
};

struct port {
	char name[INTERFACE_NAME_SIZE];
	struct port_settings running;
	struct port_settings prepared;
	int intercept_fd; /* or -1 */
	bool inherited;	  /* an earlier agent's attachment was there before ours */
	bool refused;	  /* its link came later, and could not be taken */
	UT_hash_handle hh;
};

struct ports {
	const struct link_table *links;
	struct dataplane *dataplane;
	const char *run_dir;
	struct port *table;
};

static struct port *find_port(const struct ports *ports, const char *name)
{
	struct port *port;

	HASH_FIND_STR(ports->table, name, port);
	return port;
}

static bool check_link(const struct link *link, const char *name, struct error *error)
{

	if (link_is_steering(link))
		return error_set(error,
				 "interface %s is mplsted's own; take it out of the configuration",
				 name);
	if (!link->ethernet)
		return error_set(error,
				 "interface %s is not Ethernet, so it cannot carry MPLS; take it "
				 "out of the configuration",
				 name);
	return true;
}

bool ports_check(const struct link_table *links, const struct intent *intent, struct error *error)
{
	for (size_t i = 0; i < intent->interface_count; i++) {
		const char *name = intent->interfaces[i].name;
		const struct link *link = link_table_find(links, name);

		if (link && !check_link(link, name, error))
			return false;
	}
	return true;
}

static bool take_link(const struct ports *ports, struct port *port, bool rsvp, struct error *error)
{
	const struct link *link = link_table_find(ports->links, port->name);

	if (!link)
		return true;
	if (!check_link(link, port->name, error) ||
	    !dataplane_attach(ports->dataplane, port->name, error))
		return false;
	if (rsvp && port->intercept_fd < 0)
		port->intercept_fd = rsvp_socket_intercept(link, error);
	return !rsvp || port->intercept_fd >= 0;
}

static void stop_intercepting(struct port *port)
{
	socket_close(port->intercept_fd);
	port->intercept_fd = -1;
}

/* Lets go of whatever the port's running settings do not need. */
static void trim(struct ports *ports, struct port *port)
{
	port->prepared = (struct port_settings){ 0 };
	if (!port->running.rsvp)
		stop_intercepting(port);
	if (port->running.enabled)
		return;
	dataplane_set_mpls_mtu(ports->dataplane, port->name, 0);
	/* A change that fails must not stop what the earlier agent left forwarding. */
	if (!port->inherited) {
		dataplane_detach(ports->dataplane, port->name);
		rp_filter_restore(ports->run_dir, port->name);
		all_multicast_restore(ports->run_dir, port->name);
	}
	/* NOLINTNEXTLINE(clang-analyzer-*): it loses track of uthash's links */
	HASH_DELETE(hh, ports->table, port);
	free(port);
}

static void adjust_settings(const struct ports *ports, const struct port *port)
{
	rp_filter_loosen(ports->run_dir, port->name);
	if (port->running.multicast)
		all_multicast_set(ports->run_dir, port->name);
	else
		all_multicast_restore(ports->run_dir, port->name);
}

void ports_restore_all(const char *run_dir)
{
	rp_filter_restore_all(run_dir);
	all_multicast_restore_all(run_dir);
}

static bool prepare_port(struct ports *ports, const struct intent_interface *interface,
			 bool multicast, struct error *error)
{
	struct port *port = find_port(ports, interface->name);

	if (!port) {
		port = xcalloc(1, sizeof(*port));
		memcpy(port->name, interface->name, sizeof(port->name));
		port->intercept_fd = -1;
		port->inherited = dataplane_is_attached(ports->dataplane, port->name);
		HASH_ADD_STR(ports->table, name, port);
	}
	port->prepared = (struct port_settings){ true, interface->rsvp, multicast };
	return take_link(ports, port, interface->rsvp, error);
}

bool ports_prepare(struct ports *ports, const struct intent *intent, struct error *error)
{
	struct port *port, *next;
	size_t done = 0;

	while (done < intent->interface_count &&
	       prepare_port(ports, &intent->interfaces[done], intent->p2mp_count > 0, error))
		done++;
	if (done == intent->interface_count)
		return true;
	HASH_ITER(hh, ports->table, port, next)
		trim(ports, port);
	return false;
}

void ports_commit(struct ports *ports)
{
	struct port *port, *next;

	HASH_ITER(hh, ports->table, port, next) {
		if (!port->running.enabled && !link_table_find(ports->links, port->name))
			log_warning("interface %s does not exist; it will be used once it appears",
				    port->name);
		port->running = port->prepared;
		port->inherited = false;
		port->refused = false;
		if (port->running.enabled)
			adjust_settings(ports, port);
		trim(ports, port);
	}
}

static void lose_link(const struct ports *ports, struct port *port, const struct link *link)
{
	char name[IF_NAMESIZE];

	stop_intercepting(port);
	port->refused = false;
	if (if_indextoname(link->ifindex, name) && strcmp(name, port->name) != 0) {
		log_warning("interface %s has been renamed %s, and carries MPLS no more",
			    port->name, name);
		rp_filter_restore_renamed(ports->run_dir, port->name, name);
	} else {
		log_warning("interface %s has gone", port->name);
		rp_filter_restore(ports->run_dir, port->name);
	}
}

static void gain_link(const struct ports *ports, struct port *port)
{
	const bool reported = port->refused;
	struct error error;

	port->refused = !take_link(ports, port, port->running.rsvp, &error);
	if (!port->refused) {
		log_info("interface %s has appeared", port->name);
		adjust_settings(ports, port);
	} else if (!reported) {
		log_error("%s", error.text);
	}
}

void ports_link_changed(struct ports *ports, const struct link *before, const struct link *after)
{
	struct port *port = find_port(ports, (after ? after : before)->state.name);

	if (port && !after)
		lose_link(ports, port, before);
	else if (port && (!before || port->refused))
		gain_link(ports, port);
}

struct ports *ports_new(const struct link_table *links, struct dataplane *dataplane,
			const char *run_dir)
{
	const struct ports ports = { .links = links, .dataplane = dataplane, .run_dir = run_dir };

	return xmemdup(&ports, sizeof(ports));
}

void ports_free(struct ports *ports)
{
	if (!ports)
		return;
	for (struct port *port = ports->table; port; port = port->hh.next)
		stop_intercepting(port);
	HASH_FREE_ALL(ports->table);
	free(ports);
}

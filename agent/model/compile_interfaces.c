// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Three models list interfaces: MPLS, RSVP and TE. Each name becomes one intent_interface. */
#include <string.h>

#include "model/compile.h"

/* Room for the deepest label stack over the 68 bytes that IPv4 needs (RFC 791). */
#define MTU_MIN 128
#define MTU_MAX 65535

static bool is_linux_name(const char *name)
{
	return *name && strlen(name) < INTERFACE_NAME_SIZE && !strpbrk(name, "/: \t\r\n") &&
	       strcmp(name, ".") != 0 && strcmp(name, "..") != 0;
}

/* Finds or adds the interface that `entry` names. */
static struct intent_interface *interface_for(struct compiler *compiler,
					      const struct lyd_node *entry)
{
	const char *name = tree_key(entry);
	struct intent_interface *interface = index_find(&compiler->interfaces, name);
	struct intent *intent = compiler->intent;

	if (interface)
		return interface;
	if (!is_linux_name(name)) {
		source_fail(compiler->source, entry,
			    "a Linux interface has a name of 1 to %d bytes without /, : or spaces; "
			    "see ip link",
			    INTERFACE_NAME_SIZE - 1);
		return NULL;
	}
	interface = &intent->interfaces[intent->interface_count++];
	*interface = intent_default_interface(name);
	index_claim(&compiler->interfaces, name, interface);
	return interface;
}

bool compile_interface_name(struct compiler *compiler, const struct lyd_node *leaf,
			    char name[INTERFACE_NAME_SIZE])
{
	const struct intent_interface *interface;

	if (!leaf)
		return true;
	interface = index_find(&compiler->interfaces, lyd_get_value(leaf));
	if (!interface)
		return source_fail(compiler->source, leaf,
				   "MPLS is not enabled on %s \"%.80s\"; list it as an enabled "
				   "interface under ietf-mpls:mpls",
				   leaf->schema->name, lyd_get_value(leaf));
	memcpy(name, interface->name, INTERFACE_NAME_SIZE);
	return true;
}

static bool read_mpls(struct compiler *compiler, const struct lyd_node *entry)
{
	struct intent_interface *interface = interface_for(compiler, entry);
	const struct lyd_node *mtu = tree_find(entry, "config/mtu");

	if (!interface)
		return false;
	if (tree_find(entry, "mplsted:bfd")) {
		interface->bfd_interval_ms = (uint32_t)tree_number(entry, "mplsted:bfd/interval");
		interface->bfd_multiplier = (uint8_t)tree_number(entry, "mplsted:bfd/multiplier");
	}
	interface->mtu = (uint32_t)tree_number(entry, "config/mtu");
	return !mtu || (interface->mtu >= MTU_MIN && interface->mtu <= MTU_MAX) ||
	       source_fail(compiler->source, mtu,
			   "mtu cannot be %u; write %d to %d, or leave it out", interface->mtu,
			   MTU_MIN, MTU_MAX);
}

static bool read_rsvp(struct compiler *compiler, const struct lyd_node *all)
{
	struct intent_interface common = intent_default_interface("");

	/* A mistake here is one even if no interface is listed. */
	if (!compile_rsvp_timing(compiler, all, &common))
		return false;
	for (const struct lyd_node *entry = tree_find(all, "interface"); entry;
	     entry = tree_next(entry)) {
		struct intent_interface *interface = interface_for(compiler, entry);

		if (!interface)
			return false;
		if (!compiler->intent->router_id && compiler->use == DOCUMENT_FOR_ROUTER)
			return source_fail(compiler->source, entry,
					   "RSVP needs a router ID; set router-id under "
					   "ietf-routing:routing");
		interface->rsvp = true;
		if (!compile_rsvp_timing(compiler, all, interface) ||
		    !compile_rsvp_timing(compiler, entry, interface) ||
		    !compile_authentication(compiler, entry, &interface->authentication))
			return false;
	}
	return true;
}

static bool read_groups(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_interface *interface)
{
	const struct lyd_node *value =
		tree_find(entry, "admin-group") ?: tree_find(entry, "extended-admin-group");
	const struct lyd_node *names = tree_find(entry, "named-admin-groups");

	interface->has_groups = value || names;
	return compile_group_value(compiler, value, &interface->groups) &&
	       compile_group_names(compiler, names, &interface->groups);
}

static bool read_te(struct compiler *compiler, const struct lyd_node *entry)
{
	struct intent_interface *interface = interface_for(compiler, entry);

	if (!interface)
		return false;
	interface->has_te_metric = tree_find(entry, "te-metric") != NULL;
	interface->te_metric = (uint32_t)tree_number(entry, "te-metric");
	return compile_reservable(compiler, entry, interface) &&
	       read_groups(compiler, entry, interface) &&
	       compile_thresholds(compiler, entry, &interface->thresholds) &&
	       compile_interface_protection(compiler, entry, interface);
}

static bool check_protocols(struct compiler *compiler, const struct lyd_node *first)
{
	for (const struct lyd_node *entry = first; entry; entry = tree_next(entry)) {
		if (!tree_is(entry, "type", "ietf-rsvp:rsvp"))
			return source_fail(compiler->source, entry,
					   "type %s is not supported; only ietf-rsvp:rsvp is",
					   tree_text(entry, "type"));
		if (entry != first)
			return source_fail(compiler->source, entry,
					   "RSVP is already configured on line %u; merge the two",
					   source_line(first));
	}
	return true;
}

/* `enabled: false` wins over the other lists, so one leaf takes an interface out of service. */
static void drop_disabled(struct compiler *compiler, const struct lyd_node *mpls_entry)
{
	struct intent *intent = compiler->intent;
	size_t kept = 0;

	/* The MPLS list was read first, so it is in step with the start of the array. */
	index_free(&compiler->interfaces);
	compiler->interfaces = (struct index){ 0 };
	for (size_t i = 0; i < intent->interface_count; i++) {
		if (!tree_is(mpls_entry, "config/enabled", "false")) {
			struct intent_interface *interface = &intent->interfaces[kept++];

			*interface = intent->interfaces[i];
			index_claim(&compiler->interfaces, interface->name, interface);
		}
		mpls_entry = mpls_entry ? tree_next(mpls_entry) : NULL;
	}
	intent->interface_count = kept;
}

bool compile_interfaces(struct compiler *compiler)
{
	const struct lyd_node *protocol =
		tree_find(compiler->routing, "control-plane-protocols/control-plane-protocol");
	const struct lyd_node *rsvp = tree_find(protocol, "ietf-rsvp:rsvp/interfaces");
	const struct lyd_node *mpls = tree_find(compiler->mpls, "interface");
	const struct lyd_node *te = tree_find(compiler->te, "ietf-te-device:interfaces/interface");
	size_t most = tree_count(mpls) + tree_count(tree_find(rsvp, "interface")) + tree_count(te);
	const struct flood_thresholds *thresholds = NULL;
	struct intent *intent = compiler->intent;

	intent->interfaces = arena_array(&intent->arena, most, sizeof(*intent->interfaces));
	for (const struct lyd_node *entry = mpls; entry; entry = tree_next(entry))
		if (!read_mpls(compiler, entry))
			return false;
	if (!check_protocols(compiler, protocol) || !read_rsvp(compiler, rsvp) ||
	    !compile_rsvp_globals(compiler, tree_find(protocol, "ietf-rsvp:rsvp")))
		return false;
	for (const struct lyd_node *entry = te; entry; entry = tree_next(entry))
		if (!read_te(compiler, entry))
			return false;
	if (!compile_thresholds(compiler, tree_find(compiler->te, "ietf-te-device:interfaces"),
				&thresholds))
		return false;
	for (size_t i = 0; i < intent->interface_count; i++)
		intent->interfaces[i].thresholds = intent->interfaces[i].thresholds ?: thresholds;
	drop_disabled(compiler, mpls);
	return true;
}

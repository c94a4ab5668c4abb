// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "rsvp/record.h"

#include "base/cursor.h"

static uint8_t *put_address(uint8_t *out, ipv4_t address, uint8_t flags)
{
	const struct rsvp_subobject subobject = {
		.type = RSVP_SUBOBJECT_IPV4,
		.flags = flags,
		.address = address,
		.prefix_length = 32,
	};

	return rsvp_route_put(out, &subobject);
}

static bool records_labels(const struct lsp *lsp)
{
	return lsp->path->attribute.flags & RSVP_SESSION_LABEL_RECORDING;
}

static uint8_t *put_label(uint8_t *out, const struct lsp *lsp)
{
	const struct rsvp_subobject label = {
		.type = RSVP_SUBOBJECT_LABEL,
		.flags = RSVP_RECORD_GLOBAL_LABEL,
		.label = lsp->in_label,
	};

	return records_labels(lsp) ? rsvp_route_put(out, &label) : out;
}

/* RFC 8001 section 5.1: in both directions, those of the link by which the LSP leaves. */
static struct srlgs own_srlgs(const struct lsp *lsp)
{
	if (!lsp->downstream.neighbor ||
	    !(lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_SRLG_COLLECTION))
		return (struct srlgs){ 0 };
	return lsp->downstream.neighbor->interface->srlgs;
}

static uint8_t *put_srlgs(uint8_t *out, const struct lsp *lsp)
{
	const struct srlgs srlgs = own_srlgs(lsp);

	if (!srlgs.count)
		return out;
	return rsvp_route_put_words(out, RSVP_SUBOBJECT_SRLG, srlgs.values,
				    MIN(srlgs.count, RSVP_SUBOBJECT_WORDS_MAX));
}

/* RFC 6511 section 2.1: a tail says that it has done as it was asked. */
static uint8_t *put_attributes(uint8_t *out, const struct lsp *lsp)
{
	const uint32_t flags = lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_NON_PHP;

	if (lsp->role != LSP_ROLE_TAIL || !flags)
		return out;
	return rsvp_route_put_words(out, RSVP_SUBOBJECT_ATTRIBUTES, &flags, 1);
}

static uint32_t *read_srlgs(uint32_t *out, struct rsvp_bytes route)
{
	struct rsvp_subobject subobject;

	while (rsvp_route_next(&route, &subobject)) {
		struct reader words = reader_over(subobject.words.data, subobject.words.length);

		while (subobject.type == RSVP_SUBOBJECT_SRLG && words.left)
			*out++ = read_u32(&words);
	}
	return out;
}

static int compare_srlgs(const void *a, const void *b)
{
	const uint32_t *left = a, *right = b;

	return (*left > *right) - (*left < *right);
}

struct srlgs record_srlgs(struct arena *arena, const struct lsp *lsp)
{
	const struct stored_resv *resv = lsp->downstream.resv;
	const struct rsvp_bytes after = resv ? resv->record_route : (struct rsvp_bytes){ 0 };
	const struct rsvp_bytes before = lsp->path->record_route;
	const struct srlgs own = own_srlgs(lsp);
	uint32_t *values, *end;
	size_t count = 0;

	if (!(lsp_attribute_flags(lsp) & RSVP_ATTRIBUTE_SRLG_COLLECTION))
		return own;
	values =
		arena_array(arena, 1 + own.count + (before.length + after.length) / sizeof(*values),
			    sizeof(*values));
	end = read_srlgs(read_srlgs(values, before), after);
	for (size_t i = 0; i < own.count; i++)
		*end++ = own.values[i];
	qsort(values, end - values, sizeof(*values), compare_srlgs);
	for (const uint32_t *each = values; each < end; each++)
		if (!count || *each != values[count - 1])
			values[count++] = *each;
	return (struct srlgs){ values, count };
}

struct rsvp_bytes record_for_path(uint8_t *out, const struct lsp *lsp, ipv4_t address)
{
	const uint8_t *end = rsvp_bytes_put(put_srlgs(put_address(out, address, 0), lsp),
					    lsp->path->record_route);

	return (struct rsvp_bytes){ out, end - out };
}

struct rsvp_bytes record_for_resv(uint8_t *out, const struct upstream *upstream)
{
	const struct lsp *lsp = upstream->lsp;
	const struct neighbor *neighbor = upstream->neighbor;
	const uint8_t flags = repair_record_flags(lsp);
	uint8_t *end = out;

	/* The router ID is for points of local repair upstream, which aim their bypasses at it. */
	if (lsp_wants_protection(lsp)) {
		end = put_address(end, lsp->router->intent->router_id, flags | RSVP_RECORD_NODE_ID);
		end = put_label(end, lsp);
	}
	end = put_address(end, interface_address_toward(neighbor->interface, neighbor->address),
			  flags);
	end = put_label(put_attributes(put_srlgs(end, lsp), lsp), lsp);
	if (lsp->downstream.resv)
		end = rsvp_bytes_put(end, lsp->downstream.resv->record_route);
	return (struct rsvp_bytes){ out, end - out };
}

bool record_wanted_in_resv(const struct lsp *lsp)
{
	/* IOS asks for labels to be recorded without putting a route in its Path. */
	if (!(lsp->path->present & RSVP_HAS_RECORD_ROUTE) &&
	    (!records_labels(lsp) || lsp->record_withdrawn))
		return false;
	return lsp->role == LSP_ROLE_TAIL || lsp->downstream.resv->has_record_route;
}

bool record_shows_loop(const struct router *router, struct rsvp_bytes route)
{
	struct rsvp_subobject subobject;

	while (rsvp_route_next(&route, &subobject))
		if (subobject.type == RSVP_SUBOBJECT_IPV4 &&
		    router_owns_address(router, subobject.address))
			return true;
	return false;
}

ipv4_t record_repair_point(const struct lsp *lsp)
{
	struct rsvp_bytes route = lsp->downstream.resv->record_route;
	struct rsvp_subobject subobject;

	if (lsp->repair.state != REPAIR_NONE)
		return lsp->router->intent->router_id;
	while (rsvp_route_next(&route, &subobject))
		if (subobject.type == RSVP_SUBOBJECT_IPV4 &&
		    (subobject.flags & RSVP_RECORD_PROTECTION_IN_USE))
			return subobject.address;
	return 0;
}

static ipv4_t router_of(const struct router *router, const struct rsvp_subobject *subobject)
{
	const ipv4_t known = network_router_id(router, subobject->address);

	if (subobject->type != RSVP_SUBOBJECT_IPV4)
		return 0;
	return known ?: (subobject->flags & RSVP_RECORD_NODE_ID) ? subobject->address : 0;
}

void record_learn_next_router(const struct lsp *lsp)
{
	struct rsvp_bytes route = lsp->downstream.resv->record_route;
	struct rsvp_subobject first;

	if (lsp->repair.state == REPAIR_NONE && rsvp_route_next(&route, &first) &&
	    router_of(lsp->router, &first))
		neighbor_learn_router_id(lsp->downstream.neighbor, router_of(lsp->router, &first));
}

ipv4_t record_next_router(const struct lsp *lsp)
{
	return neighbor_router_id(lsp->downstream.neighbor);
}

bool record_router_after_next(const struct lsp *lsp, ipv4_t *router_id, uint32_t *label)
{
	const ipv4_t next_router = record_next_router(lsp);
	struct rsvp_bytes route = lsp->downstream.resv->record_route;
	struct rsvp_subobject subobject;
	ipv4_t recorder = 0;

	/* Routers record one address or two, in either order; a label belongs to the one before it.
	 */
	while (rsvp_route_next(&route, &subobject)) {
		if (rsvp_subobject_annotates(&subobject))
			continue;
		if (subobject.type != RSVP_SUBOBJECT_LABEL) {
			recorder = router_of(lsp->router, &subobject);
		} else if (recorder && recorder != next_router) {
			*router_id = recorder;
			*label = subobject.label;
			return (subobject.flags & RSVP_RECORD_GLOBAL_LABEL) &&
			       label_can_be_signalled(subobject.label);
		}
	}
	return false;
}

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What an interface lets be reserved, and the TE-classes that tunnels must keep to. */
#include "model/compile.h"

#define PERCENT_MAX 10000
#define DEFAULT_THRESHOLD_PERCENT 5

bool compile_te_classes(struct compiler *compiler)
{
	struct te_classes *mapping = &compiler->intent->te_classes;

	for (const struct lyd_node *entry = tree_find(compiler->te, "globals/mplsted:te-class");
	     entry; entry = tree_next(entry)) {
		const struct te_class class = {
			.used = true,
			.class_type = (uint8_t)tree_number(entry, "class-type"),
			.priority = (uint8_t)tree_number(entry, "priority"),
		};

		if (mapping->mapped && te_classes_have(mapping, class.class_type, class.priority))
			return source_fail(
				compiler->source, entry,
				"another te-class has class-type %u and priority %u; keep one",
				class.class_type, class.priority);
		mapping->mapped = true;
		mapping->classes[tree_number(entry, "index")] = class;
	}
	return true;
}

/* Two such LSPs could preempt each other for ever (RFC 3209 section 4.7.1). */
bool compile_check_priorities(struct compiler *compiler, const struct lyd_node *where,
			      uint8_t setup, uint8_t hold)
{
	return setup >= hold ||
	       source_fail(compiler->source, tree_find_written(where, "setup-priority") ?: where,
			   "setup-priority %u is better than hold-priority %u; lower hold-priority",
			   setup, hold);
}

bool compile_check_te_class(struct compiler *compiler, const struct lyd_node *where,
			    const struct intent_reservation *reservation)
{
	const uint8_t priorities[] = { reservation->setup_priority, reservation->hold_priority };

	for (size_t i = 0; i < ARRAY_SIZE(priorities); i++)
		if (!te_classes_have(&compiler->intent->te_classes, reservation->class_type,
				     priorities[i]))
			return source_fail(compiler->source, where,
					   "class-type %u at priority %u is not a TE-class; change "
					   "the tunnel, or add the pair to mplsted:te-class",
					   reservation->class_type, priorities[i]);
	return true;
}

bool compile_class_type(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_tunnel *tunnel)
{
	const struct intent_reservation own =
		intent_path_reservation(tunnel, &(struct intent_path){ 0 }, 0);
	const char *path = "ietf-te-mpls:bandwidth-mpls/class-type";

	for (size_t i = 0; i < tunnel->path_count; i++)
		if (tunnel->paths[i].static_lsp && tunnel->class_type)
			return source_fail(
				compiler->source, tree_find(entry, path),
				"static LSPs book as class-type 0; leave class-type out");
	return tunnel->paths->static_lsp || compile_check_te_class(compiler, entry, &own);
}

/* The published leaf-list cannot hold a value twice, hence our own list beside it. */
static bool read_values(struct compiler *compiler, const struct lyd_node *model,
			struct bandwidth_constraints *constraints)
{
	const struct lyd_node *leaf = tree_find(model, "bandwidth-mpls-constraints/bc-value");
	const struct lyd_node *entry = tree_find(model, "mplsted:bandwidth-constraint");

	if (!leaf == !entry)
		return source_fail(compiler->source, model,
				   "%s needs either bc-value or mplsted:bandwidth-constraint",
				   model->schema->name);
	for (; leaf; leaf = tree_next(leaf))
		if (!compile_kbps(compiler, leaf, &constraints->kbps[constraints->count++]))
			return false;
	for (; entry; entry = tree_next(entry)) {
		const uint8_t index = (uint8_t)tree_number(entry, "index");

		constraints->count = MAX(constraints->count, index + 1);
		if (!compile_kbps(compiler, tree_find(entry, "bandwidth"),
				  &constraints->kbps[index]))
			return false;
	}
	for (size_t i = 1; constraints->model == BANDWIDTH_RDM && i < constraints->count; i++)
		if (constraints->kbps[i] > constraints->kbps[i - 1])
			return source_fail(
				compiler->source, model,
				"BC%zu is larger than BC%zu, which holds it; list Russian "
				"dolls from the largest down",
				i, i - 1);
	return true;
}

static bool read_model(struct compiler *compiler, const struct lyd_node *model,
		       struct intent_interface *interface)
{
	const struct lyd_node *most =
		tree_find(model, "bandwidth-mpls-constraints/maximum-reservable");
	const bool stated = interface->has_reservable || interface->has_reservable_percent;

	if (most && stated)
		return source_fail(compiler->source, most,
				   "absolute-value or percent-value says what may be reserved too; "
				   "keep one");
	if (!read_values(compiler, model, &interface->constraints))
		return false;
	if (!stated && interface->constraints.model == BANDWIDTH_RDM) {
		interface->has_reservable = true;
		interface->reservable_kbps = interface->constraints.kbps[0];
	}
	interface->has_reservable |= most != NULL;
	return compile_kbps(compiler, most, &interface->reservable_kbps);
}

static bool read_constraints(struct compiler *compiler, const struct lyd_node *node,
			     struct intent_interface *interface)
{
	static const char *const names[] = {
		[BANDWIDTH_RDM] = "bc-model-rdm",
		[BANDWIDTH_MAM] = "bc-model-mam",
		[BANDWIDTH_MAR] = "bc-model-mar",
	};
	const char *threshold = "bc-model-mar/mplsted:reservation-threshold";

	interface->constraints.threshold_percent = tree_find(node, threshold) ?
							   (uint8_t)tree_number(node, threshold) :
							   DEFAULT_THRESHOLD_PERCENT;
	for (enum bandwidth_model each = BANDWIDTH_RDM; each <= BANDWIDTH_MAR; each++) {
		const struct lyd_node *model = tree_find_written(node, names[each]);

		if (model) {
			interface->constraints.model = each;
			return read_model(compiler, model, interface);
		}
	}
	return true;
}

bool compile_reservable(struct compiler *compiler, const struct lyd_node *entry,
			struct intent_interface *interface)
{
	const struct lyd_node *node =
		tree_find(entry, "ietf-rsvp-te-mpls:bandwidth-mpls-reservable");
	const struct lyd_node *absolute = tree_find(node, "absolute-value");
	const struct lyd_node *percent = tree_find(node, "percent-value");

	interface->has_reservable = absolute != NULL;
	interface->has_reservable_percent = percent != NULL;
	interface->reservable_percent = (uint32_t)tree_number(node, "percent-value");
	if (interface->reservable_percent > PERCENT_MAX)
		return source_fail(compiler->source, percent,
				   "percent-value cannot be %u; write 0 to %d",
				   interface->reservable_percent, PERCENT_MAX);
	return compile_kbps(compiler, absolute, &interface->reservable_kbps) &&
	       read_constraints(compiler, node, interface);
}

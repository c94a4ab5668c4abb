// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "path/risk.h"

void risks_add(struct risks *risks, struct risk risk)
{
	for (size_t i = 0; i < risks->count; i++)
		if (risks->items[i].kind == risk.kind && risks->items[i].id == risk.id)
			return;
	risks->items = xreallocarray(risks->items, risks->count + 1, sizeof(risk));
	risks->items[risks->count++] = risk;
}

void risks_add_link(struct risks *risks, const struct ted_link *link, bool first,
		    unsigned int kinds)
{
	const struct srlgs srlgs = link->attributes.srlgs;

	if ((kinds & DISJOINT_NODE) && !first)
		risks_add(risks, (struct risk){ DISJOINT_NODE, link->attributes.from });
	if (kinds)
		risks_add(risks, (struct risk){ DISJOINT_LINK, link->medium });
	for (size_t i = 0; (kinds & DISJOINT_SRLG) && i < srlgs.count; i++)
		risks_add(risks, (struct risk){ DISJOINT_SRLG, srlgs.values[i] });
}

static bool runs(const struct ted_link *link, const struct risk *risk)
{
	if (risk->kind == DISJOINT_SRLG)
		return srlgs_meet(link->attributes.srlgs, (struct srlgs){ &risk->id, 1 });
	return risk->id == (risk->kind == DISJOINT_NODE ? link->attributes.to : link->medium);
}

const struct risk *risks_find(const struct risks *risks, const struct ted_link *link)
{
	for (size_t i = 0; i < risks->count; i++)
		if (runs(link, &risks->items[i]))
			return &risks->items[i];
	return NULL;
}

const char *risk_text(const struct risk *risk)
{
	if (risk->kind == DISJOINT_NODE)
		return "toward a router of the primary path";
	return risk->kind == DISJOINT_LINK ? "on the primary path" :
					     "in an SRLG of the primary path";
}

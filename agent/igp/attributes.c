// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The TE attributes of a link, as ospfd and isisd print them. */
#include <stdlib.h>
#include <string.h>

#include "igp/graph.h"

typedef void attribute_reader(struct graph_edge *edge, const char *value);

static void read_te_metric(struct graph_edge *edge, const char *value)
{
	edge->has_te_metric = true;
	edge->link.te_metric = lines_number(value);
}

static void read_groups(struct graph_edge *edge, const char *value)
{
	edge->link.groups.words[0] = lines_number(value);
}

static void read_capacity(struct graph_edge *edge, const char *value)
{
	if (edge->link.reservable_kbps == BANDWIDTH_UNLIMITED)
		edge->link.reservable_kbps = lines_bytes_to_kbps(value);
}

static void read_reservable(struct graph_edge *edge, const char *value)
{
	edge->link.reservable_kbps = lines_bytes_to_kbps(value);
}

/* Two to a line, as "[0]: 1.25e+08 (Bytes/sec), [1]: ...", of which `value` lacks the bracket. */
static void read_unreserved(struct graph_edge *edge, const char *value)
{
	for (; value; value = strchr(value, '[') ? strchr(value, '[') + 1 : NULL) {
		if (value[0] < '0' || value[0] >= '0' + PRIORITY_COUNT ||
		    strncmp(value + 1, "]:", 2) != 0)
			return;
		edge->has_unreserved = true;
		edge->link.unreserved_kbps[value[0] - '0'] = lines_bytes_to_kbps(value + 3);
	}
}

/* isisd leaves the anomalous bit in the number. The minimum, if there is one, follows. */
static void read_delay(struct graph_edge *edge, const char *value)
{
	struct link_quality *quality = &edge->link.quality;

	quality->has_delay = true;
	quality->delay_us = quality->min_delay_us = lines_number(value) & DELAY_MAX_US;
}

static void read_min_delay(struct graph_edge *edge, const char *value)
{
	edge->link.quality.min_delay_us = lines_number(value) & DELAY_MAX_US;
}

static void read_loss(struct graph_edge *edge, const char *value)
{
	const double loss = strtod(value, NULL) * LOSS_ALL / 100;

	edge->link.quality.has_loss = loss >= 0;
	edge->link.quality.loss = loss > 0 ? (uint32_t)MIN(loss + 0.5, LOSS_MAX) : 0;
}

static void read_available(struct graph_edge *edge, const char *value)
{
	edge->link.quality.has_available = true;
	edge->link.quality.available_kbps = lines_bytes_to_kbps(value);
}

static const struct {
	const char *words;
	attribute_reader *read;
} attributes[] = {
	{ "Traffic Engineering Metric:", read_te_metric },
	{ "Resource class/color:", read_groups },
	{ "Administrative Group:", read_groups },
	{ "Maximum Bandwidth:", read_capacity },
	{ "Maximum Reservable Bandwidth:", read_reservable },
	{ "[", read_unreserved },
	{ "Normal Average Link Delay:", read_delay },
	{ "Anomalous Average Link Delay:", read_delay },
	{ "Normal Min/Max Link Delay:", read_min_delay },
	{ "Anomalous Min/Max Link Delay:", read_min_delay },
	{ "Normal Link Loss:", read_loss },
	{ "Anomalous Link Loss:", read_loss },
	{ "Normal Link Packet Loss:", read_loss },
	{ "Anomalous Link Packet Loss:", read_loss },
	{ "Unidirectional Available Bandwidth:", read_available },
	{ "Unidir. Available Bandwidth:", read_available },
};

void graph_read_attribute(struct graph_edge *edge, const struct lines *lines)
{
	for (size_t i = 0; i < ARRAY_SIZE(attributes); i++) {
		const char *value = lines_after(lines, attributes[i].words);

		if (value) {
			edge->link.plain = false;
			attributes[i].read(edge, value);
			return;
		}
	}
}

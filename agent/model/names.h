// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The models' names for the core's enumerations, for compiling and for state alike. */
#pragma once

#include "measure/performance.h"
#include "path/metric.h"
#include "te/status.h"

static const char *const lsp_role_names[] = {
	[LSP_ROLE_HEAD] = "ingress",
	[LSP_ROLE_TRANSIT] = "transit",
	[LSP_ROLE_TAIL] = "egress",
};

static const char *const switch_reason_names[] = {
	[SWITCH_SIGNAL_FAIL] = "signal-fail", [SWITCH_SIGNAL_DEGRADE] = "signal-degrade",
	[SWITCH_REVERT] = "revert",	      [SWITCH_CONFIGURATION] = "configuration",
	[SWITCH_MANUAL] = "manual-switch",    [SWITCH_FORCED] = "forced-switch",
	[SWITCH_LOCKOUT] = "lockout",
};

static const char *const metric_identities[METRIC_COUNT] = {
	[METRIC_TE] = "ietf-te-types:path-metric-te",
	[METRIC_IGP] = "ietf-te-types:path-metric-igp",
	[METRIC_HOPS] = "ietf-te-types:path-metric-hop",
	[METRIC_DELAY] = "ietf-te-types:path-metric-delay-average",
	[METRIC_MIN_DELAY] = "ietf-te-types:path-metric-delay-minimum",
	[METRIC_LOSS] = "ietf-te-mpls:path-metric-loss",
};

static const char *const measure_leaves[MEASURE_COUNT] = {
	[MEASURE_ONE_WAY_DELAY] = "one-way-delay",
	[MEASURE_ONE_WAY_MIN_DELAY] = "one-way-min-delay",
	[MEASURE_ONE_WAY_MAX_DELAY] = "one-way-max-delay",
	[MEASURE_ONE_WAY_VARIATION] = "one-way-delay-variation",
	[MEASURE_ONE_WAY_LOSS] = "one-way-packet-loss",
	[MEASURE_TWO_WAY_DELAY] = "two-way-delay",
	[MEASURE_TWO_WAY_MIN_DELAY] = "two-way-min-delay",
	[MEASURE_TWO_WAY_MAX_DELAY] = "two-way-max-delay",
	[MEASURE_TWO_WAY_VARIATION] = "two-way-delay-variation",
	[MEASURE_TWO_WAY_LOSS] = "two-way-packet-loss",
	[MEASURE_RESIDUAL] = "one-way-residual-bandwidth",
	[MEASURE_AVAILABLE] = "one-way-available-bandwidth",
	[MEASURE_UTILIZED] = "one-way-utilized-bandwidth",
};

static inline bool measure_is_loss(enum measure measure)
{
	return measure == MEASURE_ONE_WAY_LOSS || measure == MEASURE_TWO_WAY_LOSS;
}

static inline bool measure_is_bandwidth(enum measure measure)
{
	return measure >= MEASURE_RESIDUAL;
}

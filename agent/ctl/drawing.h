// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A network with its tunnels, bypasses and link fill, for Graphviz. */
#pragma once

#include "ctl/view.h"

/*
 * `report` has the "nodes" and "links" of `show topology`, and any of the "tunnels", "p2mp-tunnels"
 * and "bypasses" of `show tunnels`; or the same from `compute`.
 */
bool drawing_print(const json_t *report, enum picture picture, struct error *error);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The traps that lie in the host: its settings, its devices, and what the agent has put there. */
#pragma once

#include "host/node.h"
#include "te/diagnosis.h"

/* Causes come before what they cause. */
void node_diagnose(struct node *node, struct diagnosis *diagnosis);

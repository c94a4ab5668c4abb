// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A tunnel as a forwarding adjacency: what the host is told of the interface that it stands for. */
#pragma once

struct tunnel;

/* Follows the tunnel's state, and its intent. */
void adjacency_follow(struct tunnel *tunnel);
/* Gives the interface up at once, unless it is called `kept`. */
void adjacency_end(struct tunnel *tunnel, const char *kept);

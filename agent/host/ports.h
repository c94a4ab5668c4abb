// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Ports: the interfaces that the configuration names, and our hold on the links behind them.
 *
 * A port exists whether or not its link does. Whenever a link of its name appears, the data plane
 * is attached to it and, if it runs RSVP, Path messages are intercepted there.
 */
#pragma once

#include "host/link_table.h"
#include "te/intent.h"

struct ports;

struct ports *ports_new(const struct link_table *links, struct dataplane *dataplane,
			const char *run_dir);
/* The data plane stays attached. NULL is allowed. */
void ports_free(struct ports *ports);

/* Whether those of the intent's interfaces that exist can carry MPLS. Changes nothing. */
bool ports_check(const struct link_table *links, const struct intent *intent, struct error *error);

/*
 * A change has two steps, so that a link is ours before entries use it and until they have left.
 * ports_prepare() takes the links that `intent` adds, all or none; ports_commit() gives up those
 * that it drops.
 */
bool ports_prepare(struct ports *ports, const struct intent *intent, struct error *error);
void ports_commit(struct ports *ports);

/* Takes what a link_table_observer does, after the data plane has heard it. */
void ports_link_changed(struct ports *ports, const struct link *before, const struct link *after);
/* Puts back the settings of every interface that any agent with this run directory has changed. */
void ports_restore_all(const char *run_dir);

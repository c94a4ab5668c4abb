// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A document from the inside, for the files that report on it. */
#pragma once

#include <pthread.h>

#include "model/model.h"

struct document {
	const struct ly_ctx *context;
	_Atomic unsigned int references;
	struct intent *intent;
	/* libyang writes to a tree's hash tables even while it only searches them. */
	pthread_mutex_t tree_lock;
	struct lyd_node *tree; /* as it was written; NULL in an overlay */
	struct lyd_node *view; /* with what model/lower.h adds; NULL if that is nothing */
};

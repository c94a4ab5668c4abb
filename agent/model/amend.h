// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Changing one tunnel of a large document without loading the others again.
 *
 * The change is made to an excerpt, which lacks the topology and every tunnel that nothing refers
 * to, and that is loaded as any document is. If the tunnel still claims just what it did of all
 * that tunnels compete for, the whole would load too, and the tunnel is carried over into it. When
 * one of these functions declines, it is for the caller to load the whole, and so to find any
 * fault.
 */
#pragma once

#include <sys/uio.h>

#include "model/model.h"

struct amendment {
	struct document *excerpt;
	struct lyd_node *old_entry, *new_entry; /* in the whole, and in the excerpt */
	struct intent *intent;			/* these three are of the amended whole */
	struct iovec text;
	uint64_t fingerprint;
};

/* What is written of the excerpt for that tunnel, for the caller to change and free; or NULL. */
struct lyd_node *document_excerpt(struct document *whole, const char *tunnel);

/* `text` and `fingerprint` are those of `whole`. Free the amendment even if this declines. */
bool amendment_prepare(struct amendment *amendment, const struct model *model,
		       struct document *whole, struct iovec text, uint64_t fingerprint,
		       const struct lyd_node *excerpt, const char *tunnel);
/* The one change that a document can undergo. No other thread may be holding it. */
void document_amend(struct document *whole, struct amendment *amendment);
void amendment_free(struct amendment *amendment);

/* How many references it has. */
unsigned int document_holders(const struct document *document);

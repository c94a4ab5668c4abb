// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The YANG side of the agent: text -> validated document -> intent, and document + status -> tree.
 *
 * A model and a document never change once they are made, so every function here may be called
 * from any thread, several at once; model/amend.h has the one exception. Documents and trees must
 * go before their model does.
 */
#pragma once

#include "base/error.h"
#include "te/intent.h"
#include "te/status.h"

#define DOCUMENT_SIZE_MAX ((size_t)256 << 20)
#define DOCUMENT_DEPTH_MAX 64
#define MODEL_STREAM_PATH "/restconf/streams/NETCONF/json"

struct ly_ctx;
struct lyd_node;
struct selection;

/* The schema: Debian's modules, and those of yang/ that are built into the binary. */
struct model;

/* `yang_path`, which may be NULL, is one more directory in which to look for Debian's modules. */
struct model *model_open(const char *yang_path, struct error *error);
void model_close(struct model *model);
const struct ly_ctx *model_context(const struct model *model);

/* What the YANG library calls this set of modules, for the caller to free. */
char *model_content_id(void *unused);

/* A configuration that has passed every check, with the intent that it expresses. */
struct document;

enum document_use {
	DOCUMENT_FOR_ROUTER,
	/* Offline computation: tunnels start at any `source`, and no router-id is needed. */
	DOCUMENT_FOR_PLANNING,
};

/* An error begins with `path` or `name`, and the line where there is one. */
struct document *document_load_file(const struct model *model, const char *path,
				    enum document_use use, struct error *error);
struct document *document_load_text(const struct model *model, const char *name, const char *text,
				    size_t size, enum document_use use, struct error *error);

/* What is in force with `ephemeral`, which may be NULL, laid over a configuration. */
struct document *document_overlay(struct document *configuration, const struct lyd_node *ephemeral,
				  struct error *error);

/* A tree of the caller's own with what was written, secrets too, and no defaults. */
struct lyd_node *document_copy_written(struct document *document);

/* A new document has one reference. Releasing the last frees it; releasing NULL does nothing. */
struct document *document_hold(struct document *document);
void document_release(struct document *document);

/* The document owns the intent: hold it for as long as the intent is in use. */
const struct intent *document_intent(const struct document *document);

/* What a status must hold for document_tree() to build `selection`, from which it borrows. */
struct status_scope document_scope(const struct selection *selection);

/*
 * A new tree of the configuration and, unless `status` is NULL, the state. It starts at the top
 * and holds all that exists of `selection`, and perhaps more: look the node up with
 * lyd_find_path(). Only that much is built, so one tunnel among many is cheap. Returns the first
 * top-level node, or NULL if there is nothing.
 */
struct lyd_node *document_tree(const struct document *document, const struct status *status,
			       const struct selection *selection);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Trees and documents as JSON text, which the caller frees. */
#pragma once

#include "model/model.h"

/* `options` are libyang's. */
char *tree_print(const struct lyd_node *tree, uint32_t options);
/* A start-up file: strict RFC 7951 with all that was set, secrets included. */
char *document_print(const struct document *document, struct error *error);
bool document_has_secrets(const struct document *document);

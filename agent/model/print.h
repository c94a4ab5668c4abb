// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Trees and documents as JSON text, which the caller frees. */
#pragma once

#include "model/model.h"

/* `options` are libyang's. */
char *tree_print(const struct lyd_node *tree, uint32_t options);
/* `tree`, which may be NULL, and its siblings, unless the text would be too large to load. */
char *tree_print_loadable(const struct lyd_node *tree, struct error *error);

/* The same configuration with no mplste in it. `*templates` counts those that are thereby lost. */
char *document_convert(const struct document *document, size_t *templates);

/* A start-up file: strict RFC 7951 with all that was set, secrets included. */
char *document_print(const struct document *document, struct error *error);
bool document_has_secrets(const struct document *document);

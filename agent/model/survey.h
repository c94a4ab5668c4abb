// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * A first pass over a document's text, which builds nothing.
 *
 * A tree costs many times the time and memory of its text, so a document that is not JSON, nests
 * too deep or lists too much is refused before one is begun.
 */
#pragma once

#include "model/model.h"
#include "model/source.h"

bool survey_document(const struct ly_ctx *context, const struct source *source, const char *text,
		     enum document_use use);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Loading documents in tests. Their JSON is written with ' for ", to keep it readable. */
#pragma once

#include <criterion/criterion.h>

#include "model/model.h"

/* The start of a document for router 192.0.2.1 with MPLS on eth0 and eth1, open at `mpls`. */
#define ROUTER                                                                    \
	"{'ietf-routing:routing': {'router-id': '192.0.2.1', 'ietf-mpls:mpls': {" \
	"'interface': [{'name': 'eth0'}, {'name': 'eth1'}]"
#define MPLS(members) ROUTER ", " members "}}}"
#define STATIC_LSPS(entries) MPLS("'ietf-mpls-static:static-lsps': {'static-lsp': [" entries "]}")
#define STATIC_LSP(config) STATIC_LSPS("{'name': 's', 'config': {" config "}}")
#define TUNNELS(entries) ROUTER "}}, 'ietf-te:te': {'tunnels': {'tunnel': [" entries "]}}}"
#define TUNNEL(members) TUNNELS("{'name': 't', 'destination': '192.0.2.3', " members "}")

struct refusal {
	const char *json;
	const char *message; /* a part of the error */
};

/* The model, and the document last loaded, live until model_teardown(). */
extern struct model *test_model;
extern struct document *test_document;
void model_setup(void);
void model_teardown(void);

/* These call the document "test.json". The first returns NULL if it is refused. */
const struct intent *try_bytes(const char *bytes, size_t size, enum document_use use,
			       struct error *error);
const struct intent *load_for(enum document_use use, const char *json);
const struct intent *load(const char *json);
void expect_refusals(const struct refusal *refusals, size_t count);

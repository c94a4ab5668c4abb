// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What ping and traceroute share: one request through the agent, and its replies as records. */
#pragma once

#include "ctl/view.h"

#define RETURN_NOT_UNDERSTOOD 2
#define RETURN_EGRESS 3

/* The input of lsp-ping that the command line gives. NULL if a name is not UTF-8. */
json_t *echo_input(const struct invocation *invocation, struct error *error);
/* The operation's output, for the caller to release; or NULL. */
json_t *echo_request(const struct invocation *invocation, const json_t *input, struct error *error);
json_t *echo_reply_record(const json_t *reply);
json_t *echo_mapping_record(const json_t *mapping);
/* Whether the return code is one of those for a router that sent the request on. */
bool echo_was_switched(const json_t *record);
/* Its meaning, with the labels that the request came with if the responder says. To be freed. */
char *echo_result_text(const json_t *record);

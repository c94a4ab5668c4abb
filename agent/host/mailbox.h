// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Lets other threads have a function run on the event loop, and wait until it has. */
#pragma once

#include "host/loop.h"

struct mailbox;

struct mailbox *mailbox_new(struct loop *loop, struct error *error);
/* For any thread but the loop's. Returns false, with `function` not run, once closed. */
bool mailbox_call(struct mailbox *mailbox, loop_handler *function, void *context);
/* Fails the calls that are waiting, and all later ones. */
void mailbox_close(struct mailbox *mailbox);
/* The calling threads must have ended. NULL is allowed. */
void mailbox_free(struct mailbox *mailbox);

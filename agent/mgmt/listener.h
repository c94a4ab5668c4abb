// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The control socket. Its file's owner, group and mode are all the access control there is. */
#pragma once

#include "base/error.h"

struct listener;

struct listener *listener_open(const char *run_dir, struct error *error);
int listener_socket(const struct listener *listener);
/* Also removes the socket's file. NULL is allowed. */
void listener_close(struct listener *listener);

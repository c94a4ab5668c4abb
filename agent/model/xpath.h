// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Which XPath a client may send. libyang 2.1 dies of a remainder by zero and of several functions
 * on the root node, and cannot be interrupted in a search within a search.
 */
#pragma once

#include "base/error.h"

bool xpath_is_safe(const char *expression, struct error *error);

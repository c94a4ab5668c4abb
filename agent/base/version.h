// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#pragma once

#define MPLSTED_VERSION "0.1.0"

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The log as structured entries, where systemd has connected standard error to its journal. */
#pragma once

void journal_log_use_if_connected(void);

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Status in the text format of Prometheus. docs/monitoring.md lists the metrics. */
#pragma once

#include "mgmt/http.h"
#include "mgmt/mgmt.h"

#define METRICS_PATH "/metrics"

void metrics_reply(const struct mgmt_backend *backend, struct http_response *response);

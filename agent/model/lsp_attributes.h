// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The identities of ietf-te-types for LSP attribute flags, by the bit numbers that IANA gives. */
#pragma once

#include "rsvp/attributes.h"

static const char *const lsp_attribute_identities[] = {
	[0] = "ietf-te-types:end-to-end-rerouting-desired",
	[1] = "ietf-te-types:boundary-rerouting-desired",
	[2] = "ietf-te-types:segment-based-rerouting-desired",
	[3] = "ietf-te-types:lsp-integrity-required",
	[4] = "ietf-te-types:contiguous-lsp-desired",
	[5] = "ietf-te-types:lsp-stitching-desired",
	[6] = "ietf-te-types:pre-planned-lsp-flag",
	[7] = "ietf-te-types:non-php-behavior-flag",
	[8] = "ietf-te-types:oob-mapping-flag",
	[9] = "ietf-te-types:entropy-label-capability",
	[10] = "ietf-te-types:oam-mep-entity-desired",
	[11] = "ietf-te-types:oam-mip-entity-desired",
	[12] = "ietf-te-types:srlg-collection-desired",
	[13] = "ietf-te-types:loopback-desired",
	[14] = "ietf-te-types:p2mp-te-tree-eval-request",
	[15] = "ietf-te-types:rtm-set-desired",
};

// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Giving zebra a link's attributes, which it passes to the IGPs. */
#pragma once

#include "igp/vty.h"
#include "te/advertisement.h"

/* The attributes that an advertisement may leave to the operator: a bit for each that it sets. */
unsigned int link_params_optional(const struct link_advertisement *link);
/*
 * `before` is what zebra has from us, or NULL if that is not known; `ours` has the optional
 * attributes that it may have from us. isisd looks at a link's attributes only when they change, so
 * `stir` makes sure that they do.
 */
bool link_params_write(struct vty *zebra, const struct link_advertisement *before,
		       unsigned int ours, const struct link_advertisement *now, bool stir,
		       struct error *error);

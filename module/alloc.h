/* SPDX-License-Identifier: GPL-2.0 */
/* Real allocations for the labs to look at. They hold no data, and belong to an open file. */
#ifndef VMLAB_ALLOC_H
#define VMLAB_ALLOC_H

#include <linux/xarray.h>

#include "common.h"

/* @batches is the file's own, made with XA_FLAGS_ALLOC1. */
int vmlab_alloc(struct xarray *batches, struct vmlab_alloc *request);
int vmlab_free(struct xarray *batches, u32 id);
void vmlab_free_all(struct xarray *batches);

#endif

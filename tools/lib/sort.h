/* SPDX-License-Identifier: GPL-2.0 */
#ifndef VMLAB_LIB_SORT_H
#define VMLAB_LIB_SORT_H

#include <stdlib.h>

#include "lib/util.h"

static inline int order_u64(const void *left, const void *right)
{
	const u64 *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

/* Smallest first. */
static inline void sort_u64(u64 *values, size_t count)
{
	if (count)
		qsort(values, count, sizeof(*values), order_u64);
}

#endif

/* SPDX-License-Identifier: GPL-2.0 */
/* Frames by least key, and among equal keys by least order: the page loaded earliest. */
#ifndef VMLAB_SIM_HEAP_H
#define VMLAB_SIM_HEAP_H

#include "sim/sim.h"

struct heap_item {
	u64 key;
	u64 order;
	u32 frame;
};

struct heap {
	struct heap_item *items;	/* the least is first */
	u32 *places;			/* by frame: 1 + its index in @items, or 0 */
	u32 count;
};

/* An empty heap, which lasts as long as @sim. */
void heap_init(struct sim *sim, struct heap *heap);
void heap_push(struct heap *heap, struct heap_item item);
/* Returns the item of @frame, which must be there. */
struct heap_item heap_remove(struct heap *heap, u32 frame);
void heap_rekey(struct heap *heap, u32 frame, u64 key);
/* Restores the order after keys were changed in place. */
void heap_rebuild(struct heap *heap);

static inline bool heap_has(const struct heap *heap, u32 frame)
{
	return heap->places[frame];
}

static inline u32 heap_pop(struct heap *heap)
{
	return heap_remove(heap, heap->items[0].frame).frame;
}

#endif

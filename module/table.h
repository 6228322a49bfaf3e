/* SPDX-License-Identifier: GPL-2.0 */
/* What one last-level page table says, or the huge entry in its place, as bitmaps. */
#ifndef VMLAB_TABLE_H
#define VMLAB_TABLE_H

#include "common.h"
#include "walk.h"

/**
 * struct vmlab_word - 64 pages
 * @file: in a mapping whose pages live on without an entry
 * @resident: mapped to a frame of their own, or being moved to another
 * @moving: being moved; the entry will come back, with its bits, unannounced
 * @swapped: in swap
 * @zero: mapped to the zero page
 * @young: resident, with the accessed bit set
 * @dirty: resident, with the dirty bit set
 * @huge: resident, with those bits shared with other pages
 * @unmapped: unmapped since the table was last scanned, whatever is there now
 */
struct vmlab_word {
	u64 file;
	u64 resident;
	u64 moving;
	u64 swapped;
	u64 zero;
	u64 young;
	u64 dirty;
	u64 huge;
	u64 unmapped;
};

struct vmlab_table {
	unsigned long address;
	struct vmlab_word words[VMLAB_TABLE_WORDS];
};

/* Steps @index through the words of a table that hold the pages of [@start, @end). */
#define vmlab_for_each_word(index, start, end)				\
	for ((index) = pte_index(start) / VMLAB_WORD_PAGES;		\
	     (index) <= pte_index((end) - 1) / VMLAB_WORD_PAGES; (index)++)

static inline void vmlab_table_reset(struct vmlab_table *table, unsigned long address)
{
	memset(table, 0, sizeof(*table));
	table->address = address & PMD_MASK;
}

/* Which pages of word @index the walk is visiting. */
static inline u64 vmlab_walk_mask(const struct vmlab_walk *walk, unsigned int index)
{
	return vmlab_word_mask((walk->start & PMD_MASK) + index * VMLAB_WORD_BYTES, walk->start,
			       walk->end);
}

/* The entry of a leaf walk that maps page @page of the table. */
static inline pte_t *vmlab_walk_entry(const struct vmlab_walk *walk, unsigned int page)
{
	pte_t *entry = walk->entry[walk->tier];

	return walk->tier == VMLAB_PTE ? entry - pte_index(walk->start) + page : entry;
}

unsigned long vmlab_walk_pfn(const struct vmlab_walk *walk, unsigned int page);
void vmlab_table_read(struct vmlab_table *table, const struct vmlab_walk *walk);

#endif

/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A watch's book: the state and history of each page in its range, and their totals. Scans enter
 * tables in it, the watch's own and those of any other watch on the same address space, and
 * each tick closes the account. The work follows the tables that were entered, not the book's
 * size. The lock of the address space protects it.
 */
#ifndef VMLAB_BOOK_H
#define VMLAB_BOOK_H

#include <linux/list.h>
#include <linux/xarray.h>

#include "table.h"
#include "timeline.h"

/**
 * struct vmlab_group - 64 pages
 * @known: resident or swapped at some time, and not forgotten since
 * @resident: as of the latest scan, as are @swapped and @dirty
 * @swapped: in swap
 * @dirty: the entry's dirty bit is set
 * @accessed: since the latest tick
 * @forgotten: since the latest tick
 * @used: those that have a history
 * @common: that history, while they have always been used together. So it is for a huge page
 *	or a steady working set, which then costs one update for up to 64 pages.
 * @pages: once they have not, a history for each
 */
struct vmlab_group {
	u64 known;
	u64 resident;
	u64 swapped;
	u64 dirty;
	u64 accessed;
	u64 forgotten;
	u64 used;
	struct vmlab_history common;
	struct vmlab_history *pages;
};

/**
 * struct vmlab_sheet - the pages of one last-level table
 * @open: in the book's list of sheets with news for the next tick
 * @address: of the first page
 * @changed: the groups that have that news
 * @zero_pages: mapped to the zero page
 * @huge_pages: resident in huge pages
 * @huge_accessed_pages: accessed in them since the latest tick
 * @groups: the pages
 */
struct vmlab_sheet {
	struct list_head open;
	unsigned long address;
	DECLARE_BITMAP(changed, VMLAB_TABLE_WORDS);
	u16 zero_pages;
	u16 huge_pages;
	u16 huge_accessed_pages;
	struct vmlab_group groups[VMLAB_TABLE_WORDS];
};

/* Which of a table's pages count as accessed. */
enum vmlab_counting {
	VMLAB_COUNT_YOUNG,	/* those whose accessed bit was set */
	VMLAB_COUNT_NONE,	/* on attaching: those bits were set before we looked */
	VMLAB_COUNT_ALL,	/* after exec: another watch may have been first to take the bits */
};

/**
 * struct vmlab_book - see above
 * @start: the first address
 * @end: the address after the last
 * @counting: for the scan under way
 * @incomplete: an allocation failed since the latest tick
 * @now: the latest tick, its times and the pages accessed in it
 * @timeline: the pages by last use
 * @sheets: by address / PMD_SIZE
 * @open: the sheets with news
 * @changed_groups: how many of their groups have news
 * @sheet_count: how many sheets there are
 * @split_groups: how many groups have a history for each page
 * @known_pages: the sum over all sheets, as are the rest
 * @resident_pages: resident
 * @swapped_pages: in swap
 * @dirty_pages: dirty
 * @zero_pages: mapped to the zero page
 * @huge_pages: resident in huge pages
 */
struct vmlab_book {
	unsigned long start;
	unsigned long end;
	enum vmlab_counting counting;
	bool incomplete;
	struct vmlab_epoch now;
	struct vmlab_timeline timeline;
	struct xarray sheets;
	struct list_head open;
	unsigned long changed_groups;
	unsigned long sheet_count;
	unsigned long split_groups;
	long known_pages;
	long resident_pages;
	long swapped_pages;
	long dirty_pages;
	long zero_pages;
	long huge_pages;
};

static inline struct vmlab_history vmlab_group_history(const struct vmlab_group *group,
						       unsigned int page)
{
	if (!(group->used & BIT_ULL(page)))
		return (struct vmlab_history) {};
	return group->pages ? group->pages[page] : group->common;
}

static inline enum vmlab_clock vmlab_config_clock(const struct vmlab_config *config)
{
	return config->flags & VMLAB_WATCH_CPU_TIME ? VMLAB_CLOCK_CPU : VMLAB_CLOCK_WALL;
}

int vmlab_books_init(void);
void vmlab_books_exit(void);

void vmlab_book_init(struct vmlab_book *book, unsigned long start, unsigned long end);
void vmlab_book_clear(struct vmlab_book *book);
void vmlab_book_enter(struct vmlab_book *book, const struct vmlab_table *table);
unsigned long vmlab_book_max_spans(const struct vmlab_book *book, bool full);
unsigned long vmlab_book_spans(struct vmlab_book *book, bool full, struct vmlab_span *spans);
void vmlab_book_close(struct vmlab_book *book, const struct vmlab_config *config,
		      struct vmlab_tick *tick);

#endif

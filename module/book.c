// SPDX-License-Identifier: GPL-2.0
#include <linux/sched.h>
#include <linux/slab.h>

#include "book.h"

#define MIN_EPOCHS	16
#define MAX_EPOCHS	2048
#define SPLIT_BYTES	(VMLAB_WORD_PAGES * sizeof(struct vmlab_history))

/* A cache of their own: kmalloc() would round a sheet up by more than half. */
static struct kmem_cache *sheet_cache;

int __init vmlab_books_init(void)
{
	sheet_cache = KMEM_CACHE(vmlab_sheet, 0);
	return sheet_cache ? 0 : -ENOMEM;
}

void vmlab_books_exit(void)
{
	kmem_cache_destroy(sheet_cache);
}

void vmlab_book_init(struct vmlab_book *book, unsigned long start, unsigned long end)
{
	*book = (struct vmlab_book) { .start = start, .end = end };
	xa_init(&book->sheets);
	INIT_LIST_HEAD(&book->open);
}

/* Frees everything. The book stays usable, with its range and its latest tick. */
void vmlab_book_clear(struct vmlab_book *book)
{
	struct vmlab_epoch now = book->now;
	struct vmlab_sheet *sheet;
	unsigned long index;
	unsigned int i;

	xa_for_each(&book->sheets, index, sheet) {
		for (i = 0; i < VMLAB_TABLE_WORDS; i++)
			kfree(sheet->groups[i].pages);
		kmem_cache_free(sheet_cache, sheet);
		cond_resched();
	}
	xa_destroy(&book->sheets);
	kvfree(book->timeline.epochs);
	vmlab_book_init(book, book->start, book->end);
	book->now = now;
}

static struct vmlab_sheet *add_sheet(struct vmlab_book *book, unsigned long address)
{
	struct vmlab_sheet *sheet = kmem_cache_zalloc(sheet_cache, VMLAB_GFP);

	if (!sheet)
		return NULL;
	INIT_LIST_HEAD(&sheet->open);
	sheet->address = address;
	if (xa_insert(&book->sheets, address >> PMD_SHIFT, sheet, VMLAB_GFP)) {
		kmem_cache_free(sheet_cache, sheet);
		return NULL;
	}
	book->sheet_count++;
	return sheet;
}

static void forget(struct vmlab_book *book, struct vmlab_group *group, u64 pages)
{
	u64 used = group->used & pages;
	unsigned int bit;

	group->known &= ~pages;
	group->accessed &= ~pages;
	group->forgotten |= pages;
	book->known_pages -= hweight64(pages);

	vmlab_for_each_bit(bit, used)
		vmlab_timeline_remove(&book->timeline, vmlab_group_history(group, bit), 1);
	group->used &= ~pages;

	if (!group->used && group->pages) {
		kfree(group->pages);
		group->pages = NULL;
		book->split_groups--;
	}
}

static void set_pages(u64 *pages, long *total, u64 now)
{
	if (*pages == now)
		return;
	*total += (long)hweight64(now) - (long)hweight64(*pages);
	*pages = now;
}

/* Enters the pages of @word that are in @range. Returns whether that was news. */
static bool enter_word(struct vmlab_book *book, struct vmlab_group *group,
		       const struct vmlab_word *word, u64 range)
{
	u64 resident = word->resident & range, swapped = word->swapped & range;
	u64 dirty = word->dirty & range, accessed = 0;
	/* An anonymous page without an entry was discarded; a file page was only evicted. */
	u64 gone = group->known & (word->unmapped | ~(resident | swapped | word->file));

	if (book->counting == VMLAB_COUNT_YOUNG)
		accessed = word->young & range;
	else if (book->counting == VMLAB_COUNT_ALL)
		accessed = resident | swapped;

	if (!accessed && !gone && resident == group->resident && swapped == group->swapped &&
	    dirty == group->dirty)
		return false;

	if (gone)
		forget(book, group, gone);
	set_pages(&group->known, &book->known_pages, group->known | resident | swapped);
	set_pages(&group->resident, &book->resident_pages, resident);
	set_pages(&group->swapped, &book->swapped_pages, swapped);
	set_pages(&group->dirty, &book->dirty_pages, dirty);
	group->accessed |= accessed;
	return true;
}

static u64 word_range(const struct vmlab_book *book, const struct vmlab_table *table,
		      unsigned int index)
{
	return vmlab_word_mask(table->address + index * VMLAB_WORD_BYTES, book->start, book->end);
}

static bool has_pages(const struct vmlab_book *book, const struct vmlab_table *table)
{
	unsigned int i;

	for (i = 0; i < VMLAB_TABLE_WORDS; i++) {
		const struct vmlab_word *word = &table->words[i];

		if ((word->resident | word->swapped | word->zero) & word_range(book, table, i))
			return true;
	}
	return false;
}

/* Enters what a scan found in @table, as far as it lies in the book's range. May sleep. */
void vmlab_book_enter(struct vmlab_book *book, const struct vmlab_table *table)
{
	struct vmlab_sheet *sheet = xa_load(&book->sheets, table->address >> PMD_SHIFT);
	long zero = 0, huge = 0, huge_accessed = 0;
	unsigned int i;

	if (!sheet) {
		if (!has_pages(book, table))
			return;
		sheet = add_sheet(book, table->address);
		if (!sheet) {
			book->incomplete = true;
			return;
		}
	}

	for (i = 0; i < VMLAB_TABLE_WORDS; i++) {
		const struct vmlab_word *word = &table->words[i];
		struct vmlab_group *group = &sheet->groups[i];
		u64 range = word_range(book, table, i);

		if (enter_word(book, group, word, range) && !__test_and_set_bit(i, sheet->changed))
			book->changed_groups++;
		if (word->zero | word->huge) {
			zero += hweight64(word->zero & range);
			huge += hweight64(word->huge & range);
			huge_accessed += hweight64(word->huge & group->accessed);
		}
	}
	book->zero_pages += zero - sheet->zero_pages;
	book->huge_pages += huge - sheet->huge_pages;
	sheet->zero_pages = zero;
	sheet->huge_pages = huge;
	sheet->huge_accessed_pages = huge_accessed;
	if (list_empty(&sheet->open))
		list_add_tail(&sheet->open, &book->open);
}

/* The room that vmlab_book_spans() needs. */
unsigned long vmlab_book_max_spans(const struct vmlab_book *book, bool full)
{
	return full ? book->sheet_count * VMLAB_TABLE_WORDS : book->changed_groups;
}

static struct vmlab_span *add_spans(const struct vmlab_sheet *sheet, bool full,
				    struct vmlab_span *span)
{
	unsigned int i;

	for (i = 0; i < VMLAB_TABLE_WORDS; i++) {
		const struct vmlab_group *group = &sheet->groups[i];

		if (test_bit(i, sheet->changed) || (full && group->known))
			*span++ = (struct vmlab_span) {
				.address = sheet->address + i * VMLAB_WORD_BYTES,
				.resident = group->resident,
				.swapped = group->swapped,
				.dirty = group->dirty,
				.accessed = group->accessed,
				.forgotten = group->forgotten,
			};
	}
	cond_resched();
	return span;
}

/* Stores the news since the latest tick, or with @full all that is known. Returns the count. */
unsigned long vmlab_book_spans(struct vmlab_book *book, bool full, struct vmlab_span *spans)
{
	struct vmlab_span *next = spans;
	struct vmlab_sheet *sheet;
	unsigned long index;

	if (full) {
		xa_for_each(&book->sheets, index, sheet)
			next = add_spans(sheet, true, next);
	} else {
		list_for_each_entry(sheet, &book->open, open)
			next = add_spans(sheet, false, next);
	}
	return next - spans;
}

static bool split_group(struct vmlab_book *book, struct vmlab_group *group)
{
	unsigned int i;

	group->pages = kmalloc(SPLIT_BYTES, VMLAB_GFP);
	if (!group->pages)
		return false;
	for (i = 0; i < VMLAB_WORD_PAGES; i++)
		group->pages[i] = group->common;
	book->split_groups++;
	return true;
}

/* Notes a use in this tick for the accessed pages of @group. Returns how many it noted. */
static unsigned int use_group(struct vmlab_book *book, struct vmlab_group *group)
{
	unsigned int count = hweight64(group->accessed), bit;
	u64 pages = group->accessed, tick = book->now.tick;
	struct vmlab_history history;

	if (!group->pages && (!group->used || group->used == pages)) {
		history = vmlab_group_history(group, __ffs64(pages));
		vmlab_timeline_remove(&book->timeline, history, count);
		group->common = vmlab_history_use(history, tick);
	} else if (group->pages || split_group(book, group)) {
		vmlab_for_each_bit(bit, pages) {
			history = vmlab_group_history(group, bit);
			vmlab_timeline_remove(&book->timeline, history, 1);
			group->pages[bit] = vmlab_history_use(history, tick);
		}
	} else {
		book->incomplete = true;
		return 0;
	}
	group->used |= group->accessed;
	return count;
}

/* Makes sure that the timeline has room for one more epoch, or else that it has no array. */
static bool reserve_epoch(struct vmlab_book *book)
{
	struct vmlab_timeline *line = &book->timeline;
	unsigned int capacity = max(2 * line->capacity, (unsigned int)MIN_EPOCHS);
	struct vmlab_epoch *epochs;

	if (line->count < line->capacity)
		return true;
	vmlab_timeline_compact(line, book->now.tick, 63);
	if (line->capacity && !vmlab_timeline_crowded(line))
		return true;

	epochs = capacity <= MAX_EPOCHS ? kvmalloc_array(capacity, sizeof(*epochs), VMLAB_GFP) : NULL;
	if (epochs) {
		memcpy(epochs, line->epochs, line->count * sizeof(*epochs));
		kvfree(line->epochs);
		line->epochs = epochs;
		line->capacity = capacity;
		return true;
	}
	book->incomplete |= capacity <= MAX_EPOCHS;
	if (line->capacity)
		vmlab_timeline_coarsen(line, book->now.tick);
	return line->capacity;
}

static void close_sheet(struct vmlab_book *book, struct vmlab_sheet *sheet, bool dated,
			struct vmlab_tick *tick)
{
	u64 known = 0;
	unsigned int i;

	for (i = 0; i < VMLAB_TABLE_WORDS; i++) {
		struct vmlab_group *group = &sheet->groups[i];

		if (group->accessed && dated)
			book->now.pages += use_group(book, group);
		tick->accessed_pages += hweight64(group->accessed);
		group->accessed = 0;
		group->forgotten = 0;
		known |= group->known;
	}
	tick->huge_accessed_pages += sheet->huge_accessed_pages;
	sheet->huge_accessed_pages = 0;
	bitmap_zero(sheet->changed, VMLAB_TABLE_WORDS);
	list_del_init(&sheet->open);

	if (!known && !sheet->zero_pages) {
		xa_erase(&book->sheets, sheet->address >> PMD_SHIFT);
		kmem_cache_free(sheet_cache, sheet);
		book->sheet_count--;
	}
}

/**
 * vmlab_book_close() - end a tick: update the histories, and report the totals
 * @book: the book
 * @config: for the window and its clock
 * @tick: comes with its number and times, and gains the counts of pages and the book's size
 */
void vmlab_book_close(struct vmlab_book *book, const struct vmlab_config *config,
		      struct vmlab_tick *tick)
{
	enum vmlab_clock clock = vmlab_config_clock(config);
	struct vmlab_sheet *sheet, *next;
	bool dated;

	book->now = (struct vmlab_epoch) {
		.tick = tick->tick,
		.ns = { [VMLAB_CLOCK_WALL] = tick->time_ns, [VMLAB_CLOCK_CPU] = tick->cpu_ns },
	};
	dated = reserve_epoch(book);
	list_for_each_entry_safe(sheet, next, &book->open, open) {
		close_sheet(book, sheet, dated, tick);
		cond_resched();
	}
	book->changed_groups = 0;
	if (book->now.pages)
		vmlab_timeline_add(&book->timeline, &book->now);

	tick->wss_pages = vmlab_timeline_sum(&book->timeline, clock, book->now.ns[clock],
					     config->window_ns, tick->curve_pages);
	tick->resident_pages = book->resident_pages;
	tick->swapped_pages = book->swapped_pages;
	tick->evicted_pages = book->known_pages - book->resident_pages - book->swapped_pages;
	tick->dirty_pages = book->dirty_pages;
	tick->zero_pages = book->zero_pages;
	tick->huge_pages = book->huge_pages;
	tick->state_bytes += book->sheet_count * sizeof(*sheet) + book->split_groups * SPLIT_BYTES +
			     book->timeline.capacity * sizeof(struct vmlab_epoch) +
			     DIV_ROUND_UP(book->sheet_count, XA_CHUNK_SIZE) * sizeof(struct xa_node);
	if (book->incomplete)
		tick->flags |= VMLAB_TICK_INCOMPLETE;
	book->incomplete = false;
}

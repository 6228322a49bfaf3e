// SPDX-License-Identifier: GPL-2.0
/*
 * An open-addressed hash table, at most half full. Pages go in by order of appearance, also
 * when it is rebuilt, so the popular ones tend to be found at the first probe.
 */
#include "lib/error.h"
#include "sim/memory.h"
#include "sim/pages.h"

/* How many look-ups wait for memory at once. */
#define LOOKAHEAD 32

struct page_slot {
	u64 number;
	u32 id_plus_1;	/* 0 in an empty slot */
} __packed;

static size_t home(u64 number, unsigned int bits)
{
	number *= 0x9e3779b97f4a7c15ULL;
	return (number ^ number >> 32) * 0xbf58476d1ce4e5b9ULL >> (64 - bits);
}

/* The slot that holds @number, or the empty one where it belongs. */
static inline struct page_slot *probe(struct page_slot *slots, unsigned int bits, u64 number)
{
	size_t i = home(number, bits);

	while (unlikely(slots[i].number != number) && slots[i].id_plus_1)
		i = (i + 1) & ((1ULL << bits) - 1);
	return &slots[i];
}

static size_t slot_bytes(const struct pages *pages)
{
	return pages->slots ? sizeof(struct page_slot) << pages->slot_bits : 0;
}

static void rebuild(struct pages *pages)
{
	unsigned int bits = __builtin_ctz(pages->capacity) + 1;
	struct page_slot *slots;

	big_free(pages->slots, slot_bytes(pages));
	slots = big_alloc(sizeof(*slots) << bits);
	for (u32 id = 0; id < pages->count; id++) {
		u64 number = pages->numbers[id];

		if (id + LOOKAHEAD < pages->count)
			__builtin_prefetch(&slots[home(pages->numbers[id + LOOKAHEAD], bits)]);
		*probe(slots, bits, number) = (struct page_slot){ number, id + 1 };
	}
	pages->slots = slots;
	pages->slot_bits = bits;
}

int pages_reserve(struct pages *pages, size_t more)
{
	size_t old = pages->capacity, capacity = max_u64(old, 64);

	if (pages->count + more <= old)
		return 0;
	if (pages->count + more > MAX_PAGES)
		return fail(E2BIG, "the limit is %u distinct pages; try a larger --page-size",
			    MAX_PAGES);
	while (capacity < pages->count + more)
		capacity *= 2;

	pages->numbers = big_grow(pages->numbers, old * sizeof(u64), capacity * sizeof(u64));
	pages->flags = big_grow(pages->flags, old, capacity);
	pages->successors = big_grow(pages->successors, old * sizeof(u32), capacity * sizeof(u32));
	pages->capacity = capacity;
	rebuild(pages);
	return 0;
}

static void fill(struct pages *pages, struct page_slot *slot, u64 number)
{
	pages->numbers[pages->count++] = number;
	*slot = (struct page_slot){ number, pages->count };
}

u32 pages_add(struct pages *pages, u64 number, u8 flags)
{
	struct page_slot *slot = probe(pages->slots, pages->slot_bits, number);

	if (!slot->id_plus_1) {
		pages->flags[pages->count] = flags;
		fill(pages, slot, number);
	}
	return slot->id_plus_1 - 1;
}

void pages_add_many(struct pages *pages, const u64 *numbers, u32 *ids, size_t count)
{
	struct page_slot *slots = pages->slots;
	unsigned int bits = pages->slot_bits;

	for (size_t i = 0; i < count; i++) {
		struct page_slot *slot;

		if (i + LOOKAHEAD < count)
			__builtin_prefetch(&slots[home(numbers[i + LOOKAHEAD], bits)]);
		slot = probe(slots, bits, numbers[i]);
		if (unlikely(!slot->id_plus_1))
			fill(pages, slot, numbers[i]);
		ids[i] = slot->id_plus_1 - 1;
	}
}

u32 pages_find(const struct pages *pages, u64 number)
{
	if (!pages->slots)
		return NO_PAGE;
	return probe(pages->slots, pages->slot_bits, number)->id_plus_1 - 1;
}

void pages_link(struct pages *pages, u32 page, u32 count)
{
	for (; count && pages->numbers[page] != ~0ULL; count--) {
		u32 next = pages_add(pages, pages->numbers[page] + 1, PAGE_UNUSED);

		pages->successors[page] = next + 1;
		page = next;
	}
}

void pages_free(struct pages *pages)
{
	big_free(pages->slots, slot_bytes(pages));
	big_free(pages->numbers, pages->capacity * sizeof(u64));
	big_free(pages->flags, pages->capacity);
	big_free(pages->successors, pages->capacity * sizeof(u32));
	*pages = (struct pages){ 0 };
}

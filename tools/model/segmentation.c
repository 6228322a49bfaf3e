// SPDX-License-Identifier: GPL-2.0
#include "model/paging.h"
#include "model/segmentation.h"

enum segment_result segment_translate(const struct segmentation *unit, u64 segment, u64 offset,
				      unsigned int access, struct segment_address *address)
{
	*address = (struct segment_address){};
	if (segment >= unit->count)
		return SEGMENT_MISSING;
	if (offset >= unit->segments[segment].limit_bytes)
		return SEGMENT_LIMIT;
	if (access & ~unit->segments[segment].rights)
		return SEGMENT_PROTECTION;

	address->linear = (unit->table_each ? 0 : unit->segments[segment].base) + offset;
	if (!unit->page_bytes) {
		address->physical = address->linear;
		return SEGMENT_OK;
	}
	address->page = address->linear / unit->page_bytes;
	for (size_t i = 0; i < unit->page_count; i++) {
		const struct segment_page *entry = &unit->pages[i];

		if (entry->page != address->page || (unit->table_each && entry->segment != segment))
			continue;
		address->frame = entry->frame;
		if (paging_physical(unit->page_bytes, entry->frame,
				    address->linear % unit->page_bytes, &address->physical))
			return SEGMENT_OK;
	}
	return SEGMENT_PAGE_FAULT;
}

const char *segment_result_name(enum segment_result result)
{
	static const char *const names[] = {
		[SEGMENT_MISSING] = "no such segment",
		[SEGMENT_LIMIT] = "beyond the limit",
		[SEGMENT_PROTECTION] = "protection fault",
		[SEGMENT_PAGE_FAULT] = "page fault",
		[SEGMENT_OK] = "ok",
	};

	return names[result];
}

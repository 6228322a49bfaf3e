// SPDX-License-Identifier: GPL-2.0
#include <linux/io.h>
#include <linux/sched/signal.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

#include "alloc.h"
#include "compat.h"

#define MAX_CACHE_OBJECT_BYTES (8 * PAGE_SIZE)

struct batch {
	enum vmlab_allocator allocator;
	size_t bytes;
	size_t charged_bytes;
	struct kmem_cache *cache;
	unsigned int count;
	void *blocks[];
};

static atomic_long_t held_bytes;
static atomic_t cache_number;

/* What each block of a request takes, or 0 if its allocator has no such size. */
static size_t rounded_bytes(const struct vmlab_alloc *request)
{
	u64 bytes = request->bytes;

	if (!bytes || bytes > VMLAB_MAX_ALLOC_BYTES)
		return 0;
	switch (request->allocator) {
	case VMLAB_ALLOC_PAGES:
		return is_power_of_2(bytes) && bytes >= PAGE_SIZE && bytes <= KMALLOC_MAX_SIZE ?
		       bytes : 0;
	case VMLAB_ALLOC_KMALLOC:
		return bytes <= KMALLOC_MAX_SIZE ? kmalloc_size_roundup(bytes) : 0;
	case VMLAB_ALLOC_VMALLOC:
		return PAGE_ALIGN(bytes);
	case VMLAB_ALLOC_CACHE:
		return bytes >= sizeof(void *) && bytes <= MAX_CACHE_OBJECT_BYTES ?
		       ALIGN(bytes, sizeof(void *)) : 0;
	default:
		return 0;
	}
}

static void *alloc_block(const struct batch *batch)
{
	switch (batch->allocator) {
	case VMLAB_ALLOC_PAGES:
		return (void *)__get_free_pages(VMLAB_GFP | __GFP_COMP, get_order(batch->bytes));
	case VMLAB_ALLOC_KMALLOC:
		return kmalloc(batch->bytes, VMLAB_GFP);
	case VMLAB_ALLOC_VMALLOC:
		return __vmalloc(batch->bytes, GFP_KERNEL | __GFP_NOWARN);
	default:
		return kmem_cache_alloc(batch->cache, VMLAB_GFP);
	}
}

static void free_batch(struct batch *batch)
{
	while (batch->count) {
		void *block = batch->blocks[--batch->count];

		if (batch->allocator == VMLAB_ALLOC_PAGES)
			free_pages((unsigned long)block, get_order(batch->bytes));
		else if (batch->cache)
			kmem_cache_free(batch->cache, block);
		else
			kvfree(block);
		cond_resched();
	}
	kmem_cache_destroy(batch->cache);
	atomic_long_sub(batch->charged_bytes, &held_bytes);
	kvfree(batch);
}

static struct vmlab_block describe_block(void *memory, size_t bytes)
{
	struct vmlab_block block = { .bytes = bytes, .extents = 1 };
	size_t offset;

	if (!is_vmalloc_addr(memory)) {
		block.physical = virt_to_phys(memory);
		block.order = compound_order(virt_to_head_page(memory));
		return block;
	}
	block.physical = PFN_PHYS(vmalloc_to_pfn(memory));
	for (offset = PAGE_SIZE; offset < bytes; offset += PAGE_SIZE)
		block.extents += vmalloc_to_pfn(memory + offset) !=
				 vmalloc_to_pfn(memory + offset - PAGE_SIZE) + 1;
	return block;
}

static int fill_batch(struct batch *batch, struct vmlab_alloc *request)
{
	struct vmlab_block __user *out = u64_to_user_ptr(request->blocks);
	unsigned int i;

	memset(request->cache, 0, sizeof(request->cache));
	if (batch->allocator == VMLAB_ALLOC_CACHE) {
		snprintf(request->cache, sizeof(request->cache), "vmlab_lab_%u",
			 atomic_inc_return(&cache_number));
		batch->cache = vmlab_unmerged_cache(request->cache, batch->bytes);
		if (!batch->cache)
			return -ENOMEM;
	}

	/* All first: a fault while copying would allocate in between, and blur the pattern. */
	for (; batch->count < request->count; batch->count++) {
		if (fatal_signal_pending(current))
			return -EINTR;
		batch->blocks[batch->count] = alloc_block(batch);
		if (!batch->blocks[batch->count])
			return -ENOMEM;
		cond_resched();
	}
	for (i = 0; i < batch->count; i++) {
		struct vmlab_block block = describe_block(batch->blocks[i], rounded_bytes(request));

		if (copy_to_user(out + i, &block, sizeof(block)))
			return -EFAULT;
	}
	return 0;
}

int vmlab_alloc(struct xarray *batches, struct vmlab_alloc *request)
{
	size_t bytes = rounded_bytes(request);
	struct batch *batch;
	int err;

	if (!bytes || !request->count || request->count > VMLAB_MAX_ALLOC_COUNT || request->batch ||
	    request->reserved)
		return -EINVAL;
	batch = kvzalloc(struct_size(batch, blocks, request->count), VMLAB_GFP);
	if (!batch)
		return -ENOMEM;
	batch->allocator = request->allocator;
	batch->bytes = request->bytes;
	/* A batch has costs of its own, a cache most of all, so their number is bounded too. */
	batch->charged_bytes = max_t(size_t, bytes * request->count, SZ_64K);

	if (atomic_long_add_return(batch->charged_bytes, &held_bytes) > VMLAB_MAX_ALLOC_BYTES)
		err = -EDQUOT;
	else
		err = fill_batch(batch, request) ?:
		      xa_alloc(batches, &request->batch, batch, xa_limit_31b, VMLAB_GFP);
	if (err)
		free_batch(batch);
	return err;
}

int vmlab_free(struct xarray *batches, u32 id)
{
	struct batch *batch = id ? xa_erase(batches, id) : NULL;

	if (!batch)
		return -ENOENT;
	free_batch(batch);
	return 0;
}

void vmlab_free_all(struct xarray *batches)
{
	struct batch *batch;
	unsigned long id;

	xa_for_each(batches, id, batch)
		free_batch(batch);
	xa_destroy(batches);
}

// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "compare/charges.h"
#include "lib/error.h"
#include "lib/pagemap.h"

#define OWNERS "/proc/kpagecgroup"

int charges_open(struct charges *charges, const struct cgroup *cgroup)
{
	struct stat status;

	if (stat(cgroup_path(cgroup), &status))
		return fail_errno("cannot find %s", cgroup_path(cgroup));
	charges->inode = status.st_ino;
	charges->owners = fopen(OWNERS, "re");
	return charges->owners ? 0 : fail_errno("cannot read " OWNERS);
}

static void check_page(struct charges *charges, u64 page, u64 entry)
{
	off_t offset = (off_t)(pagemap_frame(entry) * sizeof(u64));
	u64 owner;

	if (!(entry & PAGEMAP_PRESENT) ||
	    pread(fileno(charges->owners), &owner, sizeof(owner), offset) != sizeof(owner) ||
	    !owner || pages_reserve(&charges->checked, 1) || pages_reserve(&charges->foreign, 1))
		return;
	pages_add(&charges->checked, page, 0);
	if (owner != charges->inode)
		pages_add(&charges->foreign, page, 0);
}

static void check_run(struct charges *charges, pid_t pid, const struct vmlab_run *run,
		      u64 page_bytes)
{
	u64 page = run->address / page_bytes, end = page + run->pages, *entries;

	while (page < end && pages_find(&charges->checked, page) != NO_PAGE)
		page++;
	if (page == end)
		return;
	entries = xcalloc(end - page, sizeof(*entries));
	if (!pagemap_read(pid, page * page_bytes, end - page, entries))
		for (u64 i = 0; i < end - page; i++)
			check_page(charges, page + i, entries[i]);
	free(entries);
}

void charges_check(struct charges *charges, pid_t pid, const struct census *census)
{
	for (size_t i = 0; i < census->count; i++) {
		const struct vmlab_run *run = &census->runs[i];

		if (run->list == VMLAB_LIST_ACTIVE_FILE || run->list == VMLAB_LIST_INACTIVE_FILE)
			check_run(charges, pid, run, census->page_bytes);
	}
}

void charges_close(struct charges *charges)
{
	if (charges->owners)
		fclose(charges->owners);
	pages_free(&charges->foreign);
	pages_free(&charges->checked);
}

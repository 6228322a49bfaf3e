// SPDX-License-Identifier: GPL-2.0
/*
 * Stops itself; then, each time it is continued, takes a known number of faults of each kind and
 * stops again. It has rehearsed them, so that its own code and data take none.
 * Swap readahead must be off.
 */
#include <fcntl.h>
#include <signal.h>

#include "must.h"
#include "pageset.h"

/* 500 new pages; 200 of them back from swap; and 300 reads of the zero page, 100 then copied. */
static void fault_anon(void)
{
	struct pageset set = map_anon(800);

	set_write(slice(set, 0, 500));
	set_evict(slice(set, 0, 200));
	set_read(set);
	set_write(slice(set, 500, 100));
	set_unmap(set);
}

/* 40 pages are read from the disk, evicted, and read again. */
static void fault_file(int fd)
{
	struct pageset set = map_file(40, MAP_SHARED, fd);

	must(!posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED));
	set_advise(set, MADV_RANDOM);
	set_read(set);
	set_evict(set);
	set_read(set);
	set_unmap(set);
	drain_lru();
}

int main(void)
{
	int fd = scratch_file(40);

	for (;;) {
		fault_anon();
		fault_file(fd);
		raise(SIGSTOP);
	}
}

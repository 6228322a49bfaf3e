// SPDX-License-Identifier: GPL-2.0
/*
 * hot_pages NAME PAGES HOT: takes the name, writes to PAGES pages, prints their range, and then
 * reads the first HOT of them again and again.
 */
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#define REST_US 10000

int main(int argc, char **argv)
{
	size_t page_size = getpagesize(), bytes, hot_bytes;
	char *memory;

	if (argc != 4)
		return 2;
	bytes = strtoul(argv[2], NULL, 10) * page_size;
	hot_bytes = strtoul(argv[3], NULL, 10) * page_size;
	memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	/* The second advice also keeps the mapping from merging with a neighbour. */
	if (memory == MAP_FAILED || (madvise(memory, bytes, MADV_NOHUGEPAGE),
				     madvise(memory, bytes, MADV_DONTFORK)))
		return 1;
	for (size_t at = 0; at < bytes; at += page_size)
		memory[at] = 1;
	prctl(PR_SET_NAME, argv[1]);
	printf("%p-%p\n", memory, memory + bytes);
	fclose(stdout);
	for (;;) {
		for (size_t at = 0; at < hot_bytes; at += page_size)
			if (__atomic_load_n(memory + at, __ATOMIC_RELAXED) != 1)
				return 1;
		usleep(REST_US);
	}
}

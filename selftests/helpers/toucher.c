// SPDX-License-Identifier: GPL-2.0
/*
 * A target for shell tests, with an awkward name. It prints the range of its 100 pages; then for
 * each number that it reads, it writes to that many of them and prints an empty line.
 */
#include <stdio.h>
#include <sys/prctl.h>

#include "must.h"
#include "pageset.h"

int main(void)
{
	struct pageset set = map_anon(100);
	size_t count;

	must(!prctl(PR_SET_NAME, "a\nb\033[2J"));
	setlinebuf(stdout);
	printf("%#llx %#llx\n", set_start(set), set_end(set));
	while (scanf("%zu", &count) == 1 && count <= set.count) {
		set_write(slice(set, 0, count));
		putchar('\n');
	}
	return 0;
}

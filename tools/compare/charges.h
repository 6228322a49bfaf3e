/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which of a process's pages its cgroup does not pay for. A file's page is charged to whoever
 * read it first, so the C library, for one, takes none of the limit and is never evicted for it.
 */
#ifndef VMLAB_COMPARE_CHARGES_H
#define VMLAB_COMPARE_CHARGES_H

#include <stdio.h>

#include "compare/census.h"
#include "lib/cgroup.h"
#include "sim/pages.h"

/* All zeros can be closed. Pages go by their address divided by the page size. */
struct charges {
	struct pages foreign;
	struct pages checked;
	FILE *owners;		/* /proc/kpagecgroup */
	u64 inode;		/* of the cgroup */
};

int charges_open(struct charges *charges, const struct cgroup *cgroup);
/* Looks up the file pages of @census that are new. One that has gone by now waits for the next. */
void charges_check(struct charges *charges, pid_t pid, const struct census *census);
void charges_close(struct charges *charges);

#endif

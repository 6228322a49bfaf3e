/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The parts of the stress test (helpers/vmlab-stress.c). Targets do everything to their memory
 * that Linux allows, and check their data; observers use every interface of the module, and check
 * what cannot be true. The module may be absent at any moment. A wrong result aborts.
 */
#ifndef VMLAB_SELFTESTS_STRESS_H
#define VMLAB_SELFTESTS_STRESS_H

#include <stdatomic.h>

#include "lib/cgroup.h"
#include "lib/rng.h"
#include "pageset.h"

#define STRESS_COUNTERS(X)								\
	X(fork) X(exec) X(exit) X(mmap) X(munmap) X(mremap) X(mprotect) X(dontneed)	\
	X(madv_free) X(thp_split) X(thp_collapse) X(hugetlb_share) X(truncate)		\
	X(hole_punch) X(writeback) X(swap) X(reclaim) X(migrate) X(oom_kill)		\
	X(pages_checked) X(files_compared)						\
	X(attach) X(detach) X(tune) X(ticks_checked) X(query) X(translate) X(alloc)	\
	X(debugfs_read) X(netlink_dump) X(netlink_event) X(reload)

#define STRESS_FIELD(name) atomic_ullong name;

/* In memory that all the processes share. */
struct stress {
	struct {
		STRESS_COUNTERS(STRESS_FIELD)
	} count;
	atomic_bool stop;
	struct cgroup *targets;
	struct cgroup *too_small;	/* whatever grows in here is killed */
	struct pageset hugetlb;		/* one page of each shared hugetlb page */
};

/* The life of one target. It ends by exit or exec, with status 0. */
__attribute__((noreturn)) void stress_target(struct stress *stress, struct rng *rng);

/* One round of each observer. */
void stress_device(struct stress *stress, struct rng *rng);
void stress_debugfs(struct stress *stress, struct rng *rng);
void stress_netlink(struct stress *stress, struct rng *rng);

/* Gives a process a kept watch at the shortest interval, if it has none and the module is there. */
void stress_attach(struct stress *stress, pid_t pid);

#endif

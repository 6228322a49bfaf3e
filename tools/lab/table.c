// SPDX-License-Identifier: GPL-2.0
#include "lab/lab.h"

const struct lab_spec *const lab_table[] = {
	&lab_demand,
	&lab_segments,
	&lab_pagetable,
	&lab_tlb,
	&lab_cow,
	&lab_shared,
	&lab_mmap,
	&lab_prefetch,
	&lab_mlock,
	&lab_replacement,
	&lab_aging,
	&lab_workingset,
	&lab_thrashing,
	&lab_eat,
	&lab_buddy,
	&lab_slab,
	&lab_malloc,
	NULL
};

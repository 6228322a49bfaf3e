// SPDX-License-Identifier: GPL-2.0
#include "model/eat.h"

double eat_access_ns(const struct eat *eat)
{
	return eat->tlb_ns + eat->memory_ns * (1 + eat->tlb_miss_rate * (double)eat->levels);
}

double eat_fault_ns(const struct eat *eat)
{
	return eat->service_ns + eat->dirty_rate * eat->writeback_ns;
}

double eat_effective_ns(const struct eat *eat)
{
	return (1 - eat->fault_rate) * eat_access_ns(eat) + eat->fault_rate * eat_fault_ns(eat);
}

double eat_max_fault_rate(const struct eat *eat, double slowdown)
{
	double allowed_ns = slowdown * eat_access_ns(eat);
	double extra_ns = eat_fault_ns(eat) - eat_access_ns(eat);

	return extra_ns > allowed_ns ? allowed_ns / extra_ns : 1;
}

// SPDX-License-Identifier: GPL-2.0
#include <strings.h>

#include "lib/error.h"
#include "sim/policy.h"

#define DECLARE(id)	extern const struct policy policy_##id;
#define POINT_TO(id)	&policy_##id,

#define POLICY DECLARE
#include "sim/policies/table.h"
#undef POLICY

const struct policy *const policies[] = {
#define POLICY POINT_TO
#include "sim/policies/table.h"
	NULL
};

const struct policy *policy_find(const char *name)
{
	for (const struct policy *const *policy = policies; *policy; policy++)
		if (!strcasecmp((*policy)->name, name))
			return *policy;
	set_failure("there is no policy '%s'; 'vmlabctl sim --list' names them", name);
	return NULL;
}

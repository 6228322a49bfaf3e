// SPDX-License-Identifier: GPL-2.0
/* The files that a spec can name. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/error.h"
#include "workload/workload.h"

#define MAX_SPEC_BYTES (4 * MIB)

static int read_spec(const char *path, char *text)
{
	FILE *file = fopen(path, "re");
	size_t length;
	int err = 0;

	if (!file)
		return fail_errno("cannot open %s", path);
	length = fread(text, 1, MAX_SPEC_BYTES + 1, file);
	if (ferror(file))
		err = fail_errno("cannot read %s", path);
	else if (length > MAX_SPEC_BYTES || memchr(text, '\0', length))
		err = fail(EINVAL, "%s is not a list of phases: give UTF-8 text, a phase a line",
			   path);
	fclose(file);
	return err;
}

bool workload_names_file(const char *spec)
{
	return spec[0] == '@' || strstr(spec, "trace=");
}

struct workload *workload_open(const char *spec)
{
	static const char byte_order_mark[] = "\xef\xbb\xbf";
	u64 page_bytes = sysconf(_SC_PAGESIZE);
	struct workload *workload = NULL;
	char *text;

	if (spec[0] != '@')
		return workload_parse(spec, page_bytes, NULL);

	text = xcalloc(MAX_SPEC_BYTES + 1, 1);
	if (!read_spec(spec + 1, text)) {
		size_t skip = strncmp(text, byte_order_mark, 3) ? 0 : 3;

		workload = workload_parse(text + skip, page_bytes, NULL);
		if (!workload)
			set_failure("%s: %s", spec + 1, failure());
	}
	free(text);
	return workload;
}

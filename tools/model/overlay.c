// SPDX-License-Identifier: GPL-2.0
#include "model/overlay.h"

int overlay_add(struct overlays *program, int parent, u64 bytes)
{
	u64 start = parent < 0 ? 0 : program->parts[parent].start + program->parts[parent].bytes;

	program->parts = xgrow(program->parts, &program->capacity, program->count,
			       sizeof(*program->parts));
	program->parts[program->count] = (struct overlay){ parent, start, bytes, false };
	program->total_bytes += bytes;
	program->needed_bytes = max_u64(program->needed_bytes, start + bytes);
	return (int)program->count++;
}

u64 overlay_call(struct overlays *program, int part)
{
	struct overlay *parts = program->parts;
	u64 read_bytes = 0;

	if (parts[part].resident)
		return 0;
	for (int i = part; i >= 0 && !parts[i].resident; i = parts[i].parent)
		read_bytes += parts[i].bytes;
	for (size_t i = 0; i < program->count; i++)
		parts[i].resident = false;
	for (int i = part; i >= 0; i = parts[i].parent)
		parts[i].resident = true;
	return read_bytes;
}

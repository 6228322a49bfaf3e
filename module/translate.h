/* SPDX-License-Identifier: GPL-2.0 */
/* The page tables themselves, shown level by level. These need no watch and change no bit. */
#ifndef VMLAB_TRANSLATE_H
#define VMLAB_TRANSLATE_H

#include "common.h"

int vmlab_translate(struct vmlab_translation *translation);
int vmlab_count_tables(struct vmlab_tables *tables);

#endif

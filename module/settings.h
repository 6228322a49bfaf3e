/* SPDX-License-Identifier: GPL-2.0 */
/* A watch's settings: their defaults, their limits and their form as text. */
#ifndef VMLAB_SETTINGS_H
#define VMLAB_SETTINGS_H

#include "common.h"

#define VMLAB_DEFAULT_CONFIG \
	{ .interval_ns = VMLAB_DEFAULT_INTERVAL_NS, .window_ns = VMLAB_DEFAULT_WINDOW_NS }

int vmlab_config_check(const struct vmlab_config *config, const char **why);
int vmlab_config_parse(char *text, struct vmlab_config *config, const char **why);

#endif

/* SPDX-License-Identifier: GPL-2.0 */
/* What the core needs of the three interfaces, which know nothing of each other. */
#ifndef VMLAB_INTERFACES_H
#define VMLAB_INTERFACES_H

#include "watch.h"

int vmlab_device_init(void);
void vmlab_device_exit(void);

int vmlab_netlink_init(void);
void vmlab_netlink_exit(void);
/* Tells listeners of the watch's latest tick or, with a @reason, of its end. */
void vmlab_netlink_event(struct vmlab_watch *watch, enum vmlab_end_reason reason);

void vmlab_debugfs_init(void);
void vmlab_debugfs_exit(void);
/* Gives the watch's process its files, if it has none yet. Hold no watch's lock for these. */
int vmlab_files_add(struct vmlab_watch *watch, const char **why);
void vmlab_files_drop(struct vmlab_watch *watch);

#endif

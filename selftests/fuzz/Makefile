# SPDX-License-Identifier: GPL-2.0
# Builds $(O)/NAME from NAME.c and an instrumented libvmlab.a. scripts/fuzz runs it.

SANITIZE := 1
CC := clang
CFLAGS := -O1 -g -fsanitize=fuzzer-no-link

include ../../tools/flags.mk

O ?= $(TOP)/build/fuzz

$(O)/%: %.c $(O)/libvmlab.a
	$(CC) $(TOOL_CFLAGS) -Wno-missing-prototypes $(CFLAGS) -fsanitize=fuzzer \
		-o $@ $^ $(TOOL_LIBS)

$(O)/libvmlab.a: FORCE
	$(MAKE) -C $(TOP)/tools O=$(O) CC=$(CC) CFLAGS='$(CFLAGS) -Wno-error' SANITIZE=1 $@

FORCE:
.DELETE_ON_ERROR:

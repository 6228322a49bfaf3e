# SPDX-License-Identifier: GPL-2.0

KDIR ?= /lib/modules/$(shell uname -r)/build
KERNEL ?= 6.12

MAKEFLAGS += --no-print-directory
.DELETE_ON_ERROR:

MODULE_SOURCES := Kbuild $(wildcard module/Kbuild module/*.[ch] module/*/*.[ch] uapi/*.h)

.PHONY: all tools module clean

all: tools
ifneq ($(wildcard $(KDIR)/Makefile),)
all: module
else
all:
	@echo "No kernel headers in $(KDIR), so only the tools were built."
	@echo "For the module, install linux-headers-$(shell uname -r) or set KDIR;"
	@echo "or run it in a guest with scripts/vm."
endif

tools:
	$(if $(wildcard tools/Makefile),$(MAKE) -C tools)

module:
	+scripts/build-module $(KDIR) build/module/host
	cp build/module/host/vmlab.ko build/vmlab.ko

# The module for a guest kernel, by its name in the cache.
build/module/%/vmlab.ko: $(MODULE_SOURCES)
	+scripts/build-module $(GUEST_KDIR) $(@D)

clean:
	rm -rf build

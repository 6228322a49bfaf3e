#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The module's hugetlb test skips 1 GiB pages in the usual guest. This one boots with one reserved.
. "$(dirname "$0")/../lib/tap.sh"

program=$VMLAB_TEST_BUILD/guest/module_hugetlb
check_status "the test builds" 0 make -s -C "$VMLAB_TOP/selftests" PROGRAMS=guest/module_hugetlb
for kernel in 6.12 6.1; do
	check_status "$kernel: the guest runs it" 0 "$VMLAB_TOP/scripts/vm" --kernel $kernel \
		--memory 4G --append "hugepagesz=1G hugepages=1" -- "$program" -v pud
	check_match "$kernel: it passes, and is not skipped" 'pass:[1-9].* skip:0' "$out"
done
finish

/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel's harness, with a longer limit for each case: its 30 seconds are too few for an
 * emulated KASAN kernel on a busy host.
 */
#pragma GCC system_header

#include_next <kselftest_harness.h>

#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT 600

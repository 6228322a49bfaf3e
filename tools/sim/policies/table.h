/* SPDX-License-Identifier: GPL-2.0 */
/* A row for each DEFINE_POLICY(), in the order of "--policy all". policy.c reads this twice. */
POLICY(opt)
POLICY(fifo)
POLICY(lru)
POLICY(clock)

/* SPDX-License-Identifier: GPL-2.0 */
/* The texts of page.css and page.js, which the assembler puts into document.c's object. */
#ifndef VMLAB_REPORT_PAGE_H
#define VMLAB_REPORT_PAGE_H

extern const char report_style[] __attribute__((visibility("hidden")));
extern const char report_script[] __attribute__((visibility("hidden")));

#endif

# SPDX-License-Identifier: GPL-2.0
# document.c takes these in with .incbin, which the compiler's dependencies do not list.
$(OUT)/tools/report/document.o: report/page.css report/page.js

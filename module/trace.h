/* SPDX-License-Identifier: GPL-2.0 */
/* Pids are those of the initial namespace, as in the scheduler's tracepoints. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM vmlab

#if !defined(VMLAB_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define VMLAB_TRACE_H

#include <linux/tracepoint.h>

#include "watch.h"

TRACE_DEFINE_ENUM(VMLAB_END_EXITED);
TRACE_DEFINE_ENUM(VMLAB_END_DETACHED);
TRACE_DEFINE_ENUM(VMLAB_END_UNLOADED);

TRACE_EVENT(vmlab_attach,
	TP_PROTO(const struct vmlab_watch *watch),
	TP_ARGS(watch),
	TP_STRUCT__entry(
		__field(u32, id)
		__field(pid_t, pid)
		__field(u64, interval_ns)
	),
	TP_fast_assign(
		__entry->id = watch->id;
		__entry->pid = pid_nr(watch->pid);
		__entry->interval_ns = watch->status.config.interval_ns;
	),
	TP_printk("id=%u pid=%d interval_ns=%llu", __entry->id, __entry->pid, __entry->interval_ns)
);

TRACE_EVENT(vmlab_tick,
	TP_PROTO(const struct vmlab_watch *watch, const struct vmlab_tick *tick),
	TP_ARGS(watch, tick),
	TP_STRUCT__entry(
		__field(u32, id)
		__field(pid_t, pid)
		__field(u64, tick)
		__field(u64, accessed_pages)
		__field(u64, resident_pages)
		__field(u64, wss_pages)
		__field(u64, tables_read)
		__field(u64, tlb_flushes)
		__field(u64, scan_ns)
	),
	TP_fast_assign(
		__entry->id = watch->id;
		__entry->pid = pid_nr(watch->pid);
		__entry->tick = tick->tick;
		__entry->accessed_pages = tick->accessed_pages;
		__entry->resident_pages = tick->resident_pages;
		__entry->wss_pages = tick->wss_pages;
		__entry->tables_read = tick->tables_read;
		__entry->tlb_flushes = tick->tlb_flushes;
		__entry->scan_ns = tick->scan_ns;
	),
	TP_printk("id=%u pid=%d tick=%llu accessed_pages=%llu resident_pages=%llu wss_pages=%llu tables_read=%llu tlb_flushes=%llu scan_ns=%llu",
		  __entry->id, __entry->pid, __entry->tick, __entry->accessed_pages,
		  __entry->resident_pages, __entry->wss_pages, __entry->tables_read,
		  __entry->tlb_flushes, __entry->scan_ns)
);

TRACE_EVENT(vmlab_detach,
	TP_PROTO(const struct vmlab_watch *watch, enum vmlab_end_reason reason),
	TP_ARGS(watch, reason),
	TP_STRUCT__entry(
		__field(u32, id)
		__field(pid_t, pid)
		__field(u64, ticks)
		__field(u32, reason)
	),
	TP_fast_assign(
		__entry->id = watch->id;
		__entry->pid = pid_nr(watch->pid);
		__entry->ticks = watch->status.tick.tick;
		__entry->reason = reason;
	),
	TP_printk("id=%u pid=%d ticks=%llu reason=%s", __entry->id, __entry->pid, __entry->ticks,
		  __print_symbolic(__entry->reason, { VMLAB_END_EXITED, "exited" },
				   { VMLAB_END_DETACHED, "detached" },
				   { VMLAB_END_UNLOADED, "unloaded" }))
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>

/* SPDX-License-Identifier: GPL-2.0-only */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM cellmon

#if !defined(CELLMON_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define CELLMON_TRACE_H

#include <linux/device.h>
#include <linux/tracepoint.h>

/* The bytes that went one way during one chip select. */
TRACE_EVENT(cellmon_frame,
	    TP_PROTO(struct device *dev, bool received, const u8 *bytes, size_t len),
	    TP_ARGS(dev, received, bytes, len),
	    TP_STRUCT__entry(__array(char, device, 16)
			     __field(bool, received)
			     __dynamic_array(u8, bytes, len)),
	    TP_fast_assign(strscpy(__entry->device, dev_name(dev), sizeof(__entry->device));
			   __entry->received = received;
			   memcpy(__get_dynamic_array(bytes), bytes, len);),
	    TP_printk("%s %s %s", __entry->device, __entry->received ? "rx" : "tx",
		      __print_hex(__get_dynamic_array(bytes), __get_dynamic_array_len(bytes))));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>

# SPDX-License-Identifier: GPL-2.0
# bench-sampler's lines as a table, with a tab between columns.

def digits: if . >= 100 then round elif . >= 10 then . * 10 | round / 10
	elif . >= 1 then . * 100 | round / 100 else . * 1000 | round / 1000 end;
def percent: if . == null then "-" else "\(.[1] * 1000 | round / 10)%" end;
def milliseconds: map(. / 1e6 | digits) | "\(.[1]) (\(.[0])-\(.[2]))";

(map(select(.sampler == "none") | {key: .workload, value: .pass_ns[1]}) | from_entries) as $alone
| ["WORKLOAD", "SAMPLER", "ERROR", "PREC", "RECALL", "CPU MS A TICK", "SLOWDOWN", "MMAP MS", "KIB"],
  (.[] | [.workload, .sampler] +
	if .sampler == "none" then ["-", "-", "-", "-", "-", (.mmap_ns | milliseconds), "-"]
	else [(.error, .precision, .recall | percent), (.cpu_ns | milliseconds),
	      ([0, .pass_ns[1] / $alone[.workload] - 1] | percent), (.mmap_ns | milliseconds),
	      (.memory_bytes[1] / 1024 | round)]
	end)
| map(tostring) | join("\t")

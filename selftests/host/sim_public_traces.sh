#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Fault counts on published traces, against those of other simulators. $VMLAB_TRACES holds the
# traces and expected.tsv, whose columns are trace, policy, load_bit, frames, references, faults.

. "$(dirname "$0")/../lib/tap.sh"

[ -r "${VMLAB_TRACES:-}/expected.tsv" ] || skip_all "VMLAB_TRACES names no public traces"
cd "$VMLAB_TRACES" || exit 1

simulate()
{
	vmlabctl "$@" --csv | awk -F, 'NR > 1 { print $3, $4 }'
}

while IFS=$'\t' read -r trace policy bit frames references faults; do
	check_output "$trace $policy $bit $frames" "$references $faults" \
		simulate sim --policy "$policy" --load-bit "${bit/-/1}" --frames "$frames" "$trace"
	[ "$policy" != lru ] || check_output "$trace curve $frames" "$references $faults" \
		simulate mrc --frames "$frames" "$trace"
done < <(tail -n +2 expected.tsv)

expected=$(simulate sim --policy lru --frames 100 cloudPhysicsIO.txt)
check_output "CSV" "$expected" \
	simulate sim --policy lru --frames 100 --column lbn cloudPhysicsIO.csv
check_output "oracleGeneral" "$expected" \
	simulate sim --policy lru --frames 100 cloudPhysicsIO.oracleGeneral.bin

finish

# SPDX-License-Identifier: GPL-2.0
#
# Count the cases in the kselftest runner's output: print "PASSED FAILED SKIPPED",
# then a line for each failure. A program's cases are nested one "# " deep. It
# counts as a case itself only if it has none, or fails although none of them did.

function record(line)
{
	if (line ~ /^not ok/) {
		failed++
		program_failed = 1
		sub(/^not ok [0-9]+ /, "", line)
		failures = failures "\n" program ": " line
	} else if (line ~ /# SKIP/) {
		skipped++
	} else {
		passed++
	}
}

/^1\.\.[0-9]+$/		{ planned += substr($0, 4) }
/^# selftests: /	{ program = $NF; cases = program_failed = 0 }
/^# (not )?ok [0-9]/	{ cases++; record(substr($0, 3)) }
/^(not )?ok [0-9]/ {
	ran++
	if (!cases || (/^not/ && !program_failed))
		record($0)
}

END {
	if (!planned || ran != planned)
		record("not ok 0 the run stopped after " ran + 0 " of " planned + 0 " programs")
	else if (status && !failed) {
		program = "run"
		record("not ok 0 ended with status " status)
	}
	print passed + 0, failed + 0, skipped + 0 failures
}

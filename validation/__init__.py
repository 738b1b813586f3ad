"""Trust and evidence: the independent checker, cross-checks, the benchmark and its reports."""

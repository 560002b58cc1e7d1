#!/usr/bin/env bash
# A CI job: solve a set, and fail if anything is worse than in baseline.jsonl.
# It leaves run.jsonl and junit.xml in the current folder. To accept a run, copy it over the baseline.
set -euo pipefail
here="$(dirname "$0")"

# Exit code 1 is an instance without routes. The baseline decides whether that is a regression.
bce-solve --jobs 2 --time-limit 60 "$here"/../instances/{random8,capacity12,fleet18,random25}.txt \
    > run.jsonl || test $? -eq 1

bce-report run.jsonl
# Shared CI machines keep poor time, so this job checks answers only.
bce-report run.jsonl --baseline "${1:-$here/baseline.jsonl}" --time-tolerance inf --format junit > junit.xml

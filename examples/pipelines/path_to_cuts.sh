#!/usr/bin/env bash
# Find out why no route can visit 5, 3 and 7 in a row, and turn the reason into cuts.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

# bce-check exits with 1 when it finds the conflict, which is what we are after.
{ bce-check --format "$format" "$instances/random25.txt" --path 5,3,7 || test $? -eq 1; } |
    bce-cuts --format "$format" |
    bce-report

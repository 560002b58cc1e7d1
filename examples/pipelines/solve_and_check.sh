#!/usr/bin/env bash
# Solve the first 15 customers of an instance, and check the answer independently.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

bce-parse --format "$format" --customers 15 "$instances/mixed40.txt" |
    bce-solve --format "$format" |
    bce-check --format "$format" |
    bce-report

#!/usr/bin/env bash
# Check a solution in CVRPLIB's form, as another solver would write it.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

bce-solve --format "$format" "$instances/fleet18.txt" | bce-report --format sol > fleet18.sol
bce-check --format "$format" "$instances/fleet18.txt" fleet18.sol | bce-report

#!/usr/bin/env bash
# Count the cuts that come from the nogoods of the paper's algorithm, by kind.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

bce-solve --format "$format" --preset paper --emit nogoods "$instances/random25.txt" |
    bce-cuts --format "$format" |
    bce-report

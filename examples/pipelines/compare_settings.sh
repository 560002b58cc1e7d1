#!/usr/bin/env bash
# Solve a set under two presets, in two processes each, and put the runs side by side.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

for preset in default paper; do
    # Interrupt this and start it again: it goes on where it was.
    bce-solve --format "$format" --preset "$preset" --jobs 2 --time-limit 60 \
        --resume "$preset.$format" "$instances"/{capacity12,fleet18,random25}.txt >> "$preset.$format"
done
bce-report "default.$format" "paper.$format"

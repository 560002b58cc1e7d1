#!/usr/bin/env bash
# Solve an instance, keep the solution, list its routes and draw them.
set -euo pipefail
instances="$(dirname "$0")/../instances"
format="${FORMAT:-json}"

bce-solve --format "$format" --branching activity "$instances/random25.txt" > "sol.$format"
bce-report "sol.$format" --plot-routes routes.png

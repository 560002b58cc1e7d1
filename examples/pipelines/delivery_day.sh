#!/usr/bin/env bash
# From a planner's tables to a proved plan: a web page, and the schedule.
set -euo pipefail
day="$(dirname "$0")/../delivery"
format="${FORMAT:-json}"

bce-solve --format "$format" "$day/stops.csv" --fleet "$day/fleet.csv" --speed 25 |
    tee "plan.$format" | bce-report --format html > plan.html
bce-report "plan.$format" --table details,schedule

#!/usr/bin/env bash
# The benchmarks of docs/benchmarks.md. Each suite leaves its records in the current folder, and prints
# its tables. A suite that was cut short goes on where it stopped.
#
#     run.sh INSTANCES SUITE...
#
# INSTANCES holds solomon/*.txt and large/. The peers need the `benchmark` extra.
set -euo pipefail
here="$(cd "$(dirname "$0")" && pwd)"
suites=(solomon long small sizes paper table3 baselines arcs cpsat tight ablation compiled)
if [ $# -lt 2 ]; then
    echo "usage: $0 INSTANCES SUITE...   (suites: ${suites[*]})" >&2
    exit 2
fi
set="$(cd "$1" && pwd)"
shift

solomon=("$set"/solomon/*.txt)
table3=("$set"/solomon/{R,C,RC}2*.txt)

# solve NAME SECONDS ARGUMENT... adds to NAME.jsonl. Exit code 1 is an instance without routes.
solve() {
    local records="$1.jsonl" seconds="$2"
    shift 2
    touch "$records"
    bce-solve --jobs "${JOBS:-1}" --resume "$records" --time-limit "$seconds" "$@" >> "$records" || test $? -eq 1
}

# peer NAME SOLVER SECONDS FILE...
peer() {
    local records="$1.jsonl" solver="$2" seconds="$3"
    shift 3
    if [ ! -e "$records" ]; then
        python "$here/peers.py" "$solver" --time-limit "$seconds" "$@" > "$records.part"
        mv "$records.part" "$records"
    fi
}

report() { bce-report --reference "$here/optima.csv" "$@"; }

suite_solomon() {
    solve solomon 60 "${solomon[@]}"
    report solomon.jsonl
}

# What a minute does not prove, and the 200-customer instances.
suite_long() {
    solve solomon 60 "${solomon[@]}"
    grep -v '"status":"optimal"' solomon.jsonl | solve long 600 - "$set"/large/*_2_1.txt
    report long.jsonl
}

suite_small() {
    solve small 10 --customers 25 "${solomon[@]}"
    report small.jsonl --table summary,findings
}

# One process for each instance, so that its peak memory is its own.
suite_sizes() {
    solve sizes 60 --customers 25 "$set"/solomon/R101.txt
    solve sizes 60 --customers 25 "$set"/solomon/R204.txt
    for file in solomon/R101.txt solomon/R203.txt large/R1_2_1.txt large/R1_10_1.vrp large/R2_10_4.vrp; do
        solve sizes 60 "$set/$file"
    done
    report sizes.jsonl
}

suite_paper() {
    solve paper 60 --preset paper "${table3[@]}"
    report paper.jsonl
}

suite_table3() {
    for branching in fractional activity; do
        for cuts in no-strengthen strengthen; do
            solve "table3-$branching-$cuts" 30 \
                --preset paper --branching "$branching" "--$cuts" "${table3[@]}"
        done
    done
    python "$here/published.py" | report table3-*.jsonl - --table results,summary
}

suite_baselines() {
    peer mip mip 30 "$set"/solomon/{C,R,RC}201.txt
    peer cp cp 30 "$set"/solomon/{C,R,RC}201.txt
    report mip.jsonl cp.jsonl --table results
}

suite_arcs() {
    solve arcs 60 --master arcs "${solomon[@]}"
    report arcs.jsonl
}

suite_cpsat() {
    solve solomon 60 "${solomon[@]}"
    peer cpsat cpsat 60 "${solomon[@]}"
    report solomon.jsonl cpsat.jsonl --plot-solved solved.svg
}

# Instances of our own, with a tight capacity or fleet.
suite_tight() {
    mkdir -p tight
    for customers in 20 30 40; do
        for traits in "random narrow capacity" "mixed wide capacity" "mixed narrow fleet" "random wide fleet"; do
            read -r layout windows tight <<< "$traits"
            name="$layout-$windows-$tight-$customers"
            python "$here/../generate.py" --customers "$customers" --layout "$layout" --windows "$windows" \
                "--tight-$tight" --seed "$customers" --name "$name" > "tight/$name.txt"
        done
    done
    solve tight-default 10 tight/*.txt
    solve tight-arcs 10 --master arcs tight/*.txt
    peer tight-cpsat cpsat 10 tight/*.txt
    bce-report tight-*.jsonl
}

# Each part of the arc master switched off, on instances that it proves or nearly proves.
suite_ablation() {
    local given=(--master arcs --customers 50)
    given+=("$set"/solomon/{C104,R102,R103,R105,R205,R209,RC103,RC104,RC105,RC106,RC107,RC205,RC206}.txt)
    solve ablation-all 10 "${given[@]}"
    for feature in windows objective lp-nogoods probing capacity-cuts route-count-cuts \
        tournament-cuts precedence-cuts reachability-cuts; do
        solve "ablation-$feature" 10 --disable "$feature" "${given[@]}"
    done
    for branching in activity fractional cutset window; do
        solve "ablation-$branching" 10 --branching "$branching" "${given[@]}"
    done
    bce-report ablation-*.jsonl --table summary
}

# The same search twice. INTERPRETED names the Python of an installation made with BCETOOLS_INTERPRETED=1.
suite_compiled() {
    python "$here/own_time.py" "$set"/solomon/R202.txt
    "${INTERPRETED:?name the python of an interpreted installation}" "$here/own_time.py" "$set"/solomon/R202.txt
}

for suite in "$@"; do
    if [[ " ${suites[*]} " != *" $suite "* ]]; then
        echo "$0: there is no suite $suite; choose from ${suites[*]}" >&2
        exit 2
    fi
    "suite_$suite"
done

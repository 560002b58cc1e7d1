#!/usr/bin/env bash
# The benchmarks of docs/benchmarks.md. Each suite leaves its records in the current folder, and prints
# its tables. A suite that was cut short goes on where it stopped.
#
#     run.sh INSTANCES SUITE...
#
# INSTANCES holds the folders that docs/benchmarks.md names. The peers need the `benchmark` extra.
set -euo pipefail
here="$(cd "$(dirname "$0")" && pwd)"
suites=(solomon long small large cvrp tsptw roads fleets depots fewest vrpsolvereasy)
suites+=(rules apart explanations certificates beyond threads)
suites+=(paper table3 baselines arcs cpsat tight ablation compiled)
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

# What a minute does not prove.
suite_long() {
    solve solomon 60 "${solomon[@]}"
    grep -v '"status":"optimal"' solomon.jsonl | solve long 1800 -
    report long.jsonl
}

suite_small() {
    solve small 10 --customers 25 "${solomon[@]}"
    report small.jsonl --table summary,findings
}

suite_large() {
    solve large-200 60 "$set"/large/*_2_*.txt
    solve large-400 60 "$set"/large/*_4_5.vrp
    solve large-1000 60 "$set"/large/*_10_*.vrp
    for size in 200 400 1000; do report "large-$size.jsonl"; done
}

suite_cvrp() {
    solve cvrp 20 --rounding round "$set"/cvrp/*.vrp
    bce-report cvrp.jsonl
}

suite_tsptw() {
    solve tsptw 10 "$set"/tsptw/*/*
    bce-report tsptw.jsonl
}

suite_roads() {
    solve roads 60 "$set"/roads/*.txt
    bce-report roads.jsonl
}

suite_fleets() {
    solve golden 60 "$set"/fleets/c*.json
    solve mixed 60 "$set"/fleets/mixed-*.json
    bce-report golden.jsonl
    bce-report mixed.jsonl
}

suite_depots() {
    solve depots 60 --rounding exact "$set"/fleets/{p01,p02,p03,p12,pr01.txt,pr07.txt,PR01.vrp,PR07.vrp}
    bce-report depots.jsonl
}

suite_fewest() {
    solve fewest 60 --fewest-vehicles --rounding exact "${solomon[@]}"
    bce-report fewest.jsonl
}

suite_rules() {
    solve rules 20 "$set"/rules/*.json
    peer rules-cpsat cpsat 20 "$set"/rules/*.json
    bce-report rules.jsonl rules-cpsat.jsonl
}

suite_apart() {
    solve apart 60 "$set"/rules/apart-*.json
    bce-report apart.jsonl
}

suite_explanations() {
    local given=("$set"/rules/{gaps-*-50,docks-*_8_15_s2,sync-[1-5]L,apart-R105,apart-RC105,apart-C203}.json)
    solve explained 10 "${given[@]}"
    for cuts in stretches whole; do
        test -e "$cuts.jsonl" || python "$here/whole_solutions.py" "$cuts" "${given[@]}" > "$cuts.jsonl"
    done
    bce-report explained.jsonl stretches.jsonl whole.jsonl
}

suite_certificates() {
    solve solomon 60 "${solomon[@]}"
    solve certified 60 --certificate proofs/ "${solomon[@]}"
    report solomon.jsonl certified.jsonl --table summary
    bce-verify proofs/*.proof | tee verified.jsonl | bce-report
}

# Certificates beyond Solomon's set. Those of 200 customers are the ones that `large` proves.
suite_beyond() {
    solve beyond-200 60 --certificate beyond/ "$set"/large/{C1_2_[1268],C2_2_[1268],R[12]_2_[12],RC2_2_1}.txt
    solve beyond-cvrp 20 --certificate beyond/ --rounding round "$set"/cvrp/A-*.vrp
    solve beyond-fleets 20 --certificate beyond/ "$set"/fleets/c*{fsmd,hd}.json
    bce-verify beyond/*.proof | tee beyond-verified.jsonl | bce-report
}

# On an otherwise idle machine. One core and two take turns, as its speed may drift.
suite_threads() {
    local names=(R{104,107,108,109,111,112,201,204,205,206,207,209,210} RC{104,106,107,108,204,207,208})
    for name in "${names[@]}" R1_2_2 C2_2_2 C2_2_6 C2_2_8 R2_2_2; do
        for threads in 1 2; do
            solve "threads-$threads" 90 --threads "$threads" "$set"/*/"$name".txt
        done
    done
    bce-report threads-1.jsonl threads-2.jsonl --table results,ratios
}

# Our best cost is its cutoff.
suite_vrpsolvereasy() {
    solve mixed 60 "$set"/fleets/mixed-*.json
    peer mixed-peer vrpsolvereasy 60 --cutoffs mixed.jsonl "$set"/fleets/mixed-*.json
    bce-report mixed.jsonl mixed-peer.jsonl
}

suite_paper() {
    solve paper 60 --preset paper "${table3[@]}"
    report paper.jsonl
}

suite_table3() {
    for branching in fractional activity; do
        for cuts in no-strengthen strengthen; do
            solve "table3-$branching-$cuts" 10 \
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

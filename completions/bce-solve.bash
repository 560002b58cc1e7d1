# Written by `make manuals`; do not edit.
_bce_solve() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD-1]} words= chosen=
    if [[ $word == = ]]; then
        word=
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD-2]}
    fi
    COMPREPLY=()
    case $option in
        --preset) words="default paper" ;;
        --master) words="arcs routes" ;;
        --branching) words="activity fractional strong cutset window" ;;
        --enable) words="windows objective lp-nogoods probing capacity-cuts route-count-cuts tournament-cuts precedence-cuts reachability-cuts subset-row-cuts enumeration"; chosen=${word%"${word##*,}"} ;;
        --disable) words="windows objective lp-nogoods probing capacity-cuts route-count-cuts tournament-cuts precedence-cuts reachability-cuts subset-row-cuts enumeration"; chosen=${word%"${word##*,}"} ;;
        --time-limit) ;;
        --node-limit) ;;
        --gap) ;;
        --seed) ;;
        --dive-nodes) ;;
        --threads) ;;
        --initial) return 0 ;;
        --emit) words="nogoods cuts"; chosen=${word%"${word##*,}"} ;;
        --certificate) ;;
        --jobs|-j) ;;
        --scheduler) ;;
        --resume) return 0 ;;
        --customers) ;;
        --capacity) ;;
        --vehicles) ;;
        --rounding) words="dimacs round exact" ;;
        --speed) ;;
        --distances) return 0 ;;
        --durations) return 0 ;;
        --fleet) return 0 ;;
        --rules) return 0 ;;
        --column) ;;
        --format) words="json msgpack" ;;
        *) [[ $word == -* ]] || return 0; words="--preset --master --branching --strengthen --no-strengthen --heuristic --no-heuristic --enable --disable --time-limit --node-limit --gap --seed --dive-nodes --threads --initial --emit --certificate --jobs -j --scheduler --resume --customers --capacity --vehicles --rounding --speed --fewest-vehicles --distances --durations --fleet --rules --column --format --verbose -v --version --help -h" ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -P "$chosen" -W "$words" -- "${word#"$chosen"}"))
}
complete -o default -F _bce_solve bce-solve

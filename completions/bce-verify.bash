# Written by `make manuals`; do not edit.
_bce_verify() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD-1]} words= chosen=
    if [[ $word == = ]]; then
        word=
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD-2]}
    fi
    COMPREPLY=()
    case $option in
        --instance) return 0 ;;
        --labels) ;;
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
        *) [[ $word == -* ]] || return 0; words="--instance --labels --customers --capacity --vehicles --rounding --speed --fewest-vehicles --distances --durations --fleet --rules --column --format --version --help -h" ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -P "$chosen" -W "$words" -- "${word#"$chosen"}"))
}
complete -o default -F _bce_verify bce-verify

# Written by `make manuals`; do not edit.
_bce_report() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD-1]} words= chosen=
    if [[ $word == = ]]; then
        word=
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD-2]}
    fi
    COMPREPLY=()
    case $option in
        --format) words="text markdown csv latex junit sol html geojson" ;;
        --table) words="results details routes schedule summary ratios learnt verdicts findings"; chosen=${word%"${word##*,}"} ;;
        --instance) ;;
        --reference) return 0 ;;
        --baseline) return 0 ;;
        --objective-tolerance) ;;
        --bound-tolerance) ;;
        --time-tolerance) ;;
        --time-slack) ;;
        --plot-routes) return 0 ;;
        --plot-bounds) return 0 ;;
        --plot-solved) return 0 ;;
        --sol-dir) compopt +o default -o dirnames 2>/dev/null; return 0 ;;
        *) [[ $word == -* ]] || return 0; words="--format --table --instance --reference --baseline --objective-tolerance --bound-tolerance --time-tolerance --time-slack --plot-routes --plot-bounds --plot-solved --sol-dir --version --help -h" ;;
    esac
    compopt +o default 2>/dev/null
    COMPREPLY=($(compgen -P "$chosen" -W "$words" -- "${word#"$chosen"}"))
}
complete -o default -F _bce_report bce-report

# Written by `make manuals`; do not edit.
complete -c bce-parse -l customers -x -d 'Keep only the first N customers'
complete -c bce-parse -l capacity -x -d 'The vehicle capacity, in place of the file\'s'
complete -c bce-parse -l vehicles -x -d 'The most routes allowed, in place of the file\'s'
complete -c bce-parse -l rounding -x -a 'dimacs round exact' -d 'For distances from coordinates: dimacs truncates to one decimal, round takes the nearest integer, exact keeps six decimals'
complete -c bce-parse -l format -x -a 'json msgpack' -d 'Write JSON Lines or MessagePack'
complete -c bce-parse -l version -d 'Show the version and whether it is compiled, and exit'
complete -c bce-parse -l help -d 'Show a summary of the options, and exit'
complete -c bce-parse -s h -d 'Show a summary of the options, and exit'

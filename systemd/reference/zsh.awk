# Completion for zsh.

function offer(kind, words) {
    return kind == "files" ? "_files" : kind == "folders" ? "_files -/" : words != "" ? "(" words ")" : " "
}

function print_command(c,    i, each, flag_count, f, argument) {
    print name[c] ") _arguments \\"
    for (i = 1; i <= item_count[c]; i++) {
        argument = value[c, i] == "" ? "" : ":" hint(value[c, i]) ":" offer(path_kind(value[c, i]), choices(c, i))
        flag_count = split(flags[c, i], each, " ")
        for (f = 1; f <= flag_count; f++)
            print "    '*" each[f] "[" hint(text[c, i]) "]" argument "' \\"
    }
    if (operand_kind(c) actions[c] != "")
        print "    '1: :" offer(operand_kind(c), actions[c]) "' \\"
    print "    '--help[Describe the command]' ;;"
}

END {
    print "#compdef cutwatch"
    print "local -a subcommands=("
    for (c = 1; c <= count; c++)
        print "    '" name[c] ":" hint(summary[c]) "'"
    print ")"
    print "(( CURRENT > 2 )) || { _describe command subcommands; return }"
    print "shift words"
    print "(( CURRENT-- ))"
    print "case $words[1] in"
    for (c = 1; c <= count; c++)
        print_command(c)
    print "esac"
}

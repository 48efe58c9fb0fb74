# Completion for bash. It needs nothing of the bash-completion package.

function offer(kind, words) {
    return kind == "files" ? "what=(-f)" : kind == "folders" ? "what=(-d)" : "what=(-W '" words "')"
}

function print_command(c,    i, all, pattern) {
    print "    " name[c] ")"
    print "        case $previous in"
    for (i = 1; i <= item_count[c]; i++) {
        all = flags[c, i] == "" ? all : joined(all, flags[c, i])
        pattern = flags[c, i]
        gsub(/ /, " | ", pattern)
        if (value[c, i] != "")
            print "        " pattern ") " offer(path_kind(value[c, i]), choices(c, i)) " ;;"
    }
    if (actions[c] != "")
        print "        " name[c] ") " offer("", actions[c]) " ;;"
    if (operand_kind(c) != "")
        print "        *) " offer(operand_kind(c), "") " ;;"
    print "        esac"
    print "        [[ $word != -* ]] || " offer("", joined(all, "--help"))
    print "        ;;"
}

END {
    print "# bash completion for cutwatch"
    print "_cutwatch() {"
    print "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} command= what=(-W '')"
    print "    ((COMP_CWORD == 1)) || command=${COMP_WORDS[1]}"
    print "    case $command in"
    for (c = 1; c <= count; c++) {
        names = joined(names, name[c])
        print_command(c)
    }
    print "    '') " offer("", names " --help --version") " ;;"
    print "    esac"
    print "    [[ ${what[0]} == -W ]] || compopt -o filenames 2>/dev/null"
    print "    mapfile -t COMPREPLY < <(compgen \"${what[@]}\" -- \"$word\")"
    print "}"
    print "complete -F _cutwatch cutwatch"
}

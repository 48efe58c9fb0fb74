# Completion for fish.

function offer(kind, words) {
    return kind != "" ? " -F" : words != "" ? " -f -a '" words "'" : " -f"
}

function print_command(c,    start, i, option) {
    print "complete -c cutwatch -n __fish_use_subcommand -a " name[c] " -d '" hint(summary[c]) "'"
    start = "complete -c cutwatch -n '__fish_seen_subcommand_from " name[c] "'"
    print start offer(operand_kind(c), actions[c])
    for (i = 1; i <= item_count[c]; i++) {
        if (flags[c, i] == "")
            continue
        option = " " flags[c, i]
        gsub(/ --/, " +l ", option)
        gsub(/ -/, " +s ", option)
        gsub(/[+]/, "-", option)
        if (value[c, i] != "")
            option = option " -r" offer(path_kind(value[c, i]), choices(c, i))
        print start option " -d '" hint(text[c, i]) "'"
    }
}

END {
    print "complete -c cutwatch -f"
    for (c = 1; c <= count; c++)
        print_command(c)
}

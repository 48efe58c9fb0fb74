# The COMMANDS section of the manual page.

function roff(words) {
    gsub(/\\/, "\\\\e", words)
    gsub(/-/, "\\\\-", words)
    return "\\&" words
}

END {
    for (c = 1; c <= count; c++) {
        print ".SS " roff(name[c])
        print ".B cutwatch " roff(name[c])
        print roff(usage[c])
        print ".PP"
        print roff(summary[c])
        for (i = 1; i <= item_count[c]; i++) {
            print term[c, i] == "" ? ".PP" : ".TP\n\\fB" roff(term[c, i]) "\\fR"
            print roff(text[c, i])
        }
    }
}

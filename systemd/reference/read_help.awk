# Reads `cutwatch help --all` for the scripts beside it, which write the manual page and the completions. So none of
# those can drift from the program.
#
# Command c has name[c], usage[c], summary[c], actions[c] and items 1 to item_count[c]. An item is a paragraph, or a
# term[c, i] with its text[c, i]. An option also has flags[c, i], parted by blanks, and perhaps a value[c, i].

/^Usage: cutwatch / {
    name[++count] = $3
    usage[count] = $0
    sub(/^Usage: cutwatch [^ ]+ */, "", usage[count])
    is_open = 0
    next
}

/^$/ {
    is_open = 0
    next
}

!(count in summary) {
    summary[count] = $0
    next
}

/^  [^ ]/ {
    read_term(count, ++item_count[count], substr($0, 3))
    is_open = 1
    next
}

{
    if (!is_open || (!/^ / && term[count, item_count[count]] != ""))
        item_count[count]++
    is_open = 1
    sub(/^ +/, "")
    text[count, item_count[count]] = joined(text[count, item_count[count]], $0)
}

function joined(list, word) {
    return list == "" ? word : list " " word
}

# The text starts after two blanks or, where the term fills its column, at the first capitalised word.
function read_term(c, i, line,    words, word_count, w) {
    if (!match(line, /  +/) && match(line, / [A-Z][a-z]/))
        RLENGTH = 1
    term[c, i] = RSTART ? substr(line, 1, RSTART - 1) : line
    text[c, i] = RSTART ? substr(line, RSTART + RLENGTH) : ""
    word_count = split(term[c, i], words, /,? /)
    if (words[1] ~ /^[a-z]/)
        actions[c] = joined(actions[c], words[1])
    for (w = 1; w <= word_count && words[1] ~ /^-/; w++) {
        if (words[w] ~ /^-/)
            flags[c, i] = joined(flags[c, i], words[w])
        else
            value[c, i] = words[w]
    }
}

# The values that the usage line spells out, as in [--machine mill|lathe].
function choices(c, i,    found) {
    if (!match(usage[c], flags[c, i] " [a-z]+[|][a-z|]+"))
        return ""
    found = substr(usage[c], RSTART, RLENGTH)
    sub(/^[^ ]+ /, "", found)
    gsub(/[|]/, " ", found)
    return found
}

# "files", "folders" or "".
function path_kind(placeholder) {
    return placeholder ~ /^(FILE|INPUT|RECORDING)$/ ? "files" : placeholder ~ /^(DIR|FOLDER)$/ ? "folders" : ""
}

function operand_kind(c,    words) {
    split(usage[c], words, " ")
    gsub(/[][]/, "", words[1])
    return path_kind(words[1])
}

# The start of a text, without what a shell's completion would have to escape.
function hint(sentence) {
    sub(/[.;] .*|[.]$/, "", sentence)
    gsub(/[][\\'"$`:]/, "", sentence)
    return sentence
}

#include "daemon/files/spelling.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

enum {
    LONGEST_COMPARED = 64
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance, ignoring case. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t b_length = strlen(b);
    if (strlen(a) > LONGEST_COMPARED || b_length > LONGEST_COMPARED)
        return SIZE_MAX;
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= b_length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= b_length; j++) {
            size_t replaced = diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[b_length];
}

const char *spelling_nearest(const char *word, const char *const *known)
{
    size_t length = strlen(word);
    size_t best_distance = length < 4 ? 2 : 3;
    const char *best = NULL;
    for (size_t i = 0; known[i]; i++) {
        bool cut_short = length >= 3 && strncasecmp(word, known[i], length) == 0;
        size_t distance = cut_short ? 1 : edit_distance(word, known[i]);
        if (distance < best_distance) {
            best_distance = distance;
            best = known[i];
        }
    }
    return best;
}

bool spelling_hint(const char *word, const char *const *known, struct text *out)
{
    const char *best = spelling_nearest(word, known);
    if (best)
        return text_appendf(out, "did you mean '%s'?", best);
    text_appendf(out, "expected");
    for (size_t i = 0; known[i]; i++)
        text_appendf(out, "%s%s", i == 0 ? " " : known[i + 1] ? ", " : " or ", known[i]);
    return !out->failed;
}

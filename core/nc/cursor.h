/* A program's text, and a place in it. */
#pragma once

#include <string.h>

#include "core/nc/encoding.h"
#include "core/nc/reader.h"

/* A run of bytes inside a file. */
struct span {
    const char *at;
    const char *end;
};

static inline struct span span_of_string(const char *string)
{
    return (struct span){string, string + strlen(string)};
}

/* A plain value: keep a copy to come back to a place, as a loop or a call must. */
struct cursor {
    struct span rest;
    long line; /* of the line read last; 0 at the start */
};

/* A file in an encoding that leaves ASCII alone. It borrows the file's bytes, unless they are UTF-16. */
struct source_text {
    struct cursor start;
    enum encoding saved_as;
    struct text narrowed;
};

/* Call source_text_close whatever it returns. False when memory is short. */
bool source_text_open(struct source_text *source, const struct nc_file *file);
void source_text_close(struct source_text *source);

/* Gives the next line without its end, and steps past both. False at the end of the text. */
bool cursor_next_line(struct cursor *cursor, struct span *line);

static inline size_t span_size(struct span span)
{
    return (size_t)(span.end - span.at);
}

static inline char ascii_upper(char c)
{
    return c >= 'a' && c <= 'z' ? (char)(c - 'a' + 'A') : c;
}

/* Letters match in either case. `prefix` is in upper case. */
static inline bool span_starts_with(struct span span, const char *prefix)
{
    for (; *prefix; prefix++, span.at++)
        if (span.at == span.end || ascii_upper(*span.at) != *prefix)
            return false;
    return true;
}

bool span_contains(struct span span, const char *word);

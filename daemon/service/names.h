/* The names of machines and contacts, and the public address, each kept until the daemon ends. So any part may borrow
 * one, even of a machine that a reload removes while a line about it waits for the log. */
#pragma once

#include <stddef.h>

/* Start from {0}. */
struct names {
    char **items;
    size_t count;
    size_t capacity;
};

/* The lasting copy, or NULL when memory is short. */
const char *names_keep(struct names *names, const char *name);
void names_free(struct names *names);

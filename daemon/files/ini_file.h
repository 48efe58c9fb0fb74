/* The reader for job files and the daemon's configuration.
 *
 * Every function that takes a section reports to the diagnostics given to ini_file_read, naming the file and line, and
 * returns false after an error. A key that is absent is no error, and leaves the destination as it was. */
#pragma once

#include "core/base/diagnostics.h"

struct ini_entry {
    char *key;   /* in lower case */
    char *value; /* may be empty; quotes round the whole of it are gone */
    long line;
};

/* `[Machine VMC 1]` has the kind "machine" and the name "VMC 1". */
struct ini_section {
    char *kind; /* in lower case */
    char *name; /* "" where there is none */
    long line;
    struct ini_entry *entries;
    size_t entry_count;
    size_t entry_capacity;

    const char *path;
    struct diagnostics *diagnostics;
};

struct ini_file {
    struct ini_section *sections;
    size_t section_count;
    size_t section_capacity;
};

/* Refuses a section or a key that is given twice. `path` and `diagnostics` must outlive the use of the sections. Call
 * ini_file_free whatever it returns. */
bool ini_file_read(const char *path, struct ini_file *file, struct diagnostics *diagnostics);
bool ini_file_parse(const char *path, const char *bytes, size_t size, struct ini_file *file,
                    struct diagnostics *diagnostics);
void ini_file_free(struct ini_file *file);

/* NULL where the key is absent. */
const struct ini_entry *ini_find(const struct ini_section *section, const char *key);
/* As ini_find, but a key that is absent or empty is an error. */
const struct ini_entry *ini_require(const struct ini_section *section, const char *key);

/* Reports at the entry's line, or at the section's heading where `entry` is NULL. Returns false. */
bool ini_error(const struct ini_section *section, const struct ini_entry *entry, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* For messages: the key, or "..." where it looks more like a stray password or address than like a key. */
const char *ini_quotable_key(const char *key, const char *value);

/* Every list of words ends in NULL. */
#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* A known key that ends in a dot, such as "signal.", stands for all that begin so. */
bool ini_is_known_key(const char *key, const char *const *known_keys);
bool ini_check_keys(const struct ini_section *section, const char *const *known_keys);
/* Reports a section whose kind is none of these. Returns false. */
bool ini_unknown_section(const struct ini_section *section, const char *const *known_kinds);

/* The limits are inclusive. */
bool ini_number(const struct ini_section *section, const char *key, double lowest, double highest, double *number);
bool ini_integer(const struct ini_section *section, const char *key, int lowest, int highest, int *number);
/* Exactly `count` numbers, parted by spaces or commas. */
bool ini_numbers(const struct ini_section *section, const char *key, double *numbers, size_t count);
/* The index of the value among `choices`, in any case. */
bool ini_choice(const struct ini_section *section, const char *key, const char *const *choices, int *index);
/* yes or no, on or off, true or false. */
bool ini_flag(const struct ini_section *section, const char *key, bool *flag);
/* A new string: `path` as seen from the folder that holds the INI file. NULL when memory is short. */
char *ini_resolve_path(const struct ini_section *section, const char *path);

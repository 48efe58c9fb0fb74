/* The half of ini_file.h that checks keys and reads typed values. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "daemon/files/file.h"
#include "daemon/files/ini_file.h"
#include "daemon/files/spelling.h"

const struct ini_entry *ini_require(const struct ini_section *section, const char *key)
{
    const struct ini_entry *entry = ini_find(section, key);
    if (entry && entry->value[0] != '\0')
        return entry;
    ini_error(section, entry, "[%s%s%s] needs a value for '%s'", section->kind, section->name[0] ? " " : "",
              section->name, key);
    return NULL;
}

static bool refuse_word(const struct ini_section *section, const struct ini_entry *entry, const char *what,
                        const char *word, const char *const *known)
{
    const char *shown = ini_quotable_key(word, entry ? entry->value : "none");
    struct text hint = {0};
    if (spelling_hint(word, known, &hint))
        ini_error(section, entry, "unknown %s '%s'; %s", what, shown, hint.bytes);
    else
        diag_out_of_memory(section->diagnostics);
    text_free(&hint);
    return false;
}

bool ini_is_known_key(const char *key, const char *const *known_keys)
{
    for (const char *const *known = known_keys; *known; known++) {
        size_t length = strlen(*known);
        if ((*known)[length - 1] == '.' ? strncmp(key, *known, length) == 0 : strcmp(key, *known) == 0)
            return true;
    }
    return false;
}

bool ini_check_keys(const struct ini_section *section, const char *const *known_keys)
{
    bool ok = true;
    for (size_t i = 0; i < section->entry_count; i++)
        if (!ini_is_known_key(section->entries[i].key, known_keys))
            ok = refuse_word(section, &section->entries[i], "key", section->entries[i].key, known_keys);
    return ok;
}

bool ini_unknown_section(const struct ini_section *section, const char *const *known_kinds)
{
    return refuse_word(section, NULL, "section", section->kind, known_kinds);
}

/* Takes a decimal comma too, except where it might part thousands, as in 1,500. Changes `word`. */
static bool read_number(char *word, double *number)
{
    char *comma = strchr(word, ',');
    if (comma && (strlen(comma + 1) != 3 || word[word[0] == '-'] == '0'))
        *comma = '.';
    return text_to_number(word, number);
}

/* Commas part the numbers where a space follows them, or where there are no spaces at all. */
static bool read_list(char *list, double *numbers, size_t count)
{
    const char *separators = count > 1 && !strpbrk(list, " \t") ? "," : " \t";
    size_t found = 0;
    char *rest;
    for (char *word = strtok_r(list, separators, &rest); word; word = strtok_r(NULL, separators, &rest)) {
        char *last = word + strlen(word) - 1;
        if (*last == ',')
            *last = '\0';
        if (*word != '\0' && (found == count || !read_number(word, &numbers[found++])))
            return false;
    }
    return found == count;
}

bool ini_numbers(const struct ini_section *section, const char *key, double *numbers, size_t count)
{
    const struct ini_entry *entry = ini_find(section, key);
    if (!entry)
        return true;
    char *list = strndup(entry->value, strcspn(entry->value, "#;"));
    if (!list)
        return diag_out_of_memory(section->diagnostics);
    bool ok = read_list(list, numbers, count);
    free(list);
    if (!ok && count == 1)
        return ini_error(section, entry, "'%s' must be a plain number such as 1500 or 7.5, with no unit, not '%s'", key,
                         entry->value);
    return ok || ini_error(section, entry, "'%s' must be %zu plain numbers, not '%s'", key, count, entry->value);
}

bool ini_number(const struct ini_section *section, const char *key, double lowest, double highest, double *number)
{
    const struct ini_entry *entry = ini_find(section, key);
    double value = 0;
    if (!entry)
        return true;
    if (!ini_numbers(section, key, &value, 1))
        return false;
    if (value < lowest || value > highest)
        return ini_error(section, entry, "'%s' must be from %.10g to %.10g, not %s", key, lowest, highest,
                         entry->value);
    *number = value;
    return true;
}

bool ini_integer(const struct ini_section *section, const char *key, int lowest, int highest, int *number)
{
    double value = *number;
    if (!ini_number(section, key, lowest, highest, &value))
        return false;
    if (value != floor(value))
        return ini_error(section, ini_find(section, key), "'%s' must be a whole number, not %g", key, value);
    *number = (int)value;
    return true;
}

bool ini_choice(const struct ini_section *section, const char *key, const char *const *choices, int *index)
{
    const struct ini_entry *entry = ini_find(section, key);
    if (!entry)
        return true;
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(entry->value, choices[i]) == 0) {
            *index = i;
            return true;
        }
    }
    return refuse_word(section, entry, key, entry->value, choices);
}

bool ini_flag(const struct ini_section *section, const char *key, bool *flag)
{
    static const char *const no_then_yes[] = {"no", "yes", "off", "on", "false", "true", NULL};
    int index = *flag;
    bool ok = ini_choice(section, key, no_then_yes, &index);
    *flag = index % 2 == 1;
    return ok;
}

char *ini_resolve_path(const struct ini_section *section, const char *path)
{
    int folder_length = path[0] == '/' ? 0 : (int)(file_base_name(section->path) - section->path);
    return text_format("%.*s%s", folder_length, section->path, path);
}

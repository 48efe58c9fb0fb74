#include "daemon/config/secrets.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/config/sections.h"
#include "daemon/files/decode.h"
#include "daemon/files/file.h"

enum {
    MAX_LINE_FILE_BYTES = 8192,
    MAX_TEXT_FILE_BYTES = 1 << 20
};

static const char FILE_SUFFIX[] = "_file";

static char *read_file(const struct ini_section *section, const struct ini_entry *entry, size_t limit_bytes)
{
    char *path = ini_require(section, entry->key) ? ini_resolve_path(section, entry->value) : NULL;
    if (!path)
        return NULL;
    struct text contents = {0};
    struct diagnostics cause = {0};
    char *text = NULL;
    if (decode_file(path, limit_bytes, &contents, &cause))
        section_copy_text(section, contents.size > 0 ? text_trim(contents.bytes) : "", &text);
    else
        ini_error(section, entry, "the file that '%s' names: %s", entry->key, diag_first_error(&cause));
    diag_free(&cause);
    text_free(&contents);
    free(path);
    return text;
}

char *secret_read_text(const struct ini_section *section, const struct ini_entry *entry)
{
    return read_file(section, entry, MAX_TEXT_FILE_BYTES);
}

char *secret_read_line(const struct ini_section *section, const struct ini_entry *entry)
{
    char *line = read_file(section, entry, MAX_LINE_FILE_BYTES);
    if (!line || (line[0] && !strchr(line, '\n')))
        return line;
    free(line);
    ini_error(section, entry, "the file that '%s' names must hold one line, and nothing else", entry->key);
    return NULL;
}

/* A command that is typed in runs outside the service, and finds the files where the service has them from. */
static char *credentials_folder(const char *config_path)
{
    const char *given = getenv("CREDENTIALS_DIRECTORY");
    if (given && given[0])
        return strdup(given);
    char *config_folder = text_format("%.*s.", (int)(file_base_name(config_path) - config_path), config_path);
    char *whole = config_folder ? realpath(config_folder, NULL) : NULL;
    char *folder = config_folder ? text_format("%s/credentials", whole ? whole : config_folder) : NULL;
    free(config_folder);
    free(whole);
    return folder;
}

static size_t mention_size(const char *at)
{
    static const char *const mentions[] = {"$CREDENTIALS_DIRECTORY", "${CREDENTIALS_DIRECTORY}"};
    for (size_t i = 0; i < ARRAY_LENGTH(mentions); i++)
        if (strncmp(at, mentions[i], strlen(mentions[i])) == 0)
            return strlen(mentions[i]);
    return 0;
}

static bool fill_in_folder(const struct ini_section *section, struct ini_entry *entry)
{
    if (!strstr(entry->value, "CREDENTIALS_DIRECTORY"))
        return true;
    char *folder = credentials_folder(section->path);
    struct text value = {.failed = !folder};
    for (const char *at = entry->value; folder && *at;) {
        size_t size = mention_size(at);
        text_append(&value, size > 0 ? folder : at, size > 0 ? strlen(folder) : 1);
        at += size > 0 ? size : 1;
    }
    free(folder);
    if (value.failed || !value.bytes) {
        text_free(&value);
        diag_out_of_memory(section->diagnostics);
        return false;
    }
    free(entry->value);
    entry->value = value.bytes;
    return true;
}

/* A further source may itself be called `x_file`, and then has an address for its value. */
static bool names_address_file(const struct ini_entry *entry)
{
    const char *key = entry->key;
    if (strncmp(key, SOURCE_PREFIX, strlen(SOURCE_PREFIX)) == 0)
        return file_has_ending(key, FILE_SUFFIX) && !strstr(entry->value, "://");
    return text_equal(key, "source_file") || text_equal(key, "stop_file") || text_equal(key, "fallback_stop_file");
}

static bool fill_in_address(const struct ini_section *section, struct ini_entry *entry)
{
    char *key = strndup(entry->key, strlen(entry->key) - strlen(FILE_SUFFIX));
    char *address = NULL;
    if (!key)
        diag_out_of_memory(section->diagnostics);
    else if (ini_find(section, key))
        ini_error(section, entry, "give '%s' or '%s', not both", key, entry->key);
    else
        address = secret_read_line(section, entry);
    if (!address) {
        free(key);
        return false;
    }
    free(entry->key);
    free(entry->value);
    entry->key = key;
    entry->value = address;
    return fill_in_folder(section, entry);
}

static bool fill_in_entry(const struct ini_section *section, struct ini_entry *entry)
{
    if (strstr(entry->value, "PRIVATE KEY"))
        return ini_error(section, entry, "a key does not go here; save it in a file, and give that file's path");
    bool is_machine = text_equal(section->kind, "machine");
    return fill_in_folder(section, entry) &&
           (!is_machine || !names_address_file(entry) || fill_in_address(section, entry));
}

bool secrets_fill_in(struct ini_file *file)
{
    bool ok = true;
    for (struct ini_section *section = file->sections; section < file->sections + file->section_count; section++)
        for (size_t i = 0; i < section->entry_count; i++)
            ok &= fill_in_entry(section, &section->entries[i]);
    return ok;
}

/* A message may quote only the start of a value. `address` starts at its "://". */
static void hide_address(char *message, const char *address)
{
    const size_t mark_size = strlen("://");
    for (char *at = message; (at = strstr(at, "://")); at += mark_size) {
        size_t size = 0;
        while (at[size] && at[size] == address[size])
            size++;
        if (size > 2 * mark_size) {
            memset(at + mark_size, '.', mark_size);
            memmove(at + 2 * mark_size, at + size, strlen(at + size) + 1);
        }
    }
}

/* Their own readers quote no more than the host. */
static bool takes_address(const char *key)
{
    return strncmp(key, SOURCE_PREFIX, strlen(SOURCE_PREFIX)) == 0 || text_equal(key, "source") ||
           text_equal(key, "stop") || text_equal(key, "fallback_stop") || file_has_ending(key, "url");
}

static void hide_addresses_of(const struct ini_section *section, struct diagnostic *item)
{
    for (const struct ini_entry *entry = section->entries; entry < section->entries + section->entry_count; entry++)
        if (entry->line == item->line && strstr(entry->value, "://") && !takes_address(entry->key))
            hide_address(item->message, strstr(entry->value, "://"));
}

void secrets_hide_addresses(const struct ini_file *file, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < diagnostics->count; i++)
        for (size_t j = 0; j < file->section_count; j++)
            hide_addresses_of(&file->sections[j], &diagnostics->items[i]);
}

/* The keys of a section that go to a notifier's driver. A secret may stand in a file of its own. */
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/config/secrets.h"
#include "daemon/config/sections.h"
#include "daemon/files/file.h"

enum {
    MAX_KEYS = 32
};

static const struct {
    const char *key;
    const char *file_key;
} secrets[] = {{"url", "url_file"},
               {"token", "token_file"},
               {"user", "user_file"},
               {"password", "password_file"},
               {"chat_id", "chat_id_file"}};

static const char *file_key_of(const char *key)
{
    for (size_t i = 0; i < ARRAY_LENGTH(secrets); i++)
        if (strcmp(key, secrets[i].key) == 0)
            return secrets[i].file_key;
    return NULL;
}

static bool check_keys(const struct ini_section *section, const char *const *driver_keys, const char *const *other_keys)
{
    const char *known[MAX_KEYS + 1] = {0};
    size_t count = 0;
    for (const char *const *key = driver_keys; *key && count + 2 <= MAX_KEYS; key++) {
        known[count++] = *key;
        if (file_key_of(*key))
            known[count++] = file_key_of(*key);
    }
    for (const char *const *key = other_keys; *key && count < MAX_KEYS; key++)
        known[count++] = *key;
    return ini_check_keys(section, known);
}

static bool read_option(const struct ini_section *section, const char *key, struct notifier_option *option)
{
    const struct ini_entry *entry = ini_find(section, key);
    const struct ini_entry *file = file_key_of(key) ? ini_find(section, file_key_of(key)) : NULL;
    if (entry && file)
        return ini_error(section, file, "give '%s' or '%s', not both", key, file->key);
    char *value = NULL;
    if (file)
        value = secret_read_line(section, file);
    else if (entry && file_has_ending(key, "_file"))
        value = secret_read_text(section, entry);
    else if (entry)
        section_copy_text(section, entry->value, &value);
    if (value)
        *option = (struct notifier_option){key, value, file ? file->line : entry->line};
    return value || (!entry && !file);
}

bool notifier_options_read(const struct ini_section *section, const char *path, const char *const *driver_keys,
                           const char *const *other_keys, struct notifier_config *notifier)
{
    struct notifier_option *options = calloc(section->entry_count + 1, sizeof *options);
    *notifier = (struct notifier_config){.file = path, .line = section->line, .options = options};
    if (!options)
        return diag_out_of_memory(section->diagnostics);
    bool ok = check_keys(section, driver_keys, other_keys);
    for (const char *const *key = driver_keys; *key; key++) {
        ok &= read_option(section, *key, &options[notifier->option_count]);
        notifier->option_count += options[notifier->option_count].value != NULL;
    }
    return ok;
}

void notifier_options_free(struct notifier_config *notifier)
{
    for (size_t i = 0; i < notifier->option_count; i++)
        free((char *)notifier->options[i].value);
    free((struct notifier_option *)notifier->options);
}

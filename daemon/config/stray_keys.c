/* Keys under the wrong heading: added at the end of the file, or uncommented without the heading above them. */
#include "core/base/array.h"
#include "daemon/config/sections.h"

static const struct home {
    const char *heading;
    const char *const *kinds; /* all the sections that may have one of the keys */
    const char *const *keys;
} homes[] = {
    {"[machine NAME]", WORDS("machine"), WORDS(MACHINE_KEYS)},
    {"[daemon]", WORDS("daemon"), WORDS(DAEMON_KEYS)},
    {"[storage]", WORDS("storage"), WORDS(STORAGE_KEYS)},
    {"[simulation]", WORDS("simulation"), WORDS(SIMULATION_KEYS)},
    {"[push NAME]", WORDS("push"), WORDS("kind", "send", "after")},
    {"[push NAME], [mqtt] or [deadman]", WORDS("push", "mqtt", "deadman"), WORDS("url")},
};

bool section_check_strays(const struct ini_section *section)
{
    bool ok = true;
    for (size_t i = 0; i < section->entry_count; i++) {
        const struct ini_entry *entry = &section->entries[i];
        for (const struct home *home = homes; home < homes + ARRAY_LENGTH(homes); home++)
            if (ini_is_known_key(entry->key, home->keys) && !ini_is_known_key(section->kind, home->kinds))
                ok = ini_error(section, entry, "'%s' belongs under %s, but stands under [%s%s%s] of line %ld",
                               ini_quotable_key(entry->key, entry->value), home->heading, section->kind,
                               section->name[0] ? " " : "", section->name, section->line);
    }
    return ok;
}

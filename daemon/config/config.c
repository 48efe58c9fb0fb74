#include "daemon/config/config.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "daemon/config/secrets.h"
#include "daemon/config/sections.h"
#include "daemon/job/watch_keys.h"
#include "daemon/store/store.h"

static const char DEFAULT_LISTEN[] = "127.0.0.1:8080";
static const char DEFAULT_DATA_DIR[] = "/var/lib/cutwatch";
static const struct notice_config DEFAULT_NOTICES = {.idle_s = 15 * 60, .unprotected_s = 10 * 60};

static bool is_kind(const struct ini_section *section, const char *kind)
{
    return strcmp(section->kind, kind) == 0;
}

static bool check_unnamed(const struct ini_section *section)
{
    return section->name[0] == '\0' || ini_error(section, NULL, "[%s] takes no name", section->kind);
}

static bool read_daemon(const struct ini_section *section, struct config *config)
{
    static const char *const keys[] = {DAEMON_KEYS, NULL};
    if (!check_unnamed(section) || !ini_check_keys(section, keys))
        return false;
    const struct ini_entry *listen = ini_find(section, "listen");
    bool ok = !listen ||
              listen_address_parse(listen->value, &config->listen, section->path, listen->line, section->diagnostics);
    ok &= !ini_find(section, "data_dir") || section_read_path(section, "data_dir", &config->data_dir);
    return access_keys_read(section, config) && public_url_read(section, config) && ok;
}

static bool read_watch_section(const struct ini_section *section, struct watch_settings *settings)
{
    static const char *const spindle_keys[] = {SPINDLE_KEYS, NULL};
    static const char *const alarm_keys[] = {ALARM_KEYS, NULL};
    return ini_check_keys(section, is_kind(section, "spindle") ? spindle_keys : alarm_keys) &&
           watch_keys_read(section, settings);
}

static bool is_watch_section(const struct ini_section *section)
{
    return is_kind(section, "spindle") || is_kind(section, "alarms");
}

static bool read_watch_section_of_machine(const struct ini_section *section, struct config *config)
{
    for (size_t i = 0; i < config->machine_count; i++)
        if (config->machines[i].name && strcasecmp(config->machines[i].name, section->name) == 0)
            return read_watch_section(section, &config->machines[i].watch);
    return ini_error(section, NULL, "there is no [machine %s]", section->name);
}

static bool read_machine(const struct ini_section *section, const struct watch_settings *defaults,
                         struct config *config)
{
    if (config->machine_count == CONFIG_MAX_MACHINES)
        return ini_error(section, NULL, "one daemon watches at most %d machines", CONFIG_MAX_MACHINES);
    struct machine_config *machine = &config->machines[config->machine_count++];
    if (!watch_settings_copy(&machine->watch, defaults))
        return diag_out_of_memory(section->diagnostics);
    return machine_section_read(section, machine);
}

static bool read_contact(const struct ini_section *section, struct config *config)
{
    if (config->contact_count == STORE_MAX_NOTIFIERS)
        return ini_error(section, NULL, "there can be at most %d [push] and [mqtt] sections", STORE_MAX_NOTIFIERS);
    return contact_section_read(section, config->path, &config->contacts[config->contact_count++]);
}

static bool read_section(const struct ini_section *section, const struct watch_settings *defaults,
                         struct config *config)
{
    static const char *const kinds[] = {"daemon",  "mqtt",    "push",    "machine", "spindle",    "alarms",
                                        "control", "storage", "notices", "deadman", "simulation", NULL};
    if (ini_is_known_key(section->kind, kinds) && !section_check_strays(section))
        return false;
    if (is_kind(section, "daemon"))
        return read_daemon(section, config);
    if (is_kind(section, "storage"))
        return check_unnamed(section) && storage_section_read(section, &config->storage);
    if (is_kind(section, "simulation"))
        return check_unnamed(section) && simulation_section_read(section, &config->simulation);
    if (is_kind(section, "machine"))
        return read_machine(section, defaults, config);
    if (is_kind(section, "mqtt"))
        return check_unnamed(section) && read_contact(section, config);
    if (is_kind(section, "notices"))
        return check_unnamed(section) && notices_section_read(section, &config->notices);
    if (is_kind(section, "deadman"))
        return check_unnamed(section) && deadman_section_read(section, config->path, &config->deadman);
    if (is_kind(section, "push"))
        return read_contact(section, config);
    return is_watch_section(section) || is_kind(section, "control") || ini_unknown_section(section, kinds);
}

/* In three passes, so that the order of the sections does not matter. */
static bool read_sections(const struct ini_file *file, struct config *config)
{
    bool ok = true;
    struct watch_settings defaults = {0};
    for (size_t i = 0; i < file->section_count; i++)
        if (is_watch_section(&file->sections[i]) && file->sections[i].name[0] == '\0')
            ok &= read_watch_section(&file->sections[i], &defaults);
    for (size_t i = 0; i < file->section_count; i++)
        ok &= read_section(&file->sections[i], &defaults, config);
    for (size_t i = 0; i < file->section_count; i++)
        if (is_watch_section(&file->sections[i]) && file->sections[i].name[0] != '\0')
            ok &= read_watch_section_of_machine(&file->sections[i], config);
    watch_settings_free(&defaults);
    return control_sections_read(file, config) && ok && contact_sections_link(file, config);
}

/* A section that was copied and not edited would hold the wrong machine. */
static void warn_of_shared_stops(const struct config *config, struct diagnostics *diagnostics)
{
    for (const struct machine_config *each = config->machines; each < config->machines + config->machine_count; each++)
        for (const struct machine_config *earlier = config->machines; each->stop.url && earlier < each; earlier++)
            if (earlier->stop.url && strcasecmp(earlier->stop.url, each->stop.url) == 0) {
                diag_warning(diagnostics, config->path, each->line, "%s has the same stop as %s", each->name,
                             earlier->name);
                break;
            }
}

static bool name_fetched_folders(struct config *config, struct diagnostics *diagnostics)
{
    for (struct machine_config *each = config->machines; each < config->machines + config->machine_count; each++) {
        if (!each->program_source)
            continue;
        each->fetched_folder = text_format("%s/machines/%s/programs", config->data_dir, each->name);
        if (!each->fetched_folder)
            return diag_out_of_memory(diagnostics);
    }
    return true;
}

static bool fill(struct config *config, const char *path, const struct ini_file *file, struct diagnostics *diagnostics)
{
    config->path = strdup(path);
    config->notices = DEFAULT_NOTICES;
    config->data_dir = strdup(DEFAULT_DATA_DIR);
    config->storage = DEFAULT_STORAGE;
    config->simulation = DEFAULT_SIMULATION;
    config->machines = calloc(CONFIG_MAX_MACHINES, sizeof *config->machines);
    config->contacts = calloc(STORE_MAX_NOTIFIERS, sizeof *config->contacts);
    if (!config->path || !config->data_dir || !config->machines || !config->contacts)
        return diag_out_of_memory(diagnostics);
    if (!listen_address_parse(DEFAULT_LISTEN, &config->listen, NULL, 0, diagnostics) || !read_sections(file, config))
        return false;
    /* A fresh installation has no machine yet, but an empty file is a mistake. */
    if (file->section_count == 0)
        return diag_error(diagnostics, path, 0, "there is nothing to watch; add a [machine NAME] with a 'source'");
    if (config->machine_count == 0)
        diag_warning(diagnostics, path, 0,
                     "no machine is watched; 'cutwatch probe ADDRESS' prints a [machine NAME] section to add here");
    warn_of_shared_stops(config, diagnostics);
    return name_fetched_folders(config, diagnostics);
}

static struct config *from_ini(const char *path, struct ini_file *file, struct diagnostics *diagnostics)
{
    struct config *config = calloc(1, sizeof *config);
    bool ok = config ? secrets_fill_in(file) && fill(config, path, file, diagnostics) : diag_out_of_memory(diagnostics);
    secrets_hide_addresses(file, diagnostics);
    if (ok)
        return config;
    config_free(config);
    return NULL;
}

struct config *config_load(const char *path, struct diagnostics *diagnostics)
{
    struct ini_file file = {0};
    struct config *config = ini_file_read(path, &file, diagnostics) ? from_ini(path, &file, diagnostics) : NULL;
    ini_file_free(&file);
    return config;
}

struct config *config_parse(const char *path, const char *text, struct diagnostics *diagnostics)
{
    struct ini_file file = {0};
    bool parsed = ini_file_parse(path, text, strlen(text), &file, diagnostics);
    struct config *config = parsed ? from_ini(path, &file, diagnostics) : NULL;
    ini_file_free(&file);
    return config;
}

const struct machine_config *config_find_machine(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->machine_count; i++)
        if (text_equal(config->machines[i].name, name))
            return &config->machines[i];
    return NULL;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    for (size_t i = 0; i < config->machine_count; i++)
        machine_config_free(&config->machines[i]);
    for (size_t i = 0; i < config->contact_count; i++)
        contact_config_free(&config->contacts[i]);
    access_keys_free(config);
    free(config->machines);
    free(config->contacts);
    notifier_options_free(&config->deadman.ping);
    free(config->public_url);
    free(config->listen.host);
    free(config->data_dir);
    free(config->path);
    free(config);
}

#include <stdlib.h>

#include "daemon/config/sections.h"
#include "daemon/job/control_keys.h"
#include "daemon/job/watch_keys.h"

static bool read_stop(const struct ini_section *section, const char *key, struct stop_config *config)
{
    if (!ini_find(section, key))
        return true;
    const struct ini_entry *entry = ini_require(section, key);
    if (!entry || !section_copy_text(section, entry->value, &config->url))
        return false;
    struct diagnostics errors = {0};
    config->driver = stop_driver_for(entry->value, &errors);
    void *stop = config->driver ? config->driver->open(entry->value, &errors) : NULL;
    if (stop)
        config->driver->close(stop);
    return section_adopt_errors(section, entry, &errors);
}

static bool read_stops(const struct ini_section *section, struct machine_config *machine)
{
    if (!read_stop(section, "stop", &machine->stop) || !read_stop(section, "fallback_stop", &machine->fallback_stop))
        return false;
    const struct ini_entry *fallback = ini_find(section, "fallback_stop");
    if (fallback && !machine->stop.url)
        return ini_error(section, fallback, "there is no 'stop' to fall back from");
    if (fallback && text_equal(machine->stop.url, machine->fallback_stop.url))
        return ini_error(section, fallback, "this is the same as 'stop', which is repeated anyway");
    return true;
}

static bool read_mode(const struct ini_section *section, struct machine_config *machine)
{
    static const char *const modes[] = {"observe", "armed", NULL};
    int mode = 0;
    if (!ini_choice(section, "mode", modes, &mode))
        return false;
    machine->armed = mode == 1;
    if (machine->armed && !ini_find(section, "stop"))
        return ini_error(section, ini_find(section, "mode"),
                         "an armed machine needs a stop, such as 'stop = modbus://HOST:502/1?coil=0'");
    return true;
}

bool machine_section_read(const struct ini_section *section, struct machine_config *machine)
{
    static const char *const keys[] = {MACHINE_KEYS, CONTROL_KEYS, SPINDLE_KEYS, ALARM_KEYS, NULL};
    machine->line = section->line;
    if (!section_copy_text(section, section->name, &machine->name) || !section_check_name(section) ||
        !ini_check_keys(section, keys))
        return false;
    /* Each part is read even after an error in another, so that one run shows them all. */
    bool ok = source_keys_read(section, machine);
    ok &= read_stops(section, machine);
    ok &= read_mode(section, machine);
    ok &= !ini_find(section, "jobs") || section_read_path(section, "jobs", &machine->jobs_folder);
    ok &= !ini_find(section, "tools") || section_read_path(section, "tools", &machine->job_defaults.tool_table);
    ok &=
        !ini_find(section, "fixtures") || section_read_path(section, "fixtures", &machine->job_defaults.fixtures_path);
    ok &= watch_keys_read(section, &machine->watch);
    return ok;
}

void machine_config_free(struct machine_config *machine)
{
    source_keys_free(machine);
    watch_settings_free(&machine->watch);
    free(machine->name);
    free(machine->stop.url);
    free(machine->fallback_stop.url);
    free(machine->fetched_folder);
    free(machine->jobs_folder);
    free(machine->job_defaults.tool_table);
    free(machine->job_defaults.fixtures_path);
}

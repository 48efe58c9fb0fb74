#include "daemon/config/sections.h"

enum {
    LEAST_MEMORY_MB = 50,
    MOST_MEMORY_MB = 10 * 1000 * 1000
};

const struct worker_limits DEFAULT_SIMULATION = {.time_s = 2 * 60 * 60};

bool simulation_section_read(const struct ini_section *section, struct worker_limits *limits)
{
    static const char *const keys[] = {SIMULATION_KEYS, NULL};
    bool ok = ini_check_keys(section, keys);
    ok &= ini_integer(section, "memory_limit_mb", LEAST_MEMORY_MB, MOST_MEMORY_MB, &limits->memory_mb);
    return section_read_minutes(section, "time_limit_minutes", SHORTEST_MINUTES, &limits->time_s) && ok;
}

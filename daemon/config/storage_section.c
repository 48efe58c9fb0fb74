#include "daemon/config/sections.h"

enum {
    LEAST_SIZE_MB = 10,
    MOST_SIZE_MB = 100 * 1000 * 1000,
    MOST_DAYS = 36500
};

const struct storage_config DEFAULT_STORAGE = {.size_limit_mb = 5000, .sample_days = 30, .trend_days = 400};

bool storage_section_read(const struct ini_section *section, struct storage_config *storage)
{
    static const char *const keys[] = {STORAGE_KEYS, NULL};
    if (!ini_check_keys(section, keys))
        return false;
    bool ok = ini_integer(section, "size_limit_mb", LEAST_SIZE_MB, MOST_SIZE_MB, &storage->size_limit_mb);
    ok &= ini_integer(section, "sample_days", 1, MOST_DAYS, &storage->sample_days);
    ok &= ini_integer(section, "trend_days", 1, MOST_DAYS, &storage->trend_days);
    /* Long charts are drawn from the trend alone, so samples without one would not show. */
    if (storage->trend_days < storage->sample_days)
        storage->trend_days = storage->sample_days;
    return ok;
}

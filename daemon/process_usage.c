#include "daemon/process_usage.h"

#include <dirent.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "daemon/files/file.h"

/* The fields of /proc/self/stat, as proc(5) numbers them. */
enum {
    STAT_NAME = 2,
    STAT_THREADS = 20,
    STAT_START_TICKS = 22,
    STAT_RESIDENT_PAGES = 24,
    MAX_STAT_BYTES = 4096
};

/* The name may hold blanks and brackets, so the count starts behind it. */
static double stat_field(const struct text *stat, int number)
{
    const char *at = stat->size > 0 ? strrchr(stat->bytes, ')') : NULL;
    for (int field = STAT_NAME; at && field < number; field++)
        at = strchr(at + 1, ' ');
    return at ? strtod(at, NULL) : NAN;
}

static double clock_s(clockid_t clock)
{
    struct timespec time;
    return clock_gettime(clock, &time) == 0 ? (double)time.tv_sec + (double)time.tv_nsec / 1e9 : NAN;
}

static double count_descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        return NAN;
    double count = -1; /* the folder's own */
    for (const struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        count += entry->d_name[0] != '.';
    closedir(folder);
    return count;
}

struct process_usage process_usage_read(void)
{
    struct text stat = {0};
    struct diagnostics ignored = {0};
    if (!file_read("/proc/self/stat", MAX_STAT_BYTES, &stat, &ignored))
        text_clear(&stat);
    struct rlimit limit;
    bool has_limit = getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    double started_s = stat_field(&stat, STAT_START_TICKS) / (double)sysconf(_SC_CLK_TCK);
    struct process_usage usage = {
        .resident_bytes = stat_field(&stat, STAT_RESIDENT_PAGES) * (double)sysconf(_SC_PAGESIZE),
        .cpu_s = clock_s(CLOCK_PROCESS_CPUTIME_ID),
        .uptime_s = floor(clock_s(CLOCK_BOOTTIME) - started_s),
        .thread_count = stat_field(&stat, STAT_THREADS),
        .descriptor_count = count_descriptors(),
        .descriptor_limit = has_limit ? (double)limit.rlim_cur : NAN,
    };
    diag_free(&ignored);
    text_free(&stat);
    return usage;
}

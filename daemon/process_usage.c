#include "daemon/process_usage.h"

#include <dirent.h>
#include <math.h>
#include <sys/resource.h>
#include <time.h>

#include "daemon/process_stat.h"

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
    struct process_stat stat;
    bool is_known = process_stat_read(0, &stat);
    struct rlimit limit;
    bool has_limit = getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return (struct process_usage){
        .resident_bytes = is_known ? (double)stat.resident_bytes : NAN,
        .cpu_s = clock_s(CLOCK_PROCESS_CPUTIME_ID),
        .uptime_s = is_known ? floor(clock_s(CLOCK_BOOTTIME) - stat.started_s) : NAN,
        .thread_count = is_known ? (double)stat.thread_count : NAN,
        .descriptor_count = count_descriptors(),
        .descriptor_limit = has_limit ? (double)limit.rlim_cur : NAN,
    };
}

/* What Linux says of a process in /proc/PID/stat. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct process_stat {
    size_t resident_bytes;
    double cpu_s;
    double started_s; /* by the clock that counts from booting */
    int thread_count;
    bool wants_processor;
};

/* A `pid` of 0 stands for this process. False where the system does not tell. */
bool process_stat_read(pid_t pid, struct process_stat *stat);

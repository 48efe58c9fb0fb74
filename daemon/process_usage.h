/* What the daemon's own process takes of the computer. */
#pragma once

/* Each is NaN where the system does not tell. */
struct process_usage {
    double resident_bytes;
    double cpu_s;
    double uptime_s;
    double thread_count;
    double descriptor_count;
    double descriptor_limit;
};

struct process_usage process_usage_read(void);

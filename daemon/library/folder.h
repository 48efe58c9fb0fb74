/* What the library's own files share: a watched folder, with the thread that scans it and the one that has its jobs
 * simulated. Machines share its lock with both, so neither has a low priority: the heavy work is the workers'. */
#pragma once

#include "daemon/library/entry.h"
#include "daemon/library/listing.h"
#include "daemon/thread.h"
#include "daemon/worker/workers.h"

/* Common to all folders. */
struct planning {
    char *cache_folder;
    struct workers *workers;
    atomic_int scanner_count;
    atomic_int background_count; /* of the jobs in hand that no machine waited for */
    atomic_size_t resident_stretches;
};

struct job_folder {
    const char *path;
    const struct machine_config *machine; /* the first that watches it */
    struct upload_list *uploads; /* in the place of a machine, for the one folder that holds those; else NULL */
    char *variant;               /* tells its jobs' ids from those of an earlier folder of the same path; else "" */
    struct planning *planning;
    struct thread scanner;
    struct thread planner;
    atomic_ulong revision;
    atomic_bool closing;
    atomic_size_t live_entry_count; /* those that anything still holds */
    struct job_folder *next_retired;

    pthread_mutex_t lock; /* machines' threads take it, so it is never held over input, output or the log */
    pthread_cond_t wake_planner;
    pthread_cond_t wake_scanner;
    bool is_scan_due;
    /* Only the scanner changes these, so it alone may read them without the lock. */
    struct job_entry **entries; /* sorted by path */
    size_t entry_count;
    bool is_scanned;
    char *error; /* why it cannot be read, or NULL */

    /* The scanner's own: it is the last to let go of each, so that no machine spends time on freeing a plan. */
    struct job_entry *withdrawn;
};

/* Retained, or NULL. */
struct job_entry *folder_find_entry(struct job_folder *folder, const char *id);
/* Spares a change the wait for the next look. */
void folder_scan_now(struct job_folder *folder);

/* The bodies of the two threads, whose argument is the folder. */
void *scanner_run(void *argument);
void *planner_run(void *argument);
/* Gives another turn to each job whose last one failed. */
void planner_retry_failures(struct job_folder *folder);

/* planning.c. Returns once a worker has made the job's plan, or has examined it; or has failed. */
void planning_take_turn(struct job_entry *entry, bool only_examines);
/* How many may be in memory before the plans that no machine uses are dropped. */
size_t planning_spare_stretches(struct planning *planning);
/* Both may be NULL. */
void planning_free_plan(struct job_folder *folder, struct plan *plan, struct route *route);
/* Takes back the trouble that was raised about a job that has changed or gone. */
void planning_forget(const struct job_entry *entry);

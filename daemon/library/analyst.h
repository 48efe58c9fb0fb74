/* A thread that has a worker do one kind of long work on jobs when people ask for it, one job at a time, and keeps
 * the latest results. */
#pragma once

#include "daemon/library/entry.h"
#include "daemon/refusal.h"
#include "daemon/worker/task.h"

struct analyst;

struct analyst_kind {
    const char *thread_name;
    const struct worker_task *task; /* which calls assignment_serve() */
    size_t kept_count;
    double patience_s; /* work that nobody has asked after for so long gives way to other work */
};

/* `kind` must outlive it. `folder`, which may be NULL, is emptied and holds the results' files. NULL after an error. */
struct analyst *analyst_start(const struct analyst_kind *kind, const char *folder, struct diagnostics *diagnostics);
void analyst_stop(struct analyst *analyst);

/* Does nothing where the same is under way or done. Any other work on that job is dropped. */
bool analyst_assign(struct analyst *analyst, struct job_entry *entry, bool option, struct refusal *refusal);
/* Drops the work on a job, with its files. */
void analyst_forget(struct analyst *analyst, const char *id);
/* Drops the work that has failed, so that it is done again when it is next asked for. */
void analyst_forget_failures(struct analyst *analyst);
/* {"state", "progress", "error"} and the results so far. `entry` may be NULL. NULL when memory is short. */
cJSON *analyst_to_json(struct analyst *analyst, const struct job_entry *entry);
/* A new string with the folder of finished work on this version of the job, or NULL. */
char *analyst_folder_of(struct analyst *analyst, const struct job_entry *entry);

/* The jobs in the machines' watched folders and those that were uploaded, simulated in the background. Each folder has
 * threads of its own, so a share that hangs or a job that takes an hour holds up no other folder. Any thread may call,
 * and no call of this file waits for a disk or a simulation. */
#pragma once

#include <cjson/cJSON.h>

#include "core/watch/route.h"
#include "daemon/config/config.h"

enum job_state {
    JOB_NONE,
    JOB_AMBIGUOUS,
    JOB_QUEUED,
    JOB_SIMULATING,
    JOB_READY,
    JOB_FAILED
};

enum {
    JOB_ID_SIZE = 17 /* 16 hexadecimal digits and a NUL */
};

struct library;
struct job_folder;
struct job_entry;

/* `config` must outlive the library. NULL after an error. */
struct library *library_start(const struct config *config, struct diagnostics *diagnostics);
/* Release every match first. */
void library_stop(struct library *library);

/* Makes the folder that a new machine needs, and so waits for the disk. */
bool library_prepare_for(const struct machine_config *machine, struct diagnostics *diagnostics);
/* Holds these in place of its machines. Meanwhile only those that stay, and holders of matches, may use the library.
 * After an error some lack their folders. */
bool library_set_machines(struct library *library, const struct machine_config *const *machines, size_t count,
                          struct diagnostics *diagnostics);
/* For the same thread. Where a limit has risen, work that has failed is tried again. */
void library_set_limits(struct library *library, const struct worker_limits *limits);
/* For the same thread: frees what is left of folders that no machine has any more. True while some remain. */
bool library_tidy(struct library *library);

/* NULL where the machine has no `jobs`. */
struct job_folder *library_folder(struct library *library, const struct machine_config *machine);
/* That of the programs fetched from its control, or NULL. */
struct job_folder *library_fetched_folder(struct library *library, const struct machine_config *machine);
/* The array that docs/api.md describes. NULL when memory is short. */
cJSON *library_to_json(struct library *library);

/* What a folder held for a program at one moment. It stays valid until it is released, whatever becomes of the files.
 * While it is held, its job is simulated before the others and its plan stays in memory. Start from {0}. */
struct job_match {
    enum job_state state;
    char *message;    /* why there is no plan, or NULL */
    const char *name; /* of the job, or NULL */

    /* Wherever there is a job. */
    const char *id; /* the same after an edit and after a restart */
    const char *path;
    const struct job_defaults *defaults;
    const char *revision; /* with JOB_READY, the plan's key: it changes with anything that changes the cut */

    /* With JOB_READY only. */
    const struct plan *plan;
    const struct route *route;
    size_t program;
    const struct watch_settings *settings;

    struct job_entry *entry;
};

/* The job with that id; JOB_NONE where there is none. A plan that was only on disk comes as JOB_QUEUED: keep that match
 * while you ask again, since it is what has the plan read in. */
struct job_match library_hold(struct library *library, const char *id);
/* A new string with the revision that such a match would have, without having its plan read in. NULL for no job. */
char *library_revision(struct library *library, const char *id);
/* Those that do the library's work. They last as long as it does. */
struct workers *library_workers(struct library *library);

/* Rises whenever a match might come out differently. */
unsigned long job_folder_revision(const struct job_folder *folder);
/* `program` is as the control reports it, or NULL where it reports none. */
struct job_match job_folder_match(struct job_folder *folder, const char *program);
/* The share of the simulation that is done, or NaN where there is no job. */
double job_match_progress(const struct job_match *match);
/* The path of one of the job's programs, by a stretch's `file`; or NULL. */
const char *job_match_file(const struct job_match *match, size_t file);
/* Its files have changed or gone since. */
bool job_match_is_outdated(const struct job_match *match);
bool job_match_has_subprogram(const struct job_match *match, const char *program);
void job_match_release(struct job_match *match);

/* "none", "ambiguous", "queued", "simulating", "ready" or "failed". */
const char *job_state_name(enum job_state state);

/* One version of one job in a watched folder or among the uploads. A change to any of its files makes a new entry. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#include "daemon/library/listing.h"
#include "daemon/library/program_name.h"

struct entry_program {
    char *path;
    struct program_name name;
    struct nc_identity identity;
    uint64_t hash; /* of its bytes; 0 in a job that cannot be loaded */
};

struct job_input {
    char *path;
    char *real_path; /* with links and `..` resolved; NULL where the file is missing */
};

struct job_entry {
    /* These never change. */
    struct job_folder *folder;
    char id[JOB_ID_SIZE];
    char *path;
    char *name;                           /* the path from the folder on, or what an upload is called */
    const struct machine_config *machine; /* whose tool table and control settings it is planned with; may be NULL */
    struct job_defaults defaults;
    uint64_t edition;               /* of an upload; otherwise 0 */
    struct entry_program *programs; /* the main programs, then any subprograms */
    size_t program_count;
    size_t main_count;
    struct job_input *inputs;
    size_t input_count;
    char *fingerprint; /* the plan's key, or why the job cannot be loaded */
    struct watch_settings settings;
    uint64_t loaded_stamp;
    /* It takes too long to read for the folder to wait, so only its programs' names are known. Once the planner has had
     * it examined, another entry takes its place. */
    bool is_provisional;

    /* The scanner's own. */
    uint64_t seen_stamp;
    struct job_entry *next_withdrawn;

    /* Under the folder's lock. */
    enum job_state state;
    struct diagnostics messages;
    double seconds;
    struct plan *plan; /* NULL, also when ready, while it is only in the cache */
    struct route *route;
    size_t match_count;
    bool has_turn;
    bool needs_second_look; /* a file that it missed may have come, and it is slow to read */
    double retry_s;         /* on the monotonic clock, after a failure; INFINITY for never */

    atomic_size_t references;
    atomic_bool is_withdrawn; /* no longer in the folder's list */
    atomic_bool is_outdated;  /* its files were found to have changed */
    _Atomic double progress;
    atomic_size_t failure_count;
    struct examination *_Atomic examination; /* from the planner, for the scanner to take */
};

/* Takes `examination` over. Where that is NULL, a worker gets a moment to read the job's files. A job that cannot be
 * loaded gives a failed entry; NULL means that memory is short. */
struct job_entry *entry_new(struct job_folder *folder, const struct listed_file *file, struct examination *examination);
struct job_entry *entry_retain(struct job_entry *entry);
/* Call it without the folder's lock: freeing a large plan takes a while. */
void entry_release(struct job_entry *entry);

void entry_programs_free(struct entry_program *programs, size_t count);

/* With the folder's lock. */
struct job_match entry_take(struct job_entry *entry, size_t program);
/* The same without it. */
struct job_match entry_hold(struct job_entry *entry, size_t program);

/* Differs between any two versions of a job, also where only the limits for its alarms do. */
uint64_t entry_version(const struct job_entry *entry);
/* Changes with any of the job's files. */
uint64_t entry_stamp(const struct job_entry *entry);

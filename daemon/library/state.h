/* The library's insides, shared by the files of this folder. */
#pragma once

#include "daemon/library/analyst.h"
#include "daemon/library/folder.h"
#include "daemon/library/text_cache.h"
#include "daemon/library/upload_list.h"

struct library {
    const struct machine_config *machines[CONFIG_MAX_MACHINES];
    size_t machine_count;
    struct planning planning;
    pthread_rwlock_t folders_lock; /* for the list itself, which is written only to swap pointers */
    /* That of the uploads comes first. Machines that name the same one, and plan alike, share it. Each may have another
     * for fetched programs. */
    struct job_folder *folders[1 + 2 * CONFIG_MAX_MACHINES];
    size_t folder_count;
    struct job_folder *retired; /* a list of those that no machine has any more, until nothing holds their jobs */
    struct job_folder *upload_folder;
    struct upload_list uploads;
    struct queue *queue;
    struct text_cache *texts;
    struct analyst *reviewer;
    struct analyst *optimizer;
};

/* folders.c */

/* Retained, or NULL. */
struct job_entry *library_find_entry(struct library *library, const char *id);
bool folders_add_uploads(struct library *library, struct diagnostics *diagnostics);
/* Keeps, adds and retires folders to suit these machines. The library still has its former ones. */
bool folders_set_machines(struct library *library, const struct machine_config *const *machines, size_t count,
                          struct diagnostics *diagnostics);
void folders_close(struct library *library);

/* queue_file.c, review.c and optimizing.c. Each is NULL after an error. */
struct queue *queue_open(const struct config *config, struct diagnostics *diagnostics);
void queue_close(struct queue *queue);
struct analyst *reviewer_start(struct diagnostics *diagnostics);
struct analyst *optimizer_start(const char *data_dir, struct diagnostics *diagnostics);

/* queue_match.c: whether the job is planned as that machine reads programs. */
bool queue_may_take(struct library *library, const struct machine_config *machine, const struct job_entry *entry);
/* queue.c */
bool queue_holds(struct queue *queue, const struct machine_config *machine, const char *id);
/* Drops what is queued for any other. */
void queue_set_machines(struct queue *queue, const struct machine_config *const *machines, size_t count);

/* view.c: a job as people see it. An upload is there from the moment that it is stored, before it has an entry. */
struct job_view {
    struct job_entry *entry; /* may be NULL for an upload */
    bool is_current;         /* the entry is of the files as they are */
    struct upload upload;    /* {0} for a job in a watched folder */
};

/* Call job_view_close whatever it returns. */
bool job_view_open(struct library *library, const char *id, struct job_view *view, struct refusal *refusal);
void job_view_close(struct job_view *view);

struct job_file {
    char *path;
    const char *role; /* "program", "subprogram", "job", "stock", "tools" or "unused" */
    bool is_outside;  /* of the watched folder, so it is not handed out */
};

/* Start from {0}. The main programs come first, in their order. */
struct job_files {
    struct job_file *items;
    size_t count;
    size_t capacity;
};

/* False when memory is short. */
bool job_view_files(const struct job_view *view, struct job_files *files);
/* By its path or its bare name; with NULL, the first. NULL after a refusal. */
const struct job_file *job_files_find(const struct job_files *files, const char *name, struct refusal *refusal);
void job_files_free(struct job_files *files);
bool job_file_is_mesh(const char *name);
bool job_file_is_table(const char *name);

/* optimizing.c: a new string with the path of a job's optimised program. NULL after a refusal. */
char *optimized_path(struct library *library, const struct job_view *view, const char *name, struct refusal *refusal);

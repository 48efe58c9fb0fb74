/* What the queue's files share. */
#pragma once

#include "daemon/config/shared_machine.h"
#include "daemon/library/queue.h"
#include "daemon/library/state.h"

struct queued_job {
    const struct machine_config *machine; /* retained */
    char id[JOB_ID_SIZE];
    char *name; /* to go by if the job is gone */
    char *user;
    double time_s;
    /* The hashes of the watched folder's programs that went by the same name or number when it was queued. It takes
     * their place, and that of no program which came later. */
    uint64_t *displaced;
    size_t displaced_count;
    size_t displaced_capacity;
};

struct queue {
    const struct config *config; /* of the start */
    char *path;
    atomic_ulong revision;
    pthread_mutex_t change_lock; /* held through a change, and so over the disk; enough for reading */
    pthread_mutex_t lock;        /* machines' threads take it; taken before a folder's */
    struct queued_job *items;    /* the oldest first */
    size_t count;
};

/* By name, since a reload may have given the machine other settings. */
static inline bool queued_job_is_for(const struct queued_job *item, const struct machine_config *machine)
{
    return text_equal(item->machine->name, machine->name);
}

/* queue_file.c */
bool queued_job_displace(struct queued_job *item, uint64_t hash);
void queued_job_free(struct queued_job *item);
bool queue_save(const struct queue *queue, const struct queued_job *items, size_t count,
                struct diagnostics *diagnostics);

/* queue_match.c. The job, retained, or NULL where it is gone or not planned for the machine. */
struct job_entry *queued_job_entry(struct library *library, const struct queued_job *item);
/* Whether the queued job holds against a program of the watched folder. */
bool queued_job_prevails(const struct queued_job *item, const struct entry_program *own,
                         const struct entry_program *rival);

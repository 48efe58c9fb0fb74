/* Keeps every sample of every machine, within the limits of [storage]. A thread of its own does the writing, so a full,
 * slow or failing disk costs at worst some history. Any thread may call. */
#pragma once

#include "daemon/archive/track.h"
#include "daemon/config/config.h"

struct archive;

/* `config` must outlive it. The disk is not touched yet, so it is NULL only when memory or threads are short. */
struct archive *archive_start(const struct config *config, struct diagnostics *diagnostics);
/* Writes what is still in memory. Stop the machines and the readers first. */
void archive_stop(struct archive *archive);

/* These three are for one thread, while nothing reads the archive. None waits for the disk. */
void archive_set_limits(struct archive *archive, const struct storage_config *storage);
/* The machine's track, which is new or its old one. It is one of `sharing_count`. NULL when memory is short. */
struct track *archive_add_machine(struct archive *archive, const char *name, size_t sharing_count);
/* Once nothing more is added to its track. What waits there is still written. */
void archive_remove_machine(struct archive *archive, const char *name);

/* `machine` counts those of the configuration at the start, and then those that were added. */
bool archive_find_machine(const struct archive *archive, const char *name, size_t *machine);
struct track *archive_track(struct archive *archive, size_t machine);
const char *archive_folder(const struct archive *archive, size_t machine);

/* Has the blocks that are ended written now, and not within a second. It does not wait. */
void archive_hurry(struct archive *archive);
/* Writes all that is in memory now, and waits for the disk. */
void archive_flush(struct archive *archive);

struct archive_health {
    uint64_t bytes;
    uint64_t limit_bytes;
    double disk_free_bytes; /* this and the next as they last were, or NaN */
    double disk_size_bytes;
    size_t unsaved_count; /* samples that are due to be written */
    uint64_t lost_count;  /* samples that were dropped since the start */
    char *error;          /* NULL while all is well; the caller frees it */
};

struct archive_health archive_health(struct archive *archive);

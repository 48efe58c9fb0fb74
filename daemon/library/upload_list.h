/* The register of uploaded jobs. Each has a folder of its own under data_dir/uploads, named by its id, with its files
 * and a record of where it came from. */
#pragma once

#include <pthread.h>

#include "daemon/library/listing.h"

struct upload {
    char id[JOB_ID_SIZE];
    char *folder;
    char *job_path;
    const struct machine_config *machine; /* NULL only where there is none at all */
    uint64_t edition;                     /* rises with each change */
    cJSON *record;                        /* as upload_record_new makes it */
};

struct upload_list {
    const struct machine_config *machines[CONFIG_MAX_MACHINES]; /* borrowed from the library */
    size_t machine_count;
    char *path;
    pthread_mutex_t change_lock; /* held through each change of an upload, and so over the disk */
    pthread_mutex_t lock;        /* for what follows, and never held over the disk */
    struct upload *items;
    size_t count;
    size_t capacity;
    uint64_t last_edition;
};

/* Reads the records. One that is not understood is logged, and its folder left alone. */
bool upload_list_open(struct upload_list *list, const char *data_dir, struct diagnostics *diagnostics);
void upload_list_close(struct upload_list *list);
/* An upload whose machine now plans differently gets a new edition. The former machines must still be valid. */
void upload_list_set_machines(struct upload_list *list, const struct machine_config *const *machines, size_t count);

/* The job files, for the scanner. False when memory is short. */
bool upload_list_read(struct upload_list *list, struct listing *listing);
/* Makes a copy, or leaves `upload` as {0} where there is none of that id. False when memory is short. */
bool upload_list_get(struct upload_list *list, const char *id, struct upload *upload);
void upload_free(struct upload *upload);
const char *upload_text(const struct upload *upload, const char *field);

/* The rest need `change_lock`. */

/* A new record, for the caller to add to. NULL when memory is short. */
cJSON *upload_record_new(const char *name, const char *job_file, const struct machine_config *machine,
                         const char *user);
/* Writes the record into the upload's folder, and makes the upload, or its next edition, known. */
bool upload_list_put(struct upload_list *list, const char *id, const cJSON *record, struct diagnostics *diagnostics);
/* Removes its folder too. It need not have been put. */
bool upload_list_remove(struct upload_list *list, const char *id, struct diagnostics *diagnostics);

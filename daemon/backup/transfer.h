/* Copies the files of data_dir and of a backup, and checks them. Links are never followed. */
#pragma once

#include "daemon/backup/manifest.h"
#include "daemon/store/database.h"

/* Within data_dir. */
#define SAMPLES_FOLDER "samples"
#define STAGING_FOLDER "restoring.tmp"
#define REPLACED_FOLDER "before-restore"

/* Makes the copy's folder, waits for the disk, and gives the digest of what was read. With a `to` of NULL it only
 * reads, and from the disk itself where the system allows. */
bool transfer_file(const char *from, const char *to, mode_t mode, struct digest *digest,
                   struct diagnostics *diagnostics);
/* The same for a file of a backup, which must match its digest. */
bool transfer_listed(const struct listed_copy *file, const char *from_folder, const char *to_folder,
                     struct diagnostics *diagnostics);

/* NULL where the file of this name in data_dir is no database. */
const struct database_layout *transfer_layout_of(const char *name);
/* Copies it as it stands at one moment, while the daemon goes on writing, and checks every page of the copy. */
bool transfer_database(const char *from, const char *to, const struct database_layout *layout, mode_t mode,
                       struct diagnostics *diagnostics);

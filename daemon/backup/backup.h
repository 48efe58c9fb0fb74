/* A backup is a folder with a copy of all that matters in data_dir. docs/storage.md tells what that is. */
#pragma once

#include "daemon/backup/manifest.h"

/* The daemon may be running. The folder must not exist, and appears only once it is whole and has been read back. Set
 * the manifest's `has_samples` beforehand; it is filled with the rest. */
bool backup_make(const char *data_dir, const char *folder, struct manifest *manifest, struct diagnostics *diagnostics);

/* Reads every file of a backup, and changes nothing. */
bool backup_check(const char *folder, const struct manifest *manifest, struct diagnostics *diagnostics);

/* Refuses while a daemon holds data_dir, and changes nothing where the backup is damaged. What was there is moved to a
 * folder whose path is left in `replaced`, for the caller to free; that is NULL where there was nothing. */
bool backup_restore(const char *folder, const struct manifest *manifest, const char *data_dir, char **replaced,
                    struct diagnostics *diagnostics);

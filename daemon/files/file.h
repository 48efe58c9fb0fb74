/* Whole files in and out. Errors name the path and the cause. */
#pragma once

#include "core/base/diagnostics.h"

/* Appends the file's bytes to `out`. A file over `limit_bytes` is refused. */
bool file_read(const char *path, size_t limit_bytes, struct text *out, struct diagnostics *diagnostics);

/* It is known not to be there. False also where that cannot be told, so that reading it shows the fault. */
bool file_is_absent(const char *path);

/* Replaces the file in one step, so that a crash or a full disk leaves the old one whole. */
bool file_replace(const char *path, const void *bytes, size_t size, struct diagnostics *diagnostics);

/* Renames a file that cannot be read to `PATH.unread`, or to `PATH.unread.2` and so on, never over an earlier one.
 * Returns the new path, to be freed, or NULL with errno set. */
char *file_set_aside(const char *path);

/* Renames, but fails with EEXIST rather than replace anything. Sets errno where it fails. */
bool file_rename_to_new(const char *from, const char *to);

/* Waits until a file's bytes, or a folder's names, are on the disk. */
bool file_sync(const char *path, struct diagnostics *diagnostics);

/* Makes a folder and any missing parents. Sets errno where it fails. */
bool file_make_folder(const char *path, struct diagnostics *diagnostics);

/* The same for the folder that a file is to be in. */
bool file_make_folder_of(const char *path, struct diagnostics *diagnostics);

/* Removes a folder with all that it holds, if it is there. Sets errno where it fails. */
bool file_remove_folder(const char *path);

/* Whether this errno tells of a disk that is full or failing, and not of a wrong path or permission. */
bool file_is_disk_fault(int error);

/* Reports the first error of `from` again, with its file. Returns false. */
bool file_pass_on_error(const struct diagnostics *from, struct diagnostics *to);

/* Both lead to one ordinary file. */
bool file_is_same(const char *path, const char *other_path);

/* In any case. */
bool file_has_ending(const char *name, const char *ending);
/* What follows the last slash. */
const char *file_base_name(const char *path);

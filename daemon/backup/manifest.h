/* backup.json: the list of a backup's files, by which it is checked. docs/storage.md has the format. */
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "core/base/diagnostics.h"

#define MANIFEST_FILE "backup.json"

struct digest {
    uint64_t bytes;
    char sha256[65];
};

struct listed_copy {
    char *path; /* within the folder */
    mode_t mode;
    struct digest digest;
};

/* Start from {0}. */
struct manifest {
    double time_s;
    bool has_samples;
    struct listed_copy *files;
    size_t count;
    size_t capacity;
};

/* False when memory is short. */
bool manifest_add(struct manifest *manifest, const char *path, mode_t mode, const struct digest *digest);
uint64_t manifest_bytes(const struct manifest *manifest);
bool manifest_write(const struct manifest *manifest, const char *folder, struct diagnostics *diagnostics);
/* Refuses a path that would lead out of the folder. Free the manifest whatever it returns. */
bool manifest_read(struct manifest *manifest, const char *folder, struct diagnostics *diagnostics);
void manifest_free(struct manifest *manifest);

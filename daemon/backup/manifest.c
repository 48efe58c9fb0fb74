#include "daemon/backup/manifest.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/files/file.h"
#include "daemon/json.h"

enum {
    MANIFEST_VERSION = 1,
    MAX_MANIFEST_BYTES = 256 << 20
};

bool manifest_add(struct manifest *manifest, const char *path, mode_t mode, const struct digest *digest)
{
    char *copy = ARRAY_RESERVE(manifest->files, manifest->capacity, manifest->count + 1) ? strdup(path) : NULL;
    if (copy)
        manifest->files[manifest->count++] = (struct listed_copy){copy, mode & ACCESSPERMS, *digest};
    return copy != NULL;
}

uint64_t manifest_bytes(const struct manifest *manifest)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < manifest->count; i++)
        bytes += manifest->files[i].digest.bytes;
    return bytes;
}

/* The path is written as it is, even where it is not UTF-8, since it has to find the file again. */
static cJSON *file_to_json(const struct listed_copy *file)
{
    char mode[sizeof "777"];
    snprintf(mode, sizeof mode, "%03o", file->mode & ACCESSPERMS);
    cJSON *json = cJSON_CreateObject();
    return json_finish(json, cJSON_AddStringToObject(json, "path", file->path) && json_add_text(json, "mode", mode) &&
                                 json_add_number(json, "bytes", (double)file->digest.bytes) &&
                                 json_add_text(json, "sha256", file->digest.sha256));
}

bool manifest_write(const struct manifest *manifest, const char *folder, struct diagnostics *diagnostics)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = json_add_index(json, "version", MANIFEST_VERSION) && json_add_text(json, "cutwatch", CUTWATCH_VERSION) &&
              json_add_number(json, "time", manifest->time_s) && json_add_flag(json, "samples", manifest->has_samples);
    cJSON *files = ok ? cJSON_AddArrayToObject(json, "files") : NULL;
    ok = files != NULL;
    for (size_t i = 0; ok && i < manifest->count; i++)
        ok = json_append(files, file_to_json(&manifest->files[i]));
    char *text = json_into_text(json_finish(json, ok));
    char *path = text_format("%s/" MANIFEST_FILE, folder);
    ok = text && path ? file_replace(path, text, strlen(text), diagnostics) : diag_out_of_memory(diagnostics);
    free(path);
    free(text);
    return ok;
}

static bool stays_within_folder(const char *path)
{
    for (const char *part = path;; part++) {
        size_t length = strcspn(part, "/");
        if (length <= 2 && strspn(part, ".") >= length)
            return false;
        part += length;
        if (*part == '\0')
            return true;
    }
}

static bool read_file(struct manifest *manifest, const cJSON *json)
{
    const char *path = json_text(json, "path");
    const char *mode = json_text(json, "mode");
    const char *sha256 = json_text(json, "sha256");
    double bytes = cJSON_GetNumberValue(json_item(json, "bytes"));
    struct digest digest;
    if (!path || !stays_within_folder(path) || !mode || strlen(mode) != 3 || strspn(mode, "01234567") != 3 || !sha256 ||
        strlen(sha256) + 1 != sizeof digest.sha256 || !(bytes >= 0 && bytes < 0x1p53))
        return false;
    digest.bytes = (uint64_t)bytes;
    memcpy(digest.sha256, sha256, sizeof digest.sha256);
    return manifest_add(manifest, path, (mode_t)strtol(mode, NULL, 8), &digest);
}

static bool read_json(struct manifest *manifest, const cJSON *json, const char *path, struct diagnostics *diagnostics)
{
    double version = cJSON_GetNumberValue(json_item(json, "version"));
    if (version > MANIFEST_VERSION)
        return diag_error(diagnostics, path, 0, "this backup was made by a newer cutwatch; restore it with that one");
    const cJSON *files = json_item(json, "files");
    manifest->time_s = cJSON_GetNumberValue(json_item(json, "time"));
    manifest->has_samples = cJSON_IsTrue(json_item(json, "samples"));
    bool ok = version == MANIFEST_VERSION && cJSON_IsArray(files) && manifest->time_s >= 0 && manifest->time_s < 0x1p40;
    for (const cJSON *file = ok ? files->child : NULL; ok && file; file = file->next)
        ok = read_file(manifest, file);
    return ok || diag_error(diagnostics, path, 0, "it is damaged, so the backup cannot be checked");
}

bool manifest_read(struct manifest *manifest, const char *folder, struct diagnostics *diagnostics)
{
    char *path = text_format("%s/" MANIFEST_FILE, folder);
    if (!path)
        return diag_out_of_memory(diagnostics);
    struct text bytes = {0};
    bool ok = access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR)
                  ? diag_error(diagnostics, folder, 0, "this is not a folder that 'cutwatch backup' has made")
                  : file_read(path, MAX_MANIFEST_BYTES, &bytes, diagnostics);
    cJSON *json = ok ? cJSON_ParseWithLength(bytes.bytes, bytes.size) : NULL;
    ok = ok && read_json(manifest, json, path, diagnostics);
    cJSON_Delete(json);
    text_free(&bytes);
    free(path);
    return ok;
}

void manifest_free(struct manifest *manifest)
{
    for (size_t i = 0; i < manifest->count; i++)
        free(manifest->files[i].path);
    free(manifest->files);
    *manifest = (struct manifest){0};
}

#include "daemon/machine/memory_part.h"

#include "core/base/hash.h"
#include "daemon/files/file.h"

enum {
    MAX_FILE_BYTES = 32 << 20
};

static bool load_learned(struct watcher *watcher, const char *file, const struct text *bytes,
                         struct diagnostics *diagnostics)
{
    return watcher_load_memory(watcher, file, bytes->bytes ? bytes->bytes : "", diagnostics);
}

static bool load_references(struct watcher *watcher, const char *file, const struct text *bytes,
                            struct diagnostics *diagnostics)
{
    return watcher_load_references(watcher, file, bytes->bytes, bytes->size, diagnostics);
}

const struct memory_part memory_parts[MEMORY_PART_COUNT] = {
    {"learned.txt", watcher_memory_revision, watcher_save_memory, load_learned},
    {"references.bin", watcher_references_revision, watcher_save_references, load_references},
};

bool memory_part_read(const struct memory_part *part, const char *path, struct watcher *watcher, uint64_t *hash,
                      struct diagnostics *diagnostics)
{
    if (file_is_absent(path))
        return true;
    struct text bytes = {0};
    bool ok = file_read(path, MAX_FILE_BYTES, &bytes, diagnostics) && part->load(watcher, path, &bytes, diagnostics);
    if (ok && hash)
        *hash = hash_bytes(HASH_START, bytes.bytes, bytes.size);
    text_free(&bytes);
    return ok;
}

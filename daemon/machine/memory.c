#include "daemon/machine/memory.h"

#include <stdlib.h>

#include "core/base/hash.h"
#include "daemon/machine/own_file.h"

static const double SAVE_INTERVAL_S = 10;

bool memory_files_load(struct memory_files *files, const char *data_dir, const char *machine, struct watcher *watcher)
{
    *files = (struct memory_files){.machine = machine, .saved_s = -INFINITY};
    for (int i = 0; i < MEMORY_PART_COUNT; i++) {
        files->paths[i] = own_file_path(data_dir, machine, memory_parts[i].file_name);
        if (!files->paths[i])
            return false;
        struct diagnostics diagnostics = {0};
        if (!memory_part_read(&memory_parts[i], files->paths[i], watcher, i == 0 ? &files->learned_hash : NULL,
                              &diagnostics))
            own_file_set_aside(machine, files->paths[i], &diagnostics, "learning afresh");
        files->saved_revisions[i] = memory_parts[i].revision(watcher);
        diag_free(&diagnostics);
    }
    return true;
}

void memory_files_save(struct memory_files *files, const struct watcher *watcher, struct scribe *scribe, double now_s)
{
    if (now_s - files->saved_s < SAVE_INTERVAL_S)
        return;
    for (int i = 0; i < MEMORY_PART_COUNT; i++) {
        unsigned long revision = memory_parts[i].revision(watcher);
        if (revision == files->saved_revisions[i])
            continue;
        files->saved_s = now_s;
        struct text bytes = {0};
        if (memory_parts[i].save(watcher, &bytes)) {
            files->saved_revisions[i] = revision;
            if (i == 0)
                files->learned_hash = hash_bytes(HASH_START, bytes.bytes, bytes.size);
            scribe_save(scribe, files->machine, files->paths[i], &bytes);
        }
        text_free(&bytes);
    }
}

void memory_files_free(struct memory_files *files)
{
    for (int i = 0; i < MEMORY_PART_COUNT; i++)
        free(files->paths[i]);
}

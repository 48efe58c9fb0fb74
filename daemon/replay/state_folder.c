#include "daemon/replay/state_folder.h"

#include <stdlib.h>

#include "daemon/files/file.h"
#include "daemon/machine/memory_part.h"

bool state_folder_load(const char *folder, struct watcher *watcher, struct diagnostics *diagnostics)
{
    bool ok = file_make_folder(folder, diagnostics);
    for (size_t i = 0; ok && i < MEMORY_PART_COUNT; i++) {
        char *path = text_format("%s/%s", folder, memory_parts[i].file_name);
        ok = path ? memory_part_read(&memory_parts[i], path, watcher, NULL, diagnostics)
                  : diag_out_of_memory(diagnostics);
        free(path);
    }
    return ok;
}

bool state_folder_save(const char *folder, const struct watcher *watcher, struct diagnostics *diagnostics)
{
    bool ok = true;
    for (size_t i = 0; ok && i < MEMORY_PART_COUNT; i++) {
        struct text bytes = {0};
        char *path = text_format("%s/%s", folder, memory_parts[i].file_name);
        ok = path && memory_parts[i].save(watcher, &bytes) ? file_replace(path, bytes.bytes, bytes.size, diagnostics)
                                                           : diag_out_of_memory(diagnostics);
        text_free(&bytes);
        free(path);
    }
    return ok;
}

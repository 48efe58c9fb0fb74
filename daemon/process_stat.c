#include "daemon/process_stat.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/files/file.h"

/* The fields, as proc(5) numbers them. */
enum {
    FIELD_NAME = 2,
    FIELD_STATE = 3,
    FIELD_USER_TICKS = 14,
    FIELD_SYSTEM_TICKS = 15,
    FIELD_THREADS = 20,
    FIELD_START_TICKS = 22,
    FIELD_RESIDENT_PAGES = 24,
    MAX_FILE_BYTES = 4096
};

static double seconds_of(const char *ticks)
{
    return strtod(ticks, NULL) / (double)sysconf(_SC_CLK_TCK);
}

/* The name may hold blanks and brackets, so the count starts at its end. */
static bool parse(char *line, struct process_stat *stat)
{
    const char *fields[FIELD_RESIDENT_PAGES + 1] = {0};
    char *rest = strrchr(line, ')');
    for (int number = FIELD_NAME; number <= FIELD_RESIDENT_PAGES; number++)
        if (!(fields[number] = strsep(&rest, " ")))
            return false;
    *stat = (struct process_stat){
        .resident_bytes = strtoull(fields[FIELD_RESIDENT_PAGES], NULL, 10) * (size_t)sysconf(_SC_PAGESIZE),
        .cpu_s = seconds_of(fields[FIELD_USER_TICKS]) + seconds_of(fields[FIELD_SYSTEM_TICKS]),
        .started_s = seconds_of(fields[FIELD_START_TICKS]),
        .thread_count = (int)strtol(fields[FIELD_THREADS], NULL, 10),
        .wants_processor = fields[FIELD_STATE][0] == 'R',
    };
    return true;
}

bool process_stat_read(pid_t pid, struct process_stat *stat)
{
    char *path = pid == 0 ? strdup("/proc/self/stat") : text_format("/proc/%ld/stat", (long)pid);
    struct text line = {0};
    struct diagnostics ignored = {0};
    bool ok = path && file_read(path, MAX_FILE_BYTES, &line, &ignored) && line.size > 0 && parse(line.bytes, stat);
    diag_free(&ignored);
    text_free(&line);
    free(path);
    return ok;
}

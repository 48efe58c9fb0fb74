/* Notes say what happened to a machine's watcher besides its samples, so that `replay` can do the same. A sample's
 * notes are JSON objects, one on each line, and apply before it. docs/recordings.md lists their fields. */
#pragma once

#include <cjson/cJSON.h>

#include "core/watch/snapshot.h"
#include "daemon/library/library.h"

/* These append a line to `notes`, in which a shortage of memory shows. */

/* `is_start`: the watcher's state does not follow from the samples before. `sample_count` is of the daemon's run. */
void notes_add_snapshot(struct text *notes, struct watcher *watcher, const struct job_match *match, bool is_start,
                        uint64_t sample_count);
void notes_add_follow(struct text *notes, const struct job_match *match);
void notes_add_renewal(struct text *notes, int tool);
void notes_add_tool_table(struct text *notes, const char *name, const struct text *bytes);

/* `notes` may be NULL. */
bool notes_have_snapshot(const char *notes);

/* A plan that the daemon followed. The texts are the note's. */
struct noted_plan {
    const char *job; /* its name; NULL where there was no plan */
    const char *revision;
    const char *program_file;
    size_t program;
    const char *settings_hash;
    struct nc_settings nc;
};

enum note_kind {
    NOTE_OF_LATER_VERSION,
    NOTE_SNAPSHOT,
    NOTE_FOLLOW,
    NOTE_RENEWAL,
    NOTE_TOOL_TABLE
};

struct note {
    enum note_kind kind;
    struct noted_plan plan; /* of a snapshot too */
    bool is_start;
    bool is_whole;
    uint64_t sample_count;
    int tool;
    const char *name;  /* of the tool table */
    struct text bytes; /* of that, or of the snapshot */
    cJSON *json;
};

/* False where the line is no note. Free it either way. */
bool note_read(struct note *note, const char *line, size_t length);
void note_free(struct note *note);
/* As in a noted plan, for the caller to free. */
char *notes_hash_settings(const struct watch_settings *settings);

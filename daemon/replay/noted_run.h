/* Does to a replay's watcher what the daemon did to its own, by the notes in an exported recording. */
#pragma once

#include "daemon/recording/note_cells.h"
#include "daemon/replay/jobs.h"

/* A row that waits for the rest of its notes. It owns the sample's texts. */
struct waiting_row {
    struct sample sample;
    long line;
};

/* Set the first group, and start the rest from 0. */
struct noted_run {
    struct watcher *watcher;
    struct replay_jobs *jobs;
    const char *path;
    /* Takes each row of the recording once its notes have been applied. */
    bool (*on_sample)(void *context, const struct sample *sample);
    void *context;
    struct diagnostics *diagnostics;

    bool is_in_charge; /* a note has said which plan is followed */
    bool has_had_plan; /* the daemon has */
    bool is_astray;    /* the watcher may no longer be as the daemon's was, and the next snapshot is to mend that */
    bool lacks_references;
    uint64_t sample_count; /* as the daemon counted them */
    unsigned warned;

    long line;
    enum cell_news news; /* of the present row's cell */
    struct text batch;
    struct waiting_row *rows;
    size_t row_count;
    size_t row_capacity;
};

/* For each row its cell, and then its sample. All are false after an error. Damaged notes get only a warning. */
bool noted_run_take_cell(struct noted_run *run, const char *cell, long line);
bool noted_run_take_sample(struct noted_run *run, const struct sample *sample);
bool noted_run_finish(struct noted_run *run);
void noted_run_free(struct noted_run *run);

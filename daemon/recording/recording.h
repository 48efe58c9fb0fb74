/* Recordings of a machine: CSV or SHDR, gzipped or not. */
#pragma once

#include "adapters/source.h"

struct recording_listener {
    /* Returns false to end the reading, having reported why. */
    bool (*on_sample)(void *context, const struct sample *sample);
    void *context;
    /* Where the file has a column of notes, this gets each row's cell before its sample. It may be NULL. */
    bool (*on_notes)(void *context, const char *cell, long line);
};

/* Hands on one sample for each row of a CSV file, or for each moment of an SHDR log. False after an error. */
bool recording_read(const char *path, const struct signal_choice *choices, size_t choice_count,
                    const struct recording_listener *listener, struct diagnostics *diagnostics);

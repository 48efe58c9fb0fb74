/* Carries notes and a lead-in in one further column of a CSV recording, in cells that a spreadsheet can hold. A batch
 * of pieces runs on over as many rows as it needs. docs/recordings.md has the format. */
#pragma once

#include "core/base/text.h"

#define NOTES_COLUMN "replay_notes"

enum piece_kind {
    PIECE_NOTES = 'n',
    PIECE_LEAD_IN = 'l' /* a packed table of samples from before the first row, with their notes */
};

/* Start from {0}, and free `unwritten`. */
struct note_cells {
    struct text unwritten;
    size_t written_size;
    size_t row_count; /* that the present batch has run over */
};

/* For the row whose cell is written next. */
void note_cells_add(struct note_cells *cells, enum piece_kind kind, const void *bytes, size_t size);
/* Appends a row's cell, which is mostly empty and never needs quoting. A shortage of memory shows in `csv`. */
void note_cells_write(struct note_cells *cells, bool is_last_row, struct text *csv);

enum cell_news {
    CELL_ENDS_BATCH, /* as an empty one does */
    CELL_GOES_ON,
    CELL_OF_LATER_VERSION,
    CELL_DAMAGED
};

/* Appends the cell's part to `batch`. */
enum cell_news note_cell_read(const char *cell, struct text *batch);

/* Start from {0}, and free `bytes`. */
struct piece {
    size_t row; /* from the batch's first */
    enum piece_kind kind;
    struct text bytes;
};

/* Reads the piece at `*at` in a batch, and moves on. False where it is damaged. */
bool piece_read(struct piece *piece, const char **at);

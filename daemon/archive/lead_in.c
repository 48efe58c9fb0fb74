#include "daemon/archive/lead_in.h"

#include <string.h>

#include "core/base/array.h"
#include "daemon/archive/row.h"
#include "daemon/files/file.h"

enum {
    MOST_TOOL_TABLE_BYTES = 1 << 20
};

/* Snapshots are some minutes apart; seconds with a fast source, and hours where they are large. */
static const double LOOK_BACK_S[] = {30, 900, 4 * 3600, 24 * 3600};

/* Of the last snapshot in the period, counted in its samples; or -1. */
static long find_snapshot(struct archive_reader *reader, struct diagnostics *diagnostics)
{
    long found = -1;
    const struct table_reader *row;
    for (long index = 0; reader && (row = archive_reader_next(reader, diagnostics)); index++)
        found = notes_have_snapshot(table_word(row, ROW_NOTES)) ? index : found;
    return found;
}

static void add_table(struct note_cells *cells, struct table_writer *writer)
{
    struct text packed = {0};
    if (writer->row_count > 0 && table_pack(writer, &packed))
        note_cells_add(cells, PIECE_LEAD_IN, packed.bytes, packed.size);
    cells->unwritten.failed |= packed.failed;
    text_free(&packed);
    table_clear(writer);
}

/* `values` has the row before. */
static void copy_row(struct table_writer *writer, double *values, const struct table_reader *row)
{
    static const enum row_column texts[] = {ROW_PROGRAM, ROW_CONTROL_ALARM, ROW_NOTES};
    double words[ARRAY_LENGTH(texts)];
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
        words[i] = table_add_word(writer, table_word(row, texts[i]), writer->row_count > 0 ? values[texts[i]] : NAN);
    memcpy(values, row->values, ROW_COLUMN_COUNT * sizeof *values);
    for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
        values[texts[i]] = words[i];
    /* What the daemon made of the sample is not needed. */
    values[ROW_CLOCK_OFFSET] = NAN;
    for (size_t column = ROW_PLACED_LINE; column <= ROW_BAND_HIGH; column++)
        values[column] = NAN;
    table_add_row(writer, values);
}

static void copy_samples(struct note_cells *cells, struct archive_reader *reader, long first,
                         struct diagnostics *diagnostics)
{
    struct table_writer writer = {.layout = &ROW_LAYOUT};
    double values[ROW_COLUMN_COUNT] = {0};
    const struct table_reader *row;
    for (long index = 0; reader && (row = archive_reader_next(reader, diagnostics)); index++) {
        if (writer.row_count == TABLE_MAX_ROWS)
            add_table(cells, &writer);
        if (index >= first)
            copy_row(&writer, values, row);
    }
    add_table(cells, &writer);
    table_free(&writer);
}

void lead_in_add_samples(struct note_cells *cells, struct archive *archive, size_t machine, double until_s)
{
    struct diagnostics ignored = {0};
    long first = -1;
    for (size_t i = 0; i < ARRAY_LENGTH(LOOK_BACK_S) && first < 0; i++) {
        struct period period = {fmax(0, until_s - LOOK_BACK_S[i]), until_s};
        struct archive_reader *reader = archive_reader_open(archive, machine, TIER_SAMPLES, period);
        first = find_snapshot(reader, &ignored);
        archive_reader_close(reader);
        reader = first >= 0 ? archive_reader_open(archive, machine, TIER_SAMPLES, period) : NULL;
        copy_samples(cells, reader, first, &ignored);
        archive_reader_close(reader);
    }
    diag_free(&ignored);
}

void lead_in_add_tools(struct note_cells *cells, const char *path)
{
    struct diagnostics ignored = {0};
    struct text bytes = {0};
    struct text notes = {0};
    if (path && file_read(path, MOST_TOOL_TABLE_BYTES, &bytes, &ignored))
        notes_add_tool_table(&notes, file_base_name(path), &bytes);
    if (notes.size > 0 && !notes.failed)
        note_cells_add(cells, PIECE_NOTES, notes.bytes, notes.size);
    text_free(&notes);
    text_free(&bytes);
    diag_free(&ignored);
}

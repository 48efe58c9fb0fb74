#include "daemon/archive/export.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "adapters/signals/signal.h"
#include "core/base/array.h"
#include "daemon/archive/lead_in.h"
#include "daemon/archive/row.h"
#include "daemon/decimal.h"
#include "daemon/files/cells.h"
#include "daemon/log.h"

static const struct {
    enum signal signal;
    enum row_column column;
} SIGNALS[] = {
    {SIGNAL_TIME, ROW_SOURCE_TIME},
    {SIGNAL_X, ROW_X},
    {SIGNAL_Y, ROW_Y},
    {SIGNAL_Z, ROW_Z},
    {SIGNAL_RPM, ROW_RPM},
    {SIGNAL_LOAD, ROW_LOAD},
    {SIGNAL_FEED, ROW_FEED},
    {SIGNAL_LINE, ROW_LINE},
    {SIGNAL_TOOL, ROW_TOOL},
    {SIGNAL_STATE, ROW_STATE},
    {SIGNAL_PROGRAM, ROW_PROGRAM},
    {SIGNAL_CONTROL_ALARM, ROW_CONTROL_ALARM},
};

/* For people; replay passes over them. They are the columns from ROW_FRICTION on, and then the computer's clock. */
static const char FURTHER_HEADINGS[] = "friction,predicted,band_low,band_high,recorded_at";

struct csv_export {
    struct archive_reader *reader;
    struct text csv;
    size_t sent_size;
    struct note_cells notes;
    bool is_row_open; /* its last cell is written once it is known whether another row follows */
};

static void write_cell(struct text *csv, const struct table_reader *row, size_t column)
{
    double value = row->values[column];
    if (column == ROW_PROGRAM || column == ROW_CONTROL_ALARM) {
        cell_append_text(csv, table_word(row, column));
    } else if (column != ROW_STATE) {
        decimal_append(csv, value, ROW_LAYOUT.column(column).decimals);
    } else if (value > RUN_UNKNOWN && value <= RUN_IDLE) {
        const char *name = run_state_name((enum run_state)value);
        text_append(csv, name, strlen(name));
    }
    text_append(csv, ",", 1);
}

static void write_row(struct text *csv, const struct table_reader *row)
{
    for (size_t i = 0; i < ARRAY_LENGTH(SIGNALS); i++)
        write_cell(csv, row, SIGNALS[i].column == ROW_FEED ? row_feed_column(row->values) : SIGNALS[i].column);
    for (size_t column = ROW_FIRST_READING; column < ROW_COLUMN_COUNT; column++)
        write_cell(csv, row, column);
    for (size_t column = ROW_FRICTION; column <= ROW_BAND_HIGH; column++)
        write_cell(csv, row, column);
    long long unix_ms = llround(row_unix_s(row->values) * 1000);
    struct tm utc;
    if (gmtime_r(&(time_t){unix_ms / 1000}, &utc))
        text_appendf(csv, "%04d-%02d-%02dT%02d:%02d:%02d.%03lldZ", utc.tm_year + 1900, utc.tm_mon + 1, utc.tm_mday,
                     utc.tm_hour, utc.tm_min, utc.tm_sec, unix_ms % 1000);
    text_append(csv, ",", 1);
}

/* `row` is NULL at the end. */
static void go_on_to(struct csv_export *self, const struct table_reader *row)
{
    if (self->is_row_open) {
        note_cells_write(&self->notes, !row, &self->csv);
        text_append(&self->csv, "\n", 1);
    }
    self->is_row_open = row != NULL;
    if (!row)
        return;
    write_row(&self->csv, row);
    const char *notes = table_word(row, ROW_NOTES);
    if (notes)
        note_cells_add(&self->notes, PIECE_NOTES, notes, strlen(notes));
}

static void write_heading(struct text *csv)
{
    for (size_t i = 0; i < ARRAY_LENGTH(SIGNALS); i++)
        text_appendf(csv, "%s,", signal_name(SIGNALS[i].signal));
    for (int reading = 0; reading < READING_COUNT; reading++)
        text_appendf(csv, "%s,", reading_name(reading));
    text_appendf(csv, "%s,%s\n", FURTHER_HEADINGS, NOTES_COLUMN);
}

struct csv_export *export_open(struct archive *archive, size_t machine, struct period period, const char *tool_table,
                               struct diagnostics *diagnostics)
{
    struct csv_export *self = calloc(1, sizeof *self);
    if (self)
        self->reader = archive_reader_open(archive, machine, TIER_SAMPLES, period);
    const struct table_reader *first = NULL;
    if (self && self->reader)
        first = archive_reader_next(self->reader, diagnostics);
    else
        diag_out_of_memory(diagnostics);
    if (!first) {
        export_close(self);
        return NULL;
    }
    write_heading(&self->csv);
    lead_in_add_tools(&self->notes, tool_table);
    if (!notes_have_snapshot(table_word(first, ROW_NOTES)))
        lead_in_add_samples(&self->notes, archive, machine, period.from_s);
    go_on_to(self, first);
    return self;
}

static bool write_more(struct csv_export *self, size_t wanted_size)
{
    struct diagnostics diagnostics = {0};
    text_clear(&self->csv);
    self->sent_size = 0;
    while (self->csv.size < wanted_size && !self->csv.failed && self->is_row_open)
        go_on_to(self, archive_reader_next(self->reader, &diagnostics));
    bool ok = diagnostics.error_count == 0;
    log_diagnostics("samples", &diagnostics);
    return ok;
}

ssize_t export_read(struct csv_export *self, char *buffer, size_t size)
{
    if ((self->sent_size == self->csv.size && !self->csv.failed && !write_more(self, size)) || self->csv.failed)
        return -1;
    size_t left = self->csv.size - self->sent_size;
    size_t count = left < size ? left : size;
    memcpy(buffer, self->csv.bytes + self->sent_size, count);
    self->sent_size += count;
    return (ssize_t)count;
}

void export_close(struct csv_export *self)
{
    if (!self)
        return;
    archive_reader_close(self->reader);
    text_free(&self->csv);
    text_free(&self->notes.unwritten);
    free(self);
}

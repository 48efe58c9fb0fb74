#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "adapters/signals/value.h"
#include "daemon/files/cells.h"
#include "daemon/recording/formats.h"
#include "daemon/recording/local_time.h"
#include "daemon/recording/note_cells.h"

static const double assumed_interval_s = 0.2;
static const double seconds_per_day = 86400;

struct csv {
    struct line_reader *lines;
    struct board *board;
    char separator;
    char decimal_mark; /* 0 until a number has shown it */
    struct cells header;
    struct cells cells;
    struct text row;
    long row_line;
    size_t columns[BOARD_CHANNEL_LIMIT + SIGNAL_COUNT]; /* of each channel */
    size_t needed_count;                                /* of cells, to reach the last column that is read */
    bool has_notes;
    size_t notes_column;
    const struct channel *time_channel;
    double time_s;
    double days_s; /* added to times of day that have passed midnight */
    struct local_calendar calendar;
    long sample_count;
};

size_t csv_header_score(struct board *board, const char *line, char *separator)
{
    struct cells cells = {0};
    size_t best = 0;
    for (const char *candidate = ",;\t| "; *candidate; candidate++) {
        size_t score = 0;
        if (cells_split(&cells, line, *candidate) == CELLS_OK)
            for (size_t i = 0; i < cells.count; i++)
                score += board_offer_by_name(board, cells.items[i], NAMING_COLUMNS);
        board_clear(board);
        bool may_be_prose = *candidate == ' ' && score < cells.count;
        if (score > best && !may_be_prose) {
            best = score;
            *separator = *candidate;
        }
    }
    cells_free(&cells);
    return best;
}

static bool read_header(struct csv *csv, const struct csv_header *header)
{
    struct line_reader *lines = csv->lines;
    struct board *board = csv->board;
    if (cells_split(&csv->header, header->line.bytes, csv->separator) != CELLS_OK)
        return diag_out_of_memory(lines->diagnostics);
    for (size_t column = 0; column < csv->header.count; column++) {
        const char *name = csv->header.items[column];
        if (strcmp(name, NOTES_COLUMN) == 0) {
            csv->has_notes = true;
            csv->notes_column = column;
            continue;
        }
        if (board_find(board, name))
            return diag_error(lines->diagnostics, lines->path, header->number, "two columns are named '%s'", name);
        size_t first = board->count;
        board_offer_by_name(board, name, NAMING_COLUMNS);
        if (board->count >= BOARD_CHANNEL_LIMIT)
            return diag_error(lines->diagnostics, lines->path, header->number, "more than %d columns hold signals",
                              BOARD_CHANNEL_LIMIT);
        for (size_t i = first; i < board->count; i++) {
            csv->columns[i] = column;
            csv->needed_count = column + 1;
        }
    }
    enum signal unmet = board_unmet_choice(board);
    if (unmet != SIGNAL_COUNT)
        return diag_error(lines->diagnostics, lines->path, header->number, "there is no column '%s' to read %s from",
                          board->choices[unmet].key, signal_name(unmet));
    csv->time_channel = board_channel(board, SIGNAL_TIME);
    if (!csv->time_channel)
        diag_warning(lines->diagnostics, lines->path, header->number,
                     "no time column, so rows are taken to be %g s apart; name one with --signal time=NAME",
                     assumed_interval_s);
    return true;
}

/* Splits the present line, and those after it while a quoted cell is open. */
static bool read_row(struct csv *csv)
{
    struct line_reader *lines = csv->lines;
    csv->row_line = lines->number;
    enum cells_result result = cells_split(&csv->cells, lines->line.bytes, csv->separator);
    text_clear(&csv->row);
    if (result == CELLS_OPEN_QUOTE)
        text_append(&csv->row, lines->line.bytes, lines->line.size);
    for (int extra_lines = 0; result == CELLS_OPEN_QUOTE; extra_lines++) {
        if (extra_lines == 100 || !lines_next(lines))
            return diag_error(lines->diagnostics, lines->path, csv->row_line, "a quotation mark is not closed");
        result = text_appendf(&csv->row, "\n%s", lines->line.bytes)
                     ? cells_split(&csv->cells, csv->row.bytes, csv->separator)
                     : CELLS_NO_MEMORY;
    }
    return result == CELLS_OK || diag_out_of_memory(lines->diagnostics);
}

static bool repeats_header(const struct csv *csv)
{
    for (size_t i = 0; i < csv->header.count; i++)
        if (i >= csv->cells.count || strcmp(csv->cells.items[i], csv->header.items[i]) != 0)
            return false;
    return true;
}

static void learn_decimal_mark(struct csv *csv)
{
    for (size_t i = 0; i < csv->board->count && !csv->decimal_mark; i++) {
        const struct channel *channel = &csv->board->channels[i];
        if (channel->meaning.signal <= SIGNAL_FEED && !channel->meaning.is_point)
            csv->decimal_mark = cell_decimal_mark(csv->cells.items[csv->columns[i]]);
    }
}

/* What `1,234` or `1.234` means. Times, positions and loads come with three decimals far more often than in whole
 * thousands; for speeds, feeds and lines the file's other numbers decide, or else its separator. */
static char usual_mark(const struct csv *csv, enum signal signal, const char *cell)
{
    bool runs_to_thousands = signal == SIGNAL_RPM || signal == SIGNAL_FEED || signal == SIGNAL_LINE;
    if (!runs_to_thousands && csv->decimal_mark != '.')
        return strchr(cell, ',') ? ',' : '.';
    return csv->decimal_mark ? csv->decimal_mark : csv->separator == ';' && strchr(cell, ',') ? ',' : 0;
}

static bool read_time(struct csv *csv, char *cell)
{
    double time_s;
    bool had_date = csv->calendar.has_date;
    if (value_read_timestamp(cell, &time_s) || local_time_read(&csv->calendar, cell, &time_s)) {
        if (!had_date && csv->calendar.order_is_guessed)
            diag_warning(csv->lines->diagnostics, csv->lines->path, csv->row_line,
                         "'%.40s' is read with its month first; either way the times between rows are right", cell);
        if (time_s < seconds_per_day && time_s + csv->days_s < csv->time_s - seconds_per_day / 2)
            csv->days_s += seconds_per_day;
        csv->time_s = time_s + csv->days_s;
        return true;
    }
    cell_make_plain_number(cell, usual_mark(csv, SIGNAL_TIME, cell));
    if (value_is_unavailable(cell)) {
        diag_warning(csv->lines->diagnostics, csv->lines->path, csv->row_line,
                     "the row has no time, and takes that of the row before");
        return true;
    }
    if (!text_to_number(cell, &time_s))
        return false;
    time_s *= csv->time_channel->meaning.scale;
    bool is_unix_milliseconds = time_s > 1e11;
    csv->time_s = is_unix_milliseconds ? time_s / 1000 : time_s;
    return fabs(csv->time_s) < 1e11;
}

static bool read_cell(struct csv *csv, size_t index)
{
    const struct channel *channel = &csv->board->channels[index];
    enum signal signal = channel->meaning.signal;
    char *cell = csv->cells.items[csv->columns[index]];
    const char *expected = signal == SIGNAL_STATE     ? "running, hold or idle"
                           : signal >= SIGNAL_TAPPING ? "1 or 0"
                                                      : "a number in range";
    if (signal == SIGNAL_TIME) {
        if (channel != csv->time_channel || read_time(csv, cell))
            return true;
        expected = "seconds or a time such as 2024-05-17T21:30:00.2";
    } else if (signal <= SIGNAL_TOOL && !channel->meaning.is_point &&
               !cell_make_plain_number(cell, usual_mark(csv, signal, cell))) {
        expected = "a clear number: its comma may mark decimals or thousands, so save it without separators";
    } else {
        bool was_misnamed = channel->is_misnamed;
        bool ok = board_set_channel(csv->board, index, cell);
        if (channel->is_misnamed && !was_misnamed)
            diag_warning(csv->lines->diagnostics, csv->lines->path, csv->row_line,
                         "column '%s' holds words, so it is not read as %s", channel->key, signal_name(signal));
        if (ok)
            return true;
        const struct channel *used = board_channel(csv->board, signal);
        if (used != channel && used && used->has_shown)
            return true;
    }
    for (char *c = cell; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = '?';
    return diag_error(csv->lines->diagnostics, csv->lines->path, csv->row_line, "column '%s' holds '%.40s', not %s",
                      channel->key, cell, expected);
}

static bool has_surplus_cells(const struct csv *csv)
{
    for (size_t i = csv->header.count; i < csv->cells.count; i++)
        if (*csv->cells.items[i])
            return true;
    return false;
}

/* Spreadsheets count days from 1900. Read as seconds, such times would pack a whole night into one. */
static bool counts_days(double before, double after)
{
    return before > 36526 && after < 73051 && after > before && after - before < 1e-4;
}

static bool take_row(struct csv *csv, const struct recording_listener *listener)
{
    struct line_reader *lines = csv->lines;
    if (csv->cells.count < csv->needed_count && lines->unterminated) {
        diag_warning(lines->diagnostics, lines->path, csv->row_line, "the last row is cut short, and is left out");
        return true;
    }
    if (csv->cells.count < csv->needed_count || has_surplus_cells(csv))
        return diag_error(lines->diagnostics, lines->path, csv->row_line,
                          "the row has %zu cells but the header has %zu", csv->cells.count, csv->header.count);
    if (!csv->time_channel)
        csv->time_s = (double)csv->sample_count * assumed_interval_s;
    learn_decimal_mark(csv);
    double time_before_s = csv->time_s;
    for (size_t i = 0; i < csv->board->count; i++)
        if (!read_cell(csv, i))
            return false;
    if (csv->board->out_of_memory)
        return diag_out_of_memory(lines->diagnostics);
    if (csv->sample_count == 1 && counts_days(time_before_s, csv->time_s))
        return diag_error(lines->diagnostics, lines->path, csv->row_line,
                          "the times look like a spreadsheet's count of days; if so, add --signal 'time=%s*86400'",
                          csv->time_channel->key);
    csv->sample_count++;
    const char *notes = csv->notes_column < csv->cells.count ? csv->cells.items[csv->notes_column] : "";
    if (csv->has_notes && listener->on_notes && !listener->on_notes(listener->context, notes, csv->row_line))
        return false;
    struct sample sample = board_sample(csv->board, csv->time_s);
    return listener->on_sample(listener->context, &sample);
}

/* To our units; 0 where the cell names no unit of the signal. */
static double unit_scale(enum signal signal, const char *cell)
{
    struct meaning meaning;
    bool is_percentage = signal >= SIGNAL_X_LOAD && signal <= SIGNAL_OF(GAUGE_SPINDLE_OVERRIDE) && signal != SIGNAL_RPM;
    if (is_percentage && strchr(cell, '%') && !strpbrk(cell, "0123456789"))
        return 1;
    bool has_letter = false;
    for (const char *c = cell; *c; c++)
        has_letter |= isalpha((unsigned char)*c) != 0;
    char name[64];
    bool is_unit = has_letter && snprintf(name, sizeof name, "%s %s", signal_name(signal), cell) < (int)sizeof name &&
                   signal_guess(name, NAMING_COLUMNS, &meaning) && meaning.signal == signal;
    return is_unit ? meaning.scale : 0;
}

/* Loggers put one under the header. It has a unit that we know or a dash for none, and holds no number. */
static bool is_row_of_units(const struct csv *csv)
{
    bool names_unit = false;
    if (csv->sample_count > 0 || csv->cells.count < csv->needed_count)
        return false;
    for (size_t i = 0; i < csv->board->count; i++) {
        const char *cell = csv->cells.items[csv->columns[i]];
        bool is_unit = unit_scale(csv->board->channels[i].meaning.signal, cell) > 0;
        if (!is_unit && isdigit((unsigned char)cell[strspn(cell, "+-.")]))
            return false;
        names_unit |= is_unit || strcmp(cell, "-") == 0;
    }
    return names_unit;
}

/* A factor that the user gave holds. A place, a feed or a load in an unknown unit is an error; a gauge in one is left
 * out. */
static bool take_units(struct csv *csv)
{
    for (size_t i = 0; i < csv->board->count; i++) {
        struct channel *channel = &csv->board->channels[i];
        enum signal signal = channel->meaning.signal;
        const char *cell = csv->cells.items[csv->columns[i]];
        bool needs_unit = signal <= SIGNAL_Z || signal == SIGNAL_FEED || signal == SIGNAL_LOAD;
        double scale = unit_scale(signal, cell);
        if (channel->chosen && csv->board->choices[signal].scale != 0)
            continue;
        bool states_unit = cell[strspn(cell, "-[]()")] != '\0';
        if (scale > 0) {
            channel->meaning.scale = scale;
        } else if (states_unit && signal >= SIGNAL_FIRST_GAUGE && signal < SIGNAL_FEED) {
            channel->meaning.scale = NAN;
            diag_warning(csv->lines->diagnostics, csv->lines->path, csv->row_line,
                         "column '%s' is in '%.40s', which is not known, so it is left out", channel->key, cell);
        } else if (states_unit && needs_unit) {
            return diag_error(csv->lines->diagnostics, csv->lines->path, csv->row_line,
                              "column '%s' is in '%.40s', which is not known; add --signal '%s=%s*FACTOR'",
                              channel->key, cell, signal_name(signal), channel->key);
        }
    }
    return true;
}

/* A row that starts with a spreadsheet's error, such as #REF!, is no comment. */
static bool is_comment(const char *line, char separator)
{
    if (line[0] != '#')
        return false;
    const char *after = line + 1 + strspn(line + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    after += *after == '!' || *after == '?';
    return !isupper((unsigned char)line[1]) || *after != separator;
}

bool csv_read(struct line_reader *lines, const struct csv_header *header, struct board *board,
              const struct recording_listener *listener)
{
    struct csv csv = {.lines = lines, .board = board, .separator = header->separator};
    bool ok = read_header(&csv, header);
    while (ok && lines_next(lines)) {
        if (is_comment(lines->line.bytes, csv.separator))
            continue;
        ok = read_row(&csv);
        if (ok && !cells_are_blank(&csv.cells) && !repeats_header(&csv))
            ok = is_row_of_units(&csv) ? take_units(&csv) : take_row(&csv, listener);
    }
    if (ok && !lines->failed && csv.sample_count == 0)
        ok = diag_error(lines->diagnostics, lines->path, 0, "there are no rows under the header");
    cells_free(&csv.header);
    cells_free(&csv.cells);
    text_free(&csv.row);
    return ok && !lines->failed;
}

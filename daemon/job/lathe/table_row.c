/* Makes a lathe's tool of a row of the tool table. */
#include <string.h>

#include "core/base/array.h"
#include "core/nc/notes/lathe/catalogue.h"
#include "core/nc/notes/lathe/description.h"
#include "core/nc/words.h"
#include "daemon/job/lathe/lathe.h"

static const struct size_column {
    enum tool_column column;
    enum lathe_value value;
    const char *what;
    bool is_length;
    double highest;
} size_columns[] = {
    {COLUMN_CORNER_RADIUS, LATHE_NOSE_RADIUS, "a nose radius", true, 25},
    {COLUMN_RADIUS, LATHE_NOSE_RADIUS, "a nose radius", true, 25},
    {COLUMN_DIAMETER, LATHE_DIAMETER, "a diameter", true, 2000},
    {COLUMN_WIDTH, LATHE_WIDTH, "a width", true, 200},
    {COLUMN_FLUTE_LENGTH, LATHE_REACH, "a reach", true, 2000},
    {COLUMN_SHANK_DIAMETER, LATHE_SHANK, "a shank's size", true, 2000},
    {COLUMN_STICKOUT, LATHE_STICKOUT, "a stick-out", true, 2000},
    {COLUMN_HOLDER_DIAMETER, LATHE_HOLDER_DIAMETER, "a holder's diameter", true, 2000},
    {COLUMN_POINT_ANGLE, LATHE_POINT_ANGLE, "a point angle", false, 180},
    {COLUMN_APPROACH, LATHE_APPROACH, "an approach angle", false, 140},
    {COLUMN_FLUTES, LATHE_FLUTES, "a count of flutes", false, 200},
    {COLUMN_TIP, LATHE_TIP, "a tip direction, 0 to 9", false, 9},
};

static struct span span_of(const char *cell)
{
    return span_of_string(cell);
}

/* A lathe's sizes are too small to show their unit, so where the table names none it is the program's. */
static enum unit unit_of(const struct tool_table *table, const struct tool_row *row, enum tool_column column,
                         enum unit program_unit)
{
    const enum unit units[] = {row->cells[COLUMN_UNIT] ? tool_unit_named(row->cells[COLUMN_UNIT]) : UNIT_NONE,
                               table->column_units[column], table->column_units[COLUMN_DIAMETER],
                               table->column_units[COLUMN_CORNER_RADIUS], table->column_units[COLUMN_RADIUS]};
    for (size_t i = 0; i < ARRAY_LENGTH(units); i++)
        if (units[i] == UNIT_MM || units[i] == UNIT_INCH)
            return units[i];
    return program_unit;
}

static bool read_size(const struct size_column *size, const char *cell, enum unit unit, struct account *account)
{
    struct token token = {0};
    if (!tool_cell_read(cell, &token.value, &token.unit))
        return false;
    double value = size->is_length ? token_mm(&token, unit) : token.value;
    /* A control's table has a 0 in every cell that nobody filled. */
    if (value > 0 || size->value == LATHE_TIP)
        account_offer(account, size->value, value);
    return value <= size->highest && (size->value != LATHE_TIP || value == floor(value));
}

static void read_words(const char *cell, enum unit unit, struct account *account)
{
    struct span words = span_of(cell);
    for (int shape = MILL_SHAPE_COUNT; shape < TOOL_SHAPE_COUNT; shape++)
        if (words_match(words, span_of(tool_shape_name(shape))))
            account_offer(account, LATHE_SHAPE, shape);
    if (!catalogue_offer(cell, account))
        description_read(words, unit, account);
}

static bool read_row(const struct tool_table *table, const struct tool_row *row, enum unit program_unit,
                     struct account *account, struct diagnostics *diagnostics)
{
    static const enum tool_column word_columns[] = {COLUMN_SHAPE, COLUMN_INSERT, COLUMN_HOLDER, COLUMN_NAME};
    for (const struct size_column *size = size_columns; size < size_columns + ARRAY_LENGTH(size_columns); size++) {
        const char *cell = row->cells[size->column];
        if (cell && !read_size(size, cell, unit_of(table, row, size->column, program_unit), account))
            return diag_error(diagnostics, table->path, row->line, "'%.40s' is not %s", cell, size->what);
    }
    const char *hand = row->cells[COLUMN_HAND];
    const char *letter = hand ? strchr("RLN", ascii_upper(*hand)) : NULL;
    if (hand && !letter)
        return diag_error(diagnostics, table->path, row->line, "'%.40s' is not a hand; write right, left or neutral",
                          hand);
    if (hand)
        account_offer(account, *letter == 'N' ? LATHE_HAND : LATHE_NAMED_HAND,
                      *letter == 'R'   ? HAND_RIGHT
                      : *letter == 'L' ? HAND_LEFT
                                       : HAND_NEUTRAL);
    for (size_t i = 0; i < ARRAY_LENGTH(word_columns); i++)
        if (row->cells[word_columns[i]])
            read_words(row->cells[word_columns[i]], unit_of(table, row, COLUMN_NAME, program_unit), account);
    /* LinuxCNC keeps a lathe tool's nose as a diameter, beside its direction. */
    if (table->is_linuxcnc && account->values[LATHE_TIP] > 0 && !account_is(account, LATHE_TIP, 7) &&
        account_has(account, LATHE_DIAMETER))
        account->values[LATHE_NOSE_RADIUS] = account->values[LATHE_DIAMETER] / 2;
    if (table->is_linuxcnc && account_is(account, LATHE_TIP, 0))
        account->values[LATHE_TIP] = NAN;
    /* Its directions are counted from the other side of the axis. */
    static const int fanuc_tips[] = {0, 4, 3, 2, 1, 5, 8, 7, 6, 9};
    if (table->is_linuxcnc && account_has(account, LATHE_TIP))
        account->values[LATHE_TIP] = fanuc_tips[(int)account->values[LATHE_TIP]];
    return true;
}

bool lathe_table_find(const struct tool_table *table, int number, enum unit program_unit, struct account *account,
                      struct diagnostics *diagnostics)
{
    *account = account_empty(number, NULL, 0);
    for (const struct tool_row *row = table->rows; row && row < table->rows + table->row_count; row++) {
        if (row->number >= 0 && station_of(row->number) == number) {
            *account = account_empty(number, table->path, row->line);
            return read_row(table, row, program_unit, account, diagnostics);
        }
    }
    return true;
}

#include "daemon/archive/row.h"

#include <string.h>

enum {
    FIRST_ID_OF_OTHER_READINGS = 32,
    FIRST_ID_OF_GAUGES = 64
};

_Static_assert((int)ROW_COLUMN_COUNT <= TABLE_MAX_COLUMNS, "a row fits a table");
_Static_assert((int)ROW_FIRST_READING <= FIRST_ID_OF_OTHER_READINGS, "each column has an id of its own");

/* Beyond this a source's clock is nonsense, and too large to be kept to the microsecond. */
static const double LARGEST_SOURCE_TIME_S = 9e9;

static const double SLOW_FEED = 10;

struct column reading_column(int reading)
{
    int id = reading < GAUGE_COUNT ? FIRST_ID_OF_GAUGES + reading : FIRST_ID_OF_OTHER_READINGS + reading - GAUGE_COUNT;
    return (struct column){id, reading == GAUGE_TOOL_LENGTH ? 4 : reading == GAUGE_POWER ? 3 : 2, false};
}

static struct column describe(size_t index)
{
    static const uint8_t decimals[ROW_FIRST_READING] = {
        [ROW_SOURCE_TIME] = 6, [ROW_CLOCK_OFFSET] = 3, [ROW_X] = 3,        [ROW_Y] = 3,        [ROW_Z] = 3,
        [ROW_RPM] = 1,         [ROW_LOAD] = 2,         [ROW_FEED] = 1,     [ROW_FRICTION] = 1, [ROW_PREDICTED] = 1,
        [ROW_BAND_LOW] = 1,    [ROW_BAND_HIGH] = 1,    [ROW_SLOW_FEED] = 4};
    if (index >= ROW_FIRST_READING)
        return reading_column((int)index - ROW_FIRST_READING);
    return (struct column){index, decimals[index], index == ROW_SOURCE_TIME || (index >= ROW_X && index <= ROW_Z)};
}

const struct table_layout ROW_LAYOUT = {ROW_COLUMN_COUNT, describe};

static double known(long index)
{
    return index < 0 ? NAN : (double)index;
}

void row_fill(double *row, double unix_s, const struct sample *sample, const struct verdict *verdict)
{
    struct sample sane = sample_made_sane(sample);
    double source_s = fabs(sane.time_s) <= LARGEST_SOURCE_TIME_S ? sane.time_s : unix_s;
    const double values[ROW_FIRST_READING] = {
        [ROW_SOURCE_TIME] = source_s,
        [ROW_CLOCK_OFFSET] = unix_s - source_s,
        [ROW_X] = sane.position_mm.x,
        [ROW_Y] = sane.position_mm.y,
        [ROW_Z] = sane.position_mm.z,
        [ROW_RPM] = sane.rpm,
        [ROW_LOAD] = sane.load_pct,
        [ROW_FEED] = sane.feed_mm_min,
        [ROW_LINE] = known(sane.line),
        [ROW_TOOL] = known(sane.tool),
        [ROW_STATE] = sane.state == RUN_UNKNOWN ? NAN : (double)sane.state,
        [ROW_PROGRAM] = row[ROW_PROGRAM],
        [ROW_CONTROL_ALARM] = row[ROW_CONTROL_ALARM],
        [ROW_PLACED_LINE] = verdict->line == sane.line ? NAN : known(verdict->line),
        [ROW_PLACED_TOOL] = verdict->tool == sane.tool ? NAN : known(verdict->tool),
        [ROW_FRICTION] = verdict->friction_pct,
        [ROW_PREDICTED] = verdict->predicted_pct,
        [ROW_BAND_LOW] = verdict->band_low_pct,
        [ROW_BAND_HIGH] = verdict->band_high_pct,
        [ROW_SLOW_FEED] = sane.feed_mm_min > 0 && sane.feed_mm_min < SLOW_FEED ? sane.feed_mm_min : NAN,
        [ROW_NOTES] = row[ROW_NOTES],
    };
    memcpy(row, values, sizeof values);
    struct readings readings = readings_of(sample);
    for (int reading = 0; reading < READING_COUNT; reading++)
        row[ROW_FIRST_READING + reading] = readings_get(&readings, reading);
}

/* To the millisecond, as the offset is. */
double row_unix_s(const double *row)
{
    return round((row[ROW_SOURCE_TIME] + row[ROW_CLOCK_OFFSET]) * 1000) / 1000;
}

enum row_column row_feed_column(const double *row)
{
    return isnan(row[ROW_SLOW_FEED]) ? ROW_FEED : ROW_SLOW_FEED;
}

static int index_in(double value)
{
    return value >= 0 && value <= INT32_MAX ? (int)value : -1;
}

struct sample row_sample(const struct table_reader *row)
{
    const double *values = row->values;
    const double *readings = values + ROW_FIRST_READING;
    int state = index_in(values[ROW_STATE]);
    struct sample sample = {
        .time_s = values[ROW_SOURCE_TIME],
        .position_mm = {values[ROW_X], values[ROW_Y], values[ROW_Z]},
        .rpm = values[ROW_RPM],
        .load_pct = values[ROW_LOAD],
        .feed_mm_min = values[row_feed_column(values)],
        .axis_load_pct = {readings[READING_X_LOAD], readings[READING_Y_LOAD], readings[READING_Z_LOAD]},
        .line = index_in(values[ROW_LINE]),
        .tool = index_in(values[ROW_TOOL]),
        .state = state > RUN_UNKNOWN && state <= RUN_IDLE ? (enum run_state)state : RUN_UNKNOWN,
        .program = table_word(row, ROW_PROGRAM),
        .control_alarm = table_word(row, ROW_CONTROL_ALARM),
        .tapping = readings[READING_TAPPING] == 1,
    };
    memcpy(sample.gauges, readings, sizeof sample.gauges);
    return sample;
}

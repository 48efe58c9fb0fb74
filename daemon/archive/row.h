/* A sample as a row of a table: all that the watcher was given, and what it made of the load. */
#pragma once

#include "core/watch/watcher.h"
#include "daemon/archive/table.h"
#include "daemon/store/readings.h"

/* These numbers are stored. Add new ones just before the readings. */
enum row_column {
    ROW_SOURCE_TIME,
    ROW_CLOCK_OFFSET, /* Unix time less the source's */
    ROW_X,
    ROW_Y,
    ROW_Z,
    ROW_RPM,
    ROW_LOAD,
    ROW_FEED,
    ROW_LINE,
    ROW_TOOL,
    ROW_STATE,
    ROW_PROGRAM,
    ROW_CONTROL_ALARM,
    ROW_PLACED_LINE, /* these two where the watcher knows better than the control */
    ROW_PLACED_TOOL,
    ROW_FRICTION,
    ROW_PREDICTED,
    ROW_BAND_LOW,
    ROW_BAND_HIGH,
    ROW_SLOW_FEED, /* more finely, where it may be one per revolution */
    ROW_NOTES,     /* a text: what happened to the watcher just before this sample (daemon/recording/notes.h) */
    ROW_FIRST_READING,
    ROW_COLUMN_COUNT = ROW_FIRST_READING + READING_COUNT
};

extern const struct table_layout ROW_LAYOUT;

/* Fills all but the three texts, which are left as they were. */
void row_fill(double *row, double unix_s, const struct sample *sample, const struct verdict *verdict);
double row_unix_s(const double *row);
/* The column that has the row's feed most exactly. */
enum row_column row_feed_column(const double *row);
/* What the watcher was given. The texts are the reader's. */
struct sample row_sample(const struct table_reader *row);

/* The column of a further signal. Its id is from 32 to 127, and stays when others are added. */
struct column reading_column(int reading);

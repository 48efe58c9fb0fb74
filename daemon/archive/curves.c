#include "daemon/archive/curves.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/decimal.h"

static double choose_step_s(double least_s)
{
    static const double steps_s[] = {0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5};
    for (size_t i = 0; i < ARRAY_LENGTH(steps_s); i++)
        if (steps_s[i] >= least_s)
            return steps_s[i];
    return ceil(least_s / TREND_STEP_S) * TREND_STEP_S;
}

/* In whole milliseconds, so that a time on a bucket's edge always falls on the same side. */
static int64_t step_number(double time_s, double step_s)
{
    return llround(time_s * 1000) / llround(step_s * 1000);
}

static double step_start_s(int64_t number, double step_s)
{
    return (double)(number * llround(step_s * 1000)) / 1000;
}

static struct period widened(struct period period, double step_s)
{
    int64_t first = step_number(period.from_s, step_s);
    int64_t last = step_number(fmax(period.from_s, period.to_s - 0.001), step_s);
    return (struct period){step_start_s(first, step_s), step_start_s(last + 1, step_s)};
}

static bool has_samples_file(const char *folder, double time_s)
{
    char *path = tier_file_path(folder, TIER_SAMPLES, (int64_t)time_s);
    bool exists = path && access(path, F_OK) == 0;
    free(path);
    return exists;
}

static bool has_stored_trend(struct archive *archive, size_t machine, struct period period,
                             struct diagnostics *diagnostics)
{
    struct archive_reader *reader = archive_reader_open(archive, machine, TIER_TREND, widened(period, TREND_STEP_S));
    bool found = reader && archive_reader_next(reader, diagnostics) && archive_reader_is_on_disk(reader);
    archive_reader_close(reader);
    return found;
}

/* True where part of the period has a trend but no longer its samples. */
static bool is_thinned(struct archive *archive, size_t machine, struct period period, struct diagnostics *diagnostics)
{
    int64_t span_s = tier_file_span_s(TIER_SAMPLES);
    for (int64_t start_s = (int64_t)period.from_s / span_s * span_s; (double)start_s < period.to_s; start_s += span_s) {
        struct period part = {fmax(period.from_s, (double)start_s), fmin(period.to_s, (double)(start_s + span_s))};
        if (!has_samples_file(archive_folder(archive, machine), part.from_s) &&
            has_stored_trend(archive, machine, part, diagnostics))
            return true;
    }
    return false;
}

static void fill_buckets(struct curves *curves, struct archive_reader *reader, enum tier tier, int64_t first,
                         struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < curves->count; i++)
        bucket_clear(&curves->buckets[i]);
    for (const struct table_reader *row; (row = archive_reader_next(reader, diagnostics));) {
        struct bucket single;
        if (tier == TIER_SAMPLES)
            bucket_of_row(&single, row->values);
        const double *values = tier == TIER_SAMPLES ? single.values : row->values;
        int64_t number = step_number(values[BUCKET_TIME], curves->step_s);
        if (number < first || number - first >= (int64_t)curves->count)
            continue;
        struct bucket *bucket = &curves->buckets[number - first];
        bucket->values[BUCKET_TIME] = step_start_s(number, curves->step_s);
        bucket_merge(bucket, values);
    }
}

bool curves_read(struct archive *archive, size_t machine, struct period period, size_t most_buckets,
                 struct curves *curves, struct diagnostics *diagnostics)
{
    size_t errors_before = diagnostics->error_count;
    *curves = (struct curves){.step_s = choose_step_s((period.to_s - period.from_s) / (double)most_buckets)};
    curves->is_thinned = curves->step_s < TREND_STEP_S && is_thinned(archive, machine, period, diagnostics);
    if (curves->is_thinned)
        curves->step_s = TREND_STEP_S;
    enum tier tier = curves->step_s < TREND_STEP_S ? TIER_SAMPLES : TIER_TREND;
    period = widened(period, curves->step_s);
    int64_t first = step_number(period.from_s, curves->step_s);
    curves->count = (size_t)(step_number(period.to_s, curves->step_s) - first);
    curves->buckets = calloc(curves->count, sizeof *curves->buckets);
    struct archive_reader *reader = curves->buckets ? archive_reader_open(archive, machine, tier, period) : NULL;
    if (!reader)
        return diag_out_of_memory(diagnostics);
    fill_buckets(curves, reader, tier, first, diagnostics);
    archive_reader_close(reader);
    return diagnostics->error_count == errors_before;
}

static bool has_values(const struct curves *curves, size_t column)
{
    for (size_t i = 0; i < curves->count; i++)
        if (!isnan(curves->buckets[i].values[column]))
            return true;
    return false;
}

/* Written by hand, since a tree of cJSON would take a hundred bytes and a slow check for each of these many numbers. */
static void write_column(const struct curves *curves, const char *name, size_t column, struct text *out)
{
    int decimals = column == BUCKET_TIME ? 3 : BUCKET_LAYOUT.column(column).decimals;
    bool is_first = true;
    text_appendf(out, "\"%s\":[", name);
    for (size_t i = 0; i < curves->count; i++) {
        const double *values = curves->buckets[i].values;
        if (isnan(values[BUCKET_TIME]))
            continue;
        text_append(out, ",", is_first ? 0 : 1);
        is_first = false;
        size_t size_before = out->size;
        if (column != BUCKET_INTERRUPTED)
            decimal_append(out, values[column], decimals);
        const char *word = column != BUCKET_INTERRUPTED ? "null" : isnan(values[column]) ? "false" : "true";
        if (out->size == size_before)
            text_append(out, word, strlen(word));
    }
    text_appendf(out, "]");
}

bool curves_to_json(const struct curves *curves, struct text *out)
{
    static const char *const names[BUCKET_FIRST_CURVE] = {
        [BUCKET_TIME] = "time", [BUCKET_INTERRUPTED] = "interrupted", [BUCKET_LINE] = "line", [BUCKET_TOOL] = "tool"};
    text_appendf(out, "{\"step\":%.14g,\"thinned\":%s,", curves->step_s, curves->is_thinned ? "true" : "false");
    for (size_t column = 0; column < BUCKET_FIRST_CURVE; column++) {
        write_column(curves, names[column], column, out);
        text_appendf(out, ",");
    }
    const char *separator = "";
    text_appendf(out, "\"curves\":{");
    for (int curve = 0; curve < CURVE_COUNT; curve++) {
        if (!has_values(curves, BUCKET_HIGH(curve)))
            continue;
        text_appendf(out, "%s\"%s\":{", separator, curve_name(curve));
        write_column(curves, "low", BUCKET_LOW(curve), out);
        text_appendf(out, ",");
        write_column(curves, "high", BUCKET_HIGH(curve), out);
        text_appendf(out, "}");
        separator = ",";
    }
    return text_appendf(out, "}}");
}

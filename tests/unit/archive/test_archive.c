#include "tests/support/check.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "core/base/array.h"
#include "daemon/archive/curves.h"
#include "daemon/archive/export.h"
#include "daemon/archive/retention.h"
#include "daemon/files/file.h"
#include "daemon/recording/recording.h"
#include "tests/support/noisy_mill.h"
#include "tests/support/scratch.h"

/* 2026-12-21T00:00:00Z */
static const double T0 = 1797811200;
static const char FIRST_HOUR[] = "2026-12-21T00.samples";
static const char FIRST_DAY[] = "2026-12-21.trend";

static struct {
    struct config *config;
    struct archive *archive;
    struct diagnostics diagnostics;
    struct text path;
    struct text csv;
    struct curves curves;
} rig;

static int set_up(void **state)
{
    char *text = scratch_make(state) == 0 ? text_format("[daemon]\ndata_dir = %s\n[storage]\nsize_limit_mb = 10\n"
                                                        "[machine vmc1]\nsource = shdr://127.0.0.1:1\n",
                                                        (char *)*state)
                                          : NULL;
    rig.config = text ? config_parse("test.conf", text, &rig.diagnostics) : NULL;
    rig.archive = rig.config ? archive_start(rig.config, &rig.diagnostics) : NULL;
    free(text);
    if (rig.archive)
        archive_flush(rig.archive);
    return rig.archive ? 0 : -1;
}

static int tear_down(void **state)
{
    archive_stop(rig.archive);
    config_free(rig.config);
    diag_free(&rig.diagnostics);
    text_free(&rig.path);
    text_free(&rig.csv);
    free(rig.curves.buckets);
    memset(&rig, 0, sizeof rig);
    return scratch_remove(state);
}

static void restart(void)
{
    archive_stop(rig.archive);
    rig.archive = archive_start(rig.config, &rig.diagnostics);
    assert_non_null(rig.archive);
}

/* Valid until the next call. */
static const char *path_of(const char *name)
{
    text_clear(&rig.path);
    assert_true(text_appendf(&rig.path, "%s/%s", archive_folder(rig.archive, 0), name));
    return rig.path.bytes;
}

static void put_file(const char *name, const void *bytes, size_t size)
{
    assert_true(file_make_folder(archive_folder(rig.archive, 0), &rig.diagnostics));
    assert_true(file_replace(path_of(name), bytes, size, &rig.diagnostics));
}

static off_t size_of(const char *name)
{
    struct stat status;
    return stat(path_of(name), &status) == 0 ? status.st_size : -1;
}

static void add_sample(double unix_s, const struct sample *sample)
{
    const struct verdict verdict = {.line = LINE_UNKNOWN,
                                    .tool = TOOL_UNKNOWN,
                                    .friction_pct = 5,
                                    .predicted_pct = 20,
                                    .band_low_pct = 14,
                                    .band_high_pct = 29};
    track_add(archive_track(rig.archive, 0), unix_s, sample, &verdict);
}

static void add_load(double after_s, double load_pct)
{
    struct sample sample = sample_unavailable(after_s);
    sample.load_pct = load_pct;
    sample.line = (long)after_s;
    add_sample(T0 + after_s, &sample);
}

static void add_each_second(int from_s, int to_s)
{
    for (int time_s = from_s; time_s < to_s; time_s++)
        add_load(time_s, 25);
}

static size_t count_samples(double from_s, double to_s)
{
    struct archive_reader *reader =
        archive_reader_open(rig.archive, 0, TIER_SAMPLES, (struct period){T0 + from_s, T0 + to_s});
    size_t count = 0;
    while (archive_reader_next(reader, &rig.diagnostics))
        count++;
    archive_reader_close(reader);
    return count;
}

static const char *export_csv(double from_s, double to_s)
{
    struct csv_export *recording =
        export_open(rig.archive, 0, (struct period){T0 + from_s, T0 + to_s}, NULL, &rig.diagnostics);
    assert_non_null(recording);
    char buffer[777];
    ssize_t count;
    text_clear(&rig.csv);
    while ((count = export_read(recording, buffer, sizeof buffer)) > 0)
        text_append(&rig.csv, buffer, (size_t)count);
    export_close(recording);
    assert_int_equal(count, 0);
    return rig.csv.bytes;
}

static void read_curves(double from_s, double to_s, size_t most_buckets)
{
    free(rig.curves.buckets);
    assert_true(curves_read(rig.archive, 0, (struct period){T0 + from_s, T0 + to_s}, most_buckets, &rig.curves,
                            &rig.diagnostics));
    assert_in_range(rig.curves.count, 1, most_buckets + 1);
}

/* Of curves whose first bucket is not empty. */
static const double *bucket_at(double after_s)
{
    double first_s = rig.curves.buckets[0].values[BUCKET_TIME];
    return rig.curves.buckets[(size_t)((T0 + after_s - first_s) / rig.curves.step_s)].values;
}

static bool compare_with_mill(void *context, const struct sample *got)
{
    struct noisy_mill *mill = context;
    const struct sample *sent = &mill->sample;
    noisy_mill_step(mill);
    assert_near(got->time_s, sent->time_s, 0.6e-6);
    const double pairs[][2] = {{got->position_mm.x, sent->position_mm.x},
                               {got->position_mm.y, sent->position_mm.y},
                               {got->position_mm.z, sent->position_mm.z},
                               {got->rpm, sent->rpm},
                               {got->load_pct, sent->load_pct},
                               {got->feed_mm_min, sent->feed_mm_min},
                               {got->axis_load_pct.y, sent->axis_load_pct.y},
                               {got->gauges[GAUGE_POWER], sent->gauges[GAUGE_POWER]},
                               {got->gauges[GAUGE_RAPID_OVERRIDE], 50}};
    for (size_t i = 0; i < ARRAY_LENGTH(pairs); i++)
        assert_near(pairs[i][0], pairs[i][1], 1e-9);
    assert_true(isnan(got->gauges[GAUGE_TORQUE]) && !got->tapping);
    assert_true(got->line == sent->line && got->tool == sent->tool && got->state == sent->state);
    assert_string_equal(got->program, "O1001");
    return true;
}

static void every_sample_comes_back_through_replays_reader_from_disk_and_memory(void **state)
{
    (void)state;
    const long count = 6000;
    struct noisy_mill mill = noisy_mill_start(T0 - 200, true);
    for (long i = 0; i < count; i++) {
        noisy_mill_step(&mill);
        track_add(archive_track(rig.archive, 0), mill.unix_s, &mill.sample, &mill.verdict);
        if (i == count / 2 + 7)
            restart();
    }
    export_csv(-200, 400);
    put_file("night.csv", rig.csv.bytes, rig.csv.size);

    mill = noisy_mill_start(T0 - 200, true);
    struct recording_listener listener = {compare_with_mill, &mill, NULL};
    assert_true(recording_read(path_of("night.csv"), NULL, 0, &listener, &rig.diagnostics));
    assert_int_equal(rig.diagnostics.count, 0);
    assert_int_equal(mill.step_count, count);

    archive_flush(rig.archive);
    assert_true((double)archive_health(rig.archive).bytes / (double)count * 10 * SECONDS_PER_DAY < 20e6);
}

static void a_recording_holds_texts_as_text_and_only_its_period(void **state)
{
    (void)state;
    struct sample sample = sample_unavailable(1e300);
    sample.program = "=cmd(\"x\"),@y";
    sample.position_mm.x = -0.04;
    sample.position_mm.y = INFINITY;
    sample.load_pct = 32767;
    add_load(9.999, 1);
    add_sample(T0 + 10, &sample);
    add_load(11, 1);
    assert_string_equal(strchr(export_csv(10, 11), '\n') + 1,
                        "1797811210,-0.04,,,,,,,,,\"'=cmd(\"\"x\"\"),'@y\",,,,,,,,,,,,,,,,,,5,20,14,29,"
                        "2026-12-21T00:00:10.000Z,\n");
    assert_null(export_open(rig.archive, 0, (struct period){T0 + 12, T0 + 99}, NULL, &rig.diagnostics));
    assert_int_equal(rig.diagnostics.count, 0);
}

/* Made from docs/storage.md by another program. The first has a column that no version knows. */
static const char SAMPLES_OF_VERSION_1[] =
    "\x43\x57\x53\x42\x41\x13\xc2\x14\x01\x00\x00\x00\x61\x00\x00\x00\x56\x00\x00\x00\x00\x35\xc9\x01\x07\x00\x00\x00"
    "\x00\x00\x00\x00\x78\x9c\x01\x56\x00\xa9\xff\x03\x06\x4f\x31\x30\x30\x31\x00\x00\x0d\x09\x82\x84\xaf\x5f\x81\xcf"
    "\x96\x5f\x02\x01\x06\x08\xc2\xe5\xa2\xde\xd2\x68\x02\x02\x02\x07\x05\xb9\x17\xa2\x1f\x02\x06\x04\x05\xc6\x13\x00"
    "\xf5\x03\x08\x00\x03\x54\x02\x04\x0a\x00\x03\x04\x02\x04\x0b\x00\x03\x02\x01\x02\x22\x04\x04\xf2\x2e\x02\x02\x44"
    "\x06\x04\xd4\x24\x02\x02\xc8\x01\x00\x03\x0c\x0c\x0c\x89\xb2\x11\x98";
static const char TREND_OF_VERSION_1[] =
    "\x43\x57\x53\x42\xe0\x41\x73\x5d\x01\x00\x00\x00\x2b\x00\x00\x00\x24\x00\x00\x00\x00\x35\xc9\x01\x07\x00\x00\x00"
    "\x00\x00\x00\x00\x78\x9c\x63\x64\x60\x60\x60\x6d\xda\x70\x78\x13\x2f\x13\x03\x63\x08\x0b\x0b\xd3\x25\x7e\x56\x16"
    "\xa6\x63\xc2\x1d\x8c\x6c\x4c\x8b\xe4\x3b\x81\xe4\x15\x15\x00\x87\xc9\x07\xbd";

static void version_1_is_read(void **state)
{
    (void)state;
    put_file(FIRST_HOUR, SAMPLES_OF_VERSION_1, sizeof SAMPLES_OF_VERSION_1 - 1);
    put_file(FIRST_DAY, TREND_OF_VERSION_1, sizeof TREND_OF_VERSION_1 - 1);
    assert_string_equal(
        strchr(export_csv(0, 60), '\n') + 1,
        "100,-1.5,,,,12.5,,41,,running,\"O1001\",,,,,,2.345,,,,,,,,,,30,,,,,,2026-12-21T00:00:00.000Z,\n"
        "100.2,-1,,,,,,41,,running,\"O1001\",,,,,,2.345,,,,,,,,,,30,,,,,,2026-12-21T00:00:00.200Z,\n"
        "100.4,-0.5,,,,10,,42,,hold,\"O1001\",,,,,,2.345,,,,,,,,,,30,,,,,,2026-12-21T00:00:00.400Z,\n");
    read_curves(0, 60, 1);
    text_clear(&rig.csv);
    assert_true(curves_to_json(&rig.curves, &rig.csv));
    assert_string_equal(rig.csv.bytes,
                        "{\"step\":60,\"thinned\":false,\"time\":[1797811200],\"interrupted\":[false],"
                        "\"line\":[41],\"tool\":[null],\"curves\":{\"load\":{\"low\":[10],\"high\":[12.5]},"
                        "\"power\":{\"low\":[2],\"high\":[2.345]}}}");
}

static void a_newer_version_is_an_error_and_is_left_alone(void **state)
{
    (void)state;
    unsigned char block[sizeof SAMPLES_OF_VERSION_1 - 1];
    memcpy(block, SAMPLES_OF_VERSION_1, sizeof block);
    block[8] = 2;
    uLong checksum = crc32(0, block + 8, sizeof block - 8);
    for (int i = 0; i < 4; i++)
        block[4 + i] = (unsigned char)(checksum >> 8 * i);
    put_file(FIRST_HOUR, block, sizeof block);
    add_each_second(120, 130);
    archive_flush(rig.archive);

    assert_int_equal(count_samples(120, 180), 10);
    assert_int_equal(count_samples(0, 60), 0);
    assert_contains(diag_first_error(&rig.diagnostics), "newer version");
}

static void one_samples_peak_and_dip_show_at_every_zoom_and_gaps_stay_empty(void **state)
{
    (void)state;
    add_each_second(0, 1000);
    add_load(999.25, 140);
    add_load(999.35, 2);
    add_each_second(1000, 2000);
    add_load(2000, NAN);
    add_each_second(5000, 5100);
    const double spans_s[] = {5200, 34 * 3600, 7 * SECONDS_PER_DAY};
    for (size_t i = 0; i < 2 * ARRAY_LENGTH(spans_s); i++) {
        if (i == ARRAY_LENGTH(spans_s))
            restart();
        read_curves(0, spans_s[i % ARRAY_LENGTH(spans_s)], 3000);
        const double *peak = bucket_at(999.3);
        assert_near(peak[BUCKET_HIGH(CURVE_LOAD)], 140, 0);
        assert_near(peak[BUCKET_LOW(CURVE_LOAD)], 2, 0);
        assert_near(peak[BUCKET_LINE], 999, 0);
        assert_near(peak[BUCKET_HIGH(CURVE_PREDICTED)], 25, 0);
        assert_near(peak[BUCKET_LOW(CURVE_BAND)], 19, 0);
        assert_near(peak[BUCKET_HIGH(CURVE_BAND)], 34, 0);
        assert_true(isnan(peak[BUCKET_INTERRUPTED]));
        assert_near(bucket_at(2000)[BUCKET_INTERRUPTED], 1, 0);
        assert_true(isnan(bucket_at(3500)[BUCKET_TIME]));
        assert_near(bucket_at(5050)[BUCKET_HIGH(CURVE_LOAD)], 25, 0);
        assert_false(rig.curves.is_thinned);
    }
}

static void a_period_whose_samples_are_gone_is_drawn_from_the_trend(void **state)
{
    (void)state;
    add_each_second(0, 100);
    add_load(99.5, 140);
    archive_flush(rig.archive);
    assert_int_equal(unlink(path_of(FIRST_HOUR)), 0);
    read_curves(0, 120, 1000);
    assert_true(rig.curves.is_thinned);
    assert_near(rig.curves.step_s, 10, 0);
    assert_near(bucket_at(95)[BUCKET_HIGH(CURVE_LOAD)], 140, 0);
}

static void a_block_that_is_written_during_a_read_comes_once(void **state)
{
    (void)state;
    add_each_second(0, 90);
    struct archive_reader *reader = archive_reader_open(rig.archive, 0, TIER_SAMPLES, (struct period){T0, T0 + 999});
    add_each_second(90, 200);
    archive_flush(rig.archive);
    int count = 0;
    for (const struct table_reader *row; (row = archive_reader_next(reader, &rig.diagnostics)); count++)
        assert_near(row_unix_s(row->values), T0 + count, 0);
    archive_reader_close(reader);
    assert_int_equal(count, 90);
}

static void a_clock_that_is_set_back_and_a_fast_source_lose_nothing(void **state)
{
    (void)state;
    add_each_second(3590, 3700);
    add_each_second(3500, 3650);
    for (int i = 0; i < 60000; i++)
        add_load(7200 + i / 1000.0, i % 100);
    restart();
    assert_int_equal(count_samples(0, 7200), 110 + 150);
    assert_int_equal(count_samples(7200, 7260), 60000);
}

static void damage_anywhere_costs_only_its_own_block(void **state)
{
    (void)state;
    add_each_second(0, 60);
    archive_flush(rig.archive);
    size_t start = (size_t)size_of(FIRST_HOUR);
    add_each_second(60, 60 + TRACK_OPEN_S);
    archive_flush(rig.archive);
    size_t end = (size_t)size_of(FIRST_HOUR);
    add_each_second(120, 160);
    archive_flush(rig.archive);
    struct text whole = {0};
    assert_true(file_read(path_of(FIRST_HOUR), 1 << 20, &whole, &rig.diagnostics));

    for (size_t at = start; at < end; at++) {
        for (int is_torn = 0; is_torn <= 1; is_torn++) {
            size_t resume = is_torn ? end : at + 1;
            FILE *file = fopen(path_of(FIRST_HOUR), "wbe");
            assert_non_null(file);
            fwrite(whole.bytes, 1, at, file);
            if (!is_torn)
                fputc(whole.bytes[at] ^ 0x10, file);
            fwrite(whole.bytes + resume, 1, whole.size - resume, file);
            assert_int_equal(fclose(file), 0);
            assert_int_equal(count_samples(0, 3600), 60 + 40);
        }
    }
    assert_int_equal(rig.diagnostics.count, 0);
    text_free(&whole);
}

static void no_bytes_make_the_table_reader_overrun(void **state)
{
    (void)state;
    struct track_copy copy;
    struct noisy_mill mill = noisy_mill_start(T0, true);
    while (noisy_mill_step(&mill) < T0 + 3)
        track_add(archive_track(rig.archive, 0), mill.unix_s, &mill.sample, &mill.verdict);
    assert_true(track_copy(archive_track(rig.archive, 0), 0, UINT32_MAX, &copy));
    const struct text *table = &copy.blocks[0].table;
    uint64_t seed = 1;
    int opened_count = 0;
    for (int round = 0; round < 3000; round++) {
        size_t size = round % 2 ? table->size : (size_t)random_between(&seed, 1, (double)table->size);
        char *bytes = malloc(size);
        assert_non_null(bytes);
        memcpy(bytes, table->bytes, size);
        bytes[(size_t)random_between(&seed, 0, (double)size)] = (char)random_between(&seed, -128, 127);
        struct table_reader reader;
        opened_count += table_open(&reader, &ROW_LAYOUT, bytes, size);
        while (table_next_row(&reader))
            assert_true(!table_word(&reader, ROW_PROGRAM) || strlen(table_word(&reader, ROW_PROGRAM)) < size);
        free(bytes);
    }
    assert_in_range(opened_count, 1000, 2000);
    track_copy_free(&copy);
}

static void a_disk_that_fills_in_mid_block_is_reported_and_caught_up_with(void **state)
{
    (void)state;
    add_each_second(0, 60);
    archive_flush(rig.archive);
    off_t size = size_of(FIRST_DAY);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)size + 20, usual.rlim_max}), 0);
    add_each_second(60, 180);
    archive_flush(rig.archive);
    struct archive_health health = archive_health(rig.archive);
    size_t readable_count = count_samples(0, 3600);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_contains(health.error, "2026-12-21.trend: cannot write it: File too large");
    assert_int_equal(health.unsaved_count, 120);
    assert_int_equal(readable_count, 180);
    free(health.error);

    archive_flush(rig.archive);
    health = archive_health(rig.archive);
    assert_null(health.error);
    assert_int_equal(health.unsaved_count + health.lost_count, 0);
    assert_int_equal(health.bytes, size_of(FIRST_HOUR) + size_of(FIRST_DAY));
    restart();
    assert_int_equal(count_samples(0, 3600), 180);
}

static void while_nothing_is_written_the_oldest_samples_are_dropped_and_counted(void **state)
{
    (void)state;
    struct track *track = track_new(1, 50000);
    struct noisy_mill mill = noisy_mill_start(T0, false);
    while (noisy_mill_step(&mill) < T0 + 1200)
        track_add(track, mill.unix_s, &mill.sample, &mill.verdict);
    track_seal(track, 0);
    struct track_backlog backlog = track_backlog(track);
    assert_in_range(backlog.waiting_count, 1200, 6000);
    assert_int_equal(backlog.waiting_count + backlog.lost_count, 12000);
    struct block oldest = {0};
    assert_true(track_copy_oldest(track, &oldest));
    assert_int_equal(oldest.label.minute, (uint64_t)(T0 / 60) + backlog.lost_count / 600);
    text_free(&oldest.table);
    track_free(track);
}

static void put_sized(const char *name, off_t size)
{
    put_file(name, "", 0);
    assert_int_equal(truncate(path_of(name), size), 0);
}

static uint64_t tidy(struct retention retention)
{
    uint64_t bytes;
    assert_true(retention_apply(path_of(".."), &retention, &bytes, &rig.diagnostics));
    return bytes;
}

static void what_is_written_after_the_clock_went_back_is_not_the_oldest(void **state)
{
    (void)state;
    put_sized("2026-12-01T00.samples", 1000);
    put_sized("2026-12-02T00.samples", 1000);
    put_sized("1970-01-01T01.samples", 1000);
    assert_int_equal(tidy((struct retention){2500, 9, 9, .now_s = 4000}), 2000);
    assert_true(size_of("2026-12-01T00.samples") < 0 && size_of("1970-01-01T01.samples") > 0);
}

static void samples_go_before_the_trend_and_a_wrong_clock_ages_nothing(void **state)
{
    (void)state;
    const char *const samples[] = {"2026-12-01T23.samples", "2026-12-02T00.samples", "2026-12-03T05.samples",
                                   "2026-12-04T01.samples", "2026-12-04T02.samples", "2099-01-01T00.samples"};
    for (size_t i = 0; i < ARRAY_LENGTH(samples); i++)
        put_sized(samples[i], 1000);
    put_sized("2026-11-30.trend", 100);
    put_sized("2026-12-01.trend", 100);
    put_sized("2026-12-02.trend", 100);
    put_sized("2020-01-01T00.samples.mine", 9000);

    assert_int_equal(tidy((struct retention){99999, 4, 2, 0, 0}), 6300);
    assert_int_equal(tidy((struct retention){99999, 3, 1, 0, 0}), 5200);
    assert_true(size_of(samples[0]) < 0 && size_of("2026-11-30.trend") < 0);
    /* A full disk takes all but the last days. */
    assert_int_equal(tidy((struct retention){99999, 9, 9, 99999, 0}), 4200);
    assert_int_equal(tidy((struct retention){2500, 9, 9, 0, 0}), 2200);
    assert_true(size_of(samples[3]) < 0 && size_of(samples[4]) > 0);
    assert_int_equal(tidy((struct retention){150, 9, 9, 0, 0}), 0);
    assert_int_equal(size_of("2020-01-01T00.samples.mine"), 9000);
}

static void the_size_limit_holds_as_samples_come(void **state)
{
    (void)state;
    put_sized("2026-12-20T22.samples", 4000000);
    put_sized("2026-12-20T23.samples", 5690000);
    restart();
    archive_flush(rig.archive);
    assert_int_equal(archive_health(rig.archive).bytes, 9690000);
    struct noisy_mill mill = noisy_mill_start(T0, true);
    while (noisy_mill_step(&mill) < T0 + 3600)
        track_add(archive_track(rig.archive, 0), mill.unix_s, &mill.sample, &mill.verdict);
    archive_flush(rig.archive);

    assert_true(size_of("2026-12-20T22.samples") < 0);
    assert_int_equal(archive_health(rig.archive).bytes, 5690000 + size_of(FIRST_HOUR) + size_of(FIRST_DAY));
    assert_int_equal(count_samples(0, 3600), 36000);
}

#define archive_test(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        archive_test(every_sample_comes_back_through_replays_reader_from_disk_and_memory),
        archive_test(a_recording_holds_texts_as_text_and_only_its_period),
        archive_test(version_1_is_read),
        archive_test(a_newer_version_is_an_error_and_is_left_alone),
        archive_test(one_samples_peak_and_dip_show_at_every_zoom_and_gaps_stay_empty),
        archive_test(a_period_whose_samples_are_gone_is_drawn_from_the_trend),
        archive_test(a_block_that_is_written_during_a_read_comes_once),
        archive_test(a_clock_that_is_set_back_and_a_fast_source_lose_nothing),
        archive_test(damage_anywhere_costs_only_its_own_block),
        archive_test(no_bytes_make_the_table_reader_overrun),
        archive_test(a_disk_that_fills_in_mid_block_is_reported_and_caught_up_with),
        archive_test(while_nothing_is_written_the_oldest_samples_are_dropped_and_counted),
        archive_test(samples_go_before_the_trend_and_a_wrong_clock_ages_nothing),
        archive_test(what_is_written_after_the_clock_went_back_is_not_the_oldest),
        archive_test(the_size_limit_holds_as_samples_come),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

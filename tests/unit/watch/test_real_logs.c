/* The watcher on recordings of real controls. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "core/base/array.h"
#include "core/sim/simulate.h"
#include "daemon/job/job.h"
#include "daemon/recording/recording.h"
#include "daemon/replay/replay.h"
#include "tests/support/check.h"
#include "tests/support/shop_job.h"

static struct watcher *watcher_on(const struct route *route)
{
    struct watcher *watcher = watcher_new(&(struct watch_settings){0});
    assert_non_null(watcher);
    assert_true(watcher_follow(watcher, route, 0, NULL));
    return watcher;
}

static void four_days_of_a_mazak_and_one_of_an_okuma_give_no_stop(void **state)
{
    (void)state;
    static const char *const logs[] = {"nist_mazak/mazak01_20170424", "nist_mazak/mazak01_20190508",
                                       "nist_mazak/mazak01_20190619", "nist_mazak/mazak01_20190712",
                                       "okuma_demo/okuma"};
    char *folder = shared_path_or_skip("data");
    for (size_t i = 0; i < ARRAY_LENGTH(logs); i++) {
        char *path = text_format("%s/%s.shdr.gz", folder, logs[i]);
        struct replay replay = {.watcher = watcher_on(NULL)};
        struct diagnostics diagnostics = {0};
        assert_true(replay_run(&replay, path, NULL, 0, &diagnostics));
        assert_true(replay.load_count > 1000);
        for (size_t k = 0; k < replay.alarm_count; k++)
            assert_int_equal(replay.alarms[k].level, ALARM_WARNING);
        watcher_free(replay.watcher);
        replay_free(&replay);
        diag_free(&diagnostics);
        free(path);
    }
    free(folder);
}

struct line_tally {
    struct watcher *watcher;
    long reported_count;
    long agreed_count;
    long furthest_reported;
    long furthest_placed;
};

static bool tally_line(void *context, const struct sample *sample)
{
    struct line_tally *tally = context;
    struct verdict verdict;
    watcher_step(tally->watcher, sample, &verdict);
    assert_int_equal(verdict.alarm_count, 0);
    tally->reported_count += sample->line > 0;
    tally->agreed_count += sample->line > 0 && verdict.line == sample->line;
    tally->furthest_reported = sample->line > tally->furthest_reported ? sample->line : tally->furthest_reported;
    tally->furthest_placed = verdict.line > tally->furthest_placed ? verdict.line : tally->furthest_placed;
    return true;
}

static void follow_by_line(const char *folder, const char *name)
{
    char *program_path = text_format("%s/%s.nc", folder, name);
    char *log_path = text_format("%s/%s.shdr.gz", folder, name);
    struct diagnostics diagnostics = {0};
    struct job *job = job_load(program_path, &diagnostics);
    assert_non_null(job);
    job->setup.grid_mm = 2; /* the logs have no load */
    struct plan *plan = simulate_plan(&job->setup, NULL, &diagnostics);
    struct route *route = plan ? route_new(plan) : NULL;
    assert_non_null(route);
    struct line_tally tally = {.watcher = watcher_on(route)};
    assert_true(
        recording_read(log_path, NULL, 0, &(struct recording_listener){tally_line, &tally, NULL}, &diagnostics));
    printf("%s: %ld of %ld samples on their line\n", name, tally.agreed_count, tally.reported_count);
    assert_near((double)tally.agreed_count / (double)tally.reported_count, 1, 0.01);
    assert_int_equal(tally.furthest_placed, tally.furthest_reported);
    watcher_free(tally.watcher);
    route_free(route);
    plan_free(plan);
    job_free(job);
    diag_free(&diagnostics);
    free(log_path);
    free(program_path);
}

static void a_hurco_is_followed_by_line_to_the_end(void **state)
{
    (void)state;
    static const char *const names[] = {"box_op1", "box_op2", "box_op3", "box_op5", "plate09", "plate14"};
    char *folder = shared_path_or_skip("data/nist_hurco");
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
        follow_by_line(folder, names[i]);
    free(folder);
}

struct track {
    struct sample *samples;
    size_t count;
    size_t capacity;
};

static struct track read_track(const char *folder, const char *name)
{
    struct track track = {0};
    char *path = text_format("%s/%s", folder, name);
    gzFile file = gzopen(path, "r");
    assert_non_null(file);
    for (char row[512]; gzgets(file, row, sizeof row);) {
        char *cursor = strstr(row, "<PathPosition") ? strchr(strstr(row, "timestamp="), 'T') : NULL;
        if (!cursor)
            continue;
        struct sample sample = sample_unavailable(0);
        for (int part = 0; part < 3; part++)
            sample.time_s = 60 * sample.time_s + strtod(cursor + 1, &cursor);
        sample.position_mm.x = strtod(strchr(cursor, '>') + 1, &cursor);
        sample.position_mm.y = strtod(cursor, &cursor);
        sample.position_mm.z = strtod(cursor, &cursor);
        sample.rpm = 5000;
        assert_true(ARRAY_RESERVE(track.samples, track.capacity, track.count + 1));
        track.samples[track.count++] = sample;
    }
    assert_int_equal(gzclose(file), Z_OK);
    if (!track.samples)
        abort();
    free(path);
    return track;
}

/* Line n of the program ends at sample n - 2 of the track. */
static void plan_track(struct shop_job *job, const struct track *track)
{
    text_appendf(&job->program, "G21 G90 T1 M6 S5000 M3\n");
    for (const struct sample *at = track->samples; at < track->samples + track->count; at++) {
        double feed_mm_min =
            at > track->samples ? 60 * vec3_distance(at->position_mm, at[-1].position_mm) / (at->time_s - at[-1].time_s)
                                : 0;
        text_appendf(&job->program, "G%d X%.3f Y%.3f Z%.3f F%.1f\n", at > track->samples, at->position_mm.x,
                     at->position_mm.y, at->position_mm.z, fmin(fmax(feed_mm_min, 10), 30000));
    }
    job->stock = (struct stock_box){{0, 0, -1}, {1, 1, 0}};
    shop_job_plan(job, NULL, false);
}

/* Both recordings are of one program at one speed, so a sample is on the right pass where it is as far into its own
 * recording as the line that it was given, apart from a lead that all samples share. A pass takes many seconds. */
static double share_on_right_pass(const struct shop_job *job, const struct track *fine, const struct track *coarse,
                                  struct vec3 offset_mm)
{
    const double slack_s = 1.5;
    size_t middle = coarse->count / 2;
    size_t nearest = 0;
    for (size_t i = 0; i < fine->count; i++)
        if (vec3_distance(fine->samples[i].position_mm, coarse->samples[middle].position_mm) <
            vec3_distance(fine->samples[nearest].position_mm, coarse->samples[middle].position_mm))
            nearest = i;
    double lead_s = coarse->samples[middle].time_s - fine->samples[nearest].time_s;

    struct watcher *watcher = watcher_on(job->route);
    size_t right_count = 0;
    for (size_t i = 0; i < coarse->count; i++) {
        struct sample sample = coarse->samples[i];
        sample.position_mm = vec3_add(sample.position_mm, offset_mm);
        struct verdict verdict;
        watcher_step(watcher, &sample, &verdict);
        right_count +=
            verdict.placed && fabs(sample.time_s - lead_s - fine->samples[verdict.line - 2].time_s) < slack_s;
    }
    watcher_free(watcher);
    printf("%zu of %zu samples on the right pass\n", right_count, coarse->count);
    return (double)right_count / (double)coarse->count;
}

static void a_mould_is_followed_pass_by_pass(void **state)
{
    (void)state;
    char *folder = shared_path_or_skip("data/steptools_mould");
    struct track fine = read_track(folder, "mould_100ms.xml.gz");
    struct track coarse = read_track(folder, "mould_200ms.xml.gz");
    struct shop_job job = {0};
    plan_track(&job, &fine);
    assert_near(share_on_right_pass(&job, &fine, &coarse, (struct vec3){0}), 1, 0.01);
    assert_near(share_on_right_pass(&job, &fine, &coarse, (struct vec3){-412.3, -207.7, -355.1}), 1, 0.02);
    shop_job_free(&job);
    free(fine.samples);
    free(coarse.samples);
    free(folder);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_days_of_a_mazak_and_one_of_an_okuma_give_no_stop),
        cmocka_unit_test(a_hurco_is_followed_by_line_to_the_end),
        cmocka_unit_test(a_mould_is_followed_pass_by_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

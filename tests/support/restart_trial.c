#include "tests/support/restart_trial.h"

#include <stdio.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/job/job.h"

static void add_sample(struct long_run *long_run, const struct sample *sample, double rise)
{
    shop_require(ARRAY_RESERVE(long_run->samples, long_run->capacity, long_run->count + 1) &&
                     ARRAY_RESERVE(long_run->wear, long_run->wear_capacity, long_run->count + 2),
                 "memory");
    long_run->wear[long_run->count] = long_run->wear[long_run->count + 1] =
        long_run->count > 0 ? fmax(rise, long_run->wear[long_run->count]) : 0;
    long_run->samples[long_run->count++] = *sample;
}

void long_run_on_mill(struct long_run *long_run, uint64_t seed, enum fault fault)
{
    *long_run = (struct long_run){0};
    struct trial *mill = &long_run->mill;
    trial_start(mill, (enum shop_job_kind)(seed % 3), seed);
    trial_order(mill, fault, seed);
    trial_record(mill);
    for (size_t i = 0; i < mill->run.count; i++)
        add_sample(long_run, &mill->run.records[i].sample, mill->run.records[i].true_rise);
    long_run->settings =
        (struct watch_settings){.spindle = mill->machine.spindle, .limits = {.wear_warn = 0.1, .wear_stop = 0.2}};
    long_run->plan.route = mill->job.route;
}

void long_run_on_lathe(struct long_run *long_run, uint64_t seed, bool wears)
{
    const double sound_s = 200;
    const double doubling_s = 900;
    const int roughing_tool = 1;
    *long_run = (struct long_run){0};
    shaft_make(&long_run->shaft, seed);
    struct lathe_build build = lathe_build_for(&long_run->shaft, seed);
    struct lathe_trial trial;
    lathe_trial_start(&trial, &long_run->shaft, &build, seed);
    for (struct virtual_lathe *lathe = trial.lathe; lathe->time_s < sound_s + doubling_s;) {
        bool is_worn = wears && lathe->tool == roughing_tool;
        lathe->force_factor = is_worn ? 1 + fmax(0, lathe->time_s - sound_s) / doubling_s : 1;
        struct sample sample = virtual_lathe_run(lathe);
        sample.position_mm.z -= seed % 2 ? 310.5 : 0;
        add_sample(long_run, &sample, lathe->force_factor - 1);
    }
    lathe_trial_free(&trial);
    long_run->plan = (struct followed_plan){long_run->shaft.route, 0, &long_run->shaft.job->watch};
}

void long_run_free(struct long_run *long_run)
{
    if (long_run->shaft.job)
        shaft_free(&long_run->shaft);
    else
        trial_free(&long_run->mill);
    free(long_run->samples);
    free(long_run->wear);
}

struct watcher *long_run_new_watcher(const struct long_run *long_run)
{
    struct watcher *watcher = watcher_new(&long_run->settings);
    shop_require(watcher && watcher_follow(watcher, long_run->plan.route, 0, long_run->plan.job_settings), "memory");
    return watcher;
}

static struct verdict watch(struct watcher *watcher, const struct long_run *long_run, size_t index,
                            struct long_run_outcome *outcome)
{
    struct verdict verdict;
    watcher_step(watcher, &long_run->samples[index], &verdict);
    for (const struct alarm *alarm = verdict.alarms; alarm < verdict.alarms + verdict.alarm_count; alarm++) {
        if (getenv("CUTWATCH_TEST_VERBOSE"))
            printf("%8.2f s %s: %s\n", alarm->time_s, alarm_level_name(alarm->level), alarm->message);
        outcome->warning_count += alarm->level == ALARM_WARNING;
        if (alarm->level == ALARM_STOP && outcome->stop_count++ == 0)
            outcome->first_stop = index;
    }
    if (verdict.hold && outcome->first_hold == long_run->count)
        outcome->first_hold = index;
    return verdict;
}

struct long_run_outcome long_run_watch_through(const struct long_run *long_run)
{
    struct long_run_outcome outcome = {.first_stop = long_run->count, .first_hold = long_run->count};
    struct watcher *watcher = long_run_new_watcher(long_run);
    for (size_t i = 0; i < long_run->count; i++)
        watch(watcher, long_run, i, &outcome);
    watcher_free(watcher);
    return outcome;
}

struct long_run_outcome long_run_watch_with(const struct long_run *long_run, struct restart restart)
{
    struct long_run_outcome outcome = {long_run->count, long_run->count, .found_after_s = NAN};
    struct watcher *watcher = long_run_new_watcher(long_run);
    struct text snapshot = {0};
    struct absence absence = {.seconds = restart.back_s - restart.saved_s};
    size_t i = 0;
    for (; i < long_run->count && long_run->samples[i].time_s < restart.ended_s; i++) {
        struct verdict verdict = watch(watcher, long_run, i, &outcome);
        bool is_due = i + 1 == long_run->count || long_run->samples[i + 1].time_s >= restart.saved_s;
        if ((snapshot.size > 0 || !is_due) && verdict.alarm_count == 0 && !verdict.hold)
            continue;
        text_clear(&snapshot);
        shop_require(!is_due || watcher_save_snapshot(watcher, SNAPSHOT_FOR_RESTART, &snapshot), "memory");
        absence.seconds = restart.back_s - long_run->samples[i].time_s;
        absence.owes_wear_hold = watcher_owes_wear_hold(watcher);
        absence.worn_tool = verdict.tool;
    }
    watcher_free(watcher);
    watcher = watcher_new(&long_run->settings);
    shop_require(watcher && watcher_restore_snapshot(watcher, "snapshot", snapshot.bytes, snapshot.size,
                                                     &(struct followed_plan){0}, &(struct diagnostics){0}),
                 "the snapshot");
    watcher_resume(watcher, &absence);
    for (bool has_plan = false; i < long_run->count; i++) {
        double time_s = long_run->samples[i].time_s;
        if (time_s >= restart.plan_ready_s && !has_plan)
            has_plan = watcher_follow(watcher, long_run->plan.route, 0, long_run->plan.job_settings);
        if (time_s >= restart.back_s && watch(watcher, long_run, i, &outcome).placed && isnan(outcome.found_after_s))
            outcome.found_after_s = time_s - restart.plan_ready_s;
    }
    watcher_free(watcher);
    text_free(&snapshot);
    return outcome;
}

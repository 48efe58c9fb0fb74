#include "daemon/replay/replay.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/recording/recording.h"
#include "daemon/replay/noted_run.h"

struct reading {
    struct replay *replay;
    struct diagnostics *diagnostics;
    struct noted_run noted;
    bool has_notes;
    /* Where no note says which plan to follow. */
    bool has_guessed;
    char *program;
    struct followed_plan guess;
};

static void print_load(FILE *file, double load_pct)
{
    fputc(',', file);
    if (!isnan(load_pct))
        fprintf(file, "%.2f", load_pct);
}

static void print_row(FILE *file, const struct sample *sample, const struct verdict *verdict)
{
    fprintf(file, "%.15g,", sample->time_s);
    if (verdict->line != LINE_UNKNOWN)
        fprintf(file, "%ld", verdict->line);
    print_load(file, verdict->predicted_pct);
    print_load(file, verdict->actual_pct);
    print_load(file, verdict->friction_pct);
    fputc('\n', file);
}

static bool check_trace(const struct replay *replay, struct diagnostics *diagnostics)
{
    return !replay->trace || !ferror(replay->trace) ||
           diag_error(diagnostics, replay->trace_path, 0, "cannot write: %s", strerror(errno));
}

static bool keep_alarm(struct replay *replay, const struct alarm *alarm)
{
    char *message =
        ARRAY_RESERVE(replay->alarms, replay->alarm_capacity, replay->alarm_count + 1) ? strdup(alarm->message) : NULL;
    if (!message)
        return false;
    struct alarm *kept = &replay->alarms[replay->alarm_count++];
    *kept = *alarm;
    kept->id = (int64_t)replay->alarm_count;
    kept->machine = "replay";
    kept->message = message;
    return true;
}

/* A name that no job has may be a subprogram's, so the plan stays. */
static bool guess_plan(struct reading *reading, const char *program)
{
    bool is_new = program && program[0] != '\0' && text_replace(&reading->program, program);
    if (reading->has_guessed && !is_new)
        return true;
    reading->has_guessed = true;
    struct followed_plan plan;
    if (!replay_jobs_guess(reading->replay->jobs, reading->program, &plan, reading->diagnostics))
        return false;
    if (!plan.route || (plan.route == reading->guess.route && plan.program == reading->guess.program))
        return true;
    reading->guess = plan;
    return watcher_follow(reading->replay->watcher, plan.route, plan.program, plan.job_settings) ||
           diag_out_of_memory(reading->diagnostics);
}

static bool judge_sample(void *context, const struct sample *sample)
{
    struct reading *reading = context;
    struct replay *replay = reading->replay;
    if (replay->jobs && !reading->noted.is_in_charge && !guess_plan(reading, sample->program))
        return false;
    struct verdict verdict;
    watcher_step(replay->watcher, sample, &verdict);
    replay->sample_count++;
    replay->placed_count += verdict.placed;
    replay->load_count += !isnan(sample->load_pct);
    replay->basis_counts[verdict.basis] += sample->rpm != 0;
    for (size_t i = 0; i < verdict.alarm_count; i++)
        if (!keep_alarm(replay, &verdict.alarms[i]))
            return diag_out_of_memory(reading->diagnostics);
    if (replay->trace)
        print_row(replay->trace, sample, &verdict);
    return check_trace(replay, reading->diagnostics);
}

static bool on_notes(void *context, const char *cell, long line)
{
    struct reading *reading = context;
    reading->has_notes = true;
    return noted_run_take_cell(&reading->noted, cell, line);
}

static bool on_sample(void *context, const struct sample *sample)
{
    struct reading *reading = context;
    return reading->has_notes ? noted_run_take_sample(&reading->noted, sample) : judge_sample(reading, sample);
}

bool replay_run(struct replay *replay, const char *path, const struct signal_choice *choices, size_t choice_count,
                struct diagnostics *diagnostics)
{
    struct reading reading = {.replay = replay, .diagnostics = diagnostics};
    reading.noted = (struct noted_run){.watcher = replay->watcher,
                                       .jobs = replay->jobs,
                                       .path = path,
                                       .on_sample = judge_sample,
                                       .context = &reading,
                                       .diagnostics = diagnostics};
    struct recording_listener listener = {on_sample, &reading,
                                          replay->ignores_notes || !replay->jobs ? NULL : on_notes};
    if (replay->trace)
        fputs("time,line,virtual,actual,friction\n", replay->trace);
    bool ok = recording_read(path, choices, choice_count, &listener, diagnostics) && noted_run_finish(&reading.noted) &&
              (!replay->jobs || replay_jobs_check_rest(replay->jobs, diagnostics));
    replay->daemon_had_no_plan = reading.noted.is_in_charge && !reading.noted.has_had_plan;
    noted_run_free(&reading.noted);
    free(reading.program);
    if (!ok)
        return false;
    watcher_end_run(replay->watcher);
    if (replay->trace)
        fflush(replay->trace);
    return check_trace(replay, diagnostics);
}

void replay_free(struct replay *replay)
{
    for (size_t i = 0; i < replay->alarm_count; i++)
        free((char *)replay->alarms[i].message);
    free(replay->alarms);
}

#include "daemon/machine/recorder.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/log.h"

static const double BEFORE_S = 30;
static const double AFTER_S = 5;

static struct alarm_sample *read_samples(struct recorder *recorder, const struct open_window *window, size_t *count)
{
    history_flush(recorder->history);
    uint64_t cursor = 0;
    /* They are timed by the clock as it was set at the alarm. */
    double jump_s = clock_jumped_s() - window->clock_jumped_s;
    struct alarm_sample *samples =
        history_read(recorder->history, &cursor, window->alarm_unix_s + jump_s - BEFORE_S, count);
    for (size_t i = 0; samples && i < *count; i++)
        samples[i].time_s -= jump_s;
    return samples;
}

static void store_samples(struct recorder *recorder, const struct open_window *window)
{
    size_t count = 0;
    struct alarm_sample *samples = read_samples(recorder, window, &count);
    if (samples)
        store_set_samples(recorder->store, window->id, samples, count);
    free(samples);
}

static bool has_control_alarm(const struct recorder *recorder)
{
    return recorder->control_alarm && recorder->control_alarm[0] != '\0';
}

/* A drive trips some moments after the crash that cutwatch has seen, and a control is slow to tell of it. */
static void catch_late_control_alarm(struct recorder *recorder, struct open_window *window)
{
    if (!window->has_control_alarm && has_control_alarm(recorder))
        window->has_control_alarm = store_set_control_alarm(recorder->store, window->id, recorder->control_alarm);
}

void recorder_note_hold(struct recorder *recorder, const struct alarm *alarm)
{
    char *message = (char *)recorder->held_for.message;
    text_replace(&message, alarm->message);
    recorder->held_for = *alarm;
    recorder->held_for.machine = recorder->machine;
    recorder->held_for.message = message;
}

int64_t recorder_add(struct recorder *recorder, const struct alarm *alarm, enum stop_outcome stop)
{
    struct alarm_record record = {.alarm = *alarm,
                                  .program = recorder->program,
                                  .stop = stop,
                                  .job_id = recorder->job_id,
                                  .job_revision = recorder->job_revision,
                                  .job_file = recorder->job_file,
                                  .progress = recorder->progress,
                                  .control_alarm = recorder->control_alarm};
    record.alarm.machine = recorder->machine;
    record.clock_jumped_s = clock_jumped_s();
    record.alarm.time_s = clock_steady_s() + record.clock_jumped_s;
    struct open_window window = {.alarm_unix_s = record.alarm.time_s,
                                 .clock_jumped_s = record.clock_jumped_s,
                                 .due_s = clock_monotonic_s() + AFTER_S,
                                 .has_control_alarm = has_control_alarm(recorder)};
    size_t sample_count = 0;
    struct alarm_sample *samples = read_samples(recorder, &window, &sample_count);
    window.id = store_add_alarm_with_samples(recorder->store, &record, samples, sample_count);
    free(samples);
    recorder->alarm_counts[alarm->kind]++;
    record.alarm.id = window.id;
    if (stop == STOP_WAITING || stop == STOP_SENT)
        recorder_note_hold(recorder, &record.alarm);
    (alarm->level == ALARM_STOP ? log_error : log_warning)(recorder->machine, "%s: %s%s", alarm_kind_name(alarm->kind),
                                                           alarm->message,
                                                           stop == STOP_OBSERVED ? " (observing: no hold sent)" : "");
    if (ARRAY_RESERVE(recorder->windows, recorder->window_capacity, recorder->window_count + 1))
        recorder->windows[recorder->window_count++] = window;
    return window.id;
}

int64_t recorder_raise(struct recorder *recorder, enum alarm_kind kind, enum alarm_level level, enum stop_outcome stop,
                       const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = text_vformat(format, arguments);
    va_end(arguments);
    struct alarm alarm = alarm_make(kind, level, 0, message ? message : alarm_kind_name(kind));
    alarm.line = recorder->line;
    alarm.tool = recorder->tool;
    int64_t id = recorder_add(recorder, &alarm, stop);
    free(message);
    return id;
}

void recorder_tick(struct recorder *recorder, double now_s)
{
    size_t kept = 0;
    for (size_t i = 0; i < recorder->window_count; i++) {
        catch_late_control_alarm(recorder, &recorder->windows[i]);
        if (now_s >= recorder->windows[i].due_s)
            store_samples(recorder, &recorder->windows[i]);
        else
            recorder->windows[kept++] = recorder->windows[i];
    }
    recorder->window_count = kept;
}

void recorder_finish(struct recorder *recorder)
{
    recorder_tick(recorder, INFINITY);
    free(recorder->windows);
    free((char *)recorder->held_for.message);
    free(recorder->program);
    free(recorder->job_id);
    free(recorder->job_revision);
    free(recorder->job_file);
    free(recorder->control_alarm);
}

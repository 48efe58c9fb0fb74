#include "daemon/machine/restart.h"

#include <stdlib.h>
#include <string.h>

#include "core/watch/snapshot.h"
#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/log.h"
#include "daemon/machine/own_file.h"
#include "daemon/machine/restart_file.h"
#include "daemon/machine/supervisor_data.h"
#include "daemon/trouble.h"

enum {
    MAX_FILE_BYTES = 64 << 20,
    RECALLED_ALARMS = 16
};

/* A kill loses no reference, since a new one is saved at once. This only bounds how far back the place may be. */
static const double SAVE_INTERVAL_S = 20;
static const double SHORTEST_INTERVAL_S = 0.5;
/* As for a source that reconnects quickly. */
static const double HARMLESS_GAP_S = 2;
static const double LONGEST_WAIT_FOR_SAMPLES_S = 15;
/* Taken for the time away where the clock has gone back. */
static const double UNKNOWN_GAP_S = 3600;

static const struct trouble_kind WENT_UNWATCHED = {
    .name = "went_unwatched", .title = "{} was not watched for a time", .lasts_s = 3600, .is_about_machine = true};

/* Somebody who removes learned.txt, or puts another in its place, means that to count. */
static bool is_outdated(const struct restart_record *record, const struct memory_files *memory)
{
    return record->learned_hash != memory->learned_hash && (record->ended_cleanly || memory->learned_hash == 0);
}

struct recall {
    struct restart_record *record;
    struct watcher *watcher;
    bool is_stored; /* the record's open alarm */
    bool has_newer_stop;
    int64_t unconfirmed_id;
};

/* A kill can fall between the two writes, so either the file or the store may be ahead. Alarms come newest first. */
static void recall_alarm(void *context, const struct alarm_record *stored)
{
    struct recall *recall = context;
    struct restart_record *record = recall->record;
    const struct alarm *alarm = &stored->alarm;
    bool is_open = stored->stop == STOP_WAITING || stored->stop == STOP_SENT;
    if (record->outcome != STOP_NONE && alarm->id == record->held_for.id) {
        recall->is_stored = true;
        if (stored->stop != STOP_NONE && stored->stop != STOP_WAITING) {
            record->outcome = is_open ? STOP_SENT : STOP_NONE;
            record->stopped_by = stored->stop == STOP_CONFIRMED ? alarm->id : record->stopped_by;
            watcher_recall_alarm(recall->watcher, alarm);
        }
    } else if (alarm->id == record->stopped_by && is_open) {
        recall->unconfirmed_id = alarm->id;
    } else if (alarm->time_s > record->saved_unix_s && !record->ended_cleanly) {
        watcher_recall_alarm(recall->watcher, alarm);
        if (recall->has_newer_stop || !(is_open || stored->stop == STOP_CONFIRMED))
            return;
        recall->has_newer_stop = recall->is_stored = true;
        free((char *)record->held_for.message);
        record->held_for = *alarm;
        record->held_for.message = strdup(alarm->message);
        record->outcome = is_open && record->held_for.message ? stored->stop : STOP_NONE;
        record->stopped_by = stored->stop == STOP_WAITING ? 0 : alarm->id;
    }
}

static void recall_alarms(struct supervisor *self, struct restart_record *record)
{
    struct recorder *recorder = &self->recorder;
    struct recall recall = {.record = record, .watcher = self->watcher};
    struct alarm_query query = {.machine = recorder->machine, .limit = RECALLED_ALARMS, .is_from_memory = true};
    struct diagnostics diagnostics = {0};
    store_list_alarms(recorder->store, &query, recall_alarm, &recall, &diagnostics);
    log_diagnostics(recorder->machine, &diagnostics);
    if (recall.unconfirmed_id != 0)
        store_set_stop(recorder->store, recall.unconfirmed_id, STOP_CONFIRMED, NAN);
    if (record->outcome == STOP_WAITING && record->held_for.kind == ALARM_WEAR &&
        !(self->armed && self->stopper.link)) {
        store_set_stop(recorder->store, record->held_for.id, STOP_OBSERVED, NAN);
        record->outcome = STOP_NONE;
    }
    if (record->outcome == STOP_NONE)
        return;
    if (recall.is_stored)
        recorder_note_hold(recorder, &record->held_for);
    else
        recorder_add(recorder, &record->held_for, record->outcome);
    record->outcome = recorder->held_for.message ? record->outcome : STOP_NONE;
}

static void take_up(struct supervisor *self, struct restart_record *record, bool has_snapshot)
{
    struct restart *restart = &self->restart;
    struct stopper *stopper = &self->stopper;
    recall_alarms(self, record);
    bool is_pressed = record->is_pressed[0] || record->is_pressed[1];
    bool was_held = is_pressed || record->stopped_by != 0 || record->outcome == STOP_SENT;
    bool owes_wear_hold = record->outcome == STOP_WAITING && record->held_for.kind == ALARM_WEAR;
    double gap_s = clock_unix_s() - record->saved_unix_s;
    restart->gap_s = gap_s >= 0 ? gap_s : NAN;
    restart->is_gap_open = !(restart->gap_s < HARMLESS_GAP_S && record->ended_cleanly);
    restart->was_in_cycle = record->in_cycle && !was_held;
    restart->was_killed = !record->ended_cleanly;
    if (has_snapshot)
        watcher_resume(self->watcher,
                       &(struct absence){.seconds = gap_s >= 0 ? gap_s : UNKNOWN_GAP_S,
                                         .was_held = was_held || (record->outcome != STOP_NONE && !owes_wear_hold),
                                         .owes_wear_hold = owes_wear_hold,
                                         .worn_tool = record->held_for.tool});
    stopper->stopped_by = record->outcome == STOP_NONE ? record->stopped_by : 0;
    stopper->has_stood = was_held;
    stopper->only_inhibits = record->only_inhibits;
    if (stopper->armed && stopper->set_variable)
        stopper->sister = record->sister;
    restart->aftermath = (struct aftermath){.outcome = record->outcome,
                                            .was_pressed = {record->is_pressed[0], record->is_pressed[1]},
                                            .may_be_unrecorded = !record->ended_cleanly,
                                            .has_cause = was_held || record->outcome != STOP_NONE};
}

bool restart_load(struct supervisor *self)
{
    struct restart *restart = &self->restart;
    *restart = (struct restart){.path = own_file_path(self->data_dir, self->config->name, "restart.bin"),
                                .begun_s = clock_monotonic_s(),
                                .saved_s = -INFINITY};
    if (!restart->path)
        return false;
    struct diagnostics diagnostics = {0};
    struct restart_record record = {0};
    struct text bytes = {0};
    size_t line_size = !file_is_absent(restart->path) && file_read(restart->path, MAX_FILE_BYTES, &bytes, &diagnostics)
                           ? restart_record_read(&record, restart->path, &bytes, &diagnostics)
                           : 0;
    if (line_size > 0)
        take_up(self, &record,
                !is_outdated(&record, &self->memory) &&
                    watcher_restore_snapshot(self->watcher, restart->path, bytes.bytes + line_size,
                                             bytes.size - line_size, &(struct followed_plan){0}, &diagnostics));
    if (diagnostics.error_count > 0)
        own_file_set_aside(self->config->name, restart->path, &diagnostics, "going on from learned.txt alone");
    aftermath_begin(&restart->aftermath, &self->stopper, restart->begun_s);
    free((char *)record.held_for.message);
    text_free(&bytes);
    diag_free(&diagnostics);
    return true;
}

static void tell_of_gap(struct supervisor *self, double now_s)
{
    struct restart *restart = &self->restart;
    if (!restart->is_gap_open || (!self->liveness.live && now_s - restart->begun_s < LONGEST_WAIT_FOR_SAMPLES_S))
        return;
    restart->is_gap_open = false;
    if (!restart->was_in_cycle && !self->liveness.in_cycle)
        return;
    double seconds = ceil(restart->gap_s + now_s - restart->begun_s);
    char *span = isnan(seconds)  ? strdup("a time")
                 : seconds < 120 ? text_format("up to %.0f s", seconds)
                                 : text_format("up to %.0f min", ceil(seconds / 60));
    trouble_raise(&WENT_UNWATCHED, self->config->name,
                  "cutwatch %s, and the machine may have cut unwatched for %s. A fault in that time was not seen, so "
                  "check the part. %s",
                  restart->was_killed ? "ended abruptly" : "was not running", span ? span : "a time",
                  self->liveness.live ? "It is being watched again." : "There is no contact with its control yet.");
    free(span);
}

static struct stop_summary summarise_stop(const struct supervisor *self)
{
    const struct aftermath *aftermath = &self->restart.aftermath;
    const struct stopper *stopper = &self->stopper;
    enum stop_outcome outcome = stopper_outcome_of(stopper, self->recorder.held_for.id);
    struct stop_summary summary = {
        .stopped_by = stopper->stopped_by,
        .outcome = outcome != STOP_NONE || stopper->hold_count > 0 ? outcome : aftermath->outcome,
        .is_pressed = {aftermath_is_pressed(aftermath, stopper, false), aftermath_is_pressed(aftermath, stopper, true)},
        .sister_state = stopper->sister.state};
    for (int kind = 0; kind < ALARM_KIND_COUNT; kind++)
        summary.alarm_count += self->recorder.alarm_counts[kind];
    return summary;
}

static void save(struct supervisor *self, const struct stop_summary *stop, bool is_at_end)
{
    const struct restart *restart = &self->restart;
    struct restart_record record = {.saved_unix_s = clock_unix_s(),
                                    .ended_cleanly = is_at_end,
                                    .in_cycle =
                                        self->liveness.in_cycle || (restart->is_gap_open && restart->was_in_cycle),
                                    .learned_hash = self->memory.learned_hash,
                                    .stopped_by = stop->stopped_by,
                                    .is_pressed = {stop->is_pressed[0], stop->is_pressed[1]},
                                    .only_inhibits = self->stopper.only_inhibits,
                                    .sister = self->stopper.sister,
                                    .outcome = stop->outcome,
                                    .held_for = self->recorder.held_for};
    struct text bytes = {0};
    if (restart_record_write(&record, &bytes) && watcher_save_snapshot(self->watcher, SNAPSHOT_FOR_RESTART, &bytes))
        scribe_save(self->scribe, self->config->name, restart->path, &bytes);
    text_free(&bytes);
}

static bool is_same_stop(const struct stop_summary *one, const struct stop_summary *other)
{
    return one->alarm_count == other->alarm_count && one->stopped_by == other->stopped_by &&
           one->outcome == other->outcome && one->is_pressed[0] == other->is_pressed[0] &&
           one->is_pressed[1] == other->is_pressed[1] && one->sister_state == other->sister_state;
}

static bool has_news(const struct supervisor *self, double now_s)
{
    const struct restart *restart = &self->restart;
    bool has_gone_on = self->liveness.in_cycle && self->sample_count != restart->sample_count &&
                       fmax(now_s - restart->saved_s, self->sample.time_s - restart->saved_source_s) >= SAVE_INTERVAL_S;
    return has_gone_on || isinf(restart->saved_s) || self->liveness.in_cycle != restart->in_cycle ||
           watcher_memory_revision(self->watcher) != restart->memory_revision;
}

void restart_attend(struct supervisor *self, double now_s)
{
    struct restart *restart = &self->restart;
    aftermath_step(&restart->aftermath, &self->stopper, self->watcher, self->liveness.live ? &self->sample : NULL,
                   now_s);
    tell_of_gap(self, now_s);
    struct stop_summary stop = summarise_stop(self);
    if (is_same_stop(&stop, &restart->stop) &&
        (now_s - restart->saved_s < SHORTEST_INTERVAL_S || !has_news(self, now_s)))
        return;
    save(self, &stop, false);
    restart->stop = stop;
    restart->memory_revision = watcher_memory_revision(self->watcher);
    restart->sample_count = self->sample_count;
    restart->in_cycle = self->liveness.in_cycle;
    restart->saved_s = now_s;
    restart->saved_source_s = self->sample.time_s;
}

void restart_save_at_end(struct supervisor *self)
{
    struct stop_summary stop = summarise_stop(self);
    save(self, &stop, true);
}

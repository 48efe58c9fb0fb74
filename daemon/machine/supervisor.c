#include "daemon/machine/supervisor.h"

#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/config/shared_machine.h"
#include "daemon/log.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/machine/supervisor_data.h"

enum {
    POLL_MS = 150, /* so that at ten samples a second each round ends with one, and none for want of one */
    NOTICES_PER_MINUTE = 10
};

/* A source's clock that is further behind than this has jumped, or runs at another rate. */
static const double LONGEST_DELAY_S = 2;

/* By the source's clock, so that a batch keeps its spacing, but never in the future or long ago. */
static double steady_time_of(struct supervisor *self, double source_s)
{
    double now_s = clock_steady_s();
    double delay_s = now_s - (source_s + self->clock_offset_s);
    if (delay_s >= 0 && delay_s <= LONGEST_DELAY_S)
        return now_s - delay_s;
    self->clock_offset_s = now_s - source_s;
    return now_s;
}

static void chart(struct supervisor *self, const struct sample *sample)
{
    const struct verdict *verdict = &self->verdict;
    double steady_s = steady_time_of(self, sample->time_s);
    char *notes = note_taker_take(&self->notes, sample);
    track_add_noted(self->track, steady_s + clock_jumped_s(), sample, verdict, notes);
    free(notes);
    history_add(self->recorder.history,
                &(struct alarm_sample){.time_s = steady_s,
                                       .line = supervisor_line(self),
                                       .position_mm = verdict->placed ? verdict->position_mm : sample->position_mm,
                                       .rpm = sample->rpm,
                                       .feed_mm_min = sample->feed_mm_min,
                                       .load_pct = sample->load_pct,
                                       .predicted_pct = verdict->predicted_pct,
                                       .band_low_pct = verdict->band_low_pct,
                                       .band_high_pct = verdict->band_high_pct,
                                       .actual_pct = verdict->actual_pct,
                                       .friction_pct = verdict->friction_pct,
                                       .readings = readings_of(sample)});
}

static bool follow_program(struct supervisor *self, const char *program)
{
    bool is_on_plan = self->verdict.placed && self->sample.state != RUN_IDLE;
    bool has_changed = follower_update(&self->follower, program, is_on_plan);
    if (has_changed)
        footprints_clear(&self->footprints);
    return has_changed;
}

static void log_match(struct supervisor *self)
{
    const struct job_match *match = &self->follower.match;
    if (match->state == JOB_READY)
        log_info(self->config->name, "following %s", match->name);
    else if (match->message && self->follower.program && !(self->fetcher && match->state == JOB_NONE))
        log_warning(self->config->name, "no plan: %s", match->message);
}

static void on_sample(void *context, const struct sample *sample)
{
    struct supervisor *self = context;
    double now_s = clock_monotonic_s();
    bool match_changed = follow_program(self, sample->program);
    watcher_step(self->watcher, sample, &self->verdict);
    stopper_act(&self->stopper, now_s, sample, &self->verdict);

    self->sample = *sample;
    self->sample.program = self->sample.control_alarm = NULL;
    text_replace(&self->recorder.control_alarm, sample->control_alarm);
    self->sample_count++;
    liveness_observe(&self->liveness, now_s, sample);
    if (text_replace(&self->source_message, NULL))
        log_info(self->config->name, "samples are arriving");
    if (match_changed)
        log_match(self);
    /* Some controls name the program only between cycles. */
    text_replace(&self->recorder.program, sample->program || self->liveness.in_cycle ? self->follower.program : NULL);
    if (supervisor_line(self) != LINE_UNKNOWN || !self->liveness.in_cycle) {
        self->recorder.line = supervisor_line(self);
        text_replace(&self->recorder.job_file,
                     self->verdict.placed ? job_match_file(&self->follower.match, self->verdict.file) : NULL);
    }
    if (supervisor_tool(self) != TOOL_UNKNOWN || !self->liveness.in_cycle)
        self->recorder.tool = supervisor_tool(self);
    if (!isnan(self->verdict.progress) || !self->liveness.in_cycle || match_changed)
        self->recorder.progress = self->verdict.progress;
    text_replace(&self->recorder.job_id, self->follower.match.id);
    text_replace(&self->recorder.job_revision, self->follower.match.revision);
    chart(self, sample);
    footprints_add(&self->footprints, self->verdict.clock_s, self->verdict.actual_pct);
    stopper_record(&self->stopper, sample, &self->verdict);
}

static void lose_source(struct supervisor *self, const char *cause)
{
    if (self->liveness.live) {
        liveness_link_down(&self->liveness);
        self->sample = sample_unavailable(self->sample.time_s);
        watcher_step(self->watcher, &self->sample, &self->verdict);
        stopper_act(&self->stopper, clock_monotonic_s(), NULL, &self->verdict);
        history_flush(self->recorder.history);
        self->clock_offset_s = NAN;
        chart(self, &self->sample);
        history_flush(self->recorder.history);
        stopper_record(&self->stopper, NULL, &self->verdict);
    }
    if (text_replace(&self->source_message, cause))
        log_warning(self->config->name, "no samples: %s", cause);
}

static void on_link(void *context, bool up, const char *cause)
{
    if (!up)
        lose_source(context, cause ? cause : "the connection was lost");
}

static void on_notice(void *context, const char *message)
{
    struct supervisor *self = context;
    double now_s = clock_monotonic_s();
    if (now_s - self->notices_from_s >= 60) {
        self->notices_from_s = now_s;
        self->notice_count = 0;
    }
    if (self->notice_count == NOTICES_PER_MINUTE)
        return;
    bool is_last = ++self->notice_count == NOTICES_PER_MINUTE;
    log_warning(self->config->name, "%s%s", message, is_last ? " (more such messages are left out for a minute)" : "");
}

static void on_fact(void *context, enum fact_use use, const char *name, const char *value)
{
    struct supervisor *self = context;
    if (use != FACT_OFFERED)
        fact_list_set(&self->facts, name, value);
}

static void on_variable(void *context, const char *failure)
{
    struct supervisor *self = context;
    stopper_variable_written(&self->stopper, failure);
}

static void fetch_missing_program(struct supervisor *self)
{
    const struct follower *follower = &self->follower;
    bool is_wanted = self->liveness.live && !follower->is_in_folder;
    if (self->fetcher)
        fetcher_want(self->fetcher, is_wanted ? follower->program : NULL, self->liveness.in_cycle);
}

static void notice_silence(struct supervisor *self, double now_s)
{
    if (liveness_is_silent(&self->liveness, now_s))
        lose_source(self, "the source is connected, but has stopped sending");
    enum signal_loss loss = liveness_take_loss(&self->liveness, now_s);
    if (loss == LOSS_OF_SAMPLES)
        recorder_raise(&self->recorder, ALARM_SIGNAL_LOST, ALARM_WARNING, STOP_NONE,
                       "Contact with the control was lost in mid-cycle (%s). The machine may be cutting unwatched.",
                       self->source_message ? self->source_message : "no samples");
    else if (loss == LOSS_OF_LOAD)
        recorder_raise(&self->recorder, ALARM_SIGNAL_LOST, ALARM_WARNING, STOP_NONE,
                       "The control reports no spindle load in mid-cycle. The machine may be cutting unwatched.");
}

static void work_the_stop(struct supervisor *self, double now_s)
{
    bool is_ordered = supervisor_take_orders(self);
    stopper_tick(&self->stopper, now_s, self->liveness.live && self->liveness.in_cycle);
    if (is_ordered)
        log_info(self->config->name, "%s asks for a feed hold", self->held_by ? self->held_by : "an operator");
}

static void show_pulse(struct supervisor *self, double now_s)
{
    bool is_online = self->liveness.live;
    bool is_in_cycle = is_online && (self->liveness.in_cycle || self->sample.state == RUN_HOLD);
    pulse_beat(self->pulse, now_s, (struct pulse_state){is_online, self->stopper.armed, is_in_cycle});
}

static void hang_up(struct supervisor *self)
{
    stopper_finish(&self->stopper);
    supervisor_tidy(self);
    fetcher_free(self->fetcher);
    if (self->source)
        self->config->source_driver->close(self->source);
    self->has_ended = true;
}

static void *run(void *argument)
{
    struct supervisor *self = argument;
    thread_raise_priority();
    const struct source_listener listener = {
        on_sample, on_link, on_notice, self, on_fact, on_variable, .ignores_offers = true};
    while (!self->closing || (self->stopper.hold.active && !self->stopper.hold.has_failed)) {
        self->config->source_driver->poll(self->source, POLL_MS, &listener);
        double now_s = clock_monotonic_s();
        work_the_stop(self, now_s);
        supervisor_follow_config(self, now_s);
        notice_silence(self, now_s);
        if (follow_program(self, NULL))
            log_match(self);
        fetch_missing_program(self);
        recorder_tick(&self->recorder, now_s);
        supervisor_attend_to_tools(self, now_s);
        memory_files_save(&self->memory, self->watcher, self->scribe, now_s);
        restart_attend(self, now_s);
        note_taker_tick(&self->notes, now_s);
        supervisor_publish_status(self);
        show_pulse(self, now_s);
    }
    /* A loop that has ended is not stuck. */
    pulse_free(self->pulse);
    self->pulse = NULL;
    memory_files_save(&self->memory, self->watcher, self->scribe, INFINITY);
    restart_save_at_end(self);
    hang_up(self);
    return NULL;
}

static bool start_link(const struct stop_config *config, struct stop_link **link, struct diagnostics *diagnostics)
{
    *link = config->url ? stop_link_start(config->driver, config->url, diagnostics) : NULL;
    return *link || !config->url;
}

static bool connect_to_machine(struct supervisor *self, struct diagnostics *diagnostics)
{
    const struct machine_config *config = self->config;
    self->source = machine_open_source(config, diagnostics);
    self->stopper = (struct stopper){.recorder = &self->recorder,
                                     .set_variable = config->wear_variable ? config->source_driver->set_variable : NULL,
                                     .source = self->source,
                                     .armed = self->armed};
    self->fetcher = self->source && config->program_source ? fetcher_start(config, diagnostics) : NULL;
    return self->source && (self->fetcher || !config->program_source) &&
           start_link(&config->stop, &self->stopper.link, diagnostics) &&
           start_link(&config->fallback_stop, &self->stopper.fallback, diagnostics);
}

static bool equip(struct supervisor *self, const struct supervisor_services *services, struct diagnostics *diagnostics)
{
    const struct machine_config *config = self->config;
    self->watcher = watcher_new(&config->watch);
    self->follower = follower_new(services->library, config, self->watcher);
    self->recorder = (struct recorder){.machine = config->name,
                                       .store = services->store,
                                       .history = history_new(),
                                       .line = LINE_UNKNOWN,
                                       .tool = TOOL_UNKNOWN,
                                       .progress = NAN};
    text_replace(&self->source_message, "waiting for the first sample");
    self->pulse = pulse_new(config->name);
    if (!self->pulse || !self->watcher || !self->recorder.history ||
        !memory_files_load(&self->memory, services->data_dir, config->name, self->watcher))
        return diag_out_of_memory(diagnostics);
    if (!connect_to_machine(self, diagnostics))
        return false;
    if (!restart_load(self))
        return diag_out_of_memory(diagnostics);
    self->notes = note_taker_new(self->watcher, &self->follower);
    return true;
}

struct supervisor *supervisor_start(const struct machine_config *config, struct track *track,
                                    const struct supervisor_services *services, struct diagnostics *diagnostics)
{
    struct supervisor *self = malloc(sizeof *self);
    if (!self) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *self = (struct supervisor){.first_config = machine_config_retain(config),
                                .config = machine_config_retain(config),
                                .latest_config = machine_config_retain(config),
                                .cycle_seen_s = -INFINITY,
                                .scribe = services->scribe,
                                .track = track,
                                .sample = sample_unavailable(0),
                                .clock_offset_s = NAN,
                                .data_dir = services->data_dir,
                                .armed = mode_choice_load(services->data_dir, config),
                                .mode_lock = PTHREAD_MUTEX_INITIALIZER,
                                .lock = PTHREAD_MUTEX_INITIALIZER};
    if (equip(self, services, diagnostics)) {
        supervisor_publish_status(self);
        if (thread_start(&self->thread, "machine", run, self, diagnostics))
            return self;
    }
    supervisor_free(self);
    return NULL;
}

void supervisor_ask_to_stop(struct supervisor *supervisor)
{
    supervisor->closing = true;
}

void supervisor_free(struct supervisor *supervisor)
{
    supervisor->closing = true;
    thread_join(&supervisor->thread);
    pulse_free(supervisor->pulse);
    if (!supervisor->has_ended)
        hang_up(supervisor);
    if (supervisor->watcher)
        watcher_free(supervisor->watcher);
    follower_finish(&supervisor->follower);
    recorder_finish(&supervisor->recorder);
    history_free(supervisor->recorder.history);
    memory_files_free(&supervisor->memory);
    free(supervisor->restart.path);
    note_taker_free(&supervisor->notes);
    machine_status_free(&supervisor->status);
    free(supervisor->tools.items);
    free(supervisor->source_message);
    free(supervisor->held_by);
    free(supervisor->hold_ordered_by);
    free(supervisor->pending_change);
    fact_list_free(&supervisor->facts);
    machine_config_release(supervisor->latest_config);
    machine_config_release(supervisor->config);
    machine_config_release(supervisor->first_config);
    free(supervisor);
}

const struct footprints *supervisor_footprints(const struct supervisor *supervisor)
{
    return &supervisor->footprints;
}

struct history *supervisor_history(struct supervisor *supervisor)
{
    return supervisor->recorder.history;
}

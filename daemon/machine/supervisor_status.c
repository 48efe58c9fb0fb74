/* The machine's status: written by its thread, and copied by any other. */
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/machine/supervisor_data.h"

long supervisor_line(const struct supervisor *self)
{
    return self->verdict.line != LINE_UNKNOWN ? self->verdict.line : self->sample.line;
}

int supervisor_tool(const struct supervisor *self)
{
    return self->verdict.tool != TOOL_UNKNOWN ? self->verdict.tool : self->sample.tool;
}

/* The texts and the list of tools are borrowed. */
static struct machine_status describe(const struct supervisor *self)
{
    const struct verdict *verdict = &self->verdict;
    bool online = self->liveness.live;
    struct machine_status status = {
        .config = self->config,
        .loop_s = clock_monotonic_s(),
        .sample_s = self->sample_count > 0 ? self->liveness.sample_s : NAN,
        .texts = {[STATUS_PROGRAM] = online ? self->recorder.program : NULL,
                  [STATUS_SOURCE_MESSAGE] = self->source_message,
                  [STATUS_CONTROL_ALARM] = online ? self->recorder.control_alarm : NULL,
                  [STATUS_HELD_BY] = self->held_by,
                  [STATUS_JOB_ID] = (char *)self->follower.match.id,
                  [STATUS_JOB_REVISION] = (char *)self->follower.match.revision,
                  [STATUS_JOB_NAME] = (char *)self->follower.match.name,
                  [STATUS_JOB_FILE] = (char *)job_match_file(
                      &self->follower.match, verdict->placed ? verdict->file : self->follower.match.program),
                  [STATUS_JOB_MESSAGE] = (char *)follower_message(&self->follower)},
        .online = online,
        .is_mid_cycle = supervisor_is_mid_cycle(self, clock_monotonic_s()),
        .state = self->sample.state,
        .line = online ? supervisor_line(self) : LINE_UNKNOWN,
        .tool = online ? supervisor_tool(self) : TOOL_UNKNOWN,
        .rpm = self->sample.rpm,
        .feed_mm_min = self->sample.feed_mm_min,
        .load_pct = self->sample.load_pct,
        .readings = readings_of(&self->sample),
        .facts = self->facts,
        .watching = online && verdict->placed,
        .protecting = online && verdict->protecting,
        .basis = online ? verdict->basis : BASIS_NONE,
        .activity = online ? verdict->status : "no contact with the control",
        .progress = online ? verdict->progress : NAN,
        .seconds_left = online ? verdict->seconds_left : NAN,
        .wear = online ? verdict->wear : NAN,
        .minutes_left = online ? verdict->minutes_left : NAN,
        .tools = self->tools,
        .armed = self->stopper.armed,
        .stopped_by = self->stopper.stopped_by,
        .operator_hold = self->stopper.operator_hold,
        .held_unix_s = self->held_unix_s,
        .job_is_outdated = job_match_is_outdated(&self->follower.match),
        .job_state = self->follower.match.state,
        .job_progress = job_match_progress(&self->follower.match),
        .sample_count = self->sample_count,
        .hold_count = self->stopper.hold_count,
    };
    for (int kind = 0; kind < ALARM_KIND_COUNT; kind++)
        status.alarm_counts[kind] = self->recorder.alarm_counts[kind];
    return status;
}

void supervisor_publish_status(struct supervisor *self)
{
    struct machine_status status = describe(self);
    if (self->stopper.link) {
        struct stop_link_state link = stop_link_state(self->stopper.link);
        status.stop_ready = link.ready;
        status.holding = link.holding;
        status.texts[STATUS_STOP_MESSAGE] = link.ready ? NULL : stop_link_error(self->stopper.link);
    }
    if (self->stopper.fallback) {
        struct stop_link_state link = stop_link_state(self->stopper.fallback);
        status.has_fallback = true;
        status.fallback_ready = link.ready;
        status.holding |= link.holding;
        status.texts[STATUS_FALLBACK_MESSAGE] = link.ready ? NULL : stop_link_error(self->stopper.fallback);
    }
    char *fetch_message = self->fetcher && status.job_state == JOB_NONE ? fetcher_message(self->fetcher) : NULL;
    if (fetch_message)
        status.texts[STATUS_JOB_MESSAGE] = fetch_message;
    if (!supervisor_has_configured_stops(self))
        status.texts[STATUS_PENDING_CHANGE] = "The change to its stop waits until the present hold is over.";
    pthread_mutex_lock(&self->lock);
    if (self->pending_change)
        status.texts[STATUS_PENDING_CHANGE] = self->pending_change;
    status.revision = self->status.revision + machine_status_differs(&self->status, &status);
    machine_status_copy(&self->status, &status);
    pthread_mutex_unlock(&self->lock);
    free(status.texts[STATUS_STOP_MESSAGE]);
    free(status.texts[STATUS_FALLBACK_MESSAGE]);
    free(fetch_message);
}

void supervisor_status(struct supervisor *supervisor, struct machine_status *status)
{
    pthread_mutex_lock(&supervisor->lock);
    machine_status_copy(status, &supervisor->status);
    pthread_mutex_unlock(&supervisor->lock);
    if (!machine_status_is_fresh(status)) {
        status->watching = status->protecting = false;
        status->activity = "cutwatch itself is stuck on this machine";
    }
}

unsigned long supervisor_status_revision(struct supervisor *supervisor)
{
    pthread_mutex_lock(&supervisor->lock);
    unsigned long revision = supervisor->status.revision;
    pthread_mutex_unlock(&supervisor->lock);
    return revision;
}

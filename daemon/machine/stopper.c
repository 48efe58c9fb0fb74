#include "daemon/machine/stopper.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "daemon/log.h"

/* No operator restarts a machine this soon after the stop was let go. */
static const double SLIP_WITHIN_S = 1.5;

static struct hold_situation situation_of(const struct stopper *stopper)
{
    struct stop_link_state link = stop_link_state(stopper->link);
    bool has_fallen_back = stopper->fallback && stopper->hold.has_fallen_back;
    return (struct hold_situation){.delivered = link.delivered ||
                                                (has_fallen_back && stop_link_state(stopper->fallback).delivered),
                                   .out_of_reach = link.failures > 0,
                                   .has_fallback = stopper->fallback != NULL,
                                   .in_tap = stopper->in_tap};
}

static void send_hold(struct stopper *stopper, double now_s, const struct sample *sample)
{
    stop_link_hold(stopper->link);
    stopper->is_owed = stopper->has_stood = stopper->is_kept = false;
    stopper->hold_count++;
    /* A second alarm must not put off the judgement of the first one's hold. */
    if (!stopper->hold.active || stopper->hold.has_failed) {
        struct sample unknown = sample_unavailable(0);
        hold_begin(&stopper->hold, now_s, sample ? sample : &unknown);
    } else if (sample) {
        hold_observe(&stopper->hold, now_s, sample);
    }
    if (hold_falls_back(&stopper->hold, now_s, situation_of(stopper)))
        stop_link_hold(stopper->fallback);
}

void stopper_act(struct stopper *stopper, double now_s, const struct sample *sample, const struct verdict *verdict)
{
    /* A tap does not end because the source fell silent in it. */
    stopper->in_tap = verdict->no_hold || (!sample && stopper->in_tap);
    struct sister_step step = {.hold = verdict->hold};
    if (stopper->armed && stopper->set_variable)
        step = sister_step(&stopper->sister, now_s, verdict);
    stopper->just_unheeded = step.unheeded;
    stopper->just_slipped = sample && now_s < stopper->slip_until_s && hold_has_moved(&stopper->hold, sample);
    if (stopper->just_slipped) {
        stopper->only_inhibits = true;
        stopper->slip_until_s = 0;
    }

    for (const struct alarm *alarm = verdict->alarms; alarm < verdict->alarms + verdict->alarm_count; alarm++)
        if (alarm->level == ALARM_STOP)
            stopper->was_observed = !stopper->armed;

    stopper->is_owed |= (stopper->armed && step.hold && !stopper->was_observed) || stopper->just_slipped;
    stopper->just_sent = stopper->is_owed && !stopper->in_tap;
    if (stopper->just_sent)
        send_hold(stopper, now_s, sample);
    else if (sample && stopper->hold.active)
        hold_observe(&stopper->hold, now_s, sample);
    if (step.write && stopper->set_variable)
        stopper->set_variable(stopper->source, stopper->sister.tool);
}

static void release(struct stopper *stopper)
{
    stopper->is_kept = false;
    stop_link_release(stopper->link);
    if (stopper->fallback)
        stop_link_release(stopper->fallback);
}

/* Gives the alarms whose hold was sent, or else those that wait for one, their last outcome. */
static void settle(struct stopper *stopper, bool sent, enum stop_outcome outcome, double after_s)
{
    size_t kept = 0;
    for (size_t i = 0; i < stopper->open_count; i++) {
        const struct open_stop *open = &stopper->open[i];
        if (open->is_sent == sent && (outcome != STOP_VARIABLE || open->is_for_wear))
            store_set_stop(stopper->recorder->store, open->id, outcome, after_s);
        else
            stopper->open[kept++] = *open;
    }
    stopper->open_count = kept;
    if (sent && stopper->operator_hold.outcome == STOP_SENT)
        stopper->operator_hold = (struct operator_hold){outcome, after_s};
}

void stopper_order_hold(struct stopper *stopper)
{
    stopper->is_owed = true;
    stopper->operator_hold = (struct operator_hold){STOP_WAITING, NAN};
}

void stopper_set_armed(struct stopper *stopper, bool armed)
{
    if (stopper->armed && !armed) {
        stopper->was_observed = true;
        stopper->sister = (struct sister_call){0};
        if (!stopper->is_owed)
            settle(stopper, false, STOP_OBSERVED, NAN);
    }
    stopper->armed = armed;
}

static void mark_waiting_as_sent(struct stopper *stopper)
{
    if (stopper->operator_hold.outcome == STOP_WAITING)
        stopper->operator_hold.outcome = STOP_SENT;
    for (struct open_stop *open = stopper->open; open && open < stopper->open + stopper->open_count; open++) {
        if (!open->is_sent) {
            open->is_sent = true;
            stopper->stopped_by = open->id;
            store_set_stop(stopper->recorder->store, open->id, STOP_SENT, NAN);
        }
    }
}

static enum stop_outcome outcome_of_hold(const struct stopper *stopper)
{
    return stopper->just_sent ? STOP_SENT : STOP_WAITING;
}

static enum stop_outcome first_outcome(const struct stopper *stopper)
{
    return stopper->armed ? outcome_of_hold(stopper) : STOP_OBSERVED;
}

static void follow_alarm(struct stopper *stopper, int64_t id, enum stop_outcome outcome, bool is_for_wear)
{
    if (outcome == STOP_SENT)
        stopper->stopped_by = id;
    if ((outcome == STOP_SENT || outcome == STOP_WAITING) &&
        ARRAY_RESERVE(stopper->open, stopper->open_capacity, stopper->open_count + 1))
        stopper->open[stopper->open_count++] = (struct open_stop){id, outcome == STOP_SENT, is_for_wear};
}

void stopper_await_hold(struct stopper *stopper, int64_t id)
{
    store_set_stop(stopper->recorder->store, id, STOP_WAITING, NAN);
    follow_alarm(stopper, id, STOP_WAITING, true);
}

void stopper_call_off_waiting(struct stopper *stopper, enum stop_outcome outcome)
{
    settle(stopper, false, outcome, NAN);
}

enum stop_outcome stopper_outcome_of(const struct stopper *stopper, int64_t id)
{
    for (size_t i = 0; i < stopper->open_count; i++)
        if (stopper->open[i].id == id)
            return stopper->open[i].is_sent ? STOP_SENT : STOP_WAITING;
    return STOP_NONE;
}

static void record_own_alarms(struct stopper *stopper, const struct verdict *verdict)
{
    enum stop_outcome outcome = outcome_of_hold(stopper);
    int64_t id = 0;
    if (stopper->just_slipped)
        id = recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_STOP, outcome,
                            "The machine went on by itself when the stop was let go. The stop is pressed again, and "
                            "stays so until the spindle has stopped. Check its wiring.");
    else if (stopper->just_unheeded)
        id = recorder_raise(stopper->recorder, ALARM_WEAR, ALARM_STOP, outcome,
                            "Tool %d is worn, and the program has not changed to a sister tool. Its cutting load has "
                            "now risen by %.0f %%: change the tool or its inserts.",
                            verdict->tool, 100 * verdict->wear);
    if (id != 0)
        follow_alarm(stopper, id, outcome, false);
}

static void follow_restart(struct stopper *stopper, const struct sample *sample)
{
    bool moves = !run_state_is_halted(sample->state) && hold_has_moved(&stopper->hold, sample);
    bool spindle_stands = sample->state == RUN_UNKNOWN && sample->rpm == 0;
    if (stopper->is_kept && (run_state_is_halted(sample->state) || spindle_stands || moves))
        release(stopper);
    bool was_restarted = stopper->has_stood && sample->state == RUN_RUNNING;
    if (!stopper->hold.active && (was_restarted || moves)) {
        stopper->stopped_by = 0;
        if (stopper->operator_hold.outcome != STOP_WAITING)
            stopper->operator_hold.outcome = STOP_NONE;
    }
    stopper->has_stood |= run_state_is_halted(sample->state);
}

void stopper_record(struct stopper *stopper, const struct sample *sample, const struct verdict *verdict)
{
    if (stopper->just_sent)
        mark_waiting_as_sent(stopper);
    for (const struct alarm *alarm = verdict->alarms; alarm < verdict->alarms + verdict->alarm_count; alarm++) {
        enum stop_outcome outcome = alarm->level == ALARM_STOP ? first_outcome(stopper) : STOP_NONE;
        follow_alarm(stopper, recorder_add(stopper->recorder, alarm, outcome), outcome, alarm->kind == ALARM_WEAR);
    }
    record_own_alarms(stopper, verdict);
    if (sample)
        follow_restart(stopper, sample);
}

void stopper_variable_written(struct stopper *stopper, const char *failure)
{
    struct recorder *recorder = stopper->recorder;
    if (stopper->sister.state != SISTER_WRITING)
        return;
    stopper->is_owed |= sister_settle(&stopper->sister, !failure);
    if (failure) {
        recorder_raise(recorder, ALARM_STOP_FAILED, ALARM_WARNING, STOP_NONE,
                       "The variable that calls for a sister tool could not be written (%s). The feed is held instead.",
                       failure);
    } else {
        settle(stopper, false, STOP_VARIABLE, NAN);
        log_info(recorder->machine, "the program was asked to replace tool %d", stopper->sister.tool);
    }
}

/* Why the first stop may have done nothing, for the caller to free; or NULL. */
static char *cause_of_failure(struct stopper *stopper)
{
    return stop_link_state(stopper->link).delivered ? stop_link_doubt(stopper->link) : stop_link_error(stopper->link);
}

static void report_failure(struct stopper *stopper, enum hold_action failure)
{
    settle(stopper, true, STOP_FAILED, NAN);
    stopper->stopped_by = 0;
    char *cause = cause_of_failure(stopper);
    const char *fallback = stopper->hold.has_fallen_back ? " The fallback stop was tried too." : "";
    if (failure == HOLD_UNDELIVERED)
        recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_STOP, STOP_FAILED,
                       "The feed hold could not be sent (%s).%s Stop the machine by hand.", cause ? cause : "no answer",
                       fallback);
    else if (cause)
        recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_STOP, STOP_FAILED,
                       "The feed hold did not take effect (%s).%s Stop the machine by hand.", cause, fallback);
    else if (failure == HOLD_IGNORED)
        recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_STOP, STOP_FAILED,
                       "The machine keeps moving after the feed hold.%s Stop it by hand.", fallback);
    else
        recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_STOP, STOP_FAILED,
                       "The feed hold was sent, but the control does not show that the machine stopped.%s Check it.",
                       fallback);
    stopper->link_reach.alarm_raised |= !stop_link_state(stopper->link).delivered;
    free(cause);
}

static void report_standstill(struct stopper *stopper)
{
    struct recorder *recorder = stopper->recorder;
    double after_s = hold_stopping_time_s(&stopper->hold);
    settle(stopper, true, STOP_CONFIRMED, after_s);
    log_info(recorder->machine, "the machine stood still %.2f s after the hold", after_s);
    if (!stopper->hold.has_fallen_back)
        return;
    char *cause = cause_of_failure(stopper);
    recorder_raise(recorder, ALARM_STOP_FAILED, ALARM_WARNING, STOP_NONE,
                   "The machine stands, but it took the fallback stop (%s). Mend the first stop before the next run.",
                   cause ? cause : "the first was not seen to work");
    stopper->link_reach.alarm_raised |= !stop_link_state(stopper->link).delivered;
    free(cause);
}

/* Letting go of an input that only inhibits the feed would resume the cut, which is never ours to do. */
static void end_hold(struct stopper *stopper, double now_s)
{
    const struct hold *hold = &stopper->hold;
    bool is_unlatched = hold_stands(hold) && isnan(hold->said_stopped_s);
    stopper->is_kept = is_unlatched && (hold->says_running || stopper->only_inhibits);
    if (stopper->is_kept) {
        log_warning(
            stopper->recorder->machine,
            "the control shows no feed hold, so the stop stays pressed until the cycle is stopped at the machine");
        return;
    }
    release(stopper);
    stopper->slip_until_s = is_unlatched ? now_s + SLIP_WITHIN_S : 0;
}

static void follow_hold(struct stopper *stopper, double now_s)
{
    struct recorder *recorder = stopper->recorder;
    struct hold *hold = &stopper->hold;
    struct hold_situation situation = situation_of(stopper);
    bool had_fallen_back = hold->has_fallen_back;
    if (hold_falls_back(hold, now_s, situation)) {
        stop_link_hold(stopper->fallback);
        log_warning(recorder->machine, "the machine has not stopped; falling back");
    }
    enum hold_action action = hold_decide(hold, now_s, situation);
    switch (action) {
    case HOLD_WAIT:
        break;
    case HOLD_LET_GO:
        release(stopper);
        break;
    case HOLD_REPEAT:
        stop_link_repeat(stopper->link);
        if (had_fallen_back)
            stop_link_repeat(stopper->fallback);
        log_warning(recorder->machine, "the machine has not stopped; holding again");
        break;
    case HOLD_CONFIRMED:
        end_hold(stopper, now_s);
        report_standstill(stopper);
        break;
    case HOLD_ABANDONED:
        end_hold(stopper, now_s);
        break;
    default:
        report_failure(stopper, action);
    }
}

void stopper_tick(struct stopper *stopper, double now_s, bool in_cycle)
{
    if (!stopper->link)
        return;
    if (sister_is_overdue(&stopper->sister, now_s))
        stopper_variable_written(stopper, "no answer");
    /* A hold that is owed must not depend on another sample's coming. */
    if (stopper->is_owed && !stopper->in_tap) {
        send_hold(stopper, now_s, NULL);
        mark_waiting_as_sent(stopper);
    }
    if (stopper->hold.active)
        follow_hold(stopper, now_s);

    bool is_needed = stopper->armed && in_cycle && !stopper->hold.active;
    const char *consequence = stopper->fallback && stop_link_state(stopper->fallback).ready
                                  ? "Only the fallback stop is left."
                                  : "A fault now could not be stopped.";
    reach_follow(&stopper->link_reach, stopper->link, (struct reach_words){"stop", consequence}, is_needed,
                 stopper->recorder);
    if (stopper->fallback)
        reach_follow(&stopper->fallback_reach, stopper->fallback,
                     (struct reach_words){"fallback stop", "If the first stop fails, there is no other."}, is_needed,
                     stopper->recorder);
}

bool stopper_is_at_work(const struct stopper *stopper, double now_s)
{
    bool is_holding = stopper->hold.active && (!stopper->hold.has_failed || situation_of(stopper).delivered);
    return is_holding || stopper->is_owed || stopper->is_kept || now_s < stopper->slip_until_s;
}

struct stop_link *stopper_change_link(struct stopper *stopper, bool is_fallback, struct stop_link *link)
{
    struct stop_link **place = is_fallback ? &stopper->fallback : &stopper->link;
    struct reach *reach = is_fallback ? &stopper->fallback_reach : &stopper->link_reach;
    struct stop_link *old = *place;
    *place = link;
    reach_finish(reach);
    *reach = (struct reach){0};
    if (!stopper->fallback)
        stopper->hold.has_fallen_back = false;
    if (!stopper->link) {
        stopper_set_armed(stopper, false);
        stopper->hold.active = false;
    }
    return old;
}

void stopper_finish(struct stopper *stopper)
{
    if (stopper->is_kept)
        log_warning(
            stopper->recorder->machine,
            "the stop is left pressed, since the machine might go on without it; stop the cycle, and then switch "
            "it off at the relay");
    stop_link_free(stopper->link, !stopper->is_kept);
    stop_link_free(stopper->fallback, !stopper->is_kept);
    stopper->link = stopper->fallback = NULL;
    reach_finish(&stopper->link_reach);
    reach_finish(&stopper->fallback_reach);
    settle(stopper, false, STOP_NONE, NAN);
    free(stopper->open);
    stopper->open = NULL;
}

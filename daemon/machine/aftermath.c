#include "daemon/machine/aftermath.h"

#include "core/watch/snapshot.h"
#include "daemon/log.h"

/* The axes may still be slowing down. */
static const double SETTLING_S = 1;
/* Without the control's word, standing for this long is a hold. */
static const double STANDING_S = 5;
static const double LONGEST_SILENCE_S = 15;

/* What the machine has been doing since the start. */
enum finding {
    FOUND_NOTHING_YET,
    FOUND_STOPPED, /* the control says so */
    FOUND_STANDING,
    FOUND_MOVING,
    FOUND_SILENT
};

static const struct vec3 NOWHERE = {NAN, NAN, NAN};

static struct stop_link *link_of(const struct stopper *stopper, bool is_fallback)
{
    return is_fallback ? stopper->fallback : stopper->link;
}

static bool waits_for_air(const struct aftermath *aftermath, const struct stopper *stopper)
{
    return aftermath->outcome == STOP_WAITING && stopper->recorder->held_for.kind == ALARM_WEAR;
}

void aftermath_begin(struct aftermath *aftermath, struct stopper *stopper, double now_s)
{
    aftermath->begun_s = now_s;
    aftermath->id = stopper->recorder->held_for.id;
    aftermath->rest_mm = stopper->hold.rest_mm = NOWHERE;
    if (waits_for_air(aftermath, stopper))
        stopper_await_hold(stopper, stopper->recorder->held_for.id);
}

bool aftermath_is_pressed(const struct aftermath *aftermath, const struct stopper *stopper, bool is_fallback)
{
    struct stop_link *link = link_of(stopper, is_fallback);
    return link && (stop_link_state(link).holding ||
                    (aftermath->was_pressed[is_fallback] && !aftermath->is_examined[is_fallback]));
}

/* It is let go as any that is kept pressed: once the control shows a hold, the spindle stands, or the axes move. */
static void adopt(struct aftermath *aftermath, struct stopper *stopper, struct watcher *watcher, struct stop_link *link)
{
    struct recorder *recorder = stopper->recorder;
    stop_link_adopt(link);
    stopper->is_kept = aftermath->has_adopted = true;
    log_warning(recorder->machine,
                "the stop was left pressed; it is let go as soon as that cannot set the machine going");
    if (aftermath->outcome == STOP_WAITING) {
        watcher_recall_alarm(watcher, &recorder->held_for);
        stopper_call_off_waiting(stopper, STOP_SENT);
        aftermath->outcome = STOP_SENT;
    } else if (!aftermath->has_cause) {
        recorder_raise(recorder, ALARM_STOP_FAILED, ALARM_WARNING, STOP_NONE,
                       "cutwatch ended abruptly just as it held the feed, and the reason was lost. Check the tool and "
                       "the part before you go on.");
        aftermath->has_cause = true;
    }
}

static void examine(struct aftermath *aftermath, struct stopper *stopper, struct watcher *watcher, bool is_fallback)
{
    struct stop_link *link = link_of(stopper, is_fallback);
    struct stop_link_state state = link ? stop_link_state(link) : (struct stop_link_state){0};
    /* A new hold takes the stop over, and lets it go in its own time. */
    aftermath->is_examined[is_fallback] |= !link || state.holding;
    if (aftermath->is_examined[is_fallback] || !state.ready)
        return;
    aftermath->is_examined[is_fallback] = true;
    bool was_pressed = aftermath->was_pressed[is_fallback];
    if (state.found == BUTTON_PRESSED ? was_pressed || aftermath->may_be_unrecorded
                                      : was_pressed && state.found == BUTTON_UNREADABLE)
        adopt(aftermath, stopper, watcher, link);
}

static enum finding observe(struct aftermath *aftermath, struct stopper *stopper, const struct sample *sample,
                            double now_s)
{
    if (!sample)
        return now_s - aftermath->begun_s >= LONGEST_SILENCE_S ? FOUND_SILENT : FOUND_NOTHING_YET;
    if (aftermath->heard_s == 0)
        aftermath->heard_s = now_s;
    if (now_s - aftermath->heard_s >= SETTLING_S && isnan(aftermath->rest_mm.x)) {
        aftermath->rest_mm = sample->position_mm;
        if (stopper->hold_count == 0)
            stopper->hold.rest_mm = sample->position_mm;
    }
    if (run_state_is_halted(sample->state))
        return FOUND_STOPPED;
    if (hold_has_moved(&(struct hold){.rest_mm = aftermath->rest_mm}, sample))
        return FOUND_MOVING;
    if (now_s - aftermath->heard_s < STANDING_S)
        return FOUND_NOTHING_YET;
    return isnan(aftermath->rest_mm.x) || sample->repeated ? FOUND_SILENT : FOUND_STANDING;
}

static void report(struct stopper *stopper, enum alarm_level level, const char *fate, const char *advice)
{
    struct recorder *recorder = stopper->recorder;
    recorder_raise(recorder, ALARM_STOP_FAILED, level, level == ALARM_STOP ? STOP_FAILED : STOP_NONE,
                   "cutwatch was restarted, and the feed hold for this alarm %s: \"%s\" %s", fate,
                   recorder->held_for.message, advice);
}

static void judge_sent_hold(struct stopper *stopper, enum finding finding)
{
    struct recorder *recorder = stopper->recorder;
    bool stands = finding == FOUND_STOPPED || finding == FOUND_STANDING;
    store_set_stop(recorder->store, recorder->held_for.id, stands ? STOP_CONFIRMED : STOP_FAILED, NAN);
    stopper->stopped_by = stands ? recorder->held_for.id : 0;
    if (!stands)
        report(stopper, ALARM_WARNING, "was not seen to work",
               finding == FOUND_MOVING
                   ? "The machine is running. Unless somebody has started it again, stop it by hand."
                   : "The control does not show whether the machine stands. Check it.");
}

/* Whether the tool is out of its tap is not known yet, so the hold is left to a person, or to a new alarm. */
static void judge_unsent_hold(struct stopper *stopper, enum finding finding)
{
    store_set_stop(stopper->recorder->store, stopper->recorder->held_for.id, STOP_FAILED, NAN);
    if (finding == FOUND_STOPPED)
        report(stopper, ALARM_WARNING, "never went out", "Check the tool and the part before you go on.");
    else
        report(stopper, ALARM_STOP, "never went out", "Stop the machine by hand.");
}

static void follow_wear_hold(struct aftermath *aftermath, struct stopper *stopper, const struct watcher *watcher)
{
    if (stopper_outcome_of(stopper, stopper->recorder->held_for.id) != STOP_WAITING || stopper->hold_count > 0) {
        aftermath->outcome = STOP_NONE;
    } else if (!watcher_owes_wear_hold(watcher) && !stopper->is_owed) {
        stopper_call_off_waiting(stopper, STOP_NONE);
        report(stopper, ALARM_WARNING, "never went out",
               "That tool is no longer cutting, or has been changed. If it has not, change it before it cuts again.");
        aftermath->outcome = STOP_NONE;
    }
}

void aftermath_step(struct aftermath *aftermath, struct stopper *stopper, struct watcher *watcher,
                    const struct sample *sample, double now_s)
{
    if (aftermath->is_over)
        return;
    examine(aftermath, stopper, watcher, false);
    examine(aftermath, stopper, watcher, true);
    enum finding finding = observe(aftermath, stopper, sample, now_s);
    /* What became of a hold is judged once it is known whether the stop is pressed, or that will not be known soon. */
    if (!aftermath->is_examined[0] && now_s - aftermath->begun_s < STANDING_S)
        return;
    if (waits_for_air(aftermath, stopper)) {
        follow_wear_hold(aftermath, stopper, watcher);
    } else if (aftermath->outcome != STOP_NONE && finding != FOUND_NOTHING_YET) {
        /* A newer alarm is having the machine stopped, and says all that there is to say. */
        if (stopper->recorder->held_for.id != aftermath->id)
            store_set_stop(stopper->recorder->store, aftermath->id, STOP_FAILED, NAN);
        else if (aftermath->outcome == STOP_SENT)
            judge_sent_hold(stopper, finding);
        else
            judge_unsent_hold(stopper, finding);
        aftermath->outcome = STOP_NONE;
    }
    if (aftermath->has_adopted && stopper->is_kept && finding == FOUND_STANDING) {
        recorder_raise(stopper->recorder, ALARM_STOP_FAILED, ALARM_WARNING, STOP_NONE,
                       "The stop is still pressed from before cutwatch was restarted, and the control shows no feed "
                       "hold. So that the machine does not go on by itself, it stays pressed until the cycle or the "
                       "spindle is stopped at the machine.");
        aftermath->has_adopted = false;
    }
    aftermath->is_over = aftermath->outcome == STOP_NONE && aftermath->is_examined[0] && aftermath->is_examined[1] &&
                         !isnan(aftermath->rest_mm.x) && !(aftermath->has_adopted && stopper->is_kept);
}

#include "daemon/machine/hold.h"

/* An axis at rest hunts by a few counts of its encoder. */
static const double STANDSTILL_MM = 0.005;
/* Long enough for a control to scan its hold button, and for the axes to slow down. */
static const double SHORTEST_PRESS_S = 0.5;
static const double STILL_WITH_STATE_S = 0.3;
/* Without the control's word, a dwell or a source that reports once a second looks like a standstill too. */
static const double STILL_WITHOUT_STATE_S = 2.5;
/* A control whose feed is inhibited may go on calling itself running. So does one whose adapter has frozen, and only
 * fresh samples tell the two apart. */
static const double STILL_AGAINST_STATE_S = 4;
static const double REPEAT_S = 1;
/* Longer than the repeat: a source that reports once a second shows the last motion that late. */
static const double FALL_BACK_AFTER_S = 2;
static const double FALL_BACK_UNPROVEN_AFTER_S = 5.5;
static const double IGNORED_AFTER_S = 3;
static const double UNPROVEN_AFTER_S = 6;
static const double GIVE_UP_AFTER_S = 30;

void hold_begin(struct hold *hold, double now_s, const struct sample *sample)
{
    *hold = (struct hold){.active = true,
                          .began_s = now_s,
                          .judged_from_s = now_s,
                          .sent_s = now_s,
                          .moved_s = now_s,
                          .still_from_s = now_s,
                          .seen_s = now_s,
                          .said_stopped_s = NAN,
                          .rest_mm = sample->position_mm,
                          .line = sample->line};
}

static bool has_an_axis(struct vec3 position_mm)
{
    return isfinite(position_mm.x) || isfinite(position_mm.y) || isfinite(position_mm.z);
}

/* A comparison with an unknown axis is false. */
static bool has_left(struct vec3 rest_mm, struct vec3 position_mm)
{
    struct vec3 step = vec3_sub(position_mm, rest_mm);
    return fabs(step.x) > STANDSTILL_MM || fabs(step.y) > STANDSTILL_MM || fabs(step.z) > STANDSTILL_MM;
}

void hold_observe(struct hold *hold, double now_s, const struct sample *sample)
{
    bool says_stopped = run_state_is_halted(sample->state);
    if (!says_stopped)
        hold->said_stopped_s = NAN;
    else if (isnan(hold->said_stopped_s))
        hold->said_stopped_s = now_s;

    bool has_position = has_an_axis(sample->position_mm);
    bool line_changed = sample->line != LINE_UNKNOWN && hold->line != LINE_UNKNOWN && sample->line != hold->line;
    bool moved = has_position ? has_left(hold->rest_mm, sample->position_mm)
                              : sample->state == RUN_RUNNING || (!says_stopped && line_changed);
    if (moved)
        hold->moved_s = now_s;
    if (moved || has_position != has_an_axis(hold->rest_mm) || (!has_position && !says_stopped)) {
        hold->still_from_s = now_s;
        hold->rest_mm = sample->position_mm;
    }
    if (!sample->repeated)
        hold->fresh_s = now_s;
    hold->says_running = sample->state == RUN_RUNNING;
    hold->seen_s = now_s;
    hold->line = sample->line;
}

/* Measured up to the latest sample, so that silence is never taken for a standstill. */
bool hold_stands(const struct hold *hold)
{
    if (hold->says_running)
        return hold->fresh_s - hold->still_from_s >= STILL_AGAINST_STATE_S;
    double still_s = hold->seen_s - hold->still_from_s;
    return still_s >= (isnan(hold->said_stopped_s) ? STILL_WITHOUT_STATE_S : STILL_WITH_STATE_S);
}

bool hold_falls_back(struct hold *hold, double now_s, struct hold_situation situation)
{
    if (!situation.has_fallback || situation.in_tap || hold->has_fallen_back ||
        (situation.delivered && hold_stands(hold)))
        return false;
    double elapsed_s = now_s - hold->began_s;
    bool is_undelivered = !situation.delivered && (situation.out_of_reach || elapsed_s >= REPEAT_S);
    bool is_ignored = hold->moved_s - hold->began_s >= FALL_BACK_AFTER_S;
    bool is_unproven = now_s - hold->seen_s >= FALL_BACK_AFTER_S || elapsed_s >= FALL_BACK_UNPROVEN_AFTER_S;
    hold->has_fallen_back = is_undelivered || is_ignored || is_unproven;
    if (hold->has_fallen_back)
        hold->judged_from_s = fmax(hold->began_s, now_s - REPEAT_S);
    return hold->has_fallen_back;
}

static enum hold_action choose(const struct hold *hold, double now_s, struct hold_situation situation)
{
    bool delivered = situation.delivered;
    double elapsed_s = now_s - hold->began_s;
    if (hold->has_failed) {
        /* Trying on could catch an operator who has stopped the machine by hand and starts it again. */
        if (hold_stands(hold) || now_s - hold->moved_s >= STILL_WITHOUT_STATE_S || elapsed_s >= GIVE_UP_AFTER_S)
            return HOLD_ABANDONED;
    } else if (delivered && hold_stands(hold) && elapsed_s >= SHORTEST_PRESS_S) {
        return HOLD_CONFIRMED;
    } else if (hold->moved_s - hold->judged_from_s >= IGNORED_AFTER_S) {
        return delivered ? HOLD_IGNORED : HOLD_UNDELIVERED;
    } else if (now_s - hold->judged_from_s >= UNPROVEN_AFTER_S) {
        return delivered ? HOLD_UNPROVEN : HOLD_UNDELIVERED;
    }
    bool due = (delivered ? hold->moved_s : now_s) - hold->sent_s >= REPEAT_S;
    if (situation.in_tap)
        return (due || !delivered) && !hold->has_let_go ? HOLD_LET_GO : HOLD_WAIT;
    return due || hold->has_let_go ? HOLD_REPEAT : HOLD_WAIT;
}

enum hold_action hold_decide(struct hold *hold, double now_s, struct hold_situation situation)
{
    if (!hold->active)
        return HOLD_WAIT;
    enum hold_action action = choose(hold, now_s, situation);
    if (action == HOLD_REPEAT || action == HOLD_LET_GO)
        hold->has_let_go = action == HOLD_LET_GO;
    if (action == HOLD_REPEAT)
        hold->sent_s = now_s;
    else if (action == HOLD_CONFIRMED || action == HOLD_ABANDONED)
        hold->active = false;
    else if (action != HOLD_WAIT && action != HOLD_LET_GO)
        hold->has_failed = true;
    return action;
}

double hold_stopping_time_s(const struct hold *hold)
{
    return fmax(hold->still_from_s, hold->said_stopped_s) - hold->began_s;
}

bool hold_has_moved(const struct hold *hold, const struct sample *sample)
{
    return has_left(hold->rest_mm, sample->position_mm);
}

/* Takes a machine up again after a time in which nobody watched it. Anything may have happened meanwhile, so what was
 * known is held as likely, and stops nothing until the machine has borne it out. */
#include <string.h>

#include "core/base/array.h"
#include "core/watch/snapshot.h"
#include "core/watch/watcher_data.h"

/* Long enough to change an insert. */
static const double pause_s = 4;
/* After this long the spindle may have cooled, and if the part was finished the offsets may have been set anew. */
static const double long_absence_s = 180;
static const double longest_binding_s = 3600;
static const double same_spot_mm = 0.01;
static const double stopping_s = 3;
/* Moving for this long without a fit shows that the offsets are no longer what they were. */
static const double offsets_trial_s = 3;
static const double most_override = 1.5;
static const double further_back_s = 5;
/* Long enough to reset the control and start again further back. */
static const double restart_s = 60;

_Static_assert(OFFSET_BOOK_SIZE <= 64, "each offset has a bit in a bookmark");

struct bookmark bookmark_of(const struct watcher *watcher)
{
    const struct sync *sync = &watcher->sync;
    const struct route *route = watcher->route;
    if (!route || watcher->comeback.awaits_position)
        return watcher->comeback.bookmark.is_set ? watcher->comeback.bookmark : (struct bookmark){0};
    bool is_by_line = sync->placing.placed && sync->placing.by_line;
    struct bookmark bookmark = {
        .is_set = true,
        .fingerprint = route->fingerprint,
        .stretch_count = route->count,
        .clock_s = route_clock_s(route, is_by_line ? sync->placing.at : sync->clues.anchor_at),
        .is_firm = sync->clues.anchor_is_firm,
        .may_have_rewound = sync->clues.may_have_rewound,
        .has_leader = sync->placing.placed && sync->placing.proven && !is_by_line && watcher->probation_s == 0,
        .leader = sync->beam.guesses[0],
    };
    memcpy(bookmark.position_mm, sync->trail.latest.position_mm, sizeof bookmark.position_mm);
    /* The first is the one that the tool was last followed under. */
    for (int i = 0; i < sync->offsets.count; i++)
        bookmark.binding_offsets |= (uint64_t)(sync->offsets.entries[i].binding || (i == 0 && sync->on_proven_path))
                                    << i;
    return bookmark;
}

static double unseen_since_bookmark_s(const struct watcher *watcher)
{
    const struct comeback *comeback = &watcher->comeback;
    return comeback->unseen_s + (comeback->awaits_sample ? 0 : watcher->pace.now_s - comeback->back_at_s);
}

void comeback_follow(struct watcher *watcher)
{
    struct comeback *comeback = &watcher->comeback;
    struct bookmark *bookmark = &comeback->bookmark;
    const struct route *route = watcher->route;
    struct sync *sync = &watcher->sync;
    comeback->awaits_position = false;
    if (!route || !bookmark->is_set)
        return;
    size_t first = 0;
    size_t end = 0;
    route_program_range(route, sync->clues.anchor_at, &first, &end);
    double at = route_at_clock(route, 0, bookmark->clock_s);
    bookmark->is_set = bookmark->fingerprint == route->fingerprint && at >= (double)first && at < (double)end;
    if (!bookmark->is_set)
        return;
    bookmark->has_leader &= bookmark->stretch_count == route->count && bookmark->leader.at < (double)route->count;
    sync->clues.anchor_at = at;
    sync->clues.anchor_is_firm = bookmark->is_firm;
    sync->clues.may_have_rewound = bookmark->may_have_rewound;
    line_follower_start(&sync->lines, (size_t)at);
    /* Without a route, a lathe's X was not read as the plan has it. */
    trail_start(&sync->trail);
    watcher->tool = &watcher->tools.records[route_stretch(route, at)->tool];
    comeback->awaits_position = true;
}

static struct wear *wear_of(struct watcher *watcher, int tool)
{
    bool is_planned = watcher->route || watcher->comeback.bookmark.is_set;
    for (size_t i = 0; is_planned && i < watcher->tools.count; i++)
        if (watcher->tools.records[i].number == tool)
            return &watcher->tools.records[i].wear;
    return &watcher->reference_wear.wear;
}

void watcher_recall_alarm(struct watcher *watcher, const struct alarm *alarm)
{
    struct alarm_limits limits = watch_limits_in_force(&watcher->machine_settings, NULL, alarm->tool);
    struct wear *wear = wear_of(watcher, alarm->tool);
    watcher->excess.raised |= alarm->kind == ALARM_COLLISION;
    watcher->shortfall.raised |= alarm->kind == ALARM_BREAKAGE;
    watcher->overload.raised |= alarm->kind == ALARM_OVERLOAD;
    if (alarm->kind != ALARM_WEAR)
        return;
    wear->warned_at = larger(wear->warned_at, larger(wear->rise, limits.wear_warn));
    if (alarm->level == ALARM_STOP) {
        wear->stopped_at = wear->warned_at = larger(wear->warned_at, limits.wear_stop);
        wear->awaits_operator = true;
        watcher->comeback.owes_wear_hold = false;
    }
}

void watcher_resume(struct watcher *watcher, const struct absence *absence)
{
    struct comeback *comeback = &watcher->comeback;
    /* An earlier absence that has not been made up for yet counts too. */
    double earlier_s = comeback->awaits_place ? unseen_since_bookmark_s(watcher) : 0;
    *comeback = (struct comeback){.bookmark = comeback->bookmark,
                                  .awaits_sample = true,
                                  .awaits_place = true,
                                  .was_moving = !absence->was_held && watcher->pace.now_s - watcher->moved_at_s < 1,
                                  .unseen_s = earlier_s + larger(0, absence->seconds),
                                  .owes_wear_hold = absence->owes_wear_hold,
                                  .worn_tool = absence->worn_tool};
    watcher->was_held |= absence->was_held;
    watcher->pending_hold = HOLD_NONE;
    lessons_discard(&watcher->lessons);
    if (absence->owes_wear_hold) {
        struct wear *wear = wear_of(watcher, absence->worn_tool);
        wear->stopped_at = 0;
        wear->awaits_operator = false;
    }
}

bool watcher_owes_wear_hold(const struct watcher *watcher)
{
    return watcher->comeback.owes_wear_hold || watcher->pending_hold == HOLD_IN_AIR;
}

static void doubt_tools(struct watcher *watcher)
{
    for (size_t i = 0; i < watcher->tools.count; i++) {
        struct tool_record *tool = &watcher->tools.records[i];
        bool awaits_operator = tool->wear.awaits_operator;
        tool_note_pause(tool);
        tool->wear.awaits_operator = awaits_operator && watcher->comeback.was_moving;
        tool_note_unseen_cutting(tool, watcher->comeback.unseen_s);
    }
}

void comeback_note_sample(struct watcher *watcher, const struct sample *sample)
{
    struct comeback *comeback = &watcher->comeback;
    struct pace *pace = &watcher->pace;
    comeback->awaits_sample = false;
    comeback->unseen_s = larger(sample->time_s - pace->last_time_s, comeback->unseen_s);
    pace->last_time_s = sample->time_s - comeback->unseen_s;
    comeback->back_at_s = pace->now_s + smaller(comeback->unseen_s, PACE_LONGEST_STEP_S);
    /* Not having been seen to move is no pause, after which a fault that goes on would count as a new one. */
    if (comeback->was_moving)
        watcher->moved_at_s = comeback->back_at_s;
    struct streak *streaks[] = {&watcher->excess, &watcher->stall, &watcher->overload, &watcher->near_overload,
                                &watcher->axes.streak};
    for (size_t i = 0; i < ARRAY_LENGTH(streaks); i++)
        streaks[i]->quiet_s += comeback->unseen_s;
    if (comeback->unseen_s > pause_s)
        doubt_tools(watcher);
    if (comeback->unseen_s > long_absence_s) {
        watcher->spindle = spindle_state_start();
        friction_set_speed(&watcher->friction, NAN);
    }
}

/* A machine that stands gives the search nothing to go by. But it may be where it was, or where a hold brought it to
 * rest. */
static bool stands_at_bookmark(const struct step *step, struct beam *beam)
{
    const struct watcher *watcher = step->watcher;
    const struct bookmark *bookmark = &watcher->comeback.bookmark;
    if (!bookmark->has_leader || !watcher->sync.trail.has_latest)
        return false;
    struct fix fix = watcher->sync.trail.latest;
    const double *from = bookmark->position_mm;
    const double *to = fix.position_mm;
    fix.moved_mm = sqrt(square(to[0] - from[0]) + square(to[1] - from[1]) + square(to[2] - from[2]));
    beam_clear(beam);
    beam_add(beam, watcher->route, &bookmark->leader);
    if (fix.moved_mm < same_spot_mm)
        return true;
    fix.feed_mm_min = route_stretch(watcher->route, bookmark->leader.at)->feed_mm_min;
    fix.elapsed_s = 60 * fix.moved_mm / fix.feed_mm_min;
    if (step->sample->state != RUN_HOLD || !(fix.elapsed_s > 0 && fix.elapsed_s < stopping_s))
        return false;
    beam_advance(beam, watcher->route, &fix);
    return beam->count > 0 && beam->guesses[0].misses == 0;
}

/* Under a new offset many passes fit, and the time that has gone by must not speak for one of them. */
static void doubt_offsets(struct sync *sync)
{
    offset_book_unbind(&sync->offsets);
    sync->clues.anchor_is_firm = false;
}

static void take_up_bookmark(const struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct comeback *comeback = &watcher->comeback;
    struct sync *sync = &watcher->sync;
    double left_s = watcher->route->clock_s[watcher->route->count] - comeback->bookmark.clock_s;
    if (unseen_since_bookmark_s(watcher) > clamp(left_s, long_absence_s, longest_binding_s))
        comeback->bookmark.binding_offsets = 0;
    for (int i = 0; i < sync->offsets.count; i++)
        sync->offsets.entries[i].binding = comeback->bookmark.binding_offsets >> i & 1;
    struct beam beam;
    if (stands_at_bookmark(step, &beam)) {
        sync->beam = beam;
        sync->has_leader = sync->placing.proven = sync->program_proven = sync->on_proven_path = true;
        comeback->awaits_place = false;
    } else if (comeback->bookmark.binding_offsets != 0) {
        sync->clues.since_anchor_s = unseen_since_bookmark_s(watcher);
    } else if (!sync->clues.may_have_rewound || unseen_since_bookmark_s(watcher) > pause_s) {
        doubt_offsets(sync);
    }
    comeback->awaits_position = comeback->bookmark.is_set = false;
}

static void begin_another_part(struct watcher *watcher)
{
    for (size_t i = 0; i < watcher->tools.count; i++) {
        struct tool_record *tool = &watcher->tools.records[i];
        if (tool->past_first_cut && watcher->on_lathe)
            tool_begin_turned_part(tool);
        else if (tool->past_first_cut)
            tool_begin_part(tool);
        tool->past_first_cut = false;
    }
    lessons_discard(&watcher->lessons);
}

/* From how far the tool has come in the time: it may be in another blank, or in air that it has cut unseen. */
static void account_for_absence(struct watcher *watcher)
{
    const struct route *route = watcher->route;
    struct job_tools *tools = &watcher->tools;
    double unseen_s = watcher->comeback.unseen_s;
    double at = watcher->sync.placing.at;
    double ahead_s = route_clock_s(route, at) - watcher->comeback.bookmark.clock_s;
    bool had_time_for_a_part = most_override * unseen_s > route->clock_s[route->count] + ahead_s;
    bool was_on_route = watcher->comeback.bookmark.fingerprint == route->fingerprint;
    if (!was_on_route || had_time_for_a_part || (ahead_s < -further_back_s && unseen_s > pause_s))
        begin_another_part(watcher);
    if (was_on_route && watcher->comeback.was_moving && unseen_s - larger(0, ahead_s) > restart_s) {
        double reach_at = route_at_clock(route, at, watcher->comeback.bookmark.clock_s + unseen_s);
        tools->furthest_at = larger(tools->furthest_at, reach_at);
        tools->recutting = true;
    }
}

static bool worn_tool_is_gone(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    if (step->sample->state == RUN_IDLE)
        return true;
    if (!placing->placed || !placing->proven)
        return false;
    return watcher->tool->number != watcher->comeback.worn_tool || watcher->tool->wear.warned_at == 0;
}

void comeback_step(struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct comeback *comeback = &watcher->comeback;
    struct sync *sync = &watcher->sync;
    if (step->sample->state == RUN_IDLE) {
        comeback->bookmark.may_have_rewound = true;
        comeback->bookmark.has_leader = false;
        comeback->bookmark.binding_offsets = 0;
    }
    if (comeback->awaits_position && (sync->trail.has_latest || sync->placing.placed))
        take_up_bookmark(step);
    if (comeback->awaits_place && sync->astray_s > offsets_trial_s && sync->beam.count == 0)
        doubt_offsets(sync);
    if (comeback->awaits_place && sync->placing.placed && sync->placing.proven) {
        account_for_absence(watcher);
        comeback->awaits_place = false;
    }
    if (comeback->owes_wear_hold && worn_tool_is_gone(step))
        comeback->owes_wear_hold = false;
}

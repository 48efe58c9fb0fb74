#include <stdlib.h>
#include <string.h>

#include "core/base/hash.h"
#include "core/watch/watcher_data.h"

/* A spindle that has just come up to speed is in the air: no program starts one in the cut. */
static const double air_after_start_s = 1;
/* Unless its load has already risen again by more than a meter rings. */
static const double settling_swing_pct = 8;
/* Long enough for a meter to forget a cut. */
static const double air_after_standing_s = 2;
/* Long enough to change an insert. */
static const double pause_s = 4;
static const double longest_echo_s = 1.3;
static const double hand_rpm = 60;
static const double run_over_s = 60;
static const double load_dropout_s = 2.5;
static const double first_cut_s = 3;
static const double same_work_share = 0.03;

struct watcher *watcher_new(const struct watch_settings *machine_settings)
{
    struct watcher *watcher = calloc(1, sizeof *watcher);
    if (!watcher)
        return NULL;
    if (!watch_settings_copy(&watcher->machine_settings, machine_settings)) {
        watcher_free(watcher);
        return NULL;
    }
    watcher->pace = pace_start();
    watcher->spindle = spindle_state_start();
    watcher->scatter = NEW_MACHINE_SCATTER;
    watcher->steady_at_s = watcher->load_returned_at_s = -INFINITY;
    watcher->tapping = tapping_start();
    tool_setter_start(&watcher->setter);
    sync_start(&watcher->sync);
    friction_start(&watcher->friction);
    forecast_start(&watcher->forecast);
    watcher_follow(watcher, NULL, 0, NULL);
    return watcher;
}

void watcher_free(struct watcher *watcher)
{
    if (!watcher)
        return;
    watch_settings_free(&watcher->machine_settings);
    free(watcher->tools.records);
    references_free(&watcher->references);
    for (int i = 0; i < VERDICT_MAX_ALARMS; i++)
        text_free(&watcher->messages[i]);
    free(watcher);
}

static bool has_same_path(const struct job_tools *tools, const struct route *route)
{
    bool is_same = tools->fingerprint == route->fingerprint && tools->count == route->plan->tool_count;
    for (size_t i = 0; is_same && i < tools->count; i++)
        is_same = tools->records[i].number == route->plan->tools[i].number;
    return is_same;
}

/* With another stock, material or diameter the same path has other loads, and the old gains would stop a good cut. */
static bool has_same_work(const struct tool_record *tool, const struct route_tool *planned)
{
    return tool->planned_kj == 0 || fabs(planned->work_kj - tool->planned_kj) <= same_work_share * tool->planned_kj;
}

bool job_tools_are_of(const struct job_tools *tools, const struct route *route)
{
    bool is_same = has_same_path(tools, route) && tools->furthest_at < (double)route->count;
    for (size_t i = 0; is_same && i < tools->count; i++)
        is_same = has_same_work(&tools->records[i], &route->tools[i]);
    return is_same;
}

static bool adopt_tools(struct job_tools *tools, const struct route *route)
{
    const struct plan *plan = route->plan;
    if (has_same_path(tools, route)) {
        tools->furthest_at = smaller(tools->furthest_at, larger(0, (double)route->count - 1));
        for (size_t i = 0; i < tools->count; i++) {
            struct tool_record *tool = &tools->records[i];
            if (!has_same_work(tool, &route->tools[i]))
                *tool = (struct tool_record){.number = tool->number};
            if (tool->planned_kj == 0)
                tool->planned_kj = route->tools[i].work_kj;
        }
        return true;
    }
    struct tool_record *records = calloc(plan->tool_count + 1, sizeof *records);
    if (!records)
        return false;
    for (size_t i = 0; i < plan->tool_count; i++)
        records[i] = (struct tool_record){.number = plan->tools[i].number, .planned_kj = route->tools[i].work_kj};
    free(tools->records);
    *tools = (struct job_tools){.fingerprint = route->fingerprint, .records = records, .count = plan->tool_count};
    return true;
}

static void set_tool_number(struct watcher *watcher, int number)
{
    watcher->tool_number = number;
    watcher->limits = watch_limits_in_force(&watcher->machine_settings, watcher->job_settings, number);
}

bool watcher_set_limits(struct watcher *watcher, const struct watch_settings *machine_settings)
{
    struct watch_settings settings;
    if (!watch_settings_copy(&settings, machine_settings)) {
        watch_settings_free(&settings);
        return false;
    }
    settings.spindle = watcher->machine_settings.spindle;
    settings.x_reading = watcher->machine_settings.x_reading;
    watch_settings_free(&watcher->machine_settings);
    watcher->machine_settings = settings;
    set_tool_number(watcher, watcher->tool_number);
    return true;
}

/* The operator has dealt with what there was, or thinks so: the same fault from here on is a new event. */
static void rearm(struct watcher *watcher)
{
    watcher->excess = watcher->overload = watcher->near_overload = watcher->stall = (struct streak){0};
    watcher->axes.streak = (struct streak){0};
    watcher->shortfall = watcher->slow_shortfall = (struct shortfall){0};
}

void watcher_end_run(struct watcher *watcher)
{
    references_end_run(&watcher->references);
    watcher->reference_run_has_cut = false;
    watcher->reference_wear = (struct reference_wear){0};
}

static void follow_on_lathe(struct watcher *watcher, size_t program)
{
    struct lathe *lathe = &watcher->lathe;
    bool was_on_lathe = watcher->on_lathe;
    watcher->on_lathe = watcher->route && watcher->route->plan->is_lathe;
    lathe->level_tool = NULL;
    lathe->ramp_pct = 0;
    if (was_on_lathe && !watcher->on_lathe) {
        watcher->spindle = spindle_state_start();
        friction_set_speed(&watcher->friction, NAN);
    }
    if (!watcher->on_lathe)
        return;
    if (!lathe->model.is_started)
        spindle_model_start(&lathe->model, &watcher->rating);
    lathe_start_rival(watcher, program);
}

void watcher_attach(struct watcher *watcher, const struct route *route, const struct watch_settings *job_settings)
{
    watcher->route = watcher->sync.route = watcher->lathe.rival.route = route;
    watcher->job_settings = route ? job_settings : NULL;
    bool job_rates_spindle = watcher->job_settings && job_settings->spindle.power_kw > 0;
    watcher->rating = job_rates_spindle ? job_settings->spindle : watcher->machine_settings.spindle;
    set_tool_number(watcher, watcher->tool_number);
}

bool watcher_follow(struct watcher *watcher, const struct route *route, size_t program,
                    const struct watch_settings *job_settings)
{
    bool adopted = !route || adopt_tools(&watcher->tools, route);
    watcher_end_run(watcher);
    watcher_attach(watcher, adopted && route && route->count > 0 ? route : NULL, job_settings);
    watcher->tool = NULL;
    watcher->probation_s = watcher->unplaced_s = 0;
    set_tool_number(watcher, TOOL_UNKNOWN);
    sync_follow(&watcher->sync, watcher->route, program);
    follow_on_lathe(watcher, program);
    tapping_leave_route(&watcher->tapping);
    lessons_discard(&watcher->lessons);
    comeback_follow(watcher);
    return adopted;
}

/* A finished part is gone when the tool next shows up earlier in the program. */
static void note_jump(struct watcher *watcher)
{
    const struct route *route = watcher->route;
    struct job_tools *tools = &watcher->tools;
    size_t first = 0;
    size_t end = 0;
    route_program_range(route, tools->furthest_at, &first, &end);
    for (size_t i = (size_t)tools->furthest_at + 1; i < end; i++)
        if (route->clock_s[i] > route_clock_s(route, tools->furthest_at) + 3 &&
            !(route->stretches[i].flags & (watcher->on_lathe ? STRETCH_RAPID | STRETCH_NO_HOLD : STRETCH_RAPID)))
            return;
    tools->furthest_at = smaller(tools->furthest_at, watcher->sync.placing.at);
}

static void note_tool(struct watcher *watcher)
{
    const struct route *route = watcher->route;
    double at = watcher->sync.placing.at;
    size_t index = route_stretch(route, at)->tool;
    struct tool_record *tool = &watcher->tools.records[index];
    if (tool != watcher->tool) {
        tool_note_pause(tool);
        lessons_discard(&watcher->lessons);
        watcher->shortfall = watcher->slow_shortfall = (struct shortfall){0};
        watcher->tool = tool;
        watcher->cut_is_light = false;
        watcher->light_s = 0;
    }
    double into_work_s = route_clock_s(route, at) - route->clock_s[route->tools[index].first_cut];
    if (into_work_s < first_cut_s / 2 && tool->past_first_cut) {
        if (watcher->on_lathe)
            tool_begin_turned_part(tool);
        else
            tool_begin_part(tool);
        watcher->lathe.level_tool = NULL;
        lessons_discard(&watcher->lessons);
        tool->past_first_cut = false;
    }
    tool->seen_from_first_cut |= into_work_s < first_cut_s;
    tool->past_first_cut |= into_work_s > first_cut_s;
}

static void report_place(struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct verdict *verdict = step->verdict;
    const struct route *route = watcher->route;
    double at = watcher->sync.placing.at;
    size_t first = 0;
    size_t end = 0;
    route_program_range(route, at, &first, &end);
    double clock_s = route_clock_s(route, at);
    verdict->placed = true;
    verdict->line =
        watcher->sync.placing.idle_line > 0 ? watcher->sync.placing.idle_line : route_stretch(route, at)->line;
    verdict->file = route_stretch(route, at)->file;
    verdict->tool = watcher->tool->number;
    verdict->position_mm = route_point_mm(route, at);
    verdict->position_mm.x *= watcher->on_lathe ? 2 : 1;
    verdict->clock_s = clock_s;
    verdict->seconds_left = route->clock_s[end] - clock_s;
    verdict->progress = (clock_s - route->clock_s[first]) / larger(route->clock_s[end] - route->clock_s[first], 1e-9);
}

static void locate(struct step *step)
{
    struct watcher *watcher = step->watcher;
    const struct sample *sample = step->sample;
    const struct placing *placing = &watcher->sync.placing;
    if (watcher->on_lathe)
        lathe_sync_step(watcher, sample);
    else
        sync_step(&watcher->sync, sample, &watcher->pace);
    if (placing->placed) {
        if (placing->jumped)
            note_jump(watcher);
        note_tool(watcher);
        step->outlook = forecast_step(&watcher->forecast, watcher->route, placing, fabs(sample->rpm), &watcher->pace);
        const struct cut_terms *most = &step->outlook.range.most;
        step->in_air = most->shear_kw + most->edge_kw == 0 && !(step->outlook.range.flags & OUTLOOK_UNKNOWN);
        report_place(step);
    }
    if (step->verdict->tool != watcher->tool_number && step->verdict->tool > 0)
        set_tool_number(watcher, step->verdict->tool);
}

static void note_tapping(struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct tap_news news =
        tapping_step(&watcher->tapping, step->sample, &watcher->sync, step->outlook.range.flags & OUTLOOK_NO_HOLD,
                     watcher->spindle.phase, &watcher->pace);
    step->in_tap = news.in_load;
    step->verdict->no_hold = news.no_hold;
    if (news.flag_just_stuck)
        raise_alarm(
            step, ALARM_SIGNAL_LOST, ALARM_WARNING, (struct evidence){NAN, NAN, watcher->tapping.flag.on_s},
            "the control has said for %.0f s that it is tapping, so that signal seems to be stuck. It is ignored "
            "until it goes off: the load is judged again, and a hold may fall in a tap that the plan does not show.",
            watcher->tapping.flag.on_s);
}

static void note_run_state(struct step *step)
{
    struct watcher *watcher = step->watcher;
    const struct sample *sample = step->sample;
    double now_s = watcher->pace.now_s;
    bool held = run_state_is_halted(sample->state);
    enum motion motion = watcher->sync.motion;
    bool standing = motion_is_standing(motion) || (motion == MOTION_UNKNOWN && (held || sample->feed_mm_min == 0));
    double stood_s = now_s - watcher->moved_at_s;
    if (!standing && !held && (watcher->was_held || stood_s > pause_s))
        rearm(watcher);
    if (!standing && stood_s > pause_s && watcher->tool)
        watcher->tool->wear.awaits_operator = false;
    /* Nobody changes an insert on a turning spindle. */
    if (stood_s > pause_s && watcher->tool && !(fabs(sample->rpm) > hand_rpm)) {
        tool_note_pause(watcher->tool);
        lessons_discard(&watcher->lessons);
    }
    watcher->was_held = held || (watcher->was_held && standing);
    if (!standing)
        watcher->moved_at_s = now_s;

    bool stopped = watcher->spindle.phase == SPINDLE_STOPPED;
    if (watcher->references.in_run && (sample->state == RUN_IDLE || (stopped && stood_s > run_over_s)))
        watcher_end_run(watcher);
    if (watcher->route)
        watcher->program_key = watcher->route->fingerprint;
    else if (sample->program)
        watcher->program_key = hash_bytes(HASH_START, sample->program, strlen(sample->program));
}

static bool shows_friction(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct friction *friction = &watcher->friction;
    const struct spindle_state *spindle = &watcher->spindle;
    double now_s = watcher->pace.now_s;
    double load_pct = step->sample->load_pct;
    /* Neither a thread nor something that the tool has run into must pass for friction. */
    if (step->in_tap || (friction_is_measured(friction) && load_pct > friction->load_pct + band_margin_pct(watcher)))
        return false;
    if (load_predates_standstill(watcher) && load_pct > friction->load_pct + friction->doubt_pct)
        return false;
    if (now_s - watcher->moved_at_s > air_after_standing_s)
        return true;
    /* A start that fell in a short dropout may be first seen in the cut. Only the known curve tells that. */
    bool is_over_curve = load_pct > friction->load_pct + band_margin_pct(watcher);
    if (spindle->started_from_rest && now_s - spindle->phase_since_s < air_after_start_s)
        return watcher->sync.placing.placed ? step->in_air
                                            : !is_over_curve && load_pct < spindle->least_load_pct + settling_swing_pct;
    if (watcher->sync.placing.placed && !(step->outlook.range.flags & OUTLOOK_UNKNOWN)) {
        bool trusted =
            watcher->sync.placing.proven && !watcher->sync.placing.out_of_step && !rests_on_guessed_stock(watcher);
        trusted |= !watcher->reports_rpm && !friction_is_measured(friction);
        return step->outlook.air_s > 0.25 && (trusted || !(load_pct > friction->load_pct + 1));
    }
    return load_pct < friction->load_pct - 2 * friction->curve.noise_pct;
}

/* Without a reported speed, the plan's stands in for it, and a spindle that draws nothing at a standstill has stopped.
 */
static double spindle_rpm(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    if (watcher->reports_rpm)
        return step->sample->rpm;
    if (step->sample->load_pct < SPINDLE_RESTING_LOAD_PCT && watcher->pace.now_s - watcher->moved_at_s > 0.5)
        return 0;
    return placing->placed && !watcher->on_lathe ? route_stretch(watcher->route, placing->at)->rpm : NAN;
}

static void read_steady_spindle(struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct spindle_state *spindle = &watcher->spindle;
    double load_pct = step->sample->load_pct;
    double now_s = watcher->pace.now_s;
    spindle_state_step(spindle, spindle_rpm(step), load_pct, &watcher->pace);
    if (spindle->just_settled)
        friction_set_speed(&watcher->friction, spindle->rpm);
    if (spindle->phase == SPINDLE_STEADY)
        watcher->steady_at_s = now_s;
    if (isnan(load_pct) || spindle->phase != SPINDLE_STEADY)
        return;

    /* The prediction for this sample is made with the friction as it was known before it. */
    step->verdict->friction_pct = watcher->friction.load_pct;
    step->cutting_pct = step->verdict->actual_pct = load_pct - watcher->friction.load_pct;
    /* One swing of the meter, held by a slow source, is one reading. */
    bool is_echo = !watcher->pace.load_changed && watcher->friction.reading_count == 1 &&
                   now_s - watcher->pace.load_changed_at_s < longest_echo_s;
    if (shows_friction(step) && !is_echo)
        friction_learn(&watcher->friction, load_pct, now_s);
    else
        friction_bound(&watcher->friction, load_pct);
}

static void read_spindle(struct step *step)
{
    struct watcher *watcher = step->watcher;
    double now_s = watcher->pace.now_s;
    watcher->reports_rpm |= !isnan(step->sample->rpm);
    if (watcher->on_lathe && watcher->reports_rpm)
        lathe_read_spindle(step);
    else
        read_steady_spindle(step);
    if (isnan(step->sample->load_pct))
        return;
    if (now_s - watcher->load_seen_at_s > load_dropout_s) {
        watcher->load_returned_at_s = now_s;
        /* A spindle that was started unseen may be cutting by now, and that load must not pass for friction. */
        watcher->spindle.started_from_rest = false;
    }
    watcher->load_seen_at_s = now_s;
}

static const char *why_only_the_limit(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    if (!watcher->route)
        return "no plan for this program: plain load limit only";
    if (placing->off_path)
        return "off the simulated path: plain load limit only";
    if (watcher->probation_s > 0)
        return "making sure that it is back on the simulated path: plain load limit only";
    if (!placing->placed && watcher->sync.motion == MOTION_UNKNOWN && step->sample->line <= 0)
        return "the control reports neither position nor line: plain load limit only";
    if (!placing->placed)
        return "finding its place in the program: plain load limit only";
    if (lathe_tells_too_little(watcher))
        return "a lathe's control has to report X, Z and the spindle speed: plain load limit only";
    if (step->outlook.range.flags & OUTLOOK_UNKNOWN)
        return "this cut could not be simulated: plain load limit only";
    return "waiting to see the spindle run in the air: plain load limit only";
}

static void report_status(struct step *step)
{
    const struct watcher *watcher = step->watcher;
    struct verdict *verdict = step->verdict;
    if (verdict->basis == BASIS_LOAD_LIMIT)
        verdict->status = !step->in_tap ? why_only_the_limit(step)
                          : watcher->on_lathe
                              ? "threading or tapping: the load is not judged, and no hold may fall here"
                              : "tapping: the load is not judged, and no hold may fall here";
    if (isnan(step->sample->load_pct) && watcher->pace.now_s - watcher->load_seen_at_s > 1 && !watcher->load_is_stuck) {
        verdict->basis = BASIS_NONE;
        verdict->status = "no spindle load from the control: not protected";
    } else if (watcher->load_is_stuck) {
        verdict->basis = BASIS_NONE;
        verdict->status = "the spindle load from the control seems to be stuck: not protected";
    } else if (watcher->spindle.phase != SPINDLE_STEADY) {
        verdict->status = watcher->spindle.phase == SPINDLE_STOPPED ? "spindle stopped" : "spindle changing speed";
    }
    if (verdict->placed && verdict->basis <= BASIS_ANNOTATION && watcher->tool->wear.cutting_s > 0) {
        verdict->wear = watcher->tool->wear.rise;
        verdict->minutes_left = wear_minutes_left(&watcher->tool->wear, &watcher->limits);
    }
}

void watcher_step(struct watcher *watcher, const struct sample *sample, struct verdict *verdict)
{
    /* The alarms are left as they are: clearing them would take as long as all the rest. */
    verdict->alarm_count = 0;
    verdict->hold = verdict->no_hold = verdict->placed = verdict->protecting = false;
    verdict->status = "watching";
    verdict->line = LINE_UNKNOWN;
    verdict->position_mm = (struct vec3){NAN, NAN, NAN};
    verdict->clock_s = verdict->progress = verdict->seconds_left = verdict->wear = verdict->minutes_left = NAN;
    verdict->predicted_pct = verdict->band_low_pct = verdict->band_high_pct = NAN;
    verdict->actual_pct = verdict->friction_pct = NAN;

    struct sample sane = sample_made_sane(sample);
    if (watcher->lathe.model.is_started && (watcher->on_lathe || !watcher->route))
        lathe_read_sample(watcher, &sane);
    verdict->tool = sane.tool;
    struct step step = {.watcher = watcher, .sample = &sane, .verdict = verdict, .cutting_pct = NAN, .scale = {1, 0}};
    if (watcher->comeback.awaits_sample)
        comeback_note_sample(watcher, &sane);
    pace_step(&watcher->pace, &sane);
    if (watcher->pace.load_changed) {
        watcher->pace.after_gap |= watcher->load_is_stale;
        watcher->load_is_stale = watcher->load_is_stuck = false;
    }
    sane.load_pct = watcher->load_is_stuck ? NAN : sane.load_pct;
    watcher->reports_feed |= !isnan(sane.feed_mm_min);
    /* With no position to show it, this is all that tells of the standstill. The feed may be the commanded one. */
    if (sane.gauges[GAUGE_FEED_OVERRIDE] == 0 && !watcher->sync.trail.has_latest && !sane.tapping)
        sane.feed_mm_min = 0;
    locate(&step);
    comeback_step(&step);
    note_tapping(&step);
    note_run_state(&step);
    read_spindle(&step);
    judge_path(&step);
    if (!judge_by_plan(&step))
        judge_by_fallbacks(&step);
    judge_axes(&step);
    judge_length(&step);
    time_hold(&step);
    report_status(&step);
}

const char *watch_basis_name(enum watch_basis basis)
{
    static const char *const names[] = {[BASIS_SIMULATION] = "simulation",
                                        [BASIS_ANNOTATION] = "annotation",
                                        [BASIS_REFERENCE] = "reference",
                                        [BASIS_LOAD_LIMIT] = "load_limit",
                                        [BASIS_NONE] = "none"};
    return names[basis];
}

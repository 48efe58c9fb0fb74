/* Takes friction and acceleration out of a lathe's load, whose speed may never settle, and teaches the model of them.
 */
#include "core/watch/watcher_data.h"

static const double standstill_rpm = 5;
/* Any drive changes speed with a load between these. */
static const double least_ramp_pct = 90;
static const double most_ramp_pct = 220;
static const double longest_backlog_s = 8;
static const double ramp_over_pct = 50;
/* Beyond these the drive is near its limit, and no cut can be told from the rest. */
static const double most_surge_pct = 55;
static const double most_surge_doubt_pct = 20;
/* No meter is proportional, and no friction a quadratic. */
static const double surge_misfit = 0.22;
static const double friction_misfit_pct = 0.3;

static const double known_inertia_doubt = 0.25;
static const double known_friction_doubt_pct = 2;
static const double slow_source_s = 0.3;
static const double lesson_s = 0.5;
static const double start_in_air_s = 3;
static const double light_pct = 8;
/* Of a cut that wear is measured in. */
static const double most_ramp_share = 0.35;

/* What the meter shows besides the cut. */
struct idle_load {
    struct surge surge;
    struct estimate friction_pct;
    struct estimate inertia;
    double surge_pct;
    double timing_pct; /* how far that may be out, even where the inertia is known */
    double surge_doubt_pct;
};

static struct idle_load idle_load_of(const struct spindle_model *model, struct surge surge)
{
    struct idle_load idle = {.surge = surge,
                             .friction_pct = spindle_model_friction_pct(model, surge.rpm),
                             .inertia = spindle_model_inertia(model, surge.rpm)};
    /* Braking takes from the load, but a meter may show it as more load, or show nothing. */
    double unsure = larger((surge.most - fabs(surge.shown)) / 2, surge.braking);
    idle.surge_pct = idle.inertia.value * surge.shown;
    idle.timing_pct = idle.inertia.value * unsure;
    idle.surge_doubt_pct = idle.timing_pct + surge_misfit * fabs(idle.surge_pct) + idle.inertia.doubt * surge.most;
    return idle;
}

/* A control that reports the commanded speed shows its ramp only in the load. */
static bool owes_a_ramp(struct watcher *watcher, const struct idle_load *idle, double load_pct)
{
    struct lathe *lathe = &watcher->lathe;
    const struct pace *pace = &watcher->pace;
    double implied_pct = (idle->inertia.value + idle->inertia.doubt / 2) * fabs(idle->surge.latest);
    if (implied_pct > ramp_over_pct)
        lathe->ramped_at_s = pace->now_s;
    double owed_pct = (implied_pct > most_ramp_pct ? implied_pct : 0) - least_ramp_pct;
    lathe->backlog_pct_s =
        clamp(lathe->backlog_pct_s + owed_pct * smaller(pace->step_s, 2), 0, least_ramp_pct * longest_backlog_s);
    bool has_shown =
        pace->now_s - lathe->ramped_at_s > meter_memory_s(&watcher->forecast.meter) + pace->load_interval_s;
    if (lathe->backlog_pct_s > 0)
        lathe->owed_until_s = pace->now_s + longest_backlog_s / 2;
    /* Some meters show nothing but their noise while the drive brakes. */
    double nothing_pct = pace->now_s < lathe->owed_until_s ? visible_load_pct(watcher->friction.curve.noise_pct)
                                                           : SPINDLE_RESTING_LOAD_PCT;
    bool shows_ramp = load_pct > least_ramp_pct || load_pct < nothing_pct;
    if (has_shown && load_pct < ramp_over_pct && !shows_ramp)
        lathe->backlog_pct_s = 0;
    bool goes_on = watcher->spindle.phase == SPINDLE_CHANGING && shows_ramp &&
                   pace->now_s - lathe->ramped_at_s < longest_backlog_s / 2;
    /* The inertia may be more than has been learned. */
    goes_on |= load_pct > least_ramp_pct && implied_pct > ramp_over_pct / 2 && idle->surge.latest > 0;
    if (goes_on || (lathe->backlog_pct_s > 0 && load_pct > ramp_over_pct))
        rotor_note_ramp(&lathe->rotor, load_pct / idle->inertia.value, pace->now_s);
    return goes_on || lathe->backlog_pct_s > 0;
}

static void note_phase(struct watcher *watcher, enum spindle_phase phase)
{
    struct spindle_state *spindle = &watcher->spindle;
    double now_s = watcher->pace.now_s;
    if (spindle->phase == SPINDLE_STOPPED && phase != SPINDLE_STOPPED)
        spindle_model_note_rest(&watcher->lathe.model, now_s - spindle->phase_since_s);
    if (spindle->phase != phase) {
        spindle->started_from_rest = spindle->phase == SPINDLE_STOPPED;
        spindle->phase_since_s = now_s;
    }
    spindle->phase = phase;
    spindle->rpm = watcher->lathe.rpm;
}

static bool is_following_feed(const struct step *step)
{
    const struct placing *placing = &step->watcher->sync.placing;
    return placing->placed && !placing->by_line;
}

/* False where the plan does not say for sure what the tool is cutting. */
static bool cut_is_known(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct spindle_state *spindle = &watcher->spindle;
    const unsigned doubts = OUTLOOK_UNKNOWN | OUTLOOK_ANNOTATED | OUTLOOK_STOCK_IN_DOUBT | OUTLOOK_TIMING_IN_DOUBT;
    if (!is_following_feed(step))
        return spindle->phase == SPINDLE_CHANGING && spindle->started_from_rest &&
               watcher->pace.now_s - spindle->phase_since_s < start_in_air_s;
    if (step->outlook.range.flags & doubts || step->in_tap || watcher->probation_s > 0)
        return false;
    bool stands = watcher->sync.placing.feed_ratio == 0;
    /* A facing cut does not test the offset of X, so one that begins a program is never proven. */
    bool is_sure = (watcher->sync.placing.proven || watcher->sync.beam.guesses[0].offset_was_known) &&
                   !rests_on_guessed_stock(watcher);
    if (step->in_air)
        return stands || is_sure;
    return is_sure && !watcher->tools.recutting;
}

/* From the load itself, once that shows an even cut. False until then. */
static bool take_level(const struct step *step, const struct idle_load *idle)
{
    struct watcher *watcher = step->watcher;
    const struct outlook *outlook = &step->outlook;
    double cutting_pct = step->sample->load_pct - watcher->friction.load_pct;
    if (terms_total_kw(outlook->range.least) < 0.7 * terms_total_kw(outlook->range.most) ||
        !(cutting_pct > visible_load_pct(watcher->friction.curve.noise_pct)))
        return false;
    double level = cutting_pct / larger(terms_total_kw(outlook->expected), 1e-3);
    double doubt = 0.3 + watcher->friction.doubt_pct / cutting_pct;
    spindle_model_set_level(&watcher->lathe.model, (struct estimate){level, doubt * level}, idle->surge.rpm);
    watcher->lathe.level_tool = watcher->tool;
    return true;
}

static void add_to_lesson(struct lathe *lathe, const struct spindle_lesson *part)
{
    struct spindle_lesson *sums = &lathe->sums;
    sums->seconds += part->seconds;
    sums->rpm += part->rpm * part->seconds;
    sums->surge += part->surge * part->seconds;
    sums->cutting_kw += part->cutting_kw * part->seconds;
    sums->load_pct += part->load_pct * part->seconds;
    sums->doubt_pct += part->doubt_pct * part->seconds;
}

static void close_lesson(struct lathe *lathe)
{
    const struct spindle_lesson *sums = &lathe->sums;
    double seconds = sums->seconds;
    if (lathe->held.seconds > 0)
        spindle_model_learn(&lathe->model, &lathe->held);
    lathe->held = (struct spindle_lesson){0};
    if (seconds > 0)
        lathe->held = (struct spindle_lesson){seconds,
                                              sums->rpm / seconds,
                                              sums->surge / seconds,
                                              sums->cutting_kw / seconds,
                                              sums->load_pct / seconds,
                                              sums->doubt_pct / seconds};
    lathe->sums = (struct spindle_lesson){0};
}

/* While the inertia is unknown such a ramp is not judged, so it has to teach all the same. */
static bool is_smooth_facing(const struct step *step, const struct idle_load *idle)
{
    return is_following_feed(step) && !step->in_air && step->watcher->lathe.backlog_pct_s == 0 &&
           step->sample->load_pct < least_ramp_pct && idle->surge.most < 1.3 * idle->surge.shown;
}

static void learn_spindle(const struct step *step, const struct idle_load *idle)
{
    struct watcher *watcher = step->watcher;
    struct lathe *lathe = &watcher->lathe;
    const struct surge *surge = &idle->surge;
    if (watcher->excess.readings > 0 || watcher->excess.raised || watcher->shortfall.due_s > 0 ||
        watcher->shortfall.raised || watcher->stall.readings > 0 || lathe->even_cut.rise.readings > 0 ||
        lathe->even_cut.fall.readings > 0) {
        lathe->sums = lathe->held = (struct spindle_lesson){0};
        return;
    }
    /* An inertia that has been taken too low must not make a ramp look calm, and so be borne out by it. */
    double most_inertia = idle->inertia.value + idle->inertia.doubt;
    /* One leap of the reported speed is no measure of the ramp that follows it. */
    bool is_sustained = smaller(surge->latest, surge->earlier) > 0.3 * surge->shown && surge->shown > 0 &&
                        most_inertia * surge->braking < 4;
    /* Nor are two or three readings of a slow source, or a hard ramp that the meter has yet to show. */
    is_sustained &= watcher->spindle.phase == SPINDLE_STEADY || is_smooth_facing(step, idle) ||
                    (watcher->pace.usual_step_s < slow_source_s && step->sample->load_pct > least_ramp_pct);
    bool is_calm = watcher->spindle.phase == SPINDLE_STEADY && idle->timing_pct + fabs(idle->surge_pct) < 4 &&
                   most_inertia * surge->braking < 6;
    if (!cut_is_known(step) || !(is_calm || (is_sustained && idle->timing_pct < 3 + 0.4 * idle->surge_pct))) {
        close_lesson(lathe);
        return;
    }
    bool cuts = is_following_feed(step) && !step->in_air;
    bool on_sawn_end = cuts && lathe_is_facing_sawn_end(watcher);
    if (cuts && (lathe->level_tool != watcher->tool || lathe->level_is_of_sawn_end != on_sawn_end)) {
        close_lesson(lathe);
        close_lesson(lathe);
        if (!take_level(step, idle))
            return;
        lathe->level_is_of_sawn_end = on_sawn_end;
    }
    const struct extremes *range = &step->outlook.range;
    double flank_kw = cuts ? terms_total_kw(range->most) - terms_total_kw(range->least) : 0;
    double level =
        lathe->model.state[MODEL_LEVEL] * spindle_model_scale(&lathe->model, surge->rpm, lathe->model.level_rpm).value;
    add_to_lesson(lathe, &(struct spindle_lesson){
                             .seconds = smaller(watcher->pace.step_s, 2 * watcher->pace.usual_step_s),
                             .rpm = surge->rpm,
                             .surge = surge->shown,
                             .cutting_kw = cuts ? terms_total_kw(step->outlook.expected) : 0,
                             .load_pct = step->sample->load_pct,
                             .doubt_pct = 0.4 + idle->timing_pct + 0.4 * level * flank_kw,
                         });
    if (lathe->sums.seconds >= lesson_s)
        close_lesson(lathe);
}

/* From one reading to the next, where the load is too light to be rough by itself. */
static void learn_noise(const struct step *step, const struct idle_load *idle)
{
    struct watcher *watcher = step->watcher;
    const struct extremes *range = &step->outlook.range;
    if (is_following_feed(step) && fabs(step->cutting_pct) < light_pct && idle->timing_pct < 1 &&
        terms_total_kw(range->least) >= 0.9 * terms_total_kw(range->most) && isfinite(watcher->pace.load_fall_pct) &&
        watcher->pace.step_s >= 0.7 * smaller(watcher->pace.load_interval_s, 0.1))
        friction_note_noise(&watcher->friction, watcher->pace.load_fall_pct / M_SQRT2);
}

static struct cut_terms scaled(struct cut_terms terms, double scale)
{
    return (struct cut_terms){scale * terms.shear_kw, scale * terms.edge_kw};
}

/* From here on, powers are those that would show the same at the speed of the tool's calibration. */
static void scale_outlook(struct outlook *outlook, double scale)
{
    outlook->expected = scaled(outlook->expected, scale);
    outlook->highest = scaled(outlook->highest, scale);
    outlook->range.least = scaled(outlook->range.least, scale);
    outlook->range.most = scaled(outlook->range.most, scale);
}

static void note_cutting_speed(const struct step *step)
{
    const double forgetting_s = 5;
    struct lathe *lathe = &step->watcher->lathe;
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    bool cuts = placing->placed && route_stretch(watcher->route, placing->at)->power_kw > 0;
    lathe->cutting_rpm *= exp(-watcher->pace.step_s / forgetting_s);
    if (cuts && placing->feed_ratio > 0 && watcher->spindle.phase == SPINDLE_STEADY)
        lathe->cutting_rpm = larger(lathe->cutting_rpm, lathe->rpm);
    /* A tool that stands by a turning spindle has been held, and that spindle may be stopped by hand. */
    else if (!cuts || (placing->feed_ratio == 0 && lathe->rpm > 0.9 * lathe->cutting_rpm))
        lathe->cutting_rpm = 0;
}

static void take_out_idle_load(struct step *step, const struct idle_load *idle)
{
    struct watcher *watcher = step->watcher;
    struct friction *friction = &watcher->friction;
    friction->load_pct = larger(0, idle->friction_pct.value + idle->surge_pct);
    friction->doubt_pct = friction_misfit_pct + idle->friction_pct.doubt + idle->surge_doubt_pct;
    watcher->lathe.shown_rpm = idle->surge.rpm;
    watcher->lathe.ramp_pct = larger(0, idle->surge_pct) + 2 * idle->surge_doubt_pct;
    if (watcher->spindle.phase != SPINDLE_STEADY)
        return;
    watcher->steady_at_s = watcher->pace.now_s;
    if (isnan(step->sample->load_pct))
        return;
    step->verdict->friction_pct = friction->load_pct;
    step->cutting_pct = step->verdict->actual_pct = step->sample->load_pct - friction->load_pct;
    learn_noise(step, idle);
}

/* The lowest that it may be, since the plan gives the speed halfway. Infinite for any other move. */
static double rpm_after_rapid_out(const struct stretch *stretch)
{
    double from_mm = fabsf(stretch->start_mm[0]);
    double to_mm = fabsf(stretch->end_mm[0]);
    bool brakes = stretch->flags & STRETCH_RAPID && stretch->flags & STRETCH_SURFACE_SPEED && to_mm > from_mm;
    return brakes ? stretch->rpm * (from_mm + to_mm) / (2 * to_mm) : INFINITY;
}

/* Under G96 a rapid out and back brakes the spindle and speeds it up again, which may all fall between two samples. */
static void allow_for_planned_braking(struct watcher *watcher)
{
    const double braking_s = 0.2;
    struct lathe *lathe = &watcher->lathe;
    const struct placing *placing = &watcher->sync.placing;
    if (!placing->placed)
        return;
    const struct stretch *stretches = watcher->route->stretches;
    size_t last = (size_t)placing->at;
    size_t first = placing->jumped || lathe->passed_stretch > last ? last : lathe->passed_stretch;
    lathe->passed_stretch = last;
    double lowest_rpm = stretches[first].rpm;
    for (size_t i = first; i <= last; i++)
        lowest_rpm = smaller(lowest_rpm, rpm_after_rapid_out(&stretches[i]));
    double surge = (square(stretches[first].rpm / 1000) - square(lowest_rpm / 1000)) / (2 * braking_s);
    double most_surge = most_ramp_pct / spindle_model_inertia(&lathe->model, lathe->rpm).value;
    rotor_note_braking(&lathe->rotor, smaller(surge, most_surge), watcher->pace.now_s);
}

void lathe_read_spindle(struct step *step)
{
    double rpm = step->sample->rpm;
    struct watcher *watcher = step->watcher;
    struct lathe *lathe = &watcher->lathe;
    double load_pct = step->sample->load_pct;
    lathe->rpm = isnan(rpm) ? lathe->rpm : fabs(rpm);
    allow_for_planned_braking(watcher);
    struct idle_load idle =
        idle_load_of(&lathe->model, rotor_step(&lathe->rotor, lathe->rpm, &watcher->forecast.meter, &watcher->pace));
    bool is_owed = owes_a_ramp(watcher, &idle, load_pct);
    bool is_ramp = is_owed || fabs(idle.surge_pct) > most_surge_pct || idle.surge_doubt_pct > most_surge_doubt_pct;
    /* With no speed, or after a gap, the spindle may be doing anything. */
    bool is_unseen = isnan(rpm) || (watcher->pace.after_gap && watcher->pace.step_s > 2 * watcher->pace.usual_step_s);
    if (is_unseen)
        rotor_note_ramp(&lathe->rotor, 2 * least_ramp_pct / idle.inertia.value, watcher->pace.now_s);
    is_ramp |= is_unseen;
    note_phase(watcher, fabs(rpm) < standstill_rpm ? SPINDLE_STOPPED : is_ramp ? SPINDLE_CHANGING : SPINDLE_STEADY);
    note_cutting_speed(step);
    take_out_idle_load(step, &idle);

    if (watcher->sync.placing.placed)
        step->scale = spindle_model_scale(&lathe->model, idle.surge.rpm, planned_tool(watcher)->first_rpm);
    if (!isnan(load_pct) && watcher->spindle.phase != SPINDLE_STOPPED)
        learn_spindle(step, &idle);
    scale_outlook(&step->outlook, step->scale.value);
    struct cut_moment now = {.seconds = smaller(watcher->pace.step_s, 2 * watcher->pace.usual_step_s),
                             .rpm = idle.surge.rpm,
                             .surge = larger(0, idle.surge.shown),
                             .cutting_kw = terms_total_kw(step->outlook.expected),
                             .load_pct = load_pct,
                             .timing_pct = idle.timing_pct + idle.inertia.doubt * idle.surge.braking};
    lathe_judge_even_cut(step, is_owed || is_unseen || now.rpm < standstill_rpm ? NULL : &now);
    step->spindle_is_unknown = idle.friction_pct.doubt > known_friction_doubt_pct ||
                               (idle.inertia.doubt > known_inertia_doubt * idle.inertia.value &&
                                idle.inertia.doubt * idle.surge.most > known_friction_doubt_pct);
}

void lathe_note_wear(const struct step *step, struct gains gains)
{
    struct watcher *watcher = step->watcher;
    const struct lathe *lathe = &watcher->lathe;
    const struct outlook *outlook = &step->outlook;
    int band = ledger_band(lathe->shown_rpm);
    double to_band = spindle_model_scale(&lathe->model, lathe->shown_rpm, ledger_band_rpm(band)).value;
    double expected_pct = gains_load_pct(gains, outlook->expected);
    bool is_even = terms_total_kw(outlook->range.least) > 0.8 * terms_total_kw(outlook->range.most);
    /* The simulation is least sure of slivers. */
    bool is_usual =
        terms_total_kw(outlook->expected) / step->scale.value > 0.5 * planned_tool(watcher)->profile.mean_kw;
    if (!is_even || !is_usual || watcher->tool->speeds[0].calibration.learned_s == 0 ||
        lathe->ramp_pct > 1 + most_ramp_share * expected_pct ||
        expected_pct < visible_load_pct(watcher->friction.curve.noise_pct))
        return;
    struct ledger_entry cut = {
        .seconds = smaller(watcher->pace.step_s, 2 * watcher->pace.usual_step_s),
        .terms = scaled(outlook->expected, to_band / step->scale.value),
        .cutting_pct = step->cutting_pct,
        .friction_pct = spindle_model_friction_pct(&lathe->model, lathe->shown_rpm).value,
    };
    ledger_add(&watcher->tool->ledger, band, cut, gains);
}

/* Under G96 a heavy chuck may lag far behind its speed, so only a fall counts, and only one that began in a cut. A
 * meter of power shows nothing of a stall, and under a feed per revolution the axes stop with the spindle. */
bool lathe_is_stalling(const struct step *step, double share)
{
    const struct watcher *watcher = step->watcher;
    const struct sample *sample = step->sample;
    const struct stretch *stretch = route_stretch(watcher->route, watcher->sync.placing.at);
    return stretch->power_kw > 0 && sample->state != RUN_HOLD && sample->state != RUN_IDLE &&
           fabs(sample->rpm) < share * smaller(stretch->rpm, watcher->lathe.cutting_rpm);
}

/* Between two passes the meter has no time to fall, but a hold that acts there leaves no mark. */
bool lathe_is_between_cuts(const struct watcher *watcher)
{
    const double hold_acts_s = 0.3;
    const struct route *route = watcher->route;
    if (!watcher->sync.placing.placed || watcher->sync.placing.by_line)
        return false;
    double until_s = route_clock_s(route, watcher->sync.placing.at) + hold_acts_s;
    for (size_t i = (size_t)watcher->sync.placing.at; i < route->count && route->clock_s[i] <= until_s; i++)
        if (!(route->stretches[i].flags & STRETCH_AIR) && !(route->stretches[i].flags & STRETCH_RAPID))
            return false;
    return true;
}

static bool runs_along_z(const struct stretch *stretch)
{
    return !(stretch->flags & STRETCH_RAPID) &&
           fabsf(stretch->end_mm[2] - stretch->start_mm[2]) > fabsf(stretch->end_mm[0] - stretch->start_mm[0]);
}

bool lathe_may_meet_shoulder(const struct watcher *watcher)
{
    const double ahead_s = 0.3;
    const struct route *route = watcher->route;
    double at = watcher->sync.placing.at;
    double clock_s = route_clock_s(route, at);
    size_t first = (size_t)route_at_clock(route, at, clock_s - meter_memory_s(&watcher->forecast.meter));
    for (size_t i = first + 1; i < route->count && route->clock_s[i] <= clock_s + ahead_s; i++)
        if (runs_along_z(&route->stretches[i - 1]) && !runs_along_z(&route->stretches[i]))
            return true;
    return false;
}

bool lathe_is_facing_sawn_end(const struct watcher *watcher)
{
    const struct route *route = watcher->route;
    const struct stretch *here = route_stretch(route, watcher->sync.placing.at);
    size_t first_cut = route->tools[here->tool].first_cut;
    if (first_cut >= route->count)
        return false;
    for (size_t i = 0; i < route->plan->tool_count; i++)
        if (route->tools[i].first_cut < first_cut)
            return false;
    const struct stretch *first = &route->stretches[first_cut];
    return here->line == first->line && here->start_mm[2] == first->end_mm[2] && here->end_mm[2] == first->end_mm[2];
}

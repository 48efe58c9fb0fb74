/* Judges the load against the plan's. */
#include "core/watch/watcher_data.h"

/* The band reaches this far over the heaviest cut in view, and this many times the present doubt beyond. */
static const double band_share = 0.22;
static const double band_doubts = 3;
static const double entry_doubt = 0.1;
static const double after_lead_in_doubt = 0.3;
static const double rubbing_doubt = 0.6;
static const double annotation_doubt = 0.2;
/* Loads written in a program often go by volume alone, and miss most of a light cut's load, which is rubbing. */
static const double annotation_usual_share = 0.7;
/* A collision is a sudden thing. A load that was already high when the meter came back may be the model's fault. */
static const double unseen_onset_doubt = 0.25;
static const double unseen_onset_s = 3;

static const double missing_share = 0.3;
static const double missing_wait_s = 1.2;
/* Before a tool has been seen to cut, only no load at all for a good while says that it is not there. */
static const double first_cut_missing_share = 0.1;
static const double first_cut_wait_s = 2.4;

/* The tool may have cut on for this long between the last sample that placed it and its stop. */
static const double cut_unseen_s = 5;

static const double young_model_s = 30;
static const double young_visible_factor = 2;
static const double marginal_excess_pct = 30;
static const double marginal_wait_s = 0.45;

static const double stalled_share = 0.4;
static const double light_after_s = 2;

struct gain_prior gain_prior_for(const struct watcher *watcher, double rpm)
{
    return gain_book_prior(&watcher->gain_book, &watcher->rating, watcher->route->plan->kc11_n_mm2, rpm);
}

static struct calibration *choose_calibration(struct watcher *watcher, double rpm)
{
    struct tool_record *tool = watcher->tool;
    if (tool->speed_count == 0 || !speeds_are_alike(tool->speeds[0].calibration.rpm, rpm))
        lessons_discard(&watcher->lessons);
    if (!tool_select_speed(tool, rpm)) {
        struct gain_prior prior = gain_prior_for(watcher, rpm);
        tool_add_speed(tool, rpm, &prior);
    }
    return &tool->speeds[0].calibration;
}

static bool tool_is_guess(const struct watcher *watcher)
{
    return watcher->on_lathe && watcher->route->plan->tools[watcher->tool - watcher->tools.records].lathe.is_guess;
}

bool rests_on_guessed_stock(const struct watcher *watcher)
{
    bool is_guess = (watcher->job_settings && watcher->job_settings->stock_is_guess) || tool_is_guess(watcher);
    return is_guess && !planned_tool(watcher)->profile.is_annotated;
}

/* True where the plan is a guide to how heavy this tool's work is, but not to where that work lies. */
static bool place_of_cuts_is_unsure(const struct step *step, const struct calibration *calibration)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    /* A line that is reported ahead of the tool shows in its timing, or in a load that does not fit. */
    bool line_unchecked = placing->by_line && (!placing->timed || placing->out_of_step ||
                                               !calibration_is_mature(calibration) || watcher->scatter > 0.15);
    return !placing->proven || sync_may_be_on_twin(&watcher->sync) || line_unchecked || rests_on_guessed_stock(watcher);
}

bool is_light_annotation(const struct step *step, struct cut_terms terms)
{
    return step->outlook.range.flags & OUTLOOK_ANNOTATED &&
           terms_total_kw(terms) < annotation_usual_share * planned_tool(step->watcher)->profile.mean_kw;
}

static double highest_good_load_pct(const struct step *step, const struct calibration *calibration, double expected_pct)
{
    const struct watcher *watcher = step->watcher;
    unsigned flags = step->outlook.range.flags;
    struct gains gains = calibration_gains(calibration);
    struct cut_terms most = step->outlook.highest;
    if (place_of_cuts_is_unsure(step, calibration) || flags & OUTLOOK_LONG_LINE || is_light_annotation(step, most)) {
        struct cut_terms heaviest = planned_tool(watcher)->heaviest;
        heaviest.shear_kw *= larger(1, watcher->sync.placing.feed_ratio) * step->scale.value;
        heaviest.edge_kw *= step->scale.value;
        if (gains_load_pct(gains, heaviest) > gains_load_pct(gains, most))
            most = heaviest;
    }
    double most_pct = larger(gains_load_pct(gains, most), expected_pct);
    double doubt2 = square(calibration_doubt(calibration, most)) + square(step->scale.doubt / step->scale.value);
    doubt2 += square(flags & OUTLOOK_ANNOTATED ? annotation_doubt : watcher->scatter);
    doubt2 += square(rubbing_doubt * larger(0, calibration_extra_rubbing(calibration, most)));
    doubt2 += calibration->rests_on_lead_in && !(flags & OUTLOOK_ENTRY) ? square(after_lead_in_doubt) : 0;
    doubt2 += flags & OUTLOOK_ENTRY ? square(entry_doubt) : 0;
    doubt2 += watcher->pace.now_s - watcher->load_returned_at_s < unseen_onset_s ? square(unseen_onset_doubt) : 0;
    double high_pct = most_pct * (1 + band_factor(watcher) * (band_share + band_doubts * sqrt(doubt2)));
    high_pct += band_margin_pct(watcher);
    /* With no idea of the meter's scale, even a light cut may show as any load. */
    bool scale_unknown = flags & OUTLOOK_ANNOTATED
                             ? !calibration_is_mature(calibration)
                             : calibration->learned_s == 0 && calibration->prior_doubt >= DOUBT_UNKNOWN_SCALE;
    double limit_pct = watcher->limits.load_limit_pct - watcher->friction.load_pct;
    bool may_be_another_program = !watcher->sync.program_proven && !watcher->sync.placing.by_line;
    return (scale_unknown && most_pct > 0.01) || may_be_another_program ? larger(high_pct, limit_pct) : high_pct;
}

/* Sets how missing load is judged, and returns the level of its alarm. */
static enum alarm_level expect_load(const struct step *step, const struct calibration *calibration,
                                    struct comparison *comparison)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    unsigned flags = step->outlook.range.flags;
    bool seen_cutting = flags & OUTLOOK_ANNOTATED ? calibration_is_mature(calibration) : calibration->learned_s >= 2;
    comparison->missing_share = seen_cutting ? missing_share : first_cut_missing_share;
    /* Where a cut is mostly rubbing, as in a slow ramp, a sound tool may draw far less than was expected. */
    comparison->missing_share *= 1 - larger(0, calibration_extra_rubbing(calibration, step->outlook.expected));
    comparison->missing_wait_s = (seen_cutting ? missing_wait_s : first_cut_wait_s) * sqrt(band_factor(watcher));
    comparison->missing_wait_s += 2 * placing->doubt_s;
    if (flags & OUTLOOK_LONG_LINE)
        comparison->air_allowance_s = 0.6 * route_stretch(watcher->route, placing->at)->seconds;
    if (!placing->proven || watcher->tools.recutting || flags & (OUTLOOK_STOCK_IN_DOUBT | OUTLOOK_TIMING_IN_DOUBT))
        comparison->missing_share = 0;
    /* A gain that is far above the machine's usual one has yet to be borne out. */
    if (!calibration_is_mature(calibration) && (calibration->prior_doubt < DOUBT_UNKNOWN_SCALE || !seen_cutting)) {
        double prior_pct = gains_load_pct(gain_prior_for(watcher, calibration->rpm).gains, step->outlook.expected);
        comparison->visible_pct *= larger(comparison->expected_pct / prior_pct, 1);
    }
    if (seen_cutting)
        return place_of_cuts_is_unsure(step, calibration) ? ALARM_WARNING : ALARM_STOP;

    /* The load has to be one that would show even if the gain is as low as it may be. */
    comparison->visible_pct *= 1 + 3 * calibration->prior_doubt;
    bool cut_before = watcher->tool->seen_from_first_cut || watcher->tool->protected_s > 0;
    bool scale_known = calibration->prior_doubt < DOUBT_UNKNOWN_SCALE && !(flags & OUTLOOK_ANNOTATED);
    return cut_before && scale_known && !place_of_cuts_is_unsure(step, calibration) ? ALARM_STOP : ALARM_WARNING;
}

/* A program that was stopped and started again may be on the same part, where it cuts air, or on a new one. */
static void note_progress(struct watcher *watcher, const struct comparison *comparison)
{
    struct job_tools *tools = &watcher->tools;
    const struct placing *placing = &watcher->sync.placing;
    double beyond_s = route_clock_s(watcher->route, placing->at) - route_clock_s(watcher->route, tools->furthest_at);
    bool load_shows = comparison->expected_pct > comparison->visible_pct && !isnan(comparison->cutting_pct);
    bool loaded = load_shows && comparison->cutting_pct > 0.5 * comparison->expected_pct;
    if (tools->recutting)
        tools->recutting = beyond_s < (loaded ? 1 : cut_unseen_s);
    else
        tools->recutting = beyond_s < (placing->jumped ? -0.2 : -0.8 - 2 * placing->doubt_s);
    if (!tools->recutting) {
        tools->loaded_again_s = 0;
        tools->furthest_at = placing->proven || loaded ? larger(tools->furthest_at, placing->at) : tools->furthest_at;
    } else if (load_shows) {
        tools->loaded_again_s = loaded ? tools->loaded_again_s + watcher->pace.step_s : 0;
        tools->recutting = tools->loaded_again_s < 2;
        tools->furthest_at = tools->recutting ? tools->furthest_at : placing->at;
    }
}

/* A crash that brings the spindle down would otherwise pass for a change of speed. */
static void judge_stall(struct step *step)
{
    struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    const struct stretch *stretch = route_stretch(watcher->route, placing->at);
    const struct extremes *range = &step->outlook.range;
    bool is_slow = watcher->on_lathe
                       ? lathe_is_stalling(step, stalled_share)
                       : range->least.shear_kw > 0 && fabs(step->sample->rpm) < stalled_share * stretch->rpm;
    bool stalled = placing->proven && !placing->by_line && is_slow && !(range->flags & OUTLOOK_SPEED_CHANGE) &&
                   watcher->spindle.phase != SPINDLE_STEADY && watcher->pace.now_s - watcher->steady_at_s < 5;
    if (streak_step(&watcher->stall, stalled, true, 3, 0.4, &watcher->pace) && !watcher->excess.raised)
        raise_alarm(step, ALARM_COLLISION, ALARM_STOP,
                    (struct evidence){NAN, NAN, watcher->pace.now_s - watcher->stall.since_s},
                    "the spindle has fallen to %.0f rpm where %.0f rpm is programmed, and the tool is still being fed "
                    "through the material.",
                    fabs(step->sample->rpm), stretch->rpm);
}

static const char *describe(const struct step *step, const struct calibration *calibration)
{
    const struct watcher *watcher = step->watcher;
    if (!watcher->sync.placing.proven || sync_may_be_on_twin(&watcher->sync))
        return "checking that the path is this program's: only a heavy crash would be noticed";
    if (tool_is_guess(watcher))
        return "this tool's shape is only a guess: give its insert for full protection";
    if (rests_on_guessed_stock(watcher))
        return "the stock is only a guess: give its size for full protection";
    if (step->outlook.range.flags & OUTLOOK_SPEED_CHANGE)
        return watcher->on_lathe ? "spindle changing speed" : "spindle starting or stopping";
    if (watcher->sync.placing.by_line && place_of_cuts_is_unsure(step, calibration))
        return "following the line number, which timing and load have not borne out: only a heavy crash would be "
               "noticed";
    if (step->spindle_is_unknown)
        return "learning the spindle's friction and inertia: watching with wide limits";
    if (watcher->cut_is_light)
        return "cut too light for the load meter: a broken or worn tool would not show";
    if (watcher->tools.recutting)
        return "going over what was already cut: watching for collisions only";
    if (!calibration_is_mature(calibration) && !step->in_air)
        return "learning this tool's load: watching with wide limits";
    if (step->outlook.range.flags & OUTLOOK_ANNOTATED)
        return "watching against the loads written in the program";
    return watcher->sync.placing.by_line ? "watching, by line number alone" : "watching";
}

static void report(struct step *step, const struct calibration *calibration, const struct comparison *comparison)
{
    struct watcher *watcher = step->watcher;
    struct verdict *verdict = step->verdict;
    bool cutting =
        route_stretch(watcher->route, watcher->sync.placing.at)->power_kw > 0 && watcher->sync.placing.feed_ratio > 0;
    double visible_pct = visible_load_pct(watcher->friction.curve.noise_pct);
    double most_pct = gains_load_pct(calibration_gains(calibration), step->outlook.range.most);
    bool too_light =
        cutting && larger(most_pct, calibration->learned_s > 0 ? 0 : comparison->cutting_pct) < visible_pct;
    bool judged = !isnan(comparison->cutting_pct) && !place_of_cuts_is_unsure(step, calibration);
    double step_s = smaller(watcher->pace.step_s, 2 * watcher->pace.usual_step_s);
    watcher->tool->protected_s += cutting && judged && !too_light && !watcher->tools.recutting ? step_s : 0;

    /* A cut on the edge of showing must not make the status flicker. */
    watcher->light_s = clamp(watcher->light_s + (!cutting ? 0 : too_light ? step_s : -step_s), 0, light_after_s);
    watcher->cut_is_light = watcher->light_s == light_after_s || (watcher->cut_is_light && watcher->light_s > 0);
    verdict->protecting = judged && !watcher->cut_is_light;
    verdict->status = describe(step, calibration);
}

/* On a lathe one calibration serves every speed, through the model's scale. */
static double calibration_rpm(const struct watcher *watcher)
{
    return watcher->on_lathe ? larger(planned_tool(watcher)->first_rpm, 1) : watcher->spindle.rpm;
}

bool judge_by_plan(struct step *step)
{
    struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    const struct outlook *outlook = &step->outlook;
    if (!placing->placed)
        return false;
    const struct stretch *stretch = route_stretch(watcher->route, placing->at);
    bool feeds = !(stretch->flags & STRETCH_RAPID) && placing->feed_ratio > 0;
    if (feeds && (stretch->power_kw > 0 || !stretch_load_is_known(stretch)))
        watcher->tool->cutting_s += smaller(watcher->pace.step_s, 3);
    /* Much of a lathe's work is not judged, and must still count as done when the next part begins. */
    if (watcher->on_lathe && !placing->by_line && !watcher->tools.recutting && !placing->jumped)
        watcher->tools.furthest_at = larger(watcher->tools.furthest_at, placing->at);
    if (lathe_tells_too_little(watcher))
        return false;
    /* A tap's load is mostly friction in the thread and the spindle's reversal, which the plan does not hold. */
    if (outlook->range.flags & OUTLOOK_UNKNOWN || step->in_tap || watcher->probation_s > 0)
        return false;
    const struct load_profile *profile = &watcher->route->tools[stretch->tool].profile;
    step->verdict->basis = profile->is_annotated ? BASIS_ANNOTATION : BASIS_SIMULATION;
    judge_stall(step);
    if (watcher->spindle.phase != SPINDLE_STEADY) {
        step->verdict->predicted_pct = step->in_air ? 0 : NAN;
        return true;
    }

    const struct calibration *calibration = choose_calibration(watcher, calibration_rpm(watcher));
    struct gains gains = calibration_gains(calibration);
    double expected_pct = larger(0, gains_load_pct(gains, outlook->expected));
    struct comparison comparison = {
        .cutting_pct = step->cutting_pct,
        .expected_pct = expected_pct,
        .least_pct = gains_load_pct(gains, outlook->range.least),
        .high_pct = highest_good_load_pct(step, calibration, expected_pct),
        .visible_pct = visible_load_pct(watcher->friction.curve.noise_pct) + watcher->friction.doubt_pct,
        .moved_mm = feeds ? stretch->feed_mm_min / 60 * placing->feed_ratio * watcher->pace.step_s : 0,
    };
    /* A lathe's doubt is one standard deviation, and too much taken out looks like a tool that has broken. */
    comparison.visible_pct += watcher->on_lathe ? 1.5 * watcher->friction.doubt_pct : 0;
    /* The first facing cuts on a new lathe may leave too much friction and too high a gain, both at once. */
    if (watcher->on_lathe && watcher->lathe.model.learned_s < young_model_s)
        comparison.visible_pct *= young_visible_factor;
    /* An insert that meets a shoulder takes a wide chip for a turn or two, which no plan has quite right. */
    bool is_marginal = watcher->on_lathe && (comparison.cutting_pct < comparison.high_pct + marginal_excess_pct ||
                                             lathe_may_meet_shoulder(watcher));
    comparison.excess_wait_s = is_marginal ? marginal_wait_s : 0;
    /* Without the speed, nothing tells when the spindle starts, or what its friction should then be. */
    bool may_be_starting =
        !watcher->reports_rpm && (placing->feed_ratio == 0 || !friction_is_measured(&watcher->friction));
    if (outlook->range.flags & OUTLOOK_SPEED_CHANGE || may_be_starting)
        comparison.cutting_pct = NAN;
    note_progress(watcher, &comparison);
    enum alarm_level missing_level = expect_load(step, calibration, &comparison);
    bool depth_is_unsure = watcher->on_lathe && lathe_is_facing_sawn_end(watcher);
    comparison.missing_share *= !depth_is_unsure;
    const char *basis = profile->is_annotated ? "from the program's own figures" : "from the simulation";
    judge_comparison(step, &comparison, missing_level, basis);
    if (calibration->learned_s == 0 && !isnan(comparison.cutting_pct) && !step->spindle_is_unknown)
        judge_slow_shortfall(step, comparison,
                             calibration->prior_doubt < DOUBT_HANDBOOK ? missing_level : ALARM_WARNING, basis);
    report(step, calibration, &comparison);
    if (!isnan(comparison.cutting_pct) && !depth_is_unsure)
        learn_from_sample(step, &comparison);
    return !isnan(watcher->friction.load_pct);
}

/* Learns the meter's scale and the tool's wear from the load, while all is well. */
#include "core/watch/watcher_data.h"

static const double flank_doubt = 0.3;
static const double least_scatter = 0.04;
static const double scatter_memory_s = 30;
static const double save_interval_s = 60;
static const double other_bar_doubt = 0.04;

/* The band follows the worst recent misfit and not the mean one, as a model that is wrong in one cut in ten would stop
 * that cut. */
static void note_scatter(struct watcher *watcher, double error, double seconds)
{
    double faded = watcher->scatter - (watcher->scatter - least_scatter) * smaller(1, seconds / scatter_memory_s);
    watcher->scatter = larger(faded, smaller(0.5, 0.45 * fabs(error)));
}

/* Where the prediction is too rough for that, a rise is only warned of. */
static bool wear_may_stop(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    bool feed_is_unknown = watcher->sync.placing.by_line && isnan(step->sample->feed_mm_min);
    return !feed_is_unknown && !(step->outlook.range.flags & OUTLOOK_ANNOTATED) && !rests_on_guessed_stock(watcher);
}

static void tell_tool_news(struct step *step, enum tool_news news)
{
    const struct tool_record *tool = step->watcher->tool;
    const struct calibration *calibration = &tool->speeds[0].calibration;
    double now_pct = gains_load_pct(calibration_gains(calibration), calibration->typical);
    if (news == TOOL_STARTS_HEAVY) {
        double earlier_pct = gains_load_pct(tool->speeds[0].earlier, calibration->typical);
        raise_alarm(step, ALARM_WEAR, ALARM_WARNING, (struct evidence){earlier_pct, now_pct, calibration->learned_s},
                    "the cutting load is %.0f %% higher than on the last part with the tool fresh. The tool went in "
                    "worn, or this blank is harder.",
                    100 * (now_pct / earlier_pct - 1));
    } else if (news != TOOL_NO_NEWS) {
        raise_wear(step, news == TOOL_WEAR_STOP && wear_may_stop(step) ? ALARM_STOP : ALARM_WARNING, &tool->wear,
                   step->watcher->on_lathe ? tool->ledger.fresh_pct : now_pct / (1 + tool->wear.rise));
    }
}

static void take_lesson(struct step *step, const struct lesson *lesson)
{
    struct watcher *watcher = step->watcher;
    struct tool_speed *speed = &watcher->tool->speeds[0];
    bool was_settled = speed->calibration.learned_s >= 3;
    double error = 0;
    enum tool_news news = watcher->on_lathe
                              ? tool_learn_turning(watcher->tool, lesson, other_bar_doubt, &watcher->limits, &error)
                              : tool_learn(watcher->tool, lesson, &watcher->limits, &error);
    if (was_settled && !lesson->coarse)
        note_scatter(watcher, error, lesson->seconds);
    tell_tool_news(step, news);

    bool matured = !speed->entered_in_book && calibration_is_mature(&speed->calibration);
    if (matured && speed->base_rise < 0.05 && news == TOOL_NO_NEWS && !lesson->coarse) {
        struct gain_entry entry = {watcher->route->plan->kc11_n_mm2, speed->calibration.rpm,
                                   calibration_fresh_gains(&speed->calibration)};
        gain_book_add(&watcher->gain_book, &entry);
    }
    speed->entered_in_book |= matured;
    if (matured || news != TOOL_NO_NEWS || watcher->pace.now_s - watcher->saved_at_s > save_interval_s) {
        watcher->memory_revision++;
        watcher->saved_at_s = watcher->pace.now_s;
    }
}

static bool may_learn(const struct step *step, const struct calibration *calibration,
                      const struct comparison *comparison)
{
    const struct watcher *watcher = step->watcher;
    double visible_pct = visible_load_pct(watcher->friction.curve.noise_pct);
    if (step->outlook.range.flags & OUTLOOK_TIMING_IN_DOUBT || watcher->tools.recutting)
        return false;
    if (is_light_annotation(step, step->outlook.expected) || watcher->sync.placing.out_of_step)
        return false;
    if (watcher->friction.doubt_pct > larger(2, (watcher->on_lathe ? 0.4 : 0.3) * comparison->cutting_pct))
        return false;
    if (comparison->cutting_pct > comparison->high_pct || watcher->excess.raised || watcher->shortfall.raised)
        return false;
    /* Until the scale is known, only the meter can say whether a cut is heavy enough to learn from. */
    if (calibration->learned_s == 0)
        return comparison->cutting_pct > 0.7 * visible_pct + watcher->friction.doubt_pct &&
               comparison->least_pct > 0.3 * comparison->expected_pct && comparison->expected_pct > 0.01;
    return comparison->expected_pct > 0.5 * visible_pct;
}

static bool is_lead_in(const struct watcher *watcher, struct cut_terms terms)
{
    const struct route_tool *tool = planned_tool(watcher);
    return !watcher->on_lathe && !tool->profile.is_annotated && terms.edge_kw > terms.shear_kw &&
           tool->entry_s < tool->profile.cutting_s / 2;
}

static void learn(struct step *step, const struct calibration *calibration, const struct comparison *comparison)
{
    struct watcher *watcher = step->watcher;
    const struct outlook *outlook = &step->outlook;
    if (watcher->excess.readings > 0 || watcher->shortfall.due_s > 0.5 ||
        (watcher->on_lathe && watcher->lathe.even_cut.rise.readings > 0)) {
        lessons_discard(&watcher->lessons);
        return;
    }
    if (!may_learn(step, calibration, comparison))
        return;

    struct gains gains = calibration_gains(calibration);
    double most_pct = gains_load_pct(gains, outlook->range.most);
    bool changing = most_pct - comparison->least_pct > larger(comparison->visible_pct, 0.3 * most_pct);
    bool coarse = outlook->range.flags & OUTLOOK_ANNOTATED;
    if (changing && !coarse && calibration->learned_s >= 1 && !calibration_is_astray(calibration) &&
        watcher->pace.load_changed)
        meter_learn(&watcher->forecast.meter, gains.shear, gains.edge, comparison->cutting_pct, most_pct);

    /* The reference must not rest on the flank of a cut, where a late reading is a wrong one. */
    double timing_pct = calibration_is_mature(calibration) ? 0 : flank_doubt * (most_pct - comparison->least_pct);
    double scale_doubt_pct = comparison->expected_pct * step->scale.doubt / step->scale.value;
    if (watcher->on_lathe)
        lathe_note_wear(step, gains);
    struct lesson lesson = {
        .terms = outlook->expected,
        .cutting_pct = comparison->cutting_pct,
        .doubt_pct =
            0.3 + watcher->friction.doubt_pct + watcher->friction.curve.noise_pct / 2 + timing_pct + scale_doubt_pct,
        .seconds = smaller(watcher->pace.step_s, 2 * watcher->pace.usual_step_s),
        .entry_share = outlook->range.flags & (OUTLOOK_ENTRY | OUTLOOK_STOCK_IN_DOUBT) ? 1 : 0,
        .feed_ratio = watcher->sync.placing.feed_ratio,
        .scatter = watcher->scatter,
        .coarse = coarse,
    };
    lessons_add(&watcher->lessons, &lesson, calibration->learned_s < 1 ? 0.35 : 0.95);
    int held_back = calibration->learned_s < 3 ? 0 : LESSONS_HELD;
    if (!lessons_take(&watcher->lessons, held_back, &lesson) || !(gains_load_pct(gains, lesson.terms) > 0))
        return;
    lesson.is_lead_in = lesson.entry_share > 0 && is_lead_in(watcher, lesson.terms);
    take_lesson(step, &lesson);
}

/* A crash or a wrong line in a tool's first seconds passes for the meter's scale until it shows, so what was learned
 * then is forgotten.
 */
static void forget_misleading_start(struct step *step)
{
    struct watcher *watcher = step->watcher;
    struct calibration *calibration = &watcher->tool->speeds[0].calibration;
    bool misled = watcher->excess.raised || watcher->sync.placing.out_of_step;
    if (misled && calibration->learned_s > 0 && !calibration_is_mature(calibration)) {
        struct gain_prior prior = gain_prior_for(watcher, calibration->rpm);
        calibration_start(calibration, calibration->rpm, &prior);
        lessons_discard(&watcher->lessons);
    }
}

void learn_from_sample(struct step *step, const struct comparison *comparison)
{
    forget_misleading_start(step);
    learn(step, &step->watcher->tool->speeds[0].calibration, comparison);
}

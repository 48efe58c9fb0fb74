/* Judges a lathe's even cut against its own last seconds. What is not known yet of the meter's scale, the friction and
 * the inertia is much the same in both, so this protects the first cuts on a new machine, and short facing cuts. */
#include <string.h>

#include "core/watch/watcher_data.h"

static const double moment_s = 0.35;
static const double even_share = 0.7;
static const double most_cut_ratio = 2;
/* No meter is proportional, and between two speeds it may show torque or power. */
static const double surge_misfit = 0.22;
static const double speed_misfit = 0.5;
/* Any drive may be at its limit beyond this, and then does not follow the speed that it reports. */
static const double most_load_pct = 90;
static const double least_leap_pct = 2.5;

static const double rise_share = 0.5;
static const double rise_margin_pct = 6;
static const double rise_wait_s = 0.45;
static const double left_share = 0.3;
static const double recovered_share = 0.55;
static const double fall_wait_s = 0.9;
static const double least_fall_mm = 3;

enum {
    SURE_FALLS = 3
};

/* A cutting load now, against what an earlier moment makes of it. */
struct change {
    double expected_pct;
    double cutting_pct;
    double timing_pct;
    double may_rise_pct; /* by errors of the spindle's model alone */
    double may_fall_pct;
};

static double cutting_pct_of(const struct spindle_model *model, const struct cut_moment *moment)
{
    return moment->load_pct - spindle_model_friction_pct(model, moment->rpm).value -
           spindle_model_inertia(model, moment->rpm).value * moment->surge;
}

/* False where the two are too unlike to compare. */
static bool compare(const struct spindle_model *model, const struct cut_moment *then, const struct cut_moment *now,
                    struct change *change)
{
    double ratio = now->cutting_kw / then->cutting_kw;
    if (!(then->seconds > 0 && then->load_pct < most_load_pct && ratio < most_cut_ratio && ratio > 1 / most_cut_ratio))
        return false;
    struct estimate inertia = spindle_model_inertia(model, now->rpm);
    double inertia_error = 2 * inertia.doubt + surge_misfit * inertia.value;
    /* The inertia is positive, and drew no more than the whole load. */
    double too_high = smaller(inertia_error, inertia.value);
    double too_low = clamp(then->load_pct / larger(then->surge, 1e-3) - inertia.value, 0, inertia_error);
    double surge_growth = now->surge - ratio * then->surge;
    double cutting_pct = cutting_pct_of(model, then);
    double either_way_pct = speed_misfit * fabs(log(now->rpm / then->rpm)) * fabs(cutting_pct) +
                            2 * fabs(1 - ratio) * spindle_model_friction_pct(model, now->rpm).doubt;
    *change = (struct change){
        .expected_pct = ratio * cutting_pct,
        .cutting_pct = cutting_pct_of(model, now),
        .timing_pct = now->timing_pct + ratio * then->timing_pct,
        .may_rise_pct = either_way_pct + larger(too_low * surge_growth, -too_high * surge_growth),
        .may_fall_pct = either_way_pct + larger(too_high * surge_growth, -too_low * surge_growth),
    };
    return true;
}

static void judge_rise(struct step *step, const struct cut_moment *now)
{
    struct watcher *watcher = step->watcher;
    struct even_cut *cut = &watcher->lathe.even_cut;
    double margin_pct = rise_margin_pct * band_factor(watcher) + 3 * watcher->friction.curve.noise_pct;
    struct change change = {0};
    bool has_risen = false;
    for (int i = 0; i < EVEN_CUT_MOMENTS && !has_risen; i++) {
        if (!compare(&watcher->lathe.model, &cut->earlier[i], now, &change) || change.expected_pct <= 0)
            continue;
        double expected_pct = change.expected_pct;
        double band_pct = rise_share * band_factor(watcher) * expected_pct + margin_pct;
        has_risen = change.cutting_pct > expected_pct + change.timing_pct + hypot(band_pct, change.may_rise_pct);
    }
    if (!streak_step(&cut->rise, has_risen, watcher->pace.load_changed, 3, rise_wait_s, &watcher->pace) ||
        watcher->excess.raised)
        return;
    watcher->excess = cut->rise;
    double idle_pct = now->load_pct - change.cutting_pct;
    double lasted_s = watcher->pace.now_s - cut->rise.since_s + watcher->pace.usual_step_s;
    raise_alarm(step, ALARM_COLLISION, ALARM_STOP, (struct evidence){change.expected_pct, change.cutting_pct, lasted_s},
                "the spindle load leapt to %.0f %% for %.1f s in an even cut, where %.0f %% was expected. The tool has "
                "run into more material than it should: look for a clamp, packed chips or a part that has moved.",
                now->load_pct, lasted_s, change.expected_pct + idle_pct);
}

static bool has_fallen(const struct watcher *watcher, const struct cut_moment *then, const struct cut_moment *now,
                       double share, struct change *change)
{
    return compare(&watcher->lathe.model, then, now, change) &&
           change->expected_pct > visible_load_pct(watcher->friction.curve.noise_pct) &&
           change->cutting_pct < share * change->expected_pct;
}

static bool has_surely_fallen(const struct watcher *watcher, const struct cut_moment *then,
                              const struct cut_moment *now)
{
    struct change change;
    return has_fallen(watcher, then, now, left_share, &change) &&
           change.cutting_pct + change.timing_pct + change.may_fall_pct +
                   visible_load_pct(watcher->friction.curve.noise_pct) <
               change.expected_pct &&
           now->load_pct < (1 - left_share) * then->load_pct * smaller(1, now->cutting_kw / then->cutting_kw);
}

static void judge_fall(struct step *step, const struct cut_moment *now)
{
    struct watcher *watcher = step->watcher;
    struct even_cut *cut = &watcher->lathe.even_cut;
    const struct placing *placing = &watcher->sync.placing;
    /* Two moments have to agree, or the end of a hard spot would be a fall. */
    int witnesses = 0;
    for (int i = 0; i < EVEN_CUT_MOMENTS; i++)
        if (has_surely_fallen(watcher, &cut->earlier[i], now) && ++witnesses == 2)
            cut->before_fall = cut->earlier[i];
    struct change change = {0};
    bool is_low = has_fallen(watcher, &cut->before_fall, now, recovered_share, &change);
    double moved_mm = route_stretch(watcher->route, placing->at)->feed_mm_min / 60 * placing->feed_ratio * now->seconds;
    cut->sure_falls = is_low ? cut->sure_falls + (witnesses >= 2) : 0;
    cut->fallen_mm = is_low ? cut->fallen_mm + moved_mm : 0;
    cut->before_fall.seconds *= is_low;
    bool is_sure = cut->sure_falls >= SURE_FALLS && cut->fallen_mm >= least_fall_mm;
    double wait_s = is_sure ? fall_wait_s * sqrt(band_factor(watcher)) : INFINITY;
    if (!streak_step(&cut->fall, is_low, true, 3, wait_s, &watcher->pace) || watcher->shortfall.raised)
        return;
    watcher->shortfall = (struct shortfall){.raised = true};
    double lasted_s = watcher->pace.now_s - cut->fall.since_s + watcher->pace.usual_step_s;
    raise_alarm(step, ALARM_BREAKAGE, ALARM_STOP,
                (struct evidence){change.expected_pct, larger(0, change.cutting_pct), lasted_s},
                "the spindle load fell from %.0f %% in an even cut, and for %.1f s has shown next to no cutting. The "
                "tool has broken, or there is no material here.",
                cut->before_fall.load_pct, lasted_s);
}

static void remember(struct even_cut *cut, const struct cut_moment *now)
{
    struct cut_moment *open = &cut->open;
    open->seconds += now->seconds;
    double share = now->seconds / larger(open->seconds, 1e-9);
    open->rpm += (now->rpm - open->rpm) * share;
    open->surge += (now->surge - open->surge) * share;
    open->cutting_kw += (now->cutting_kw - open->cutting_kw) * share;
    open->load_pct += (now->load_pct - open->load_pct) * share;
    open->timing_pct += (now->timing_pct - open->timing_pct) * share;
    if (open->seconds < moment_s)
        return;
    memmove(&cut->earlier[1], &cut->earlier[0], (EVEN_CUT_MOMENTS - 1) * sizeof cut->earlier[0]);
    cut->earlier[0] = *open;
    *open = (struct cut_moment){0};
}

/* A meter may never show a short leap of speed, so too much would be taken out of the moments that held one. */
static void forget_leaps(struct even_cut *cut, const struct spindle_model *model, const struct cut_moment *now)
{
    double inertia = spindle_model_inertia(model, now->rpm).value;
    for (int i = 0; i < EVEN_CUT_MOMENTS; i++)
        if (inertia * (cut->earlier[i].surge - now->surge) > least_leap_pct)
            cut->earlier[i].seconds = 0;
}

static bool is_even_cut(const struct step *step)
{
    const struct watcher *watcher = step->watcher;
    const struct placing *placing = &watcher->sync.placing;
    const struct extremes *range = &step->outlook.range;
    const unsigned doubts =
        OUTLOOK_UNKNOWN | OUTLOOK_ANNOTATED | OUTLOOK_STOCK_IN_DOUBT | OUTLOOK_TIMING_IN_DOUBT | OUTLOOK_SPEED_CHANGE;
    if (!placing->placed || !placing->proven || placing->by_line || placing->jumped || range->flags & doubts)
        return false;
    if (step->in_tap || watcher->probation_s > 0 || watcher->tools.recutting || watcher->load_is_stale ||
        rests_on_guessed_stock(watcher))
        return false;
    return range->least.shear_kw > 0 && terms_total_kw(range->least) > even_share * terms_total_kw(range->most);
}

void lathe_judge_even_cut(struct step *step, const struct cut_moment *now)
{
    struct even_cut *cut = &step->watcher->lathe.even_cut;
    if (!now || isnan(now->load_pct) || !is_even_cut(step)) {
        *cut = (struct even_cut){0};
        return;
    }
    forget_leaps(cut, &step->watcher->lathe.model, now);
    judge_rise(step, now);
    judge_fall(step, now);
    remember(cut, now);
}

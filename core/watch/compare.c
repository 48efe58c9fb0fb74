/* The band around an expected load, and the alarms for leaving it: the same for a plan and for earlier runs. */
#include "core/watch/watcher_data.h"

static const double stuck_s = 5;
static const double slow_missing_share = 0.2;
static const double slow_wait_s = 8;

double band_factor(const struct watcher *watcher)
{
    enum sensitivity sensitivity = watcher->limits.sensitivity;
    return sensitivity == SENSITIVITY_LOW ? 2.2 : sensitivity == SENSITIVITY_HIGH ? 0.6 : 1;
}

double band_margin_pct(const struct watcher *watcher)
{
    const struct friction *friction = &watcher->friction;
    double noise_pct = larger(friction->curve.noise_pct, 0.02 * friction->load_pct);
    return 3 * band_factor(watcher) + 3 * noise_pct + 2 * friction->doubt_pct;
}

static void raise_collision(struct step *step, const struct comparison *comparison, const char *basis)
{
    const struct watcher *watcher = step->watcher;
    double friction_pct = watcher->friction.load_pct;
    struct evidence evidence = {comparison->expected_pct, comparison->cutting_pct,
                                watcher->pace.now_s - watcher->excess.since_s + watcher->pace.usual_step_s};
    raise_alarm(step, ALARM_COLLISION, ALARM_STOP, evidence,
                "the spindle load was %.0f %% for %.1f s where %.0f %% was expected %s. %s",
                evidence.actual_pct + friction_pct, evidence.duration_s, evidence.expected_pct + friction_pct, basis,
                step->in_air ? "The tool should be in the air here, and has run into something."
                             : "The tool has run into more material than it should: look for a clamp, packed chips or "
                               "a part that has moved.");
}

static void raise_breakage(struct step *step, const struct shortfall *shortfall, enum alarm_level level,
                           const char *basis)
{
    const struct watcher *watcher = step->watcher;
    double friction_pct = watcher->friction.load_pct;
    struct evidence evidence = {shortfall->expected_pct_s / shortfall->due_s,
                                larger(0, shortfall->cutting_pct_s / shortfall->due_s), shortfall->due_s};
    raise_alarm(step, ALARM_BREAKAGE, level, evidence,
                "the spindle load was only %.0f %% for %.1f s where %.0f %% was expected %s. The tool is not cutting: "
                "it has broken or is missing, or there is no material here.",
                evidence.actual_pct + friction_pct, evidence.duration_s, evidence.expected_pct + friction_pct, basis);
}

/* A source that hangs, or has lost one signal, goes on giving its last load. True while that is no cut's load. */
static bool judge_staleness(struct step *step, const struct comparison *comparison)
{
    struct watcher *watcher = step->watcher;
    const struct pace *pace = &watcher->pace;
    double age_s = pace->now_s - pace->load_changed_at_s;
    bool shows_a_cut = comparison->cutting_pct > comparison->visible_pct && watcher->excess.readings == 0;
    bool too_high = comparison->cutting_pct > comparison->high_pct;
    bool too_low = comparison->cutting_pct < 1.6 * comparison->missing_share * comparison->expected_pct;
    bool is_stuck = shows_a_cut && age_s > stuck_s && (too_high || too_low);
    watcher->load_is_stale = shows_a_cut && age_s > 0 && (load_predates_standstill(watcher) || too_high || is_stuck);
    if (is_stuck) {
        watcher->load_is_stuck = true;
        raise_alarm(step, ALARM_SIGNAL_LOST, ALARM_WARNING,
                    (struct evidence){comparison->expected_pct, comparison->cutting_pct, age_s},
                    "the control has reported the same load of %.0f %% for %.0f s, although the cut has changed. Its "
                    "signals seem to be stuck, so the machine may be cutting unwatched.",
                    step->sample->load_pct, age_s);
    }
    return watcher->load_is_stale;
}

void judge_comparison(struct step *step, const struct comparison *comparison, enum alarm_level missing_level,
                      const char *basis)
{
    struct watcher *watcher = step->watcher;
    step->verdict->predicted_pct = comparison->expected_pct;
    step->verdict->band_low_pct = comparison->missing_share * comparison->least_pct;
    step->verdict->band_high_pct = comparison->high_pct;
    if (isnan(comparison->cutting_pct) || judge_staleness(step, comparison))
        return;
    if (excess_step(&watcher->excess, comparison, watcher->limits.sensitivity, &watcher->pace))
        raise_collision(step, comparison, basis);
    if (shortfall_step(&watcher->shortfall, comparison, &watcher->pace))
        raise_breakage(step, &watcher->shortfall, missing_level, basis);
}

void judge_slow_shortfall(struct step *step, struct comparison comparison, enum alarm_level level, const char *basis)
{
    struct watcher *watcher = step->watcher;
    comparison.visible_pct = visible_load_pct(watcher->friction.curve.noise_pct) + watcher->friction.doubt_pct;
    comparison.missing_share = comparison.missing_share > 0 ? slow_missing_share : 0;
    comparison.missing_wait_s = slow_wait_s;
    if (shortfall_step(&watcher->slow_shortfall, &comparison, &watcher->pace) && !watcher->shortfall.raised) {
        raise_breakage(step, &watcher->slow_shortfall, level, basis);
        watcher->shortfall.raised = level == ALARM_STOP;
    }
}

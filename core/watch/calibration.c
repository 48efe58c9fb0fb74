#include "core/watch/calibration.h"

#include <string.h>

static const double maturity_s = 10;
static const double young_s = 40;
static const double typical_memory_s = 300;

/* Of one second's mean load, as a share of it. The errors of neighbouring seconds go together, and this allows for it.
 */
static const double least_lesson_doubt = 0.035;
static const double entry_doubt = 0.06;
static const double coarse_doubt = 0.3;
/* Means over whole lines tell the scale only after some lines. */
static const double coarse_worth = 0.4;
/* Of the edge's gain against the shear's: handbooks say little about rubbing. */
static const double split_doubt = 0.4;
/* A ramp's load is mostly the tool's end rubbing, which goes by how that end is ground. Where it is lighter by this
 * factor than the tool's other cuts would have it, it says nothing of them. */
static const double light_lead_in_ratio = 1.25;
/* Of the first cut after the ramp, over what the ramp would have it. */
static const double heavy_work_ratio = 1.1;
/* A ramp alone never gives the fresh reference. */
static const double most_lead_in_s = 6;
/* A cut is the same one while its power and its edge's share of that stay within these. The more that share differs
 * from the usual, the further out the model may be. */
static const double same_cut_ratio = 1.25;
static const double same_cut_share = 0.06;
static const double unusual_cut_doubt = 0.5;
/* How far wear may move the load in a second, as a random walk. It is the edge that rubs more. */
static const double edge_creep = 0.009;
static const double shear_creep = 0.002;
/* A tool that goes quickly outruns that creep, which shows as loads that stay this far above the prediction. Less will
 * do where the model has fitted well: the scatter that lies beyond a good fit's. */
static const double outrun_lag = 0.1;
static const double good_fit_scatter = 0.03;
static const double lag_memory_s = 6;
static const double chasing_creep = 0.25;
/* Later cuts may show that the fresh reference was taken too low, but not by more than this. */
static const double most_fresh_correction = 1.04;
/* A lesson further off than this many standard deviations teaches no more than one at that distance. */
static const double outlier_limit = 3;

static void set_prior(struct calibration *calibration, struct gains gains, double doubt)
{
    memset(calibration->state, 0, sizeof calibration->state);
    memset(calibration->covariance, 0, sizeof calibration->covariance);
    calibration->state[FRESH_SHEAR] = gains.shear;
    calibration->state[FRESH_EDGE] = gains.edge;
    const double scale[2] = {doubt * gains.shear, doubt * gains.edge};
    const double split[2] = {-0.3 * split_doubt * gains.shear, split_doubt * larger(gains.edge, 0.6 * gains.shear)};
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++)
            calibration->covariance[i][j] = scale[i] * scale[j] + split[i] * split[j];
}

void calibration_start(struct calibration *calibration, double rpm, const struct gain_prior *prior)
{
    *calibration = (struct calibration){.rpm = rpm, .prior_doubt = prior->doubt};
    set_prior(calibration, prior->gains, prior->doubt);
}

struct gains calibration_fresh_gains(const struct calibration *calibration)
{
    return (struct gains){calibration->state[FRESH_SHEAR], calibration->state[FRESH_EDGE]};
}

struct gains calibration_gains(const struct calibration *calibration)
{
    const double *state = calibration->state;
    return (struct gains){state[FRESH_SHEAR] + state[RISE_SHEAR], state[FRESH_EDGE] + state[RISE_EDGE]};
}

bool calibration_is_mature(const struct calibration *calibration)
{
    return calibration->learned_s >= maturity_s;
}

/* The variance of a load that has these slopes against the states, and in `pull` its covariance with each. */
static double spread(const struct calibration *calibration, const double slopes[CALIBRATION_STATES],
                     double pull[CALIBRATION_STATES])
{
    double variance = 0;
    for (int i = 0; i < CALIBRATION_STATES; i++) {
        pull[i] = 0;
        for (int j = 0; j < CALIBRATION_STATES; j++)
            pull[i] += calibration->covariance[i][j] * slopes[j];
        variance += pull[i] * slopes[i];
    }
    return larger(0, variance);
}

double calibration_doubt(const struct calibration *calibration, struct cut_terms terms)
{
    const double slopes[CALIBRATION_STATES] = {terms.shear_kw, terms.edge_kw, terms.shear_kw, terms.edge_kw, 0};
    double pull[CALIBRATION_STATES];
    double load_pct = gains_load_pct(calibration_gains(calibration), terms);
    return load_pct > 1e-6 ? sqrt(spread(calibration, slopes, pull)) / load_pct : 0;
}

double calibration_rise(const struct calibration *calibration)
{
    double fresh_pct = gains_load_pct(calibration_fresh_gains(calibration), calibration->typical);
    return fresh_pct > 0 ? gains_load_pct(calibration_gains(calibration), calibration->typical) / fresh_pct - 1 : 0;
}

static void add_creep(struct calibration *calibration, double shear_share, double edge_share)
{
    struct cut_terms typical = calibration->typical;
    double load_pct = gains_load_pct(calibration_gains(calibration), typical);
    double total_kw = terms_total_kw(typical);
    if (!(total_kw > 0))
        return;
    calibration->covariance[RISE_SHEAR][RISE_SHEAR] += square(shear_share * load_pct / total_kw);
    calibration->covariance[RISE_EDGE][RISE_EDGE] +=
        square(edge_share * load_pct / larger(typical.edge_kw, total_kw / 8));
}

void calibration_loosen(struct calibration *calibration, double share)
{
    if (calibration_is_mature(calibration))
        add_creep(calibration, share * shear_creep / edge_creep, share);
}

bool calibration_is_astray(const struct calibration *calibration)
{
    return fabs(calibration->lag) > outrun_lag;
}

/* No tool gets sharper, so loads that stay low early on mean that its first seconds were misleading. */
static void allow_for_drift(struct calibration *calibration, const struct lesson *lesson)
{
    double seconds = lesson->seconds;
    double usual_lag = calibration->lag > 0 ? clamp(lesson->scatter - good_fit_scatter, 0.015, outrun_lag) : outrun_lag;
    double chase = chasing_creep * larger(0, fabs(calibration->lag) - usual_lag) * sqrt(seconds);
    bool misled = calibration->lag < 0 && calibration->learned_s < young_s;
    calibration_loosen(calibration, edge_creep * sqrt(seconds) + (calibration->lag > 0 && !lesson->coarse ? chase : 0));
    for (int fresh = FRESH_SHEAR; fresh <= FRESH_EDGE && misled; fresh++)
        calibration->covariance[fresh][fresh] += square(3 * chase * calibration->state[fresh]);
}

/* The scale may be out several times over, which a linear filter takes badly, so the first lesson sets it. */
static void rescale(struct calibration *calibration, const struct lesson *lesson)
{
    struct gains gains = calibration_fresh_gains(calibration);
    double reach = calibration->prior_doubt < DOUBT_UNKNOWN_SCALE ? 1 + 6 * calibration->prior_doubt : 50;
    double ratio = clamp(lesson->cutting_pct / gains_load_pct(gains, lesson->terms), 1 / reach, reach);
    double trust = square(calibration->prior_doubt) / (square(calibration->prior_doubt) + square(0.2));
    double factor = pow(ratio, trust);
    set_prior(calibration, (struct gains){gains.shear * factor, gains.edge * factor},
              smaller(0.4, calibration->prior_doubt));
    calibration->typical = lesson->terms;
}

/* No cut draws less for more chip or more edge. */
static void keep_gains_positive(struct calibration *calibration)
{
    double *state = calibration->state;
    double least = 0.05 * larger(state[FRESH_SHEAR] + state[FRESH_EDGE], 1e-3);
    for (int fresh = FRESH_SHEAR; fresh <= FRESH_EDGE; fresh++) {
        state[fresh] = larger(state[fresh], least);
        state[fresh + RISE_SHEAR] = larger(state[fresh + RISE_SHEAR], least - state[fresh]);
    }
}

/* Moves what the fresh gains may not take into the rise, which leaves the prediction as it is. */
static void hold_fresh_level(struct calibration *calibration)
{
    double fresh_pct = gains_load_pct(calibration_fresh_gains(calibration), calibration->first);
    double surplus = 1 - most_fresh_correction * calibration->first_pct / fresh_pct;
    for (int fresh = FRESH_SHEAR; fresh <= FRESH_EDGE && surplus > 0; fresh++) {
        calibration->state[fresh + RISE_SHEAR] += surplus * calibration->state[fresh];
        calibration->state[fresh] *= 1 - surplus;
    }
}

static double edge_share(struct cut_terms terms)
{
    return terms.edge_kw / (terms_total_kw(terms) + 1e-12);
}

double calibration_extra_rubbing(const struct calibration *calibration, struct cut_terms terms)
{
    return edge_share(terms) - edge_share(calibration->typical);
}

/* What was learned of the last cut's own error says nothing of the next one's. */
static void note_cut(struct calibration *calibration, const struct lesson *lesson)
{
    struct cut_terms now = lesson->terms;
    struct cut_terms before = calibration->present;
    double ratio = terms_total_kw(now) / (terms_total_kw(before) + 1e-12);
    if (ratio > 1 / same_cut_ratio && ratio < same_cut_ratio &&
        fabs(edge_share(now) - edge_share(before)) < same_cut_share)
        return;
    calibration->present = now;
    calibration->state[CUT_ERROR] = 0;
    for (int i = 0; i < CALIBRATION_STATES; i++)
        calibration->covariance[i][CUT_ERROR] = calibration->covariance[CUT_ERROR][i] = 0;
    double doubt = 0.6 * lesson->scatter + unusual_cut_doubt * fabs(calibration_extra_rubbing(calibration, now));
    calibration->covariance[CUT_ERROR][CUT_ERROR] = square(doubt);
}

static void note_typical(struct calibration *calibration, const struct lesson *lesson)
{
    double weight = smaller(1, lesson->seconds / smaller(typical_memory_s, calibration->learned_s + lesson->seconds));
    calibration->typical.shear_kw += (lesson->terms.shear_kw - calibration->typical.shear_kw) * weight;
    calibration->typical.edge_kw += (lesson->terms.edge_kw - calibration->typical.edge_kw) * weight;
}

static void correct(struct calibration *calibration, const double slopes[CALIBRATION_STATES], double error_pct,
                    double noise_pct2)
{
    double pull[CALIBRATION_STATES];
    double variance = spread(calibration, slopes, pull) + noise_pct2;
    variance *= larger(1, fabs(error_pct) / (outlier_limit * sqrt(variance)));
    for (int i = 0; i < CALIBRATION_STATES; i++) {
        calibration->state[i] += pull[i] / variance * error_pct;
        for (int j = 0; j < CALIBRATION_STATES; j++)
            calibration->covariance[i][j] -= pull[i] * pull[j] / variance;
    }
    keep_gains_positive(calibration);
}

/* A reference that rested on a light ramp would make the work after it pass for wear, so it is begun again there. False
 * for a later such ramp, which is no lesson. */
static bool reconcile_lead_in(struct calibration *calibration, const struct lesson *lesson)
{
    struct gains gains = calibration_gains(calibration);
    double ratio = lesson->cutting_pct / gains_load_pct(gains, lesson->terms);
    if (calibration->learned_s == 0)
        calibration->rests_on_lead_in = lesson->is_lead_in;
    if (lesson->is_lead_in)
        return calibration->rests_on_lead_in || ratio > 1 / light_lead_in_ratio;
    if (calibration->rests_on_lead_in && ratio > heavy_work_ratio)
        calibration_start(calibration, calibration->rpm, &(struct gain_prior){gains, DOUBT_HANDBOOK});
    calibration->rests_on_lead_in = false;
    return true;
}

double calibration_learn(struct calibration *calibration, const struct lesson *lesson)
{
    if (!reconcile_lead_in(calibration, lesson))
        return 0;
    bool first = calibration->learned_s == 0;
    if (first)
        rescale(calibration, lesson);
    note_typical(calibration, lesson);
    note_cut(calibration, lesson);
    bool was_mature = calibration_is_mature(calibration);
    allow_for_drift(calibration, lesson);

    struct cut_terms terms = lesson->terms;
    double expected_pct = gains_load_pct(calibration_gains(calibration), terms);
    double doubt = larger(least_lesson_doubt, 0.7 * lesson->scatter) + entry_doubt * lesson->entry_share;
    doubt = lesson->coarse ? coarse_doubt : doubt;
    /* The model is least sure of slivers, so a light cut counts only for its share of the usual load. */
    double scale_pct = larger(expected_pct, gains_load_pct(calibration_gains(calibration), calibration->typical));
    const double slopes[CALIBRATION_STATES] = {terms.shear_kw, terms.edge_kw, terms.shear_kw, terms.edge_kw, scale_pct};
    double error_pct = lesson->cutting_pct - expected_pct;
    correct(calibration, slopes, error_pct - calibration->state[CUT_ERROR] * scale_pct,
            (square(doubt * scale_pct) + square(lesson->doubt_pct)) / smaller(1, lesson->seconds));
    calibration->learned_s += lesson->seconds * (lesson->coarse ? coarse_worth : 1 - 0.5 * lesson->entry_share);
    if (calibration->rests_on_lead_in)
        calibration->learned_s = smaller(calibration->learned_s, most_lead_in_s);
    double error = first ? 0 : error_pct / larger(scale_pct, 4 * lesson->doubt_pct);
    calibration->lag += (error - calibration->lag) * smaller(1, lesson->seconds / lag_memory_s);
    if (was_mature && !lesson->coarse) {
        hold_fresh_level(calibration);
    } else {
        calibration->first = calibration->typical;
        calibration->first_pct = gains_load_pct(calibration_fresh_gains(calibration), calibration->first);
    }
    return error;
}

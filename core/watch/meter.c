#include "core/watch/meter.h"

#include <string.h>

/* Second-order filters, from none to speak of through ringing ones to a sluggish half second. */
static const float natural_rad_s[METER_SHAPES] = {24, 14, 12, 9, 8, 10, 5.5F, 6};
static const float damping[METER_SHAPES] = {0.8F, 1, 0.55F, 0.5F, 0.8F, 1.4F, 0.6F, 1.6F};
static const unsigned delay_ticks[METER_DELAYS] = {0, 1, 2, 3, 4, 6, 8, 10, 13, 16, 21, 28};

static const struct meter_fit common_fit = {.shape = 1, .delay = 4};
static const double enough_evidence = 25;
static const double most_evidence = 300;
static const double unknown_memory_s = 0.9;
/* No meter is exactly one of the bank, so this share of a peak that the filter hides is allowed for all the same. */
static const double unmodelled_share = 0.25;

void meter_start(struct meter *meter)
{
    memset(meter, 0, sizeof *meter);
    meter_restore(meter, &common_fit);
}

bool meter_fit_is_valid(const struct meter_fit *fit)
{
    return fit->shape >= 0 && fit->shape < METER_SHAPES && fit->delay >= 0 && fit->delay < METER_DELAYS;
}

void meter_restore(struct meter *meter, const struct meter_fit *fit)
{
    meter->fit = *fit;
    meter->fit.evidence = clamp(fit->evidence, 0, most_evidence);
    /* A head start that a few samples to the contrary outweigh. */
    for (int delay = 0; delay < METER_DELAYS; delay++)
        for (int shape = 0; shape < METER_SHAPES; shape++)
            meter->misfit[delay][shape] = (float)(0.02 + 0.001 * meter->fit.evidence);
    meter->misfit[fit->delay][fit->shape] = 0;
}

void meter_settle(struct meter *meter, struct cut_terms terms)
{
    struct meter_tick tick;
    for (int shape = 0; shape < METER_SHAPES; shape++) {
        tick.shear_kw[shape] = (float)terms.shear_kw;
        tick.edge_kw[shape] = (float)terms.edge_kw;
    }
    for (int i = 0; i < METER_TICKS; i++)
        meter->ticks[i] = tick;
    memset(&meter->slope, 0, sizeof meter->slope);
}

static void filter(const float *restrict before, float *restrict after, float *restrict slope, float input)
{
    /* Keeps a long decay out of the denormal numbers, which are a hundred times slower. */
    input += 1e-9F;
    for (int shape = 0; shape < METER_SHAPES; shape++) {
        float step_rad = natural_rad_s[shape] * (float)METER_TICK_S;
        float pull = step_rad * step_rad * (input - before[shape]) + 1e-20F;
        slope[shape] = (slope[shape] + pull) / (1 + 2 * damping[shape] * step_rad);
        after[shape] = before[shape] + slope[shape];
    }
}

void meter_push(struct meter *meter, struct cut_terms terms)
{
    const struct meter_tick *before = &meter->ticks[meter->newest % METER_TICKS];
    struct meter_tick *after = &meter->ticks[++meter->newest % METER_TICKS];
    filter(before->shear_kw, after->shear_kw, meter->slope.shear_kw, (float)terms.shear_kw);
    filter(before->edge_kw, after->edge_kw, meter->slope.edge_kw, (float)terms.edge_kw);
}

static const struct meter_tick *tick_ago(const struct meter *meter, unsigned age)
{
    return &meter->ticks[(meter->newest - age) % METER_TICKS];
}

struct cut_terms meter_reading(const struct meter *meter, double since_tick)
{
    int shape = meter->fit.shape;
    const struct meter_tick *newer = tick_ago(meter, delay_ticks[meter->fit.delay]);
    const struct meter_tick *older = tick_ago(meter, delay_ticks[meter->fit.delay] + 1);
    /* Learning takes the ticks as they stand, which are half a tick old on average. */
    double ahead = since_tick - 0.5;
    return (struct cut_terms){newer->shear_kw[shape] + ahead * (newer->shear_kw[shape] - older->shear_kw[shape]),
                              newer->edge_kw[shape] + ahead * (newer->edge_kw[shape] - older->edge_kw[shape])};
}

static double rise_s(const struct meter *meter)
{
    return 2 * damping[meter->fit.shape] / natural_rad_s[meter->fit.shape];
}

struct cut_terms meter_highest_reading(const struct meter *meter, double doubt_s, struct cut_terms ceiling)
{
    int shape = meter->fit.shape;
    int delay = (int)delay_ticks[meter->fit.delay];
    int doubt = (int)smaller(METER_TICKS, doubt_s / METER_TICK_S + 0.5);
    if (meter->fit.evidence < enough_evidence || delay + doubt >= METER_TICKS)
        return ceiling;
    struct cut_terms most = {0, 0};
    for (int age = delay > doubt ? delay - doubt : 0; age <= delay + doubt; age++) {
        const struct meter_tick *tick = tick_ago(meter, (unsigned)age);
        if (tick->shear_kw[shape] + tick->edge_kw[shape] > terms_total_kw(most))
            most = (struct cut_terms){tick->shear_kw[shape], tick->edge_kw[shape]};
    }
    if (terms_total_kw(most) >= terms_total_kw(ceiling))
        return most;
    /* Where the doubt reaches past the present, the reading may have begun to rise already. */
    double share = clamp((doubt - delay) * METER_TICK_S / rise_s(meter), unmodelled_share, 1);
    return (struct cut_terms){most.shear_kw + share * (ceiling.shear_kw - most.shear_kw),
                              most.edge_kw + share * (ceiling.edge_kw - most.edge_kw)};
}

double meter_lag_s(const struct meter *meter)
{
    return delay_ticks[meter->fit.delay] * METER_TICK_S + rise_s(meter);
}

double meter_memory_s(const struct meter *meter)
{
    double memory_s = meter_lag_s(meter) + 0.1;
    return meter->fit.evidence < enough_evidence ? larger(memory_s, unknown_memory_s) : memory_s;
}

static void choose_best_fit(struct meter *meter, const float lowest[METER_SHAPES])
{
    float best = INFINITY;
    for (int shape = 0; shape < METER_SHAPES; shape++)
        best = lowest[shape] < best ? lowest[shape] : best;
    if (meter->misfit[meter->fit.delay][meter->fit.shape] <= best)
        return;
    for (int shape = 0; shape < METER_SHAPES; shape++) {
        for (int delay = 0; delay < METER_DELAYS && lowest[shape] <= best; delay++) {
            if (meter->misfit[delay][shape] <= best) {
                meter->fit.shape = shape;
                meter->fit.delay = delay;
                return;
            }
        }
    }
}

void meter_learn(struct meter *meter, double shear_gain, double edge_gain, double cutting_pct, double scale_pct)
{
    float shear = (float)(shear_gain / scale_pct);
    float edge = (float)(edge_gain / scale_pct);
    float measured = (float)(cutting_pct / scale_pct);
    float kept = (float)(1 - 1 / most_evidence);
    float lowest[METER_SHAPES];
    for (int shape = 0; shape < METER_SHAPES; shape++)
        lowest[shape] = INFINITY;
    for (int delay = 0; delay < METER_DELAYS; delay++) {
        const struct meter_tick tick = *tick_ago(meter, delay_ticks[delay]);
        float *misfit = meter->misfit[delay];
        /* Left as a loop, this becomes vector code; unrolled first, it does not. */
#pragma GCC unroll 1
        for (int shape = 0; shape < METER_SHAPES; shape++) {
            float error = shear * tick.shear_kw[shape] + edge * tick.edge_kw[shape] - measured;
            misfit[shape] = kept * misfit[shape] + (error * error < 0.25F ? error * error : 0.25F);
            lowest[shape] = misfit[shape] < lowest[shape] ? misfit[shape] : lowest[shape];
        }
    }
    /* Over one rising cut, a gain that is too high looks just like a slow meter. */
    if (meter->fit.evidence >= enough_evidence)
        choose_best_fit(meter, lowest);
    meter->fit.evidence = smaller(most_evidence, meter->fit.evidence + 1);
}

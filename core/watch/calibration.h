/* The meter's per cent for each predicted kW, for one tool at one speed.
 *
 * A Kalman filter holds the fresh tool's two gains, which never change, and a rise in each, which may creep once the
 * first seconds of cutting are over. A jump in the load at a new feed or depth therefore corrects how the fresh load
 * splits between the terms, or is put down to that cut alone, and only a drift across cuts counts as wear. */
#pragma once

#include "core/watch/route_data.h"

/* In per cent for each kW. */
struct gains {
    double shear;
    double edge;
};

struct gain_prior {
    struct gains gains;
    double doubt; /* relative */
};

/* Of gains from a handbook and a data sheet together. Any less comes from watching the machine. */
#define DOUBT_HANDBOOK 0.6
/* With this much doubt or more, nothing is known of the meter's scale. */
#define DOUBT_UNKNOWN_SCALE 1.0

enum {
    FRESH_SHEAR,
    FRESH_EDGE,
    RISE_SHEAR,
    RISE_EDGE,
    CUT_ERROR, /* the model's error in the present cut alone, as a share of its load */
    CALIBRATION_STATES
};

struct calibration {
    double rpm;
    double state[CALIBRATION_STATES];
    double covariance[CALIBRATION_STATES][CALIBRATION_STATES];
    double prior_doubt;
    bool rests_on_lead_in;    /* nothing else has been learned from yet */
    double learned_s;         /* of cutting; entries count for less */
    struct cut_terms present; /* as the present cut began */
    struct cut_terms typical; /* of the last minutes of cutting */
    struct cut_terms first;   /* the typical cut when the fresh reference was taken */
    double first_pct;         /* and its load */
    double lag;               /* how far the recent loads lie above the prediction, relative */
};

/* Means over about a second of cutting. */
struct lesson {
    struct cut_terms terms;
    double cutting_pct;
    double doubt_pct; /* of the friction, and from noise */
    double seconds;
    double entry_share;
    double feed_ratio; /* to the programmed feed */
    double scatter;    /* of this machine's loads about the model, relative */
    bool is_lead_in;   /* a ramp, by a tool whose work is something else */
    bool coarse;       /* the prediction is one mean for a whole line */
};

static inline double gains_load_pct(struct gains gains, struct cut_terms terms)
{
    return gains.shear * terms.shear_kw + gains.edge * terms.edge_kw;
}

void calibration_start(struct calibration *calibration, double rpm, const struct gain_prior *prior);
/* Returns how far the lesson was from the prediction, relative to it; 0 for the first. */
double calibration_learn(struct calibration *calibration, const struct lesson *lesson);
/* The tool may have changed by this share of its load without our seeing it. */
void calibration_loosen(struct calibration *calibration, double share);

struct gains calibration_gains(const struct calibration *calibration);
struct gains calibration_fresh_gains(const struct calibration *calibration);
/* The relative doubt in the load predicted for a cut. */
double calibration_doubt(const struct calibration *calibration, struct cut_terms terms);
/* The edge's share of a cut less its share of a typical one. */
double calibration_extra_rubbing(const struct calibration *calibration, struct cut_terms terms);
/* Of the load over the fresh tool's, in a typical cut. */
double calibration_rise(const struct calibration *calibration);
/* The recent loads lie well to one side of the prediction. */
bool calibration_is_astray(const struct calibration *calibration);
/* The fresh reference has been taken. */
bool calibration_is_mature(const struct calibration *calibration);

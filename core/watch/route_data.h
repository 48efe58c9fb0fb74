/* The inside of a route, for the watcher's own files.
 *
 * A place on the route is one number, `at`: the index of a stretch plus the share of it that is behind the tool. */
#pragma once

#include "core/base/numbers.h"
#include "core/base/vec3.h"
#include "core/sim/coverage.h"
#include "core/watch/route.h"

enum route_mark {
    MARK_NEAR_SPEED_CHANGE = 1 << 0, /* the spindle starts, stops or changes speed next to this air move */
    MARK_STOCK_IN_DOUBT = 1 << 1,    /* a cut of unknown place came just before, and may have taken this material */
};

enum {
    ROUTE_FANOUT = 8,
    ROUTE_MAX_LEVELS = 12
};

/* Holds ROUTE_FANOUT consecutive stretches, or as many boxes of the level below. An unknown axis is unbounded. */
struct route_box {
    float low_mm[3];
    float high_mm[3];
};

/* The two parts of the cutting power. */
struct cut_terms {
    double shear_kw; /* follows the feed */
    double edge_kw;  /* follows the speed, and grows with wear */
};

static inline double terms_total_kw(struct cut_terms terms)
{
    return terms.shear_kw + terms.edge_kw;
}

struct route_tool {
    size_t first_cut; /* index of a stretch; the stretch count where the tool never cuts */
    struct cut_terms heaviest;
    double work_kj;   /* of all its cuts */
    double first_rpm; /* the mean over its first seconds of cutting, from which its fresh reference is taken */
    struct load_profile profile;
    double entry_s; /* of its cutting */
    bool taps;
    bool does_other_work;
};

struct route {
    const struct plan *plan;
    const struct stretch *stretches;
    size_t count;

    /* At the start of each stretch, and at the end of the last. */
    double *clock_s; /* programmed time in motion: a dwell takes none */
    double *length_mm;
    unsigned char *marks;

    struct route_box *levels[ROUTE_MAX_LEVELS];
    size_t level_sizes[ROUTE_MAX_LEVELS];
    int level_count;

    struct route_tool *tools; /* beside the plan's */
    double shear_kw_per_mm3_s;
    double edge_kw_per_mm2_s;
    uint64_t fingerprint; /* of the path: the same job has the same one after a restart */
};

/* Just short of a whole stretch, so that a place at its end still names it. */
#define SHARE_AT_END 0.999999

static inline const struct stretch *route_stretch(const struct route *route, double at)
{
    return &route->stretches[(size_t)at];
}

static inline int route_tool_number(const struct route *route, double at)
{
    return route->plan->tools[route_stretch(route, at)->tool].number;
}

static inline double route_clock_s(const struct route *route, double at)
{
    size_t index = (size_t)at;
    return route->clock_s[index] + (at - (double)index) * (route->clock_s[index + 1] - route->clock_s[index]);
}

static inline bool stretch_load_is_known(const struct stretch *stretch)
{
    if (stretch->flags & STRETCH_ANNOTATED)
        return true;
    bool feeds_somewhere = (stretch->flags & (STRETCH_UNPLACED | STRETCH_RAPID | STRETCH_DWELL)) == STRETCH_UNPLACED;
    return !feeds_somewhere && !(stretch->flags & STRETCH_NOT_SIMULATED);
}

/* At the programmed feed and speed. */
static inline struct cut_terms route_terms(const struct route *route, const struct stretch *stretch)
{
    /* An annotation is one number, so it is split as Kienzle's law splits a common chip. */
    if (stretch->flags & STRETCH_ANNOTATED)
        return (struct cut_terms){0.75 * stretch->power_kw, 0.25 * stretch->power_kw};
    return (struct cut_terms){stretch->removal_mm3_s * route->shear_kw_per_mm3_s,
                              stretch->edge_mm2_s * route->edge_kw_per_mm2_s};
}

/* The first stretch from `from` on whose end lies at or past `value` in `totals` (the clock or the length), or the
 * stretch count. Quick when the answer is near. */
size_t route_seek(const struct route *route, const double *totals, size_t from, double value);

/* The place at a time on the route's clock, searched for from the place `near`. */
double route_at_clock(const struct route *route, double near, double clock_s);

struct vec3 route_point_mm(const struct route *route, double at);

/* The stretches of the main program that holds a place. */
void route_program_range(const struct route *route, double at, size_t *first, size_t *end);

/* The first stretch in [from, end) that may lie within `radius_mm` of a point, or `end`. An axis of the point that is
 * NaN matches anything. Adds the boxes that it looked at to `work`. */
size_t route_next_near(const struct route *route, size_t from, size_t end, struct vec3 point_mm, double radius_mm,
                       long *work);

/* Builds the boxes. False when memory is short. */
bool route_build_boxes(struct route *route);

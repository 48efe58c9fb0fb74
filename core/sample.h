/* What a control reported at one moment. */
#pragma once

#include "core/base/vec3.h"

enum run_state {
    RUN_UNKNOWN,
    RUN_RUNNING,
    RUN_HOLD,
    RUN_IDLE
};

enum {
    LINE_UNKNOWN = -1,
    TOOL_UNKNOWN = -1
};

/* Further readings that some controls offer. The watcher uses the feed override and the tool's length; the rest are
 * only recorded. */
enum gauge {
    GAUGE_FEED_OVERRIDE, /* per cent, as are the next two */
    GAUGE_RAPID_OVERRIDE,
    GAUGE_SPINDLE_OVERRIDE,
    GAUGE_CURRENT,             /* the spindle's, in A */
    GAUGE_POWER,               /* kW */
    GAUGE_TORQUE,              /* N m */
    GAUGE_SPINDLE_TEMPERATURE, /* degrees Celsius, as are the next four */
    GAUGE_X_TEMPERATURE,
    GAUGE_Y_TEMPERATURE,
    GAUGE_Z_TEMPERATURE,
    GAUGE_COOLANT_TEMPERATURE,
    GAUGE_TOOL_LENGTH, /* mm, as the tool setter last measured it */
    GAUGE_COUNT
};

/* A number that is unavailable is NaN, never zero and never an old value. */
struct sample {
    /* On the source's own clock where it has one, so that a batch keeps its spacing. It may jump either way. */
    double time_s;
    struct vec3 position_mm; /* in machine or work coordinates: the watcher finds out which */
    double rpm;
    double load_pct;
    double feed_mm_min; /* actual, after the override */
    struct vec3 axis_load_pct;
    double gauges[GAUGE_COUNT];
    long line; /* as reported: a line of the file or an N word, perhaps far ahead of the tool */
    int tool;
    enum run_state state;
    const char *program; /* NULL where unavailable; valid only during the call that hands the sample over */
    /* The control's own alarms, in its words: "" while there are none, and otherwise as `program`. */
    const char *control_alarm;
    bool tapping; /* the control itself says that it is in a tap or a thread */
    /* The peer is alive but has sent nothing new: these are its last values, with only the time moved on. */
    bool repeated;
};

/* A sample in which nothing is available. */
struct sample sample_unavailable(double time_s);

/* With every value that no machine could report made unavailable, and the load without its sign. */
struct sample sample_made_sane(const struct sample *sample);

/* The signal's public name, such as "feed_override". */
const char *gauge_name(enum gauge gauge);

static inline bool run_state_is_halted(enum run_state state)
{
    return state == RUN_HOLD || state == RUN_IDLE;
}

/* "running", "hold", "idle" or "unknown". */
const char *run_state_name(enum run_state state);

/* Runs a job on a virtual machine with rounded corners, an imperfect meter and a control that tells little. */
#pragma once

#include "core/alarm.h"
#include "core/sample.h"
#include "core/watch/watcher.h"
#include "tests/support/shop_job.h"

enum fault {
    FAULT_NONE,
    FAULT_COLLISION,
    FAULT_BREAKAGE,
    FAULT_WEAR,
    FAULT_MISSING_TOOL, /* the main tool never cuts */
    FAULT_COUNT
};

enum line_style {
    LINES_NONE,
    LINES_OF_FILE,
    LINES_AS_LABELS
};

/* What the operator does when the main tool is `event_share` through its work. */
enum event {
    EVENT_NONE,
    EVENT_JOG,           /* stops, jogs away and back, and goes on */
    EVENT_RESTART,       /* resets, and starts again some way back */
    EVENT_EDIT,          /* has moved the rest of the program at the control */
    EVENT_INSERT_CHANGE, /* stops the spindle and fits new inserts */
};

struct shop_machine {
    double sample_s;
    double position_s; /* between new positions; 0 for one in each sample, and NaN for none at all */
    bool blank_between_positions;
    enum line_style lines;
    int lines_ahead;
    struct vec3 offset_mm; /* zero for work coordinates; else each tool also has a length of its own */
    bool tells_feed;
    bool tells_state;
    bool tells_tool;
    bool dogleg_rapids;
    double rounding_s;

    struct spindle spindle;
    double shear_n_mm2;
    double edge_n_mm;
    double speed_exponent; /* the meter's gain goes with the speed to this power */
    double friction_pct;   /* at 3000 rpm */
    double delay_s;
    double natural_rad_s;
    double damping;
    double noise_pct;
    bool whole_pct;
};

struct shop_order {
    uint64_t seed;
    double hardness;
    bool disturbed; /* feed overrides, holds, lost samples and gaps */
    enum fault fault;
    double fault_share; /* of the main tool's cutting; for wear, when the load has risen by 35 % */
    enum event event;
    double event_share;
    double first_share; /* of the path, before which nothing is recorded */
};

struct shop_record {
    struct sample sample;
    long true_line;
    double true_cutting_pct;
    bool tapping;
    double true_rise;
};

struct shop_run {
    struct shop_record *records;
    size_t count;
    size_t capacity;
    double opens_s; /* a stop before this is false; infinite in a healthy run */
    double due_s;
    double event_s;
};

/* A machine like those of a common shop, with a spindle that suits the job. */
struct shop_machine shop_machine_pick(const struct shop_job *job, uint64_t seed);
struct shop_order shop_order_pick(enum fault fault, uint64_t seed);
struct shop_run shop_run_job(const struct shop_job *job, const struct shop_machine *machine,
                             const struct shop_order *order);
void shop_run_free(struct shop_run *run);

/* What a watcher made of a run. */
struct shop_outcome {
    int alarm_counts[ALARM_KIND_COUNT];
    int stop_count;
    struct alarm first_stop; /* at an infinite time where there is none; without its message */
    double first_hold_s;
    bool held_in_tap;
    bool false_stop;
    bool caught;
    double placed_share; /* of the cutting, on the right line */
    double load_error;   /* the 95th percentile, over the peak load */
    double basis_shares[BASIS_NONE + 1];
};

/* Up to `until_s`. Prints the alarms where the environment has CUTWATCH_TEST_VERBOSE. */
struct shop_outcome shop_watch(struct watcher *watcher, const struct shop_run *run, double until_s);
/* With a new watcher that follows the job's route, and wear limits of 0.1 and 0.2. */
struct watcher *shop_watcher(const struct shop_job *job, const struct shop_machine *machine);

/* The watcher: takes one machine's samples in order and judges each. It never blocks, and has no clock of its own. */
#pragma once

#include "core/alarm.h"
#include "core/base/diagnostics.h"
#include "core/sample.h"
#include "core/watch/route.h"
#include "core/watch/settings.h"

/* What the load is compared with, best first. */
enum watch_basis {
    BASIS_SIMULATION,
    BASIS_ANNOTATION,
    BASIS_REFERENCE,
    BASIS_LOAD_LIMIT,
    BASIS_NONE
};

enum {
    VERDICT_MAX_ALARMS = 4
};

/* Numbers are NaN where unknown. Strings are valid until the watcher is next called. */
struct verdict {
    /* Hold the feed now. Set once for each stop-level alarm: with it, or later when the hold waits for air or for the
     * end of a tap. */
    bool hold;
    bool no_hold;       /* the tool is in a tap or a thread, or would be by the time that a hold acts */
    double wear_wait_s; /* how long a hold for wear would now wait for air: 0 while the tool is out of the cut */
    struct alarm alarms[VERDICT_MAX_ALARMS];
    size_t alarm_count;

    bool placed; /* its place on a plan is known */
    enum watch_basis basis;
    bool protecting;    /* a fault at this moment would be noticed */
    const char *status; /* in a machinist's words, such as "cut too light for the load meter"; a string literal */

    long line;   /* of the file, or LINE_UNKNOWN */
    size_t file; /* which of the job's that is, while it is placed */
    int tool;
    struct vec3 position_mm; /* in work coordinates; on a lathe x is a diameter */
    double clock_s;          /* its place, on the route's clock */
    double progress;         /* share of the program's time that is behind it */
    double seconds_left;

    /* Cutting loads, friction taken out. */
    double predicted_pct;
    double band_low_pct;
    double band_high_pct;
    double actual_pct;
    double friction_pct;

    double wear;         /* the present tool's rise over its fresh reference */
    double minutes_left; /* of cutting, until that reaches the stop level */
};

/* One tool of the job that is being followed. Numbers are NaN where unknown. */
struct tool_condition {
    int number;
    double cutting_s; /* on this part */
    double wear;
    double wear_warn;
    double wear_stop;
    double minutes_left;
    /* The share of its cutting in which this machine's meter would show that it had broken. */
    double predicted_coverage;
    double measured_coverage;
};

struct watcher;

/* NULL when memory is short. It starts with no plan. */
struct watcher *watcher_new(const struct watch_settings *machine_settings);
void watcher_free(struct watcher *watcher);
/* Takes the alarm limits of these settings in place of the machine's, and keeps all else. False when memory is short.
 */
bool watcher_set_limits(struct watcher *watcher, const struct watch_settings *machine_settings);

/* The machine now runs this main program of a route, or with NULL something that has no plan. The route and the job's
 * settings (which may be NULL) must stay valid until the next call. False when memory is short: it then has no plan. */
bool watcher_follow(struct watcher *watcher, const struct route *route, size_t program,
                    const struct watch_settings *job_settings);

/* Pass an unavailable sample when the source is lost. */
void watcher_step(struct watcher *watcher, const struct sample *sample, struct verdict *verdict);

/* No more samples of this run will come. A control that goes idle or changes program says so itself. */
void watcher_end_run(struct watcher *watcher);

size_t watcher_tool_count(const struct watcher *watcher);
struct tool_condition watcher_tool_condition(const struct watcher *watcher, size_t index);
/* "protected", "partly protected" or "unprotected", by the measured coverage once there is one. */
const char *tool_condition_protection(const struct tool_condition *tool);
/* The user has changed the tool or its inserts. False where the last job has no such tool, and the tool setter has not
 * measured one. */
bool watcher_renew_tool(struct watcher *watcher, int number);

/* What it has learned about the machine, as versioned text. The revision rises whenever that is worth saving again. */
unsigned long watcher_memory_revision(const struct watcher *watcher);
bool watcher_save_memory(const struct watcher *watcher, struct text *out);
/* Before the first watcher_follow. After an error, which names `file`, the watcher is as it was. */
bool watcher_load_memory(struct watcher *watcher, const char *file, const char *text, struct diagnostics *diagnostics);

/* The same for the loads of earlier runs, which are bytes, may be megabytes, and change only when a run ends. */
unsigned long watcher_references_revision(const struct watcher *watcher);
bool watcher_save_references(const struct watcher *watcher, struct text *out);
bool watcher_load_references(struct watcher *watcher, const char *file, const void *bytes, size_t size,
                             struct diagnostics *diagnostics);

/* "simulation", "annotation", "reference", "load_limit" or "none". */
const char *watch_basis_name(enum watch_basis basis);

/* What a machine is doing, as its supervisor last saw it, and the public JSON forms of that and of its samples. */
#pragma once

#include "core/watch/watcher.h"
#include "daemon/library/library.h"
#include "daemon/machine/facts.h"
#include "daemon/machine/stopper.h"
#include "daemon/store/store.h"

enum status_text {
    STATUS_PROGRAM,
    STATUS_SOURCE_MESSAGE,
    STATUS_CONTROL_ALARM, /* "" while the control has none */
    STATUS_STOP_MESSAGE,
    STATUS_FALLBACK_MESSAGE,
    STATUS_HELD_BY,
    STATUS_JOB_ID,
    STATUS_JOB_REVISION,
    STATUS_JOB_NAME,
    STATUS_JOB_FILE, /* that holds `line` */
    STATUS_JOB_MESSAGE,
    STATUS_PENDING_CHANGE, /* what a reload has left for later */
    STATUS_TEXT_COUNT
};

/* Start from {0}. */
struct tool_list {
    struct tool_condition *items;
    size_t count;
    size_t capacity;
};

/* The tools that cut in the job which the watcher follows; none when memory is short. */
void tool_list_read(struct tool_list *list, const struct watcher *watcher);

/* Numbers are NaN where unknown. */
struct machine_status {
    const struct machine_config *config; /* retained by a copy */
    unsigned long revision;              /* rises with each change of more than a number */
    double loop_s;                       /* when the supervisor's loop last turned, on the monotonic clock */
    double sample_s;                     /* when the last sample came, on that clock; NaN before the first */
    char *texts[STATUS_TEXT_COUNT];      /* each may be NULL */

    enum run_state state;
    int tool;
    long line;
    double rpm;
    double feed_mm_min;
    double load_pct;
    struct fact_list facts;
    struct readings readings;

    enum watch_basis basis;
    const char *activity; /* a string literal */
    double progress;
    double seconds_left;
    double wear;
    double minutes_left;
    struct tool_list tools;

    bool online;
    bool watching;
    bool protecting;
    bool armed;
    bool stop_ready;
    bool holding;
    bool has_fallback; /* a second stop */
    bool fallback_ready;
    bool job_is_outdated;
    bool is_mid_cycle; /* or in mid-hold: a break in the watching would cost something */
    enum job_state job_state;
    double job_progress;
    int64_t stopped_by; /* an alarm's id, or 0 */
    struct operator_hold operator_hold;
    double held_unix_s; /* when the operator asked for it */

    uint64_t sample_count;
    uint64_t hold_count;
    uint64_t alarm_counts[ALARM_KIND_COUNT];
};

/* Replaces what `copy` held, which may be {0}. A text or list for which memory is short is left out. */
void machine_status_copy(struct machine_status *copy, const struct machine_status *status);
void machine_status_free(struct machine_status *status);
/* True where more than a number differs. */
bool machine_status_differs(const struct machine_status *one, const struct machine_status *other);
/* False where the supervisor has not come round for some seconds. */
bool machine_status_is_fresh(const struct machine_status *status);

/* Both give the forms of docs/api.md, or NULL when memory is short. */
cJSON *machine_status_to_json(const struct machine_status *status);
cJSON *samples_to_json(const struct alarm_sample *samples, size_t count);

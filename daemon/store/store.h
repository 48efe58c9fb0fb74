/* The alarms, and which notifiers each is still owed to. Recent and undelivered ones live in memory, and a thread of
 * the store's own writes them to SQLite, so a slow or failing disk neither blocks nor loses one. Any thread may call.
 */
#pragma once

#include "core/base/diagnostics.h"
#include "daemon/alarm_json.h"
#include "daemon/store/query.h"
#include "daemon/store/readings.h"

enum {
    STORE_MAX_NOTIFIERS = 64,
    /* This many of the newest alarms are always in memory, and a machine can change only those. */
    STORE_RECENT_ALARMS = 1000
};

/* One sample near an alarm, with what the watcher made of it. Numbers are NaN where unknown. */
struct alarm_sample {
    double time_s; /* Unix seconds */
    long line;     /* or LINE_UNKNOWN */
    struct vec3 position_mm;
    double rpm;
    double feed_mm_min;
    double load_pct; /* as the meter shows it */
    /* Cutting loads, friction taken out. */
    double predicted_pct;
    double band_low_pct;
    double band_high_pct;
    double actual_pct;
    double friction_pct;
    struct readings readings; /* last, since the history keeps them apart */
};

/* The record is valid only during the call. */
typedef void alarm_visitor(void *context, const struct alarm_record *record);

struct store_config {
    const char *data_dir; /* made if it is missing; NULL keeps nothing on disk */
    /* Every new alarm is owed to each of these. The names are stored, so that delivery goes on after a restart, and
     * must outlive the store. */
    const char *const *notifier_names;
    size_t notifier_count;
    /* Told of each new or changed alarm, often on the thread that changed it, so it must not block. May be NULL. */
    alarm_visitor *on_change;
    void *context;
    /* No id is lower, so that those which the file has lost are not given again. With 0 they go on from the file's. */
    int64_t first_id;
    /* A new alarm is listed, announced and owed once it is on the disk, or after this long. */
    double longest_hold_back_s;
};

struct store;

/* Copies the configuration. NULL after an error, such as a database from a newer version. It waits a few seconds at
 * most for the disk: a file that is damaged is repaired, and one that cannot be opened is tried again. */
struct store *store_open(const struct store_config *config, struct diagnostics *diagnostics);
/* Writes what is not on disk yet. Stop the outbox first. */
void store_close(struct store *store);

/* These five copy what they are given and never wait for the disk. */

/* Returns the id that the alarm was given, or 0 when memory is short. */
int64_t store_add_alarm(struct store *store, const struct alarm_record *record);
/* The same, and the samples reach the disk together with it. */
int64_t store_add_alarm_with_samples(struct store *store, const struct alarm_record *record,
                                     const struct alarm_sample *samples, size_t count);
/* `confirmed_after_s` counts only with STOP_CONFIRMED. False where there is no such recent alarm. */
bool store_set_stop(struct store *store, int64_t id, enum stop_outcome outcome, double confirmed_after_s);
/* Replaces the samples kept with an alarm. False where there is no such recent alarm, or no memory. */
bool store_set_samples(struct store *store, int64_t id, const struct alarm_sample *samples, size_t count);
/* The control has raised an alarm of its own just after this one. False as for the samples. */
bool store_set_control_alarm(struct store *store, int64_t id, const char *text);

/* The following may wait for the disk. */

/* Visits alarms, newest first; `visit` must not call the store. After an error the recent ones have been visited. */
bool store_list_alarms(struct store *store, const struct alarm_query *query, alarm_visitor *visit, void *context,
                       struct diagnostics *diagnostics);
/* Visits the alarm with this id, of any age, if there is one; `visit` may call the store. A recent alarm needs no disk.
 */
bool store_read_alarm(struct store *store, int64_t id, alarm_visitor *visit, void *context,
                      struct diagnostics *diagnostics);
/* The caller frees `*samples`. An alarm that has none, or does not exist, gives a count of 0. */
bool store_read_samples(struct store *store, int64_t id, struct alarm_sample **samples, size_t *count,
                        struct diagnostics *diagnostics);

enum person_action_kind {
    ACTION_ACKNOWLEDGE, /* only the first counts */
    ACTION_MARK_FALSE,  /* which also acknowledges */
    ACTION_UNMARK_FALSE
};

struct person_action {
    enum person_action_kind kind;
    const char *by;
    double time_s;
    const char *note; /* with ACTION_MARK_FALSE; may be NULL */
};

/* Does it to alarms of any age, tells the listener, and waits a moment for the disk. An id that no alarm has is passed
 * over. `ids` is left holding those that changed, and `*count` their number. A recent alarm is changed also while the
 * disk fails, so that acknowledging always quiets the phones. */
bool store_act(struct store *store, const struct person_action *action, int64_t *ids, size_t *count,
               struct diagnostics *diagnostics);

struct store_health {
    size_t unsaved_count; /* alarms that have changes in memory only */
    char *error;          /* why they are not being written, or NULL while all is well; the caller frees it */
};

struct store_health store_health(struct store *store);

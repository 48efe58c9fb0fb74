/* What the supervisor's own files share. */
#pragma once

#include <stdatomic.h>

#include "daemon/machine/fetcher.h"
#include "daemon/machine/follower.h"
#include "daemon/machine/liveness.h"
#include "daemon/machine/memory.h"
#include "daemon/machine/note_taker.h"
#include "daemon/machine/pulse.h"
#include "daemon/machine/restart.h"
#include "daemon/machine/supervisor.h"
#include "daemon/thread.h"

enum {
    MAX_WAITING_RENEWALS = 64
};

struct supervisor {
    const struct machine_config *first_config; /* which the source, the fetcher and the follower borrow */
    struct scribe *scribe;
    struct track *track;
    struct thread thread;
    atomic_bool closing;
    atomic_bool has_ended;
    const char *data_dir;
    atomic_bool armed;
    pthread_mutex_t mode_lock; /* keeps the file in step with `armed`; the machine's thread never takes it */

    /* The thread's own. */
    struct pulse *pulse;
    const struct machine_config *config; /* in force */
    void *source;
    struct watcher *watcher;
    struct follower follower;
    struct fetcher *fetcher; /* or NULL */
    struct stopper stopper;
    struct recorder recorder;
    struct liveness liveness;
    struct memory_files memory;
    struct restart restart;
    struct note_taker notes;
    struct sample sample; /* the latest, without its texts */
    struct fact_list facts;
    struct verdict verdict;
    char *source_message;  /* NULL while samples arrive */
    double clock_offset_s; /* Unix time less the source's */
    uint64_t sample_count;
    double notices_from_s;
    int notice_count;
    struct tool_list tools;
    double tools_read_s;
    char *held_by;
    double held_unix_s;
    double cycle_seen_s;

    struct footprints footprints;

    pthread_mutex_t lock;
    struct machine_status status;
    int renewed_tools[MAX_WAITING_RENEWALS];
    size_t renewed_count;
    bool is_hold_ordered;
    char *hold_ordered_by;
    const struct machine_config *latest_config; /* written under `mode_lock` too */
    char *pending_change;
    struct stop_link *retired_links[2]; /* the stop's and the fallback's, for another thread to free */
};

/* These are for the machine's thread. */
long supervisor_line(const struct supervisor *self);
int supervisor_tool(const struct supervisor *self);
void supervisor_publish_status(struct supervisor *self);
void supervisor_attend_to_tools(struct supervisor *self, double now_s);
/* True where it has taken a hold. */
bool supervisor_take_orders(struct supervisor *self);
/* Takes up what supervisor_adjust() has left. */
void supervisor_follow_config(struct supervisor *self, double now_s);
bool supervisor_has_configured_stops(const struct supervisor *self);
bool supervisor_is_mid_cycle(const struct supervisor *self, double now_s);

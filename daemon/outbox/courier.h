/* One notifier's thread, and what the outbox's files share. */
#pragma once

#include <stdatomic.h>

#include "daemon/outbox/agenda.h"
#include "daemon/outbox/outbox.h"
#include "daemon/outbox/postbag.h"
#include "daemon/thread.h"
#include "daemon/trouble.h"

struct courier {
    struct outbox *outbox;
    size_t index; /* the store's for its notifier */
    struct thread thread;
    atomic_bool is_dismissed;
    bool is_kept; /* through the reload in hand */
    /* That the thread works with; its notifier is NULL while there is none. Its rules are the thread's own, and the
     * rest is written under the list's lock, between two threads. */
    struct outbox_target target;

    /* Under the list's lock. */
    bool is_listed;
    struct outbox_target listed; /* as the configuration has it now */

    /* The thread's own. Times are on the monotonic clock, but for the two of struct situation. */
    struct letters letters;  /* copies of those that it is working on */
    const char *first_tried; /* of a backup */
    double warned_s;
    double digested_s;
    double pause_s; /* grows with each failure in a row */
    double resume_s;
    double asked_to_wait_until_s;
    double failing_since_s;
    double receipt_read_s;
    int64_t receipt_alarm_id; /* whose receipt was read last */

    /* Under the outbox's mutex. */
    struct notifier_health health; /* without its counts */
};

struct condition {
    const char *machine;
    const char *words;
};

struct outbox {
    struct store *store;
    struct postbag *postbag;
    struct outbox_options options;
    const char *_Atomic public_url;

    pthread_mutex_t mutex; /* never held while the network, the disk or the log is used */
    struct condition *conditions;
    size_t condition_count;
    size_t condition_capacity;

    pthread_rwlock_t list_lock;                  /* taken before `mutex`, and written only to swap pointers */
    struct courier *listed[STORE_MAX_NOTIFIERS]; /* in the order of the configuration */
    size_t count;
    struct courier couriers[STORE_MAX_NOTIFIERS]; /* by index */
};

/* The thread, which takes its courier. */
void *courier_run(void *context);

/* backoff.c: what a courier's attempts say of its notifier. */

/* Its subject is the contact. */
extern const struct trouble_kind DELIVERY_FAILED;

/* Sets the pause before the next attempt, and the health. `error` is read unless it was delivered. */
void backoff_note_attempt(struct courier *courier, enum delivery delivery, const struct delivery_note *note,
                          const char *error);
/* While nothing is sent: looks at the standing connection, and at how long a failure has lasted. */
void backoff_look(struct courier *courier);

/* targets.c */

bool targets_start(struct outbox *outbox, struct diagnostics *diagnostics);
void targets_stop(struct outbox *outbox);
/* For the courier's thread, before each errand. */
void targets_refresh_rules(struct courier *courier);
/* From a stop until this backup is told: the turns of those before it that can be reached. */
double outbox_turn_after_s(const struct courier *courier);

/* outbox.c, for the couriers. */

const char *outbox_condition(struct outbox *outbox, const char *machine);
bool outbox_is_unreachable(struct outbox *outbox, size_t index);

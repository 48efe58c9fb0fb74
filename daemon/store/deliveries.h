/* For the outbox: which alarms each notifier is still owed, and which it is still following up. `notifier` is an index
 * into store_config.notifier_names. No call waits for the disk, and all of it survives a restart. */
#pragma once

#include "daemon/store/store.h"

enum {
    RECEIPT_BYTES = 64
};

/* How far a notifier has got with a stop that nobody has acknowledged. */
struct follow_up {
    int sent_count;        /* the first message and its repeats; 0 while an earlier contact has its turn */
    double sent_s;         /* Unix seconds of the latest of those */
    double clock_jumped_s; /* as in struct alarm_record */
    enum stop_outcome told_stop;
    char receipt[RECEIPT_BYTES]; /* the service's, or "" */
};

/* One that is NULL or too long to keep leaves it empty. */
void follow_up_set_receipt(struct follow_up *follow_up, const char *receipt);

struct open_alarm {
    struct alarm_record record; /* owns its strings */
    bool is_owed;
    struct follow_up follow_up; /* where it is not owed */
};

/* Start from {0}. */
struct open_alarms {
    struct open_alarm *items;
    size_t count;
    size_t capacity;
};

/* Oldest first: all that are followed up, and up to `max_owed` that are owed. Fewer when memory is short. */
struct open_alarms store_open_alarms(struct store *store, size_t notifier, size_t max_owed);
void open_alarms_free(struct open_alarms *alarms);
size_t store_owed_count(struct store *store, size_t notifier);

enum settlement {
    SETTLED_DELIVERED,
    SETTLED_REFUSED,
    SETTLED_UNSENT /* with this step */
};

/* The alarm is no longer owed. It is followed up from here on, or with a `follow_up` of NULL is done with. */
void store_settle(struct store *store, size_t notifier, int64_t id, enum settlement settlement,
                  const struct follow_up *follow_up);

/* Rises whenever an alarm is added, gets an outcome or is acknowledged, and with store_wake(). */
unsigned long store_news(struct store *store);
/* Returns once store_news() is past `seen`, or after `timeout_s`. */
void store_wait_for_news(struct store *store, unsigned long seen, double timeout_s);
void store_wake(struct store *store);

/* From now on new alarms are owed to these, whose names must outlive the store. `indexes` gets each one's index, which
 * is the one that it had before, if any. What a notifier that is left out is owed waits for its return. */
void store_set_notifiers(struct store *store, const char *const *names, size_t count, size_t *indexes);

/* What the store's calls share with its threads. */
#pragma once

#include <stdatomic.h>

#include "daemon/store/alarm_file.h"
#include "daemon/store/rows.h"
#include "daemon/thread.h"

struct store {
    alarm_visitor *on_change;
    void *context;
    int64_t first_id;
    double longest_hold_back_s;
    struct thread writer;
    struct thread announcer;
    struct thread inspector;

    struct alarm_file file; /* for whoever has borrowed the database */

    pthread_mutex_t mutex; /* guards what follows, and is never held while the disk is used */
    struct notifier_names notifiers;
    notifier_set configured; /* one that a reload has removed keeps its index, and what it is owed */
    pthread_cond_t changed;
    pthread_cond_t has_news;
    unsigned long news;
    pthread_cond_t written; /* or failed to be */
    /* In order of id. Only the oldest ever leave, so all that is not here is older, and is on disk. */
    struct entry *entries;
    size_t entry_count;
    size_t entry_capacity;
    int64_t last_id;
    bool is_loaded;        /* the file's recent alarms are among the entries */
    bool has_older_alarms; /* or may have, in the file alone */
    bool has_tried_file;
    bool is_file_newer;
    struct diagnostics write_failure;
    atomic_bool is_closing;

    pthread_cond_t returned;
    bool is_borrowed;
    double borrowed_s;

    pthread_cond_t wake_announcer;
    pthread_cond_t wake_inspector;
    unsigned long edition_to_inspect; /* of the file, or 0 while it cannot be */
    bool wants_inspection;
};

/* With `mutex` held: the entry with this id, or NULL. */
struct entry *store_find_entry(struct store *store, int64_t id);
/* With `mutex` held: how many entries have a smaller id. */
size_t store_count_before(const struct store *store, int64_t id);
/* With `mutex` held: has the entry written. */
void store_mark_changed(struct store *store, struct entry *entry);
/* With `mutex` held: wakes the outbox. */
void store_spread_news(struct store *store);
/* Lets go of `mutex`, and tells the listener of the entry, which may be NULL. */
void store_unlock_and_announce(struct store *store, struct entry *entry);
size_t store_count_unsaved(const struct store *store);

/* These four are called without `mutex`. The first gives NULL, after an error, where the file is not open or its
 * present user is stuck on the disk. */
struct database *store_borrow_database(struct store *store, struct diagnostics *diagnostics);
/* Waits however long it takes, and the file need not be open. */
struct alarm_file *store_borrow_file(struct store *store);
void store_return_database(struct store *store);
/* The same as the first, but it also fails where the file cannot be written. */
struct database *store_borrow_writable_database(struct store *store, struct diagnostics *diagnostics);
/* With `mutex` held: for how long the database has been in use just now, or 0. */
double store_busy_for_s(const struct store *store);

/* Takes in the file's recent alarms. The caller has borrowed the database. */
bool store_load(struct store *store, struct diagnostics *diagnostics);

/* The threads, which take the store and end once `is_closing` is set: the writer after one last write. */
void *store_write_changes(void *context);
void *store_announce_new_alarms(void *context);
void *store_inspect_file(void *context);

/* What the store's calls share with its writing thread. */
#pragma once

#include "daemon/store/rows.h"
#include "daemon/thread.h"

struct store {
    alarm_visitor *on_change;
    void *context;
    struct thread writer;

    /* Never taken while `mutex` is held. */
    pthread_mutex_t database_mutex;
    struct database database;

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
    struct diagnostics write_failure;
    bool is_closing;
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
void store_unlock_and_announce(struct store *store, const struct entry *entry);
size_t store_count_unsaved(const struct store *store);

/* The writing thread, which takes the store. It ends after one last write once `is_closing` is set. */
void *store_write_changes(void *context);

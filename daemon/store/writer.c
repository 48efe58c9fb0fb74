#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/store/state.h"

enum {
    RETRY_PAUSE_S = 1,
    /* Entries are copied under the lock that machines' threads need, so only a few at a time. */
    BATCH_SIZE = 32
};

static size_t copy_unsaved(const struct store *store, struct entry batch[BATCH_SIZE])
{
    size_t count = 0;
    for (size_t i = 0; i < store->entry_count && count < BATCH_SIZE; i++) {
        const struct entry *entry = &store->entries[i];
        if (entry->revision != entry->saved_revision && entry_copy(&batch[count], entry))
            count++;
    }
    return count;
}

static void mark_saved(struct store *store, const struct entry *saved)
{
    struct entry *entry = store_find_entry(store, saved->record.alarm.id);
    entry->saved_revision = saved->revision;
    if (entry->revision == entry->saved_revision) {
        free(entry->samples);
        entry->samples = NULL;
        entry->sample_count = 0;
    }
}

static void forget_oldest(struct store *store)
{
    size_t count = 0;
    for (; store->entry_count - count > STORE_RECENT_ALARMS; count++) {
        struct entry *entry = &store->entries[count];
        if ((entry->owed | entry->followed) & store->configured || entry->revision != entry->saved_revision)
            break;
        entry_free(entry);
    }
    store->entry_count -= count;
    if (count > 0)
        memmove(store->entries, store->entries + count, store->entry_count * sizeof *store->entries);
}

/* Called with the lock held, which it lets go of while it uses the disk and the log. */
static bool save_batch(struct store *store)
{
    struct entry batch[BATCH_SIZE];
    size_t count = copy_unsaved(store, batch);
    struct notifier_names notifiers = store->notifiers;
    bool was_failing = store->write_failure.error_count > 0;
    pthread_mutex_unlock(&store->mutex);

    struct diagnostics failure = {0};
    pthread_mutex_lock(&store->database_mutex);
    bool ok =
        count > 0 ? rows_save(&store->database, batch, count, &notifiers, &failure) : diag_out_of_memory(&failure);
    pthread_mutex_unlock(&store->database_mutex);
    if (!ok && !was_failing)
        log_error("store", "cannot save alarms: %s; they are kept in memory and still sent",
                  diag_first_error(&failure));
    else if (ok && was_failing)
        log_info("store", "alarms are being saved again");

    pthread_mutex_lock(&store->mutex);
    diag_free(&store->write_failure);
    store->write_failure = failure;
    for (size_t i = 0; i < count; i++) {
        if (ok)
            mark_saved(store, &batch[i]);
        entry_free(&batch[i]);
    }
    forget_oldest(store);
    pthread_cond_broadcast(&store->written);
    return ok;
}

void *store_write_changes(void *context)
{
    struct store *store = context;
    pthread_mutex_lock(&store->mutex);
    while (!store->is_closing) {
        if (store_count_unsaved(store) == 0) {
            pthread_cond_wait(&store->changed, &store->mutex);
        } else if (!save_batch(store)) {
            double retry_at_s = clock_monotonic_s() + RETRY_PAUSE_S;
            while (!store->is_closing && clock_wait_until(&store->changed, &store->mutex, retry_at_s))
                continue;
        }
    }
    while (store_count_unsaved(store) > 0 && save_batch(store))
        continue;
    size_t lost_count = store_count_unsaved(store);
    pthread_mutex_unlock(&store->mutex);
    if (lost_count > 0)
        log_error("store", "stopping with %zu alarms that could not be saved", lost_count);
    return NULL;
}

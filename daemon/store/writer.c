#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/store/state.h"

enum {
    /* Between tries after a failure, and between looks at the file while nothing is to be written. */
    PAUSE_S = 1,
    /* So many writes in a row that SQLite refuses as damage settle it, whatever the inspector finds. */
    MOST_DAMAGED_WRITES = 3,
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
        if ((entry->owed | entry->followed) & store->configured || entry->is_held_back ||
            entry->revision != entry->saved_revision)
            break;
        entry_free(entry);
    }
    store->entry_count -= count;
    store->has_older_alarms |= count > 0;
    if (count > 0)
        memmove(store->entries, store->entries + count, store->entry_count * sizeof *store->entries);
}

struct writer {
    struct store *store;
    struct notifier_names notifiers; /* as they were when the batch was copied */
    int damaged_write_count;
};

/* What is in memory goes into a repaired file again, since that may not have been among what could be read. */
static void take_news_of_file(struct store *store, struct alarm_file *file)
{
    pthread_mutex_lock(&store->mutex);
    for (size_t i = 0; file->may_lack_alarms && i < store->entry_count; i++)
        store->entries[i].revision++;
    store->has_older_alarms |= file->may_lack_alarms;
    store->is_file_newer = file->database.fault == DATABASE_NEWER;
    pthread_mutex_unlock(&store->mutex);
    file->may_lack_alarms = false;
}

/* Only this thread changes `is_loaded`. */
static bool open_and_load(struct store *store, struct alarm_file *file, struct diagnostics *failure)
{
    bool ok = alarm_file_make_writable(file, failure);
    take_news_of_file(store, file);
    if (store->is_loaded || !file->database.connection || store_load(store, failure))
        return ok;
    if (ok && file->database.fault == DATABASE_DAMAGED)
        alarm_file_set_damage(file, diag_first_error(failure));
    return false;
}

static bool write_batch(struct writer *writer, const struct entry *batch, size_t count, struct diagnostics *failure)
{
    struct store *store = writer->store;
    struct alarm_file *file = store_borrow_file(store);
    if (store->is_closing)
        file->next_repair_s = 0;
    bool ok = open_and_load(store, file, failure);
    if (!ok && file->damage && !store->has_tried_file) {
        diag_free(failure);
        ok = open_and_load(store, file, failure);
    }
    if (ok && count == 0) {
        alarm_file_settle(file);
    } else if (ok) {
        ok = rows_save(&file->database, batch, count, &writer->notifiers, failure);
        writer->damaged_write_count = file->database.fault == DATABASE_DAMAGED ? writer->damaged_write_count + 1 : 0;
        if (writer->damaged_write_count >= MOST_DAMAGED_WRITES)
            alarm_file_set_damage(file, diag_first_error(failure));
    }
    store_return_database(store);
    return ok;
}

/* Called with the lock held, which it lets go of while it uses the disk. */
static bool save_batch(struct writer *writer)
{
    struct store *store = writer->store;
    struct entry batch[BATCH_SIZE];
    size_t count = copy_unsaved(store, batch);
    writer->notifiers = store->notifiers;
    bool is_short_of_memory = count == 0 && store_count_unsaved(store) > 0;
    pthread_mutex_unlock(&store->mutex);

    struct diagnostics failure = {0};
    bool ok = is_short_of_memory ? diag_out_of_memory(&failure) : write_batch(writer, batch, count, &failure);

    pthread_mutex_lock(&store->mutex);
    diag_free(&store->write_failure);
    store->write_failure = failure;
    store->has_tried_file = true;
    for (size_t i = 0; i < count; i++) {
        if (ok)
            mark_saved(store, &batch[i]);
        entry_free(&batch[i]);
    }
    forget_oldest(store);
    pthread_cond_broadcast(&store->written);
    pthread_cond_signal(&store->wake_announcer);
    return ok;
}

void *store_write_changes(void *context)
{
    struct store *store = context;
    struct writer writer = {.store = store};
    pthread_mutex_lock(&store->mutex);
    while (!store->is_closing) {
        bool ok = save_batch(&writer);
        double deadline_s = clock_monotonic_s() + PAUSE_S;
        while (!store->is_closing && !(ok && store_count_unsaved(store) > 0) &&
               clock_wait_until(&store->changed, &store->mutex, deadline_s))
            continue;
    }
    /* Once even with nothing to write, in case the file has just been deleted. */
    while (save_batch(&writer) && store_count_unsaved(store) > 0)
        continue;
    size_t lost_count = store_count_unsaved(store);
    pthread_mutex_unlock(&store->mutex);
    if (lost_count > 0)
        log_error("store", "stopping with %zu alarms that could not be saved", lost_count);
    return NULL;
}

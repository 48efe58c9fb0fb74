/* Lets a new alarm be seen once it is on the disk, or once it is plain that the disk is in trouble. It is a thread of
 * its own because the writer may be the one that is stuck. */
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/store/state.h"

/* While the disk takes nothing, older warnings give up their samples beyond this. Stops keep theirs. */
static const size_t MOST_WAITING_SAMPLE_BYTES = 64 << 20;

static void limit_waiting_samples(struct store *store)
{
    size_t bytes = 0;
    for (size_t i = store->entry_count; i-- > 0;) {
        struct entry *entry = &store->entries[i];
        bytes += entry->sample_count * sizeof *entry->samples;
        if (bytes > MOST_WAITING_SAMPLE_BYTES && entry->record.alarm.level != ALARM_STOP) {
            free(entry->samples);
            entry->samples = NULL;
            entry->sample_count = 0;
        }
    }
}

static struct entry *oldest_held_back(struct store *store)
{
    for (size_t i = 0; i < store->entry_count; i++)
        if (store->entries[i].is_held_back)
            return &store->entries[i];
    return NULL;
}

static double due_s(const struct store *store, const struct entry *entry)
{
    if (entry->saved_revision > 0 || store->write_failure.error_count > 0)
        return 0;
    return fmin(entry->added_s, store->is_borrowed ? store->borrowed_s : INFINITY) + store->longest_hold_back_s;
}

/* Another thread may tell of a change while this one is telling of the alarm. The last word must be the newest. */
static void announce(struct store *store, struct entry *entry)
{
    int64_t id = entry->record.alarm.id;
    entry->is_held_back = false;
    for (bool is_told = false; !is_told;) {
        unsigned long expected_count = entry->announcement_count + 1;
        store_unlock_and_announce(store, entry);
        pthread_mutex_lock(&store->mutex);
        entry = store_find_entry(store, id);
        is_told = !entry || entry->announcement_count == expected_count;
    }
}

void *store_announce_new_alarms(void *context)
{
    struct store *store = context;
    pthread_mutex_lock(&store->mutex);
    while (!store->is_closing) {
        struct entry *entry = oldest_held_back(store);
        if (!entry) {
            pthread_cond_wait(&store->wake_announcer, &store->mutex);
        } else if (clock_monotonic_s() < due_s(store, entry)) {
            clock_wait_until(&store->wake_announcer, &store->mutex, due_s(store, entry));
        } else {
            limit_waiting_samples(store);
            announce(store, entry);
        }
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

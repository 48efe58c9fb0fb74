#include "daemon/store/deliveries.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/store/state.h"

void follow_up_set_receipt(struct follow_up *follow_up, const char *receipt)
{
    const char *kept = receipt && strlen(receipt) < RECEIPT_BYTES ? receipt : "";
    memcpy(follow_up->receipt, kept, strlen(kept) + 1);
}

/* Copies one at a time, so that a long backlog never keeps a machine's thread from the lock. */
static bool copy_next_open(struct store *store, size_t notifier, int64_t after_id, bool wants_owed,
                           struct open_alarm *open)
{
    notifier_set bit = (notifier_set)1 << notifier;
    bool is_copied = false;
    pthread_mutex_lock(&store->mutex);
    for (size_t i = store_count_before(store, after_id + 1); i < store->entry_count; i++) {
        const struct entry *entry = &store->entries[i];
        if (entry->is_held_back)
            break;
        if (!(entry->followed & bit) && !(wants_owed && entry->owed & bit))
            continue;
        struct entry copy;
        is_copied = entry_copy(&copy, &(struct entry){.record = entry->record});
        *open = (struct open_alarm){.record = copy.record, .is_owed = !(entry->followed & bit)};
        if (!open->is_owed)
            open->follow_up = entry->follow_ups[notifier];
        break;
    }
    pthread_mutex_unlock(&store->mutex);
    return is_copied;
}

struct open_alarms store_open_alarms(struct store *store, size_t notifier, size_t max_owed)
{
    struct open_alarms alarms = {0};
    int64_t after_id = 0;
    while (ARRAY_RESERVE(alarms.items, alarms.capacity, alarms.count + 1) &&
           copy_next_open(store, notifier, after_id, max_owed > 0, &alarms.items[alarms.count])) {
        const struct open_alarm *open = &alarms.items[alarms.count++];
        after_id = open->record.alarm.id;
        max_owed -= open->is_owed;
    }
    return alarms;
}

void open_alarms_free(struct open_alarms *alarms)
{
    for (size_t i = 0; i < alarms->count; i++)
        entry_free(&(struct entry){.record = alarms->items[i].record});
    free(alarms->items);
    *alarms = (struct open_alarms){0};
}

size_t store_owed_count(struct store *store, size_t notifier)
{
    size_t count = 0;
    pthread_mutex_lock(&store->mutex);
    for (size_t i = 0; i < store->entry_count; i++)
        count += store->entries[i].owed >> notifier & 1;
    pthread_mutex_unlock(&store->mutex);
    return count;
}

void store_settle(struct store *store, size_t notifier, int64_t id, enum settlement settlement,
                  const struct follow_up *follow_up)
{
    notifier_set bit = (notifier_set)1 << notifier;
    pthread_mutex_lock(&store->mutex);
    struct entry *entry = store_find_entry(store, id);
    if (entry) {
        if (settlement == SETTLED_DELIVERED)
            entry->delivered |= bit;
        else if (settlement == SETTLED_REFUSED)
            entry->refused |= bit;
        else if (entry->owed & bit)
            entry->passed |= bit;
        entry->owed &= ~bit;
        entry->followed &= ~bit;
        if (follow_up)
            entry_follow_up(entry, notifier, store->notifiers.count, follow_up);
        store_mark_changed(store, entry);
    }
    pthread_mutex_unlock(&store->mutex);
}

/* Once all indexes have been used, that of a notifier which is gone is cleared for another. */
static size_t take_free_index(struct store *store, notifier_set taken)
{
    if (store->notifiers.count < STORE_MAX_NOTIFIERS)
        return store->notifiers.count++;
    notifier_set long_gone = ~(taken | store->configured);
    size_t index = (size_t)__builtin_ctzll(long_gone ? long_gone : ~taken);
    notifier_set others = ~((notifier_set)1 << index);
    for (struct entry *entry = store->entries; entry < store->entries + store->entry_count; entry++) {
        entry->owed &= others;
        entry->delivered &= others;
        entry->refused &= others;
        entry->passed &= others;
        entry->followed &= others;
    }
    return index;
}

void store_set_notifiers(struct store *store, const char *const *names, size_t count, size_t *indexes)
{
    notifier_set taken = 0;
    pthread_mutex_lock(&store->mutex);
    for (size_t i = 0; i < count; i++) {
        indexes[i] = STORE_MAX_NOTIFIERS;
        for (size_t k = 0; k < store->notifiers.count; k++)
            if (strcmp(store->notifiers.items[k], names[i]) == 0)
                indexes[i] = k;
        taken |= indexes[i] < STORE_MAX_NOTIFIERS ? (notifier_set)1 << indexes[i] : 0;
    }
    for (size_t i = 0; i < count; i++) {
        if (indexes[i] == STORE_MAX_NOTIFIERS)
            indexes[i] = take_free_index(store, taken);
        store->notifiers.items[indexes[i]] = names[i];
        taken |= (notifier_set)1 << indexes[i];
    }
    store->configured = taken;
    pthread_mutex_unlock(&store->mutex);
}

unsigned long store_news(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    unsigned long news = store->news;
    pthread_mutex_unlock(&store->mutex);
    return news;
}

void store_wait_for_news(struct store *store, unsigned long seen, double timeout_s)
{
    double deadline_s = clock_monotonic_s() + timeout_s;
    pthread_mutex_lock(&store->mutex);
    while (store->news == seen && clock_wait_until(&store->has_news, &store->mutex, deadline_s))
        continue;
    pthread_mutex_unlock(&store->mutex);
}

void store_wake(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    store_spread_news(store);
    pthread_mutex_unlock(&store->mutex);
}

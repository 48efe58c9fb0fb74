#include "daemon/store/store.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/store/state.h"

static const double LONGEST_WAIT_AT_START_S = 3;
static const double SLOW_AFTER_S = 5;

size_t store_count_before(const struct store *store, int64_t id)
{
    size_t low = 0;
    for (size_t high = store->entry_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (store->entries[middle].record.alarm.id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct entry *store_find_entry(struct store *store, int64_t id)
{
    size_t index = store_count_before(store, id);
    return index < store->entry_count && store->entries[index].record.alarm.id == id ? &store->entries[index] : NULL;
}

size_t store_count_unsaved(const struct store *store)
{
    size_t count = 0;
    for (size_t i = 0; i < store->entry_count; i++)
        count += store->entries[i].revision != store->entries[i].saved_revision;
    return count;
}

static void free_store(struct store *store)
{
    for (size_t i = 0; i < store->entry_count; i++)
        entry_free(&store->entries[i]);
    free(store->entries);
    diag_free(&store->write_failure);
    alarm_file_close(&store->file);
    free(store);
}

static bool take_names(struct store *store, const struct store_config *config, struct diagnostics *diagnostics)
{
    struct notifier_names *names = &store->notifiers;
    if (config->notifier_count > STORE_MAX_NOTIFIERS)
        return diag_error(diagnostics, NULL, 0, "there are %zu notifiers, and the limit is %d", config->notifier_count,
                          STORE_MAX_NOTIFIERS);
    for (; names->count < config->notifier_count; names->count++) {
        const char *name = config->notifier_names[names->count];
        for (size_t i = 0; i < names->count; i++)
            if (strcmp(names->items[i], name) == 0)
                return diag_error(diagnostics, NULL, 0, "two notifiers are named '%s'", name);
        names->items[names->count] = name;
        store->configured |= (notifier_set)1 << names->count;
    }
    return true;
}

static bool await_file(struct store *store, struct diagnostics *diagnostics)
{
    double deadline_s = clock_monotonic_s() + LONGEST_WAIT_AT_START_S;
    pthread_mutex_lock(&store->mutex);
    while (!store->has_tried_file && clock_wait_until(&store->written, &store->mutex, deadline_s))
        continue;
    bool ok = !store->is_file_newer || file_pass_on_error(&store->write_failure, diagnostics);
    pthread_mutex_unlock(&store->mutex);
    return ok;
}

struct store *store_open(const struct store_config *config, struct diagnostics *diagnostics)
{
    struct store *store = malloc(sizeof *store);
    if (!store) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *store = (struct store){
        .on_change = config->on_change,
        .context = config->context,
        .first_id = config->first_id,
        .longest_hold_back_s = config->longest_hold_back_s,
        .last_id = config->first_id > 0 ? config->first_id - 1 : 0,
        .has_older_alarms = true,
        .returned = PTHREAD_COND_INITIALIZER,
        .wake_announcer = PTHREAD_COND_INITIALIZER,
        .wake_inspector = PTHREAD_COND_INITIALIZER,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .has_news = PTHREAD_COND_INITIALIZER,
        .written = PTHREAD_COND_INITIALIZER,
    };
    if ((alarm_file_init(&store->file, config->data_dir) || diag_out_of_memory(diagnostics)) &&
        take_names(store, config, diagnostics) &&
        thread_start(&store->writer, "store", store_write_changes, store, diagnostics) &&
        thread_start(&store->announcer, "store-announcer", store_announce_new_alarms, store, diagnostics) &&
        thread_start(&store->inspector, "store-inspector", store_inspect_file, store, diagnostics) &&
        await_file(store, diagnostics))
        return store;
    store_close(store);
    return NULL;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    pthread_mutex_lock(&store->mutex);
    store->is_closing = true;
    pthread_cond_signal(&store->changed);
    pthread_cond_signal(&store->wake_announcer);
    pthread_cond_signal(&store->wake_inspector);
    pthread_mutex_unlock(&store->mutex);
    thread_join(&store->announcer);
    thread_join(&store->inspector);
    thread_join(&store->writer);
    free_store(store);
}

void store_spread_news(struct store *store)
{
    store->news++;
    pthread_cond_broadcast(&store->has_news);
}

void store_mark_changed(struct store *store, struct entry *entry)
{
    entry->revision++;
    pthread_cond_signal(&store->changed);
}

/* Lets go of the lock first: the listener has locks of its own, under which it may be calling the store. */
void store_unlock_and_announce(struct store *store, struct entry *entry)
{
    struct entry copy;
    bool is_news = entry && !entry->is_held_back;
    bool is_wanted = is_news && store->on_change && entry_copy(&copy, &(struct entry){.record = entry->record});
    if (is_news) {
        entry->announcement_count++;
        store_spread_news(store);
    }
    pthread_mutex_unlock(&store->mutex);
    if (is_wanted) {
        store->on_change(store->context, &copy.record);
        entry_free(&copy);
    }
}

int64_t store_add_alarm_with_samples(struct store *store, const struct alarm_record *record,
                                     const struct alarm_sample *samples, size_t count)
{
    struct entry added;
    if (!entry_copy(&added, &(struct entry){.record = *record}))
        return 0;
    added.samples = samples ? alarm_samples_copy(samples, count) : NULL;
    added.sample_count = added.samples ? count : 0;
    added.is_held_back = store->longest_hold_back_s > 0;
    added.added_s = clock_monotonic_s();

    pthread_mutex_lock(&store->mutex);
    if (!ARRAY_RESERVE(store->entries, store->entry_capacity, store->entry_count + 1)) {
        pthread_mutex_unlock(&store->mutex);
        entry_free(&added);
        return 0;
    }
    added.owed = store->configured;
    added.record.alarm.id = ++store->last_id;
    struct entry *entry = &store->entries[store->entry_count++];
    *entry = added;
    store_mark_changed(store, entry);
    pthread_cond_signal(&store->wake_announcer);
    store_unlock_and_announce(store, entry);
    return added.record.alarm.id;
}

int64_t store_add_alarm(struct store *store, const struct alarm_record *record)
{
    return store_add_alarm_with_samples(store, record, NULL, 0);
}

bool store_set_stop(struct store *store, int64_t id, enum stop_outcome outcome, double confirmed_after_s)
{
    pthread_mutex_lock(&store->mutex);
    struct entry *entry = store_find_entry(store, id);
    if (entry) {
        entry->record.stop = outcome;
        entry->record.stop_confirmed_after_s = confirmed_after_s;
        store_mark_changed(store, entry);
    }
    store_unlock_and_announce(store, entry);
    return entry;
}

bool store_set_samples(struct store *store, int64_t id, const struct alarm_sample *samples, size_t count)
{
    struct alarm_sample *copy = alarm_samples_copy(samples, count);
    pthread_mutex_lock(&store->mutex);
    struct entry *entry = copy ? store_find_entry(store, id) : NULL;
    free(entry ? entry->samples : copy);
    if (entry) {
        entry->samples = copy;
        entry->sample_count = count;
        store_mark_changed(store, entry);
    }
    pthread_mutex_unlock(&store->mutex);
    return entry;
}

bool store_set_control_alarm(struct store *store, int64_t id, const char *text)
{
    pthread_mutex_lock(&store->mutex);
    struct entry *entry = store_find_entry(store, id);
    struct alarm_record record = entry ? entry->record : (struct alarm_record){0};
    record.control_alarm = text;
    bool is_set = entry && entry_replace_record(entry, &record);
    if (is_set)
        store_mark_changed(store, entry);
    store_unlock_and_announce(store, is_set ? entry : NULL);
    return is_set;
}

struct store_health store_health(struct store *store)
{
    pthread_mutex_lock(&store->mutex);
    struct store_health health = {.unsaved_count = store_count_unsaved(store)};
    if (store->write_failure.error_count > 0)
        health.error = diag_describe_first_error(&store->write_failure);
    else if (store_busy_for_s(store) > SLOW_AFTER_S)
        health.error = strdup("the disk is very slow, or does not answer");
    pthread_mutex_unlock(&store->mutex);
    return health;
}

/* Reading alarms: from memory where they are recent, and otherwise from the file. */
#include "daemon/store/state.h"

enum {
    /* So that a long search never keeps a machine's thread from the lock. */
    ENTRIES_PER_LOCK = 64
};

enum search_step {
    SEARCH_FOUND,
    SEARCH_GOES_ON,
    SEARCH_LEFT_MEMORY,
    SEARCH_ENDED,
    SEARCH_OUT_OF_MEMORY
};

/* Copies the newest entry that the query asks for, and moves the query past all that it has looked at. */
static enum search_step take_next_match(struct store *store, struct alarm_query *query, struct entry *match)
{
    pthread_mutex_lock(&store->mutex);
    size_t left = store_count_before(store, query->before_id);
    enum search_step step = left > 0 ? SEARCH_GOES_ON : store->has_older_alarms ? SEARCH_LEFT_MEMORY : SEARCH_ENDED;
    for (int looked = 0; step == SEARCH_GOES_ON && left > 0 && looked < ENTRIES_PER_LOCK; looked++) {
        const struct entry *entry = &store->entries[--left];
        const struct alarm_record *record = &entry->record;
        query->before_id = record->alarm.id;
        if (!entry->is_held_back && alarm_query_matches(query, record))
            step = entry_copy(match, &(struct entry){.record = *record}) ? SEARCH_FOUND : SEARCH_OUT_OF_MEMORY;
    }
    pthread_mutex_unlock(&store->mutex);
    return step;
}

bool store_list_alarms(struct store *store, const struct alarm_query *query, alarm_visitor *visit, void *context,
                       struct diagnostics *diagnostics)
{
    struct alarm_query rest = *query;
    if (rest.before_id <= 0)
        rest.before_id = INT64_MAX;
    for (enum search_step step = SEARCH_GOES_ON; rest.limit > 0 && step != SEARCH_LEFT_MEMORY;) {
        struct entry match;
        step = take_next_match(store, &rest, &match);
        if (step == SEARCH_OUT_OF_MEMORY)
            return diag_out_of_memory(diagnostics);
        if (step == SEARCH_ENDED)
            return true;
        if (step == SEARCH_FOUND) {
            visit(context, &match.record);
            entry_free(&match);
            rest.limit--;
        }
    }
    if (rest.limit == 0 || rest.before_id <= 1 || rest.is_from_memory)
        return true;

    struct database *database = store_borrow_database(store, diagnostics);
    if (!database)
        return false;
    bool ok = rows_list(database, &rest, visit, context, diagnostics);
    store_return_database(store);
    return ok;
}

bool store_read_alarm(struct store *store, int64_t id, alarm_visitor *visit, void *context,
                      struct diagnostics *diagnostics)
{
    struct entry copy = {0};
    pthread_mutex_lock(&store->mutex);
    const struct entry *entry = store_find_entry(store, id);
    bool is_old = !entry && id <= store->last_id && store->has_older_alarms;
    bool ok = !entry || entry_copy(&copy, &(struct entry){.record = entry->record}) || diag_out_of_memory(diagnostics);
    pthread_mutex_unlock(&store->mutex);
    if (is_old) {
        struct database *database = store_borrow_database(store, diagnostics);
        if (!database)
            return false;
        ok = rows_read(database, id, &copy, diagnostics);
        store_return_database(store);
    }
    if (copy.record.alarm.id != 0)
        visit(context, &copy.record);
    entry_free(&copy);
    return ok;
}

bool store_read_samples(struct store *store, int64_t id, struct alarm_sample **samples, size_t *count,
                        struct diagnostics *diagnostics)
{
    pthread_mutex_lock(&store->mutex);
    const struct entry *entry = store_find_entry(store, id);
    bool is_in_memory = entry && entry->samples;
    *samples = is_in_memory ? alarm_samples_copy(entry->samples, entry->sample_count) : NULL;
    *count = *samples ? entry->sample_count : 0;
    pthread_mutex_unlock(&store->mutex);
    if (is_in_memory)
        return *samples || diag_out_of_memory(diagnostics);

    struct database *database = store_borrow_database(store, diagnostics);
    if (!database)
        return false;
    bool ok = rows_read_samples(database, id, samples, count, diagnostics);
    store_return_database(store);
    return ok;
}

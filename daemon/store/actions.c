/* What people do to alarms: acknowledging them, and marking them false. */
#include <stdlib.h>

#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/store/state.h"

enum {
    /* The first and the latest are kept with the alarm; the audit record has them all. */
    MAX_KEPT_ACTIONS = 20
};

static const double LONGEST_WAIT_FOR_DISK_S = 2;

static bool would_change(const struct alarm_record *record, const struct person_action *action)
{
    if (action->kind == ACTION_ACKNOWLEDGE)
        return !record->acknowledged_by;
    if (action->kind == ACTION_MARK_FALSE)
        return !record->is_false || !text_equal(record->note, action->note);
    return record->is_false;
}

/* The record's actions with one more, for the caller to free. NULL when memory is short. */
static char *actions_with(const struct alarm_record *record, const struct person_action *action)
{
    static const char *const names[] = {[ACTION_ACKNOWLEDGE] = "acknowledged",
                                        [ACTION_MARK_FALSE] = "marked_false",
                                        [ACTION_UNMARK_FALSE] = "unmarked_false"};
    cJSON *array = alarm_actions_to_json(record);
    if (cJSON_GetArraySize(array) >= MAX_KEPT_ACTIONS)
        cJSON_DeleteItemFromArray(array, 1);
    cJSON *json = cJSON_CreateObject();
    bool ok = json_append(array, json) && json_add_number(json, "time", action->time_s) &&
              json_add_text(json, "by", action->by) && json_add_text(json, "action", names[action->kind]) &&
              json_add_text(json, "note", action->note);
    return json_into_text(json_finish(array, ok));
}

static bool apply(struct entry *entry, const struct person_action *action, struct diagnostics *diagnostics)
{
    struct alarm_record record = entry->record;
    if (!record.acknowledged_by) {
        record.acknowledged_by = action->by;
        record.acknowledged_s = action->time_s;
    }
    if (action->kind != ACTION_ACKNOWLEDGE) {
        record.is_false = action->kind == ACTION_MARK_FALSE;
        record.note = record.is_false ? action->note : NULL;
    }
    char *actions = actions_with(&entry->record, action);
    record.actions = actions;
    bool ok = actions && entry_replace_record(entry, &record);
    free(actions);
    return ok || diag_out_of_memory(diagnostics);
}

/* One action on its way through a list of alarms. */
struct round {
    struct store *store;
    const struct person_action *action;
    struct diagnostics *diagnostics;
    int64_t *changed_ids;
    size_t changed_count;
    int64_t *old_ids; /* of those that are in the file alone */
    size_t old_count;
};

static bool act_if_recent(struct round *round, int64_t id)
{
    struct store *store = round->store;
    pthread_mutex_lock(&store->mutex);
    struct entry *entry = store_find_entry(store, id);
    if (!entry && id <= store->last_id && store->has_older_alarms)
        round->old_ids[round->old_count++] = id;
    bool is_due = entry && would_change(&entry->record, round->action);
    bool is_changed = is_due && apply(entry, round->action, round->diagnostics);
    if (is_changed) {
        store_mark_changed(store, entry);
        round->changed_ids[round->changed_count++] = id;
    }
    store_unlock_and_announce(store, is_changed ? entry : NULL);
    return is_changed == is_due;
}

/* Leaves the alarms that changed in `entries`, which has room for all of the old ones. */
static bool change_in_file(struct round *round, struct entry *entries, size_t *count)
{
    struct store *store = round->store;
    struct database *database = store_borrow_writable_database(store, round->diagnostics);
    if (!database)
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < round->old_count; i++) {
        struct entry *entry = &entries[*count];
        ok = rows_read(database, round->old_ids[i], entry, round->diagnostics);
        if (ok && entry->record.alarm.id != 0 && would_change(&entry->record, round->action)) {
            ok = apply(entry, round->action, round->diagnostics);
            ++*count;
        } else {
            entry_free(entry);
        }
    }
    ok = ok && (*count == 0 || rows_save(database, entries, *count, &(struct notifier_names){0}, round->diagnostics));
    store_return_database(store);
    return ok;
}

static bool act_on_old(struct round *round)
{
    struct store *store = round->store;
    if (round->old_count == 0)
        return true;
    struct entry *entries = calloc(round->old_count, sizeof *entries);
    size_t count = 0;
    bool ok = entries ? change_in_file(round, entries, &count) : diag_out_of_memory(round->diagnostics);
    for (size_t i = 0; i < count; i++) {
        if (ok)
            round->changed_ids[round->changed_count++] = entries[i].record.alarm.id;
        if (ok && store->on_change)
            store->on_change(store->context, &entries[i].record);
        entry_free(&entries[i]);
    }
    free(entries);
    return ok;
}

static void wait_for_disk(struct store *store)
{
    double deadline_s = clock_monotonic_s() + LONGEST_WAIT_FOR_DISK_S;
    pthread_mutex_lock(&store->mutex);
    while (store_count_unsaved(store) > 0 && store->write_failure.error_count == 0 &&
           clock_wait_until(&store->written, &store->mutex, deadline_s))
        continue;
    pthread_mutex_unlock(&store->mutex);
}

static int compare_ids(const void *one, const void *other)
{
    int64_t first = *(const int64_t *)one, second = *(const int64_t *)other;
    return (first > second) - (first < second);
}

bool store_act(struct store *store, const struct person_action *action, int64_t *ids, size_t *count,
               struct diagnostics *diagnostics)
{
    struct round round = {store, action, diagnostics, .changed_ids = ids, .old_ids = calloc(*count + 1, sizeof *ids)};
    if (!round.old_ids) {
        *count = 0;
        return diag_out_of_memory(diagnostics);
    }
    bool ok = true;
    qsort(ids, *count, sizeof *ids, compare_ids);
    int64_t previous_id = 0;
    for (size_t i = 0; ok && i < *count; i++) {
        int64_t id = ids[i];
        ok = id == previous_id || act_if_recent(&round, id);
        previous_id = id;
    }
    ok = ok && act_on_old(&round);
    free(round.old_ids);
    *count = round.changed_count;
    wait_for_disk(store);
    return ok;
}

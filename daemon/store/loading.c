/* Takes the file's recent alarms into memory: at the start, or later where the disk was failing then. */
#include <stdlib.h>
#include <sys/random.h>

#include "core/base/array.h"
#include "daemon/store/state.h"

enum {
    SHORTEST_ID_GAP = 1000000
};

struct loaded {
    struct entry *items;
    size_t count;
    size_t capacity;
};

static bool keep_entry(void *context, const struct entry *entry)
{
    struct loaded *loaded = context;
    if (!ARRAY_RESERVE(loaded->items, loaded->capacity, loaded->count + 1) ||
        !entry_copy(&loaded->items[loaded->count], entry))
        return false;
    loaded->count++;
    return true;
}

static int compare_ids(const void *one, const void *other)
{
    int64_t first = ((const struct entry *)one)->record.alarm.id;
    int64_t second = ((const struct entry *)other)->record.alarm.id;
    return (first > second) - (first < second);
}

/* The file is ahead of `first_id` where the clock has gone back. An earlier run may then have given out ids after the
 * file's last that it could not save, so these are jumped over, and by a different width each time. */
static int64_t id_gap(const struct store *store)
{
    uint32_t random = 0;
    if (store->first_id == 0)
        return 0;
    return SHORTEST_ID_GAP + (getrandom(&random, sizeof random, GRND_NONBLOCK) > 0 ? random / 4 : 0);
}

/* Leaves in `loaded` what the store has not taken. */
static bool merge(struct store *store, struct loaded *loaded, int64_t first_id, int64_t last_id)
{
    int64_t gap = id_gap(store);
    pthread_mutex_lock(&store->mutex);
    bool ok = ARRAY_RESERVE(store->entries, store->entry_capacity, store->entry_count + loaded->count + 1);
    size_t count = store->entry_count;
    for (size_t i = 0; ok && i < loaded->count; i++) {
        if (store_find_entry(store, loaded->items[i].record.alarm.id))
            continue;
        store->entries[count++] = loaded->items[i];
        loaded->items[i] = (struct entry){0};
    }
    if (ok) {
        store->entry_count = count;
        qsort(store->entries, count, sizeof *store->entries, compare_ids);
        if (last_id >= store->last_id)
            store->last_id = last_id + gap;
        store->has_older_alarms = first_id > 0;
        store->is_loaded = true;
        store_spread_news(store);
    }
    pthread_mutex_unlock(&store->mutex);
    return ok;
}

bool store_load(struct store *store, struct diagnostics *diagnostics)
{
    struct database *database = &store->file.database;
    pthread_mutex_lock(&store->mutex);
    struct notifier_names notifiers = store->notifiers;
    pthread_mutex_unlock(&store->mutex);
    struct loaded loaded = {0};
    int64_t first_id = 0, last_id = 0;
    bool ok = rows_last_id(database, &last_id, diagnostics) &&
              rows_first_id_to_load(database, &notifiers, &first_id, diagnostics) &&
              rows_load(database, &notifiers, first_id, keep_entry, &loaded, diagnostics) &&
              (merge(store, &loaded, first_id, last_id) || diag_out_of_memory(diagnostics));
    for (size_t i = 0; i < loaded.count; i++)
        entry_free(&loaded.items[i]);
    free(loaded.items);
    return ok;
}

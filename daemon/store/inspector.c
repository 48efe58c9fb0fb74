/* Reads the whole file for damage: after it is opened, whenever it is under suspicion, and once a day. It has a
 * connection of its own, so alarms are written meanwhile. */
#include "daemon/clock.h"
#include "daemon/store/repair.h"
#include "daemon/store/schema.h"
#include "daemon/store/state.h"

static const double ROUTINE_INTERVAL_S = 24 * 3600;
/* It rests this many times as long as it has worked, so that lasting suspicion does not keep the disk busy. */
static const double RESTS_PER_INSPECTION = 10;

enum {
    STEPS_BETWEEN_LOOKS = 10000
};

static int is_closing(void *store)
{
    return ((struct store *)store)->is_closing;
}

static void inspect(struct store *store, unsigned long edition)
{
    struct diagnostics found = {0};
    struct database database;
    bool is_sound = false;
    if (database_open_to_read(&database, store->file.paths[0], READ_BESIDE_WRITERS, &found)) {
        sqlite3_progress_handler(database.connection, STEPS_BETWEEN_LOOKS, is_closing, store);
        is_sound = repair_check(&database, &ALARM_LAYOUT, &found);
    }
    database_close(&database);
    if (!is_sound && (database.fault == DATABASE_DAMAGED || database.fault == DATABASE_NEWER)) {
        struct alarm_file *file = store_borrow_file(store);
        if (file->edition == edition && file->is_writable)
            alarm_file_set_damage(file, diag_first_error(&found));
        store_return_database(store);
    }
    diag_free(&found);
}

void *store_inspect_file(void *context)
{
    struct store *store = context;
    thread_lower_priority();
    double rested_s = 0, routine_s = clock_monotonic_s() + ROUTINE_INTERVAL_S;
    pthread_mutex_lock(&store->mutex);
    while (!store->is_closing) {
        double began_s = clock_monotonic_s(), due_s = store->wants_inspection ? rested_s : routine_s;
        if (began_s < due_s) {
            clock_wait_until(&store->wake_inspector, &store->mutex, due_s);
            continue;
        }
        unsigned long edition = store->edition_to_inspect;
        store->wants_inspection = false;
        pthread_mutex_unlock(&store->mutex);
        if (edition != 0)
            inspect(store, edition);
        double ended_s = clock_monotonic_s();
        rested_s = ended_s + RESTS_PER_INSPECTION * (ended_s - began_s);
        routine_s = ended_s + ROUTINE_INTERVAL_S;
        pthread_mutex_lock(&store->mutex);
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

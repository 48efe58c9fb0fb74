/* Taking turns at the database. A request gives up where the turn before it is stuck on the disk. */
#include "daemon/clock.h"
#include "daemon/store/state.h"

static const double LONGEST_TURN_S = 2;

double store_busy_for_s(const struct store *store)
{
    return store->is_borrowed ? clock_monotonic_s() - store->borrowed_s : 0;
}

static bool take_turn(struct store *store, bool is_patient)
{
    pthread_mutex_lock(&store->mutex);
    while (store->is_borrowed && (is_patient || store_busy_for_s(store) < LONGEST_TURN_S)) {
        if (is_patient)
            pthread_cond_wait(&store->returned, &store->mutex);
        else
            clock_wait_until(&store->returned, &store->mutex, store->borrowed_s + LONGEST_TURN_S);
    }
    bool is_mine = !store->is_borrowed;
    if (is_mine) {
        store->is_borrowed = true;
        store->borrowed_s = clock_monotonic_s();
    }
    pthread_mutex_unlock(&store->mutex);
    if (is_mine)
        alarm_file_look(&store->file);
    return is_mine;
}

struct alarm_file *store_borrow_file(struct store *store)
{
    take_turn(store, true);
    return &store->file;
}

void store_return_database(struct store *store)
{
    struct alarm_file *file = &store->file;
    alarm_file_mark(file);
    pthread_mutex_lock(&store->mutex);
    store->edition_to_inspect = file->is_on_disk && file->is_writable && !file->damage ? file->edition : 0;
    store->wants_inspection |= file->is_suspect;
    if (file->is_suspect)
        pthread_cond_signal(&store->wake_inspector);
    file->is_suspect = false;
    store->is_borrowed = false;
    pthread_cond_broadcast(&store->returned);
    pthread_mutex_unlock(&store->mutex);
}

static struct database *borrow(struct store *store, bool is_for_writing, struct diagnostics *diagnostics)
{
    struct alarm_file *file = &store->file;
    if (!take_turn(store, false)) {
        diag_error(diagnostics, NULL, 0, "%s: the disk is busy, or does not answer", file->paths[0]);
        return NULL;
    }
    if (is_for_writing ? file->is_writable && !file->damage : file->database.connection != NULL)
        return &file->database;
    diag_error(diagnostics, NULL, 0, "%s: it cannot be %s just now", file->paths[0],
               is_for_writing ? "written" : "read");
    store_return_database(store);
    return NULL;
}

struct database *store_borrow_database(struct store *store, struct diagnostics *diagnostics)
{
    return borrow(store, false, diagnostics);
}

struct database *store_borrow_writable_database(struct store *store, struct diagnostics *diagnostics)
{
    return borrow(store, true, diagnostics);
}

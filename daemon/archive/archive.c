#include "daemon/archive/archive.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>

#include "daemon/archive/bucket.h"
#include "daemon/archive/retention.h"
#include "daemon/clock.h"
#include "daemon/files/room.h"
#include "daemon/thread.h"

static const double ROUND_S = 1;
static const double RETRY_S = 2;
static const double TIDY_INTERVAL_S = 3600;
static const double FULL_DISK_TIDY_INTERVAL_S = 60;
/* A machine that has fallen silent never ends its block itself. */
static const double OLDEST_OPEN_BLOCK_S = TRACK_OPEN_S + 2;
static const double LONGEST_BACKLOG_S = 120;
/* A sync costs more than all else that a block does, and wears a memory card. */
static const double SYNC_INTERVAL_S = 55;
static const double LONGEST_WRITE_S = 5;
static const double LONGEST_TIDYING_S = 60;
/* Deleting goes a little below the limit, so that it need not happen for every block. */
static const double SHARE_AFTER_TIDYING = 0.97;

enum {
    BYTES_PER_MB = 1000 * 1000,
    /* How much may wait in memory for a disk that fails. */
    WAITING_BYTES_IN_ALL = 32 << 20,
    WAITING_BYTES_PER_MACHINE = 4 << 20,
    /* A machine that a reload has removed keeps its place until another needs it, since its last samples may wait. */
    MAX_MACHINES = 2 * CONFIG_MAX_MACHINES
};

struct machine_archive {
    struct track *track;
    char *folder;
    int64_t trended_serial; /* the last block whose trend was written, or -1 */
    double sync_due_s;
    bool has_left; /* the main thread's own */
};

struct archive {
    const char *data_dir;
    char *root;
    uint32_t run_number;
    _Atomic uint64_t limit_bytes;
    atomic_int sample_days;
    atomic_int trend_days;
    atomic_bool has_new_limits;
    struct machine_archive machines[MAX_MACHINES];
    atomic_size_t machine_count; /* rises once the next is filled in */
    struct thread thread;
    _Atomic uint64_t bytes;
    _Atomic double disk_free_bytes;
    _Atomic double disk_size_bytes;
    _Atomic double slow_at_s; /* when what the disk is doing just now will be overdue, or 0 */

    pthread_mutex_t disk_lock; /* held while writing, and guards the next two */
    double tidied_s;
    char *tidy_error;

    pthread_mutex_t lock;
    pthread_cond_t wake;
    bool closing;
    bool is_hurried;
    char *error;
};

static void tidy(struct archive *archive, uint64_t wanted_bytes)
{
    struct retention retention = {(uint64_t)((double)archive->limit_bytes * SHARE_AFTER_TIDYING), archive->sample_days,
                                  archive->trend_days, wanted_bytes, clock_unix_s()};
    struct diagnostics diagnostics = {0};
    uint64_t bytes;
    bool is_writing = atomic_exchange(&archive->slow_at_s, clock_monotonic_s() + LONGEST_TIDYING_S) > 0;
    bool ok = retention_apply(archive->root, &retention, &bytes, &diagnostics);
    archive->slow_at_s = is_writing ? clock_monotonic_s() + LONGEST_WRITE_S : 0;
    archive->bytes = bytes;
    archive->tidied_s = clock_monotonic_s();
    free(archive->tidy_error);
    archive->tidy_error = ok ? NULL : diag_describe_first_error(&diagnostics);
    diag_free(&diagnostics);
}

static struct room measure_disk(struct archive *archive)
{
    struct room room = room_of(archive->root);
    if (isnan(room.size_bytes))
        room = room_of(archive->data_dir);
    archive->disk_free_bytes = room.free_bytes;
    archive->disk_size_bytes = room.size_bytes;
    return room;
}

static bool make_room(struct archive *archive, size_t bytes, struct diagnostics *diagnostics)
{
    if (archive->bytes + bytes > archive->limit_bytes)
        tidy(archive, 0);
    struct room room = measure_disk(archive);
    double reserve_bytes = room_left_by_samples_bytes(room);
    if (room.free_bytes < reserve_bytes && clock_monotonic_s() - archive->tidied_s >= FULL_DISK_TIDY_INTERVAL_S) {
        tidy(archive, (uint64_t)reserve_bytes);
        room = measure_disk(archive);
    }
    /* Where the system does not say, the write itself will show. */
    return !(room.free_bytes < reserve_bytes) ||
           diag_error(diagnostics, archive->root, 0, "the disk is nearly full: its last %.3g MB are left for alarms",
                      reserve_bytes / BYTES_PER_MB);
}

static bool write_to_tier(struct archive *archive, struct machine_archive *machine, enum tier tier,
                          const struct block *block, struct diagnostics *diagnostics)
{
    char *path = tier_file_path(machine->folder, tier, (int64_t)block->label.minute * BLOCK_SPAN_S);
    struct text encoded = {0};
    double now_s = clock_monotonic_s();
    bool synced = tier == TIER_SAMPLES && now_s >= machine->sync_due_s;
    archive->slow_at_s = now_s + LONGEST_WRITE_S;
    bool ok = ((path && block_encode(block, &encoded)) || diag_out_of_memory(diagnostics)) &&
              make_room(archive, encoded.size, diagnostics) && block_file_append(path, &encoded, synced, diagnostics);
    if (ok && synced)
        machine->sync_due_s = now_s + SYNC_INTERVAL_S;
    archive->slow_at_s = 0;
    archive->bytes += ok ? encoded.size : 0;
    text_free(&encoded);
    free(path);
    return ok;
}

static bool write_trend(struct archive *archive, struct machine_archive *machine, const struct block *samples,
                        struct diagnostics *diagnostics)
{
    if (machine->trended_serial == samples->label.serial)
        return true;
    struct block trend = {.label = samples->label};
    bool ok = (trend_of_samples(&samples->table, &trend.table) || diag_out_of_memory(diagnostics)) &&
              write_to_tier(archive, machine, TIER_TREND, &trend, diagnostics);
    text_free(&trend.table);
    if (ok)
        machine->trended_serial = samples->label.serial;
    return ok;
}

static void write_machine(struct archive *archive, struct machine_archive *machine, struct diagnostics *diagnostics)
{
    struct block block = {0};
    while (track_copy_oldest(machine->track, &block) && write_trend(archive, machine, &block, diagnostics) &&
           write_to_tier(archive, machine, TIER_SAMPLES, &block, diagnostics))
        track_release(machine->track, block.label.serial);
    text_free(&block.table);
}

static void set_error(struct archive *archive, const char *error)
{
    pthread_mutex_lock(&archive->lock);
    text_replace(&archive->error, error);
    pthread_mutex_unlock(&archive->lock);
}

/* False where something is left over. */
static bool write_round(struct archive *archive, double seal_age_s)
{
    struct diagnostics diagnostics = {0};
    pthread_mutex_lock(&archive->disk_lock);
    archive->slow_at_s = clock_monotonic_s() + LONGEST_WRITE_S;
    measure_disk(archive);
    archive->slow_at_s = 0;
    if (atomic_exchange(&archive->has_new_limits, false) || clock_monotonic_s() - archive->tidied_s >= TIDY_INTERVAL_S)
        tidy(archive, 0);
    for (size_t i = 0; i < archive->machine_count; i++) {
        track_seal(archive->machines[i].track, seal_age_s);
        write_machine(archive, &archive->machines[i], &diagnostics);
    }
    bool ok = diagnostics.error_count == 0;
    char *error = ok ? NULL : diag_describe_first_error(&diagnostics);
    set_error(archive, ok ? archive->tidy_error : error ? error : "out of memory");
    pthread_mutex_unlock(&archive->disk_lock);
    free(error);
    diag_free(&diagnostics);
    return ok;
}

void archive_flush(struct archive *archive)
{
    write_round(archive, 0);
}

void archive_hurry(struct archive *archive)
{
    pthread_mutex_lock(&archive->lock);
    archive->is_hurried = true;
    pthread_cond_signal(&archive->wake);
    pthread_mutex_unlock(&archive->lock);
}

static void *run(void *argument)
{
    struct archive *archive = argument;
    thread_lower_priority();
    for (bool closing = false; !closing;) {
        double pause_s = write_round(archive, OLDEST_OPEN_BLOCK_S) ? ROUND_S : RETRY_S;
        double deadline_s = clock_monotonic_s() + pause_s;
        pthread_mutex_lock(&archive->lock);
        while (!archive->closing && !archive->is_hurried &&
               clock_wait_until(&archive->wake, &archive->lock, deadline_s))
            continue;
        archive->is_hurried = false;
        closing = archive->closing;
        pthread_mutex_unlock(&archive->lock);
    }
    return NULL;
}

static void free_archive(struct archive *archive)
{
    for (size_t i = 0; i < archive->machine_count; i++) {
        track_free(archive->machines[i].track);
        free(archive->machines[i].folder);
    }
    free(archive->root);
    free(archive->tidy_error);
    free(archive->error);
    free(archive);
}

void archive_set_limits(struct archive *archive, const struct storage_config *storage)
{
    uint64_t limit_bytes = (uint64_t)storage->size_limit_mb * BYTES_PER_MB;
    bool is_new = atomic_exchange(&archive->limit_bytes, limit_bytes) != limit_bytes;
    is_new |= atomic_exchange(&archive->sample_days, storage->sample_days) != storage->sample_days;
    is_new |= atomic_exchange(&archive->trend_days, storage->trend_days) != storage->trend_days;
    if (is_new)
        archive->has_new_limits = true;
}

bool archive_find_machine(const struct archive *archive, const char *name, size_t *machine)
{
    size_t name_offset = strlen(archive->root) + 1;
    for (*machine = 0; *machine < archive->machine_count; ++*machine)
        if (strcmp(archive->machines[*machine].folder + name_offset, name) == 0)
            return true;
    return false;
}

/* Takes `folder` over where it succeeds. It does not wait while the disk is being written. */
static struct machine_archive *reuse_place(struct archive *archive, char *folder)
{
    if (pthread_mutex_trylock(&archive->disk_lock) != 0)
        return NULL;
    struct machine_archive *place = archive->machines;
    struct machine_archive *end = place + archive->machine_count;
    while (place < end && !(place->has_left && track_backlog(place->track).waiting_count == 0))
        place++;
    if (place < end) {
        free(place->folder);
        place->folder = folder;
    }
    pthread_mutex_unlock(&archive->disk_lock);
    return place < end ? place : NULL;
}

/* Takes `folder` over where it succeeds. */
static struct machine_archive *new_place(struct archive *archive, char *folder, size_t sharing_count)
{
    size_t share = WAITING_BYTES_IN_ALL / sharing_count;
    struct track *track =
        track_new(archive->run_number, share < WAITING_BYTES_PER_MACHINE ? share : WAITING_BYTES_PER_MACHINE);
    if (!track)
        return NULL;
    struct machine_archive *place = &archive->machines[archive->machine_count];
    *place = (struct machine_archive){.track = track, .trended_serial = -1};
    place->folder = folder;
    archive->machine_count++;
    return place;
}

struct track *archive_add_machine(struct archive *archive, const char *name, size_t sharing_count)
{
    size_t index;
    struct machine_archive *place = archive_find_machine(archive, name, &index) ? &archive->machines[index] : NULL;
    char *folder = place ? NULL : text_format("%s/%s", archive->root, name);
    if (folder)
        place = index < MAX_MACHINES ? new_place(archive, folder, sharing_count) : reuse_place(archive, folder);
    if (!place) {
        free(folder);
        return NULL;
    }
    place->has_left = false;
    return place->track;
}

void archive_remove_machine(struct archive *archive, const char *name)
{
    size_t index;
    if (archive_find_machine(archive, name, &index)) {
        track_seal(archive->machines[index].track, 0);
        archive->machines[index].has_left = true;
    }
}

static bool make_tracks(struct archive *archive, const struct config *config)
{
    if (getrandom(&archive->run_number, sizeof archive->run_number, GRND_NONBLOCK) != sizeof archive->run_number)
        archive->run_number = (uint32_t)(uint64_t)(clock_unix_s() * 1e6);
    for (size_t i = 0; i < config->machine_count; i++)
        if (!archive_add_machine(archive, config->machines[i].name, config->machine_count))
            return false;
    return true;
}

struct archive *archive_start(const struct config *config, struct diagnostics *diagnostics)
{
    struct archive *archive = malloc(sizeof *archive);
    if (!archive) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *archive = (struct archive){.data_dir = config->data_dir,
                                .root = text_format("%s/samples", config->data_dir),
                                .disk_lock = PTHREAD_MUTEX_INITIALIZER,
                                .disk_free_bytes = NAN,
                                .disk_size_bytes = NAN,
                                .tidied_s = -INFINITY,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .wake = PTHREAD_COND_INITIALIZER};
    archive_set_limits(archive, &config->storage);
    if (((archive->root && make_tracks(archive, config)) || diag_out_of_memory(diagnostics)) &&
        thread_start(&archive->thread, "archive", run, archive, diagnostics))
        return archive;
    free_archive(archive);
    return NULL;
}

void archive_stop(struct archive *archive)
{
    if (!archive)
        return;
    pthread_mutex_lock(&archive->lock);
    archive->closing = true;
    pthread_cond_signal(&archive->wake);
    pthread_mutex_unlock(&archive->lock);
    thread_join(&archive->thread);
    archive_flush(archive);
    free_archive(archive);
}

struct track *archive_track(struct archive *archive, size_t machine)
{
    return archive->machines[machine].track;
}

const char *archive_folder(const struct archive *archive, size_t machine)
{
    return archive->machines[machine].folder;
}

struct archive_health archive_health(struct archive *archive)
{
    struct archive_health health = {.bytes = archive->bytes,
                                    .limit_bytes = archive->limit_bytes,
                                    .disk_free_bytes = archive->disk_free_bytes,
                                    .disk_size_bytes = archive->disk_size_bytes};
    double slow_at_s = archive->slow_at_s;
    bool is_slow = slow_at_s > 0 && clock_monotonic_s() > slow_at_s;
    for (size_t i = 0; i < archive->machine_count; i++) {
        struct track_backlog backlog = track_backlog(archive->machines[i].track);
        health.unsaved_count += backlog.waiting_count;
        health.lost_count += backlog.lost_count;
        is_slow |= backlog.oldest_wait_s > LONGEST_BACKLOG_S;
    }
    pthread_mutex_lock(&archive->lock);
    text_replace(&health.error, archive->error ? archive->error : is_slow ? "the disk does not keep up" : NULL);
    pthread_mutex_unlock(&archive->lock);
    return health;
}

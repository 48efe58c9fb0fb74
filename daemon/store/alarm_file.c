#include "daemon/store/alarm_file.h"

#include <endian.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/store/repair.h"
#include "daemon/store/schema.h"
#include "daemon/store/wal.h"

static const double SHORTEST_REPAIR_PAUSE_S = 0.1;
static const double LONGEST_REPAIR_PAUSE_S = 3600;
static const double PAUSES_PER_FAILED_REPAIR = 5;

enum part {
    PART_DATABASE,
    PART_LOG,
    PART_LOG_INDEX
};

bool alarm_file_init(struct alarm_file *file, const char *data_dir)
{
    static const char *const endings[ALARM_FILE_PARTS] = {"", "-wal", "-shm"};
    *file = (struct alarm_file){.is_on_disk = data_dir != NULL};
    bool ok = true;
    for (int part = 0; part < ALARM_FILE_PARTS; part++) {
        file->paths[part] = data_dir ? text_format("%s/" ALARM_FILE "%s", data_dir, endings[part]) : strdup(":memory:");
        ok &= file->paths[part] != NULL;
    }
    return ok;
}

void alarm_file_close(struct alarm_file *file)
{
    if (file->damage)
        database_abandon(&file->database);
    else
        database_close(&file->database);
    for (int part = 0; part < ALARM_FILE_PARTS; part++)
        free(file->paths[part]);
    free(file->damage);
}

void alarm_file_set_damage(struct alarm_file *file, const char *cause)
{
    if (!file->damage)
        file->damage = strdup(cause);
}

static void set_damage_to_part(struct alarm_file *file, enum part part, const char *cause)
{
    if (!file->damage)
        file->damage = text_format("%s: %s", file->paths[part], cause);
}

static bool has_foreign_header(struct alarm_file *file)
{
    struct {
        char magic[16];
        uint32_t unused[11];
        uint32_t version;
    } header = {0};
    return database_read_header(&file->database, &header, sizeof header) &&
           (memcmp(header.magic, "SQLite format 3", sizeof header.magic) != 0 ||
            be32toh(header.version) > ALARM_LAYOUT.version);
}

/* It may be a proper change, such as one made with the sqlite3 command. */
static void note_foreign_write(struct alarm_file *file, enum part part)
{
    if (part == PART_DATABASE ? has_foreign_header(file) : wal_is_damaged(file->paths[PART_DATABASE]))
        set_damage_to_part(file, part, "something has written over it");
    if (file->damage)
        return;
    sqlite3_db_release_memory(file->database.connection);
    file->is_suspect = true;
    file->may_lack_alarms |= part == PART_DATABASE;
}

static void look_at_part(struct alarm_file *file, enum part part)
{
    const struct stat *mark = &file->marks[part];
    struct stat now = {0};
    if (mark->st_ino == 0 || (stat(file->paths[part], &now) != 0 && errno != ENOENT))
        return;
    if (now.st_ino != mark->st_ino || now.st_dev != mark->st_dev) {
        set_damage_to_part(file, part, now.st_ino == 0 ? "it has been deleted" : "another file has taken its place");
    } else if (part == PART_LOG_INDEX) {
        /* It is mapped into memory, where a read past its end would be fatal. SQLite fills it again by itself. */
        if (now.st_size < mark->st_size && truncate(file->paths[part], mark->st_size) != 0)
            set_damage_to_part(file, part, "it has been cut short");
    } else if (now.st_size != mark->st_size || now.st_mtim.tv_sec != mark->st_mtim.tv_sec ||
               now.st_mtim.tv_nsec != mark->st_mtim.tv_nsec) {
        note_foreign_write(file, part);
    }
}

void alarm_file_look(struct alarm_file *file)
{
    file->database.fault = DATABASE_SOUND;
    for (int part = 0; file->is_on_disk && file->is_writable && part < ALARM_FILE_PARTS; part++)
        look_at_part(file, part);
}

void alarm_file_mark(struct alarm_file *file)
{
    file->is_suspect |= file->database.fault == DATABASE_DAMAGED;
    for (int part = 0; file->is_on_disk && file->is_writable && part < ALARM_FILE_PARTS; part++) {
        struct stat now, *mark = &file->marks[part];
        /* One that was replaced in the meantime is left for the next look to find. */
        if (stat(file->paths[part], &now) == 0 && (mark->st_ino == 0 || now.st_ino == mark->st_ino) &&
            (part != PART_LOG_INDEX || now.st_size >= mark->st_size))
            *mark = now;
    }
}

static void disconnect(struct alarm_file *file)
{
    database_abandon(&file->database);
    file->is_writable = false;
}

/* So that the earlier alarms are listed, and delivered where they are owed, while the disk is full or read-only. */
static void connect_to_read(struct alarm_file *file, struct diagnostics *diagnostics)
{
    struct diagnostics found = {0};
    size_t version = 0;
    if (!database_open_to_read(&file->database, file->paths[PART_DATABASE], READ_ALONE, &found) ||
        !database_read_version(&file->database, &ALARM_LAYOUT, &version, &found) || version != ALARM_LAYOUT.version)
        database_abandon(&file->database);
    if (file->database.fault == DATABASE_NEWER) {
        diag_free(diagnostics);
        *diagnostics = found;
    } else {
        diag_free(&found);
    }
}

static bool connect_to_write(struct alarm_file *file, struct diagnostics *diagnostics)
{
    const char *path = file->paths[PART_DATABASE];
    disconnect(file);
    if (file->is_on_disk) {
        repair_resume(path);
        if (wal_has_content(path) && access(path, F_OK) != 0 && errno == ENOENT)
            set_damage_to_part(file, PART_DATABASE, "it has been deleted");
        else if (wal_is_damaged(path))
            set_damage_to_part(file, PART_LOG, "the latest changes in it are damaged");
    }
    if (file->damage)
        return false;
    struct diagnostics failure = {0};
    file->is_writable = database_open(&file->database, path, &ALARM_LAYOUT, &failure) &&
                        database_run(&file->database, "SELECT 1 FROM sqlite_schema LIMIT 0", &failure);
    if (file->is_writable) {
        memset(file->marks, 0, sizeof file->marks);
        file->edition++;
        file->is_suspect = file->is_on_disk;
    } else if (file->database.fault == DATABASE_DAMAGED) {
        alarm_file_set_damage(file, diag_first_error(&failure));
    } else {
        file_pass_on_error(&failure, diagnostics);
    }
    diag_free(&failure);
    return file->is_writable;
}

/* A disk that spoils every new file must not be filled with their copies, nor a full one be kept busy. */
static void put_off_next_repair(struct alarm_file *file, bool is_repaired, double began_s)
{
    double now_s = clock_monotonic_s();
    if (began_s > file->next_repair_s + LONGEST_REPAIR_PAUSE_S)
        file->repair_pause_s = 0;
    if (is_repaired)
        file->repair_pause_s = fmin(fmax(SHORTEST_REPAIR_PAUSE_S, 2 * file->repair_pause_s), LONGEST_REPAIR_PAUSE_S);
    file->next_repair_s = now_s + (is_repaired ? file->repair_pause_s : PAUSES_PER_FAILED_REPAIR * (now_s - began_s));
}

static bool repair(struct alarm_file *file, struct diagnostics *diagnostics)
{
    double began_s = clock_monotonic_s();
    if (began_s < file->next_repair_s)
        return false;
    struct repair repair = {.path = file->paths[PART_DATABASE],
                            .layout = &ALARM_LAYOUT,
                            .damage = file->damage,
                            .outcome = "The new file holds all the alarms that could still be read",
                            .survivor = file->is_writable ? &file->database : NULL};
    bool ok = repair_database(&repair, diagnostics);
    put_off_next_repair(file, ok, began_s);
    file->may_lack_alarms |= ok;
    if (ok || repair.is_unreadable || !file->database.connection)
        disconnect(file);
    if (ok || repair.is_unreadable)
        text_replace(&file->damage, NULL);
    return ok;
}

bool alarm_file_make_writable(struct alarm_file *file, struct diagnostics *diagnostics)
{
    if (!file->damage && (file->is_writable || connect_to_write(file, diagnostics)))
        return true;
    if (file->damage && repair(file, diagnostics) && connect_to_write(file, diagnostics))
        return true;
    if (file->damage && diagnostics->error_count == 0)
        diag_error(diagnostics, NULL, 0, "%s", file->damage);
    if (!file->is_writable) {
        disconnect(file);
        connect_to_read(file, diagnostics);
    }
    return false;
}

void alarm_file_settle(struct alarm_file *file)
{
    sqlite3 *connection = file->database.connection;
    if (!file->is_writable || file->damage || file->marks[PART_LOG].st_size == 0)
        return;
    /* A backup that is reading must not keep the next alarm waiting. */
    sqlite3_busy_timeout(connection, 0);
    sqlite3_wal_checkpoint_v2(connection, NULL, SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    sqlite3_busy_timeout(connection, ALARM_LAYOUT.busy_timeout_ms);
}

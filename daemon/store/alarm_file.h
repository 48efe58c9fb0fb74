/* data_dir/cutwatch.db while the daemon runs: keeping it open, noticing what other programs do to it, and repairing it.
 * One thread at a time may use it, and every call may wait for the disk. */
#pragma once

#include <sys/stat.h>

#include "daemon/store/database.h"

enum {
    ALARM_FILE_PARTS = 3 /* the database, its write-ahead log, and the log's index */
};

struct alarm_file {
    struct database database; /* without a connection while it cannot be opened */
    bool is_writable;
    bool is_on_disk;
    char *paths[ALARM_FILE_PARTS];
    struct stat marks[ALARM_FILE_PARTS]; /* as the daemon last left them */
    char *damage;                        /* what is wrong with it, until it has been repaired */
    unsigned long edition;               /* rises each time that it is opened for writing */
    double next_repair_s;                /* on the monotonic clock */
    double repair_pause_s;

    /* For the user to act on, and reset. */
    bool is_suspect;      /* worth a check of all its pages */
    bool may_lack_alarms; /* that were saved to it */
};

/* Does not touch the disk. Without a `data_dir` it is kept in memory. False when memory is short. */
bool alarm_file_init(struct alarm_file *file, const char *data_dir);
void alarm_file_close(struct alarm_file *file);

/* Call these before and after each use of the database. */
void alarm_file_look(struct alarm_file *file);
void alarm_file_mark(struct alarm_file *file);

/* Opens or repairs it, as needed. After a failure it may still be open for reading. */
bool alarm_file_make_writable(struct alarm_file *file, struct diagnostics *diagnostics);
/* Moves the write-ahead log into the file, so that damage to the log costs nothing. It may leave that for later. */
void alarm_file_settle(struct alarm_file *file);
void alarm_file_set_damage(struct alarm_file *file, const char *cause);

/* The running parts of the daemon, as the API and the threads that report on it see them. */
#pragma once

#include <pthread.h>

#include "daemon/archive/archive.h"
#include "daemon/http/events.h"
#include "daemon/machine/supervisor.h"
#include "daemon/outbox/outbox.h"
#include "daemon/scene/gallery.h"

/* Where a part keeps its own notes on a machine. Unlike the machine's index, a reload leaves it as it is. */
struct seat {
    size_t number;        /* below CONFIG_MAX_MACHINES */
    unsigned long serial; /* from 1; another where the seat has gone to another machine */
};

struct reload_record {
    _Atomic double loaded_unix_s; /* when the configuration in force was read */
    _Atomic uint64_t taken_count;
    _Atomic uint64_t refused_count;
};

struct cell {
    bool is_demo;
    struct access *access;
    struct store *store;
    struct logbook *logbook;
    /* Alarms are announced while these two are still starting. */
    struct archive *_Atomic archive;
    struct outbox *_Atomic outbox;
    struct library *library;
    struct gallery *gallery;
    struct events *events;
    struct reload_record reloads;

    /* A reload changes the rest, so any thread but the main one reads it only while it holds the cell. */
    pthread_rwlock_t lock;
    unsigned long revision;      /* rises with each change */
    const struct config *config; /* whose machines are those that are wanted, and not yet those that are watched */
    struct deadman *deadman;     /* or NULL */
    struct plant *plant;         /* or NULL */
    /* In the order of the configuration, and then those that it no longer has. */
    struct supervisor *machines[CONFIG_MAX_MACHINES];
    const struct machine_config *machine_configs[CONFIG_MAX_MACHINES]; /* that each was started with */
    struct seat seats[CONFIG_MAX_MACHINES];
    size_t machine_count;
};

/* Many may hold it at once, and wait for no more than the swapping of some pointers. The HTTP server holds it for each
 * handler, and a machine's thread never does. */
void cell_hold(const struct cell *cell);
void cell_release(const struct cell *cell);
/* For the main thread: waits until nobody holds it, and keeps all out. Nothing that waits may come before the end. */
void cell_begin_change(struct cell *cell);
void cell_end_change(struct cell *cell);

/* The machine's index, or `machine_count` where there is none of that name, which may be NULL. */
size_t cell_find_machine(const struct cell *cell, const char *name);
/* NULL where there is none. */
const struct machine_config *cell_find_machine_config(const struct cell *cell, const char *name);

/* The running parts of the daemon, as the API and the reporter see them. */
#pragma once

#include "daemon/archive/archive.h"
#include "daemon/http/events.h"
#include "daemon/machine/supervisor.h"
#include "daemon/outbox/outbox.h"
#include "daemon/scene/gallery.h"

struct cell {
    const struct config *config;
    bool is_demo;
    struct access *access;
    struct store *store;
    struct logbook *logbook;
    struct archive *archive;
    struct outbox *_Atomic outbox; /* its own threads read this as they start */
    struct deadman *deadman;       /* or NULL */
    struct plant *plant;           /* or NULL */
    struct library *library;
    struct gallery *gallery;
    struct events *events;
    struct supervisor *machines[CONFIG_MAX_MACHINES]; /* in the order of the configuration */
    size_t machine_count;
};

/* A stop asks one machine to hold its feed. Whether the machine obeyed is judged from its samples, not here. */
#pragma once

#include "core/base/diagnostics.h"

enum button_state {
    BUTTON_FREE,
    BUTTON_PRESSED,
    BUTTON_UNREADABLE
};

/* One thread at a time may use a stop. Each call gives up within a few seconds. Two may be open for one address, and a
 * hold may go out on one while the other is in the middle of a call. */
struct stop_driver {
    const char *scheme;
    /* Checks and copies the URL, and does not touch the network. NULL after an error. */
    void *(*open)(const char *url, struct diagnostics *diagnostics);
    /* Connects, or proves the standing connection, so that hold() has nothing to wait for. Never writes. */
    bool (*check)(void *stop, struct diagnostics *diagnostics);
    /* Sends the hold before it does anything else; on a dead connection it reconnects and sends again. True once the
     * peer has acknowledged it; a warning then gives any reason to doubt that it took effect. */
    bool (*hold)(void *stop, struct diagnostics *diagnostics);
    /* Lets go of the hold button, so that the operator can press cycle start. It never resumes the machine. */
    bool (*release)(void *stop, struct diagnostics *diagnostics);
    void (*close)(void *stop);
    /* As the last check found it. NULL for a stop that cannot stay pressed. */
    enum button_state (*found)(void *stop);
};

/* The driver for a URL's scheme, or NULL and an error that lists the known ones. */
const struct stop_driver *stop_driver_for(const char *url, struct diagnostics *diagnostics);

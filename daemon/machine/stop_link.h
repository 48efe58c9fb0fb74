/* Keeps a machine's stop connected and proven, and works it on threads of its own, so that a peer that hangs holds up
 * neither sampling nor a later hold. */
#pragma once

#include "adapters/stop.h"

struct stop_link;

struct stop_link_state {
    bool ready;              /* the latest exchange with the peer succeeded */
    unsigned failures;       /* exchanges that have failed in a row */
    bool holding;            /* a hold has gone out and is not released yet */
    bool delivered;          /* the peer acknowledged the latest hold, or a repeat of it */
    enum button_state found; /* by the latest check that succeeded */
};

/* NULL after an error. */
struct stop_link *stop_link_start(const struct stop_driver *driver, const char *url, struct diagnostics *diagnostics);
const char *stop_link_url(const struct stop_link *link);
/* Does not wait, so that many can wind down at once. It sends no hold after this. */
void stop_link_ask_to_close(struct stop_link *link);
/* `may_release` a hold that is still pressed. */
void stop_link_free(struct stop_link *link, bool may_release);

/* Returns once the hold has gone out, or after a few milliseconds where the peer is slow. */
void stop_link_hold(struct stop_link *link);
/* Lets go and presses again. It does not wait. */
void stop_link_repeat(struct stop_link *link);
/* It is pressed from before this link was started, and is now its to release. */
void stop_link_adopt(struct stop_link *link);
/* Tried again until it succeeds. */
void stop_link_release(struct stop_link *link);

struct stop_link_state stop_link_state(struct stop_link *link);
/* Why the latest exchange failed, for the caller to free; NULL while it is ready. */
char *stop_link_error(struct stop_link *link);
/* Why the latest delivered hold may have had no effect, for the caller to free; or NULL. */
char *stop_link_doubt(struct stop_link *link);
/* What a check has warned of since the last call, for the caller to free; or NULL. */
char *stop_link_take_warning(struct stop_link *link);

/* The browsers that are logged in. They are kept in memory, so that a full disk keeps nobody out, and saved, so that a
 * wall screen outlives a restart. Any thread may call. Times are Unix seconds. */
#pragma once

#include "daemon/access/secret.h"

enum {
    SESSIONS_PER_USER = 100,
    /* How long a session lasts after it was last used. */
    SESSION_IDLE_S = 12 * 3600,
    REMEMBERED_SESSION_IDLE_S = 90 * 24 * 3600
};

struct session {
    struct hex256 digest; /* of the cookie */
    struct hex256 stamp;  /* of the user's account at the login */
    bool is_remembered;
    double used_s; /* to within some minutes */
};

struct sessions;

/* A file that is not understood is set aside with a warning. NULL when memory is short. */
struct sessions *sessions_load(const char *data_dir, struct diagnostics *diagnostics);
/* Does nothing where nothing has changed. One thread at a time may call it. */
bool sessions_save(struct sessions *sessions, struct diagnostics *diagnostics);
void sessions_free(struct sessions *sessions);

/* Past a user's limit, the one used longest ago ends. False when memory is short. */
bool sessions_add(struct sessions *sessions, const struct session *session);
/* Fills in a copy, and counts as a use. False where there is none, or it has run out. */
bool sessions_use(struct sessions *sessions, const struct hex256 *digest, double now_s, struct session *session);
void sessions_end(struct sessions *sessions, const struct hex256 *digest);
/* Call it before the others, with clock_steady_s() and clock_jumped_s(): a jump then neither ends nor prolongs any. */
void sessions_follow_clock(struct sessions *sessions, double steady_s, double jumped_s);

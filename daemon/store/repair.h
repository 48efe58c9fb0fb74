/* Finds out whether a database is damaged, and puts a sound one in its place. The damaged one is never destroyed. */
#pragma once

#include "daemon/store/database.h"

/* Reads all of it. Where it is false, `fault` tells damage from a disk that is in the way. */
bool repair_check(struct database *database, const struct database_layout *layout, struct diagnostics *diagnostics);

struct repair {
    const char *path;
    const struct database_layout *layout;
    const char *damage;        /* what is wrong, and */
    const char *outcome;       /* what the new file holds: both for the trouble that a repair raises */
    struct database *survivor; /* an open connection to it, which is closed where the repair succeeds; or NULL */
    /* Fills the new file in place of what can be salvaged. May be NULL. */
    bool (*fill)(void *context, struct database *draft, struct diagnostics *diagnostics);
    void *context;

    bool is_unreadable; /* out: nothing was done, since the disk is failing and the file may well be sound */
};

/* False, and the file stays, where it is of a newer version or the disk has no room for the new one. */
bool repair_database(struct repair *repair, struct diagnostics *diagnostics);
/* Ends a repair that a crash cut short between its two renamings. Call it before the file is opened. */
void repair_resume(const char *path);

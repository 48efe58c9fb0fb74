/* The record of who did what, in data_dir/audit.db. The daemon and the commands both add to it. Any thread may call. */
#pragma once

#include <stdint.h>

#include "core/base/diagnostics.h"

#define AUDIT_FILE "audit.db"

extern const struct database_layout AUDIT_LAYOUT;

enum {
    AUDIT_KEPT_ENTRIES = 1000000,
    AUDIT_UNSAVED_ENTRIES = 10000
};

struct audit_entry {
    int64_t id; /* -1 until it is saved */
    double time_s;
    const char *user;
    const char *via;     /* "login", "token", "demo", "command" or "phone" */
    const char *address; /* NULL for a command or a phone */
    const char *deed;
};

struct audit;

/* Does not touch the disk. NULL when memory is short. */
struct audit *audit_new(const char *data_dir);
void audit_free(struct audit *audit);

/* Keeps a copy in memory for audit_save. False where memory is short, or too many are unsaved. */
bool audit_add(struct audit *audit, const struct audit_entry *entry);
bool audit_save(struct audit *audit, struct diagnostics *diagnostics);
/* For the daemon. Checks the file the first time, and after an error that hints at damage, and repairs it. */
void audit_repair(struct audit *audit);

/* Visits up to `limit` entries with an id below `before_id`, newest first. With 0 for that it starts at the newest,
 * which are those that are not saved yet, and visits these even if the file cannot be read. */
bool audit_list(struct audit *audit, int64_t before_id, size_t limit,
                void (*visit)(void *context, const struct audit_entry *entry), void *context,
                struct diagnostics *diagnostics);

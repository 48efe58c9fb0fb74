/* Alarms, their outbox rows and their samples, into the database and out of it. */
#pragma once

#include "daemon/store/database.h"
#include "daemon/store/entry.h"

struct notifier_names {
    const char *items[STORE_MAX_NOTIFIERS];
    size_t count;
};

/* Writes all of the entries in one transaction, or none. */
bool rows_save(struct database *database, const struct entry *entries, size_t count,
               const struct notifier_names *notifiers, struct diagnostics *diagnostics);

/* The highest id that was ever stored, or 0. */
bool rows_last_id(struct database *database, int64_t *id, struct diagnostics *diagnostics);
/* Takes in the recent alarms, and the oldest that a notifier is owed or follows up. 0 where that is all of them. */
bool rows_first_id_to_load(struct database *database, const struct notifier_names *notifiers, int64_t *first_id,
                           struct diagnostics *diagnostics);
/* Visits the alarms from that id on, oldest first. The entry is borrowed. `keep` returns false when memory is short. */
bool rows_load(struct database *database, const struct notifier_names *notifiers, int64_t first_id,
               bool (*keep)(void *context, const struct entry *entry), void *context, struct diagnostics *diagnostics);

/* One alarm without its samples and debts, for the caller to free. Its id is 0 where there is no such alarm. */
bool rows_read(struct database *database, int64_t id, struct entry *entry, struct diagnostics *diagnostics);
/* As store_list_alarms() and store_read_samples(), except that `before_id` must be given. */
bool rows_list(struct database *database, const struct alarm_query *query, alarm_visitor *visit, void *context,
               struct diagnostics *diagnostics);
bool rows_read_samples(struct database *database, int64_t id, struct alarm_sample **samples, size_t *count,
                       struct diagnostics *diagnostics);

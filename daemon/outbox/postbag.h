/* The letters that each contact is owed, by its name. They live in memory, and a thread of the bag's own keeps them in
 * a file, so that they outlast a restart. Any thread may call, and none waits for the disk. */
#pragma once

#include "daemon/outbox/letter.h"

struct postbag;

/* With a `data_dir` of NULL nothing is kept on disk. NULL after an error. */
struct postbag *postbag_open(const char *data_dir, struct diagnostics *diagnostics);
/* Waits a moment for the last write. */
void postbag_close(struct postbag *bag);

/* Takes the letter over. */
void postbag_add(struct postbag *bag, const char *contact, struct letter letter);
/* Copies of the oldest. Fewer when memory is short. */
struct letters postbag_peek(struct postbag *bag, const char *contact, size_t most);
/* These are no longer owed. */
void postbag_settle(struct postbag *bag, const char *contact, const struct letters *sent);
size_t postbag_count(struct postbag *bag, const char *contact);

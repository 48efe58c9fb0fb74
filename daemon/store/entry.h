/* An alarm as the store holds it in memory, and as it hands it to the database. */
#pragma once

#include "daemon/store/deliveries.h"

/* A bit for each notifier, by its index. */
typedef uint64_t notifier_set;

struct entry {
    struct alarm_record record; /* owns its strings */
    notifier_set owed;
    notifier_set delivered;
    notifier_set refused;
    notifier_set passed; /* it was owed, and turned out not to be for them */
    notifier_set followed;
    struct follow_up *follow_ups; /* by notifier, for those in `followed`; NULL until there is one */
    size_t follow_up_count;
    struct alarm_sample *samples; /* NULL once they are on disk */
    size_t sample_count;
    /* Rises with each change, so that one made during a write is not taken for saved. */
    unsigned long revision;
    unsigned long saved_revision;
    /* Nobody is told of a new alarm while it is on its way to the disk, so that a crash takes back nothing. */
    bool is_held_back;
    double added_s; /* on the monotonic clock */
    unsigned long announcement_count;
};

/* A deep copy. False when memory is short, and there is then nothing to free. */
bool entry_copy(struct entry *copy, const struct entry *entry);
/* `record` may borrow the entry's own strings. False when memory is short, and the entry is then as it was. */
bool entry_replace_record(struct entry *entry, const struct alarm_record *record);
/* False when memory is short. */
bool entry_follow_up(struct entry *entry, size_t notifier, size_t notifier_count, const struct follow_up *follow_up);
void entry_free(struct entry *entry);

/* NULL when memory is short. */
struct alarm_sample *alarm_samples_copy(const struct alarm_sample *samples, size_t count);

#include "daemon/store/entry.h"

#include <stdlib.h>
#include <string.h>

struct alarm_sample *alarm_samples_copy(const struct alarm_sample *samples, size_t count)
{
    struct alarm_sample *copy = calloc(count + 1, sizeof *copy);
    if (copy && count > 0)
        memcpy(copy, samples, count * sizeof *copy);
    return copy;
}

enum {
    STRING_COUNT = 10
};

struct strings {
    const char **items[STRING_COUNT];
};

static struct strings strings_of(struct alarm_record *record)
{
    return (struct strings){{&record->alarm.machine, &record->alarm.message, &record->program, &record->job_id,
                             &record->job_revision, &record->job_file, &record->control_alarm, &record->acknowledged_by,
                             &record->note, &record->actions}};
}

static void free_record(struct alarm_record *record)
{
    struct strings strings = strings_of(record);
    for (size_t i = 0; i < STRING_COUNT; i++)
        free((char *)*strings.items[i]);
}

/* After a failure there is nothing to free. */
static bool copy_record(struct alarm_record *copy, const struct alarm_record *record)
{
    *copy = *record;
    copy->alarm.machine = record->alarm.machine ? record->alarm.machine : "";
    copy->alarm.message = record->alarm.message ? record->alarm.message : "";
    struct strings strings = strings_of(copy);
    bool ok = true;
    for (size_t i = 0; i < STRING_COUNT; i++) {
        const char *borrowed = *strings.items[i];
        *strings.items[i] = borrowed ? strdup(borrowed) : NULL;
        ok = ok && (*strings.items[i] || !borrowed);
    }
    if (!ok)
        free_record(copy);
    return ok;
}

bool entry_copy(struct entry *copy, const struct entry *entry)
{
    *copy = *entry;
    copy->samples = entry->samples ? alarm_samples_copy(entry->samples, entry->sample_count) : NULL;
    copy->follow_ups = entry->follow_ups ? calloc(entry->follow_up_count, sizeof *copy->follow_ups) : NULL;
    if (copy->follow_ups)
        memcpy(copy->follow_ups, entry->follow_ups, entry->follow_up_count * sizeof *copy->follow_ups);
    if ((copy->samples || !entry->samples) && (copy->follow_ups || !entry->follow_ups) &&
        copy_record(&copy->record, &entry->record))
        return true;
    free(copy->samples);
    free(copy->follow_ups);
    *copy = (struct entry){0};
    return false;
}

bool entry_replace_record(struct entry *entry, const struct alarm_record *record)
{
    struct alarm_record copy;
    if (!copy_record(&copy, record))
        return false;
    free_record(&entry->record);
    entry->record = copy;
    return true;
}

bool entry_follow_up(struct entry *entry, size_t notifier, size_t notifier_count, const struct follow_up *follow_up)
{
    if (entry->follow_up_count < notifier_count) {
        struct follow_up *grown = realloc(entry->follow_ups, notifier_count * sizeof *grown);
        if (!grown)
            return false;
        memset(grown + entry->follow_up_count, 0, (notifier_count - entry->follow_up_count) * sizeof *grown);
        entry->follow_ups = grown;
        entry->follow_up_count = notifier_count;
    }
    entry->follow_ups[notifier] = *follow_up;
    entry->followed |= (notifier_set)1 << notifier;
    return true;
}

void entry_free(struct entry *entry)
{
    free_record(&entry->record);
    free(entry->samples);
    free(entry->follow_ups);
    *entry = (struct entry){0};
}

/* Finds the queued job of a running program. Where there is any doubt which program the control means, there is no
 * plan: the wrong one would stop a good cut. */
#include <stdlib.h>
#include <string.h>

#include "daemon/library/queue_state.h"

enum claim {
    CLAIM_NONE,
    CLAIM_BY_NAME_OR_NUMBER,
    CLAIM_BY_FILE /* the control gives the file's whole name, with its ending */
};

struct claimant {
    enum claim claim;
    const struct queued_job *item;
    struct job_entry *entry;
    size_t program;
};

unsigned long queue_revision(const struct library *library)
{
    return library->queue->revision + library->upload_folder->revision;
}

bool queue_may_take(struct library *library, const struct machine_config *machine, const struct job_entry *entry)
{
    return entry->folder->uploads ? job_defaults_equal(&entry->defaults, &machine->job_defaults)
                                  : entry->folder == library_folder(library, machine);
}

struct job_entry *queued_job_entry(struct library *library, const struct queued_job *item)
{
    struct job_entry *entry = folder_find_entry(library->upload_folder, item->id);
    struct job_folder *folder = entry ? NULL : library_folder(library, item->machine);
    if (folder)
        return folder_find_entry(folder, item->id);
    if (entry && queue_may_take(library, item->machine, entry))
        return entry;
    entry_release(entry);
    return NULL;
}

bool queued_job_prevails(const struct queued_job *item, const struct entry_program *own,
                         const struct entry_program *rival)
{
    for (size_t i = 0; i < item->displaced_count; i++)
        if (item->displaced[i] == rival->hash)
            return true;
    return own->hash == rival->hash;
}

static enum claim claim_of(const struct program_name *reported, const struct entry_program *program)
{
    enum name_match match = program_name_compare(reported, &program->name, &program->identity);
    if (match == NAME_IS_FILE && reported->stem_length < reported->length)
        return CLAIM_BY_FILE;
    return match == NAME_DIFFERS ? CLAIM_NONE : CLAIM_BY_NAME_OR_NUMBER;
}

static void set_claimant(struct claimant *place, struct claimant claimant)
{
    entry_release(place->entry);
    *place = claimant;
    if (place->entry)
        entry_retain(place->entry);
}

static void weigh_queued(struct library *library, const struct queued_job *item, const struct program_name *reported,
                         struct claimant *best, struct claimant *rival)
{
    struct job_entry *entry = queued_job_entry(library, item);
    for (size_t i = 0; entry && i < entry->main_count; i++) {
        struct claimant claimant = {claim_of(reported, &entry->programs[i]), item, entry, i};
        if (claimant.claim > best->claim) {
            set_claimant(best, claimant);
            set_claimant(rival, (struct claimant){0});
        } else if (best->entry && claimant.claim == best->claim &&
                   strcmp(entry->programs[i].path, best->entry->programs[best->program].path) != 0) {
            set_claimant(rival, claimant);
        }
    }
    entry_release(entry);
}

/* Leaves the folder's strongest claim against `best` in `rival`. False until the folder has been looked at. */
static bool weigh_folder(struct job_folder *folder, const struct program_name *reported, const struct claimant *best,
                         struct claimant *rival)
{
    const struct entry_program *own = &best->entry->programs[best->program];
    struct claimant found = {0};
    pthread_mutex_lock(&folder->lock);
    for (size_t i = 0; i < folder->entry_count; i++) {
        struct job_entry *entry = folder->entries[i];
        for (size_t k = 0; entry != best->entry && k < entry->main_count; k++) {
            enum claim claim = claim_of(reported, &entry->programs[k]);
            if (claim > found.claim &&
                (claim > best->claim ||
                 (claim == best->claim && !queued_job_prevails(best->item, own, &entry->programs[k]))))
                found = (struct claimant){claim, NULL, entry, k};
        }
    }
    if (found.entry)
        entry_retain(found.entry);
    bool is_known = folder->is_scanned || folder->error;
    pthread_mutex_unlock(&folder->lock);
    *rival = found;
    return is_known;
}

static struct job_match decide(struct job_folder *folder, const char *program, const struct program_name *reported,
                               const struct claimant *best, struct claimant *rival)
{
    if (rival->entry)
        return (struct job_match){.state = JOB_AMBIGUOUS,
                                  .message =
                                      text_format("%s could be %s or %s, which are both queued; take one off the queue",
                                                  program, best->entry->programs[best->program].name.start,
                                                  rival->entry->programs[rival->program].name.start)};
    if (folder && !weigh_folder(folder, reported, best, rival))
        return (struct job_match){.state = JOB_QUEUED};
    if (rival->claim > best->claim)
        return (struct job_match){.state = JOB_NONE};
    if (rival->entry)
        return (struct job_match){.state = JOB_AMBIGUOUS,
                                  .message = text_format("%s could be the queued %s or the watched folder's newer %s; "
                                                         "take the job off the queue, or queue it again",
                                                         program, best->entry->name, rival->entry->name)};
    return entry_hold(best->entry, best->program);
}

static bool is_scanned(struct job_folder *folder)
{
    pthread_mutex_lock(&folder->lock);
    bool scanned = folder->is_scanned;
    pthread_mutex_unlock(&folder->lock);
    return scanned;
}

struct job_match queue_match(struct library *library, const struct machine_config *machine, const char *program)
{
    if (!program)
        return (struct job_match){.state = JOB_NONE};
    struct queue *queue = library->queue;
    struct program_name reported = program_name_parse(program);
    struct claimant best = {0};
    struct claimant rival = {0};
    struct job_match match = {.state = JOB_NONE};
    bool uploads_are_known = is_scanned(library->upload_folder);
    pthread_mutex_lock(&queue->lock);
    for (size_t i = 0; i < queue->count; i++) {
        if (!queued_job_is_for(&queue->items[i], machine))
            continue;
        if (uploads_are_known)
            weigh_queued(library, &queue->items[i], &reported, &best, &rival);
        else
            match.state = JOB_QUEUED;
    }
    if (best.entry)
        match = decide(library_folder(library, machine), program, &reported, &best, &rival);
    pthread_mutex_unlock(&queue->lock);
    entry_release(best.entry);
    entry_release(rival.entry);
    return match;
}

struct job_match queue_hold_latest(struct library *library, const struct machine_config *machine)
{
    struct queue *queue = library->queue;
    struct job_entry *entry = NULL;
    pthread_mutex_lock(&queue->lock);
    for (size_t i = queue->count; !entry && i > 0; i--)
        if (queued_job_is_for(&queue->items[i - 1], machine))
            entry = queued_job_entry(library, &queue->items[i - 1]);
    pthread_mutex_unlock(&queue->lock);
    struct job_match match = entry ? entry_hold(entry, 0) : (struct job_match){0};
    entry_release(entry);
    return match;
}

/* Finds the job of a running program. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/job/job.h"
#include "daemon/library/folder.h"

struct candidate {
    struct job_entry *entry;
    size_t program;
    int rank; /* the lowest wins */
};

struct search {
    struct candidate best;
    struct candidate rival; /* as good as the best, and not a mere copy of it */
};

/* The closer name wins, then a job file over a bare program, then the top of the folder over a subfolder. */
static int rank_of(const struct job_entry *entry, enum name_match match)
{
    int depth = 0;
    for (const char *at = entry->name; *at; at++)
        depth += *at == '/';
    return ((int)match * 2 + !job_is_job_file(entry->path)) * (LISTING_MAX_DEPTH + 1) + depth;
}

static bool is_same_cut(const struct candidate *one, const struct candidate *other)
{
    if (one->entry == other->entry)
        return strcmp(one->entry->programs[one->program].path, one->entry->programs[other->program].path) == 0;
    return one->program == other->program && strcmp(one->entry->fingerprint, other->entry->fingerprint) == 0;
}

static void consider(struct search *search, struct candidate candidate)
{
    if (!search->best.entry || candidate.rank < search->best.rank)
        *search = (struct search){.best = candidate};
    else if (candidate.rank == search->best.rank && !is_same_cut(&search->best, &candidate))
        search->rival = candidate;
}

static struct search search_by_name(const struct job_folder *folder, const char *program)
{
    struct program_name reported = program_name_parse(program);
    struct search search = {0};
    for (size_t i = 0; i < folder->entry_count; i++) {
        struct job_entry *entry = folder->entries[i];
        for (size_t k = 0; k < entry->main_count; k++) {
            const struct entry_program *each = &entry->programs[k];
            enum name_match match = program_name_compare(&reported, &each->name, &each->identity);
            if (match != NAME_DIFFERS)
                consider(&search, (struct candidate){entry, k, rank_of(entry, match)});
        }
    }
    return search;
}

static struct search search_only_program(const struct job_folder *folder)
{
    bool is_alone = folder->entry_count == 1 && folder->entries[0]->main_count == 1;
    return (struct search){.best.entry = is_alone ? folder->entries[0] : NULL};
}

static char *explain_absence(const struct job_folder *folder, const char *program)
{
    if (folder->error)
        return strdup(folder->error);
    if (!program)
        return strdup("the control does not say which program it runs");
    /* A job file that is too broken to name its programs may be the one that was meant. */
    for (size_t i = 0; i < folder->entry_count; i++)
        if (folder->entries[i]->main_count == 0)
            return text_format("no program in %s is called %s, and a job there cannot be read: %s", folder->path,
                               program, folder->entries[i]->fingerprint);
    return text_format("no program in %s is called %s", folder->path, program);
}

static char *explain_rivalry(const struct search *search, const char *program)
{
    const struct candidate *one = &search->best;
    const struct candidate *other = &search->rival;
    bool in_one_job = one->entry == other->entry;
    return text_format("%s could be %s or %s; remove or rename one", program,
                       in_one_job ? one->entry->programs[one->program].path : one->entry->name,
                       in_one_job ? other->entry->programs[other->program].path : other->entry->name);
}

struct job_entry *folder_find_entry(struct job_folder *folder, const char *id)
{
    struct job_entry *entry = NULL;
    pthread_mutex_lock(&folder->lock);
    for (size_t i = 0; !entry && i < folder->entry_count; i++)
        if (strcmp(folder->entries[i]->id, id) == 0)
            entry = entry_retain(folder->entries[i]);
    pthread_mutex_unlock(&folder->lock);
    return entry;
}

struct job_match entry_hold(struct job_entry *entry, size_t program)
{
    pthread_mutex_lock(&entry->folder->lock);
    struct job_match match = entry_take(entry, program);
    pthread_mutex_unlock(&entry->folder->lock);
    return match;
}

struct job_match entry_take(struct job_entry *entry, size_t program)
{
    entry_retain(entry);
    entry->match_count++;
    struct job_match match = {.state = entry->state,
                              .name = entry->name,
                              .id = entry->id,
                              .path = entry->path,
                              .defaults = &entry->defaults,
                              .revision = entry->fingerprint,
                              .entry = entry};
    if (entry->state == JOB_FAILED) {
        match.message = diag_describe_first_error(&entry->messages);
    } else if (entry->route) {
        match.route = entry->route;
        match.plan = entry->plan;
        match.program = program;
        match.settings = &entry->settings;
    } else {
        match.state = entry->state == JOB_SIMULATING ? JOB_SIMULATING : JOB_QUEUED;
        pthread_cond_signal(&entry->folder->wake_planner);
    }
    return match;
}

struct job_match job_folder_match(struct job_folder *folder, const char *program)
{
    pthread_mutex_lock(&folder->lock);
    struct search search = program ? search_by_name(folder, program) : search_only_program(folder);
    struct job_match match;
    if (!folder->is_scanned && !folder->error)
        match = (struct job_match){.state = JOB_QUEUED};
    else if (!search.best.entry)
        match = (struct job_match){.state = JOB_NONE, .message = explain_absence(folder, program)};
    else if (search.rival.entry)
        match = (struct job_match){.state = JOB_AMBIGUOUS, .message = explain_rivalry(&search, program)};
    else
        match = entry_take(search.best.entry, search.best.program);
    pthread_mutex_unlock(&folder->lock);
    return match;
}

unsigned long job_folder_revision(const struct job_folder *folder)
{
    return folder->revision;
}

double job_match_progress(const struct job_match *match)
{
    return match->entry ? match->entry->progress : NAN;
}

const char *job_match_file(const struct job_match *match, size_t file)
{
    return match->entry && file < match->entry->program_count ? match->entry->programs[file].path : NULL;
}

bool job_match_is_outdated(const struct job_match *match)
{
    return match->entry && match->entry->is_withdrawn;
}

bool job_match_has_subprogram(const struct job_match *match, const char *program)
{
    const struct job_entry *entry = match->entry;
    struct program_name reported = program_name_parse(program);
    for (size_t i = entry ? entry->main_count : 0; entry && i < entry->program_count; i++)
        if (program_name_compare(&reported, &entry->programs[i].name, &entry->programs[i].identity) != NAME_DIFFERS)
            return true;
    return false;
}

void job_match_release(struct job_match *match)
{
    if (match->entry) {
        struct job_folder *folder = match->entry->folder;
        pthread_mutex_lock(&folder->lock);
        match->entry->match_count--;
        pthread_cond_signal(&folder->wake_planner);
        pthread_mutex_unlock(&folder->lock);
        entry_release(match->entry);
    }
    free(match->message);
    *match = (struct job_match){0};
}

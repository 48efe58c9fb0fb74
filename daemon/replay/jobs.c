#include "daemon/replay/jobs.h"

#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "core/base/array.h"
#include "core/sim/plan_format.h"
#include "core/sim/simulate.h"
#include "daemon/files/file.h"
#include "daemon/files/scratch.h"
#include "daemon/job/job.h"
#include "daemon/library/listing.h"
#include "daemon/library/program_name.h"

struct job_file {
    const char *path;
    bool is_named; /* on the command line, and not merely in a folder */
    bool is_used;
};

/* A file as it was read with one set of the machine's settings. */
struct read_job {
    SLIST_ENTRY(read_job) next;
    struct job_file *file;
    struct job_defaults defaults;
    struct job *job; /* NULL after an error */
    struct diagnostics messages;
    char revision[PLAN_KEY_SIZE];
    struct plan *plan;
    struct route *route;
};

struct replay_jobs {
    struct job_file *files;
    size_t file_count;
    size_t file_capacity;
    struct listing *listings; /* beside the inputs */
    size_t input_count;
    struct job_defaults defaults;
    char *scratch_folder;
    char *own_table_path;
    SLIST_HEAD(, read_job) read;
    struct text warned; /* the revisions that have been looked for, each with its settings */
};

static bool add_file(struct replay_jobs *jobs, const char *path, bool is_named, struct diagnostics *diagnostics)
{
    if (!ARRAY_RESERVE(jobs->files, jobs->file_capacity, jobs->file_count + 1))
        return diag_out_of_memory(diagnostics);
    jobs->files[jobs->file_count++] = (struct job_file){.path = path, .is_named = is_named};
    return true;
}

static bool add_input(struct replay_jobs *jobs, const char *path, struct listing *listing,
                      struct diagnostics *diagnostics)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISDIR(status.st_mode))
        return add_file(jobs, path, true, diagnostics);
    bool ok = listing_read(path, listing, diagnostics);
    /* A job file goes before the bare programs that it names. */
    for (int is_bare = 0; is_bare < 2; is_bare++)
        for (size_t i = 0; ok && i < listing->count; i++)
            if (job_is_job_file(listing->files[i].path) != is_bare)
                ok = add_file(jobs, listing->files[i].path, false, diagnostics);
    return ok && (listing->count > 0 || diag_error(diagnostics, path, 0, "there is no job or program in this folder"));
}

struct replay_jobs *replay_jobs_open(const char *const *inputs, size_t input_count, const char *table_path,
                                     struct diagnostics *diagnostics)
{
    struct replay_jobs *jobs = calloc(1, sizeof *jobs);
    if (jobs)
        *jobs = (struct replay_jobs){.listings = calloc(input_count + 1, sizeof *jobs->listings),
                                     .defaults = job_defaults_with_table(table_path)};
    bool ok = jobs && jobs->listings;
    if (!ok)
        diag_out_of_memory(diagnostics);
    for (; ok && jobs->input_count < input_count; jobs->input_count++)
        ok = add_input(jobs, inputs[jobs->input_count], &jobs->listings[jobs->input_count], diagnostics);
    if (ok)
        return jobs;
    replay_jobs_free(jobs, diagnostics);
    return NULL;
}

void replay_jobs_free(struct replay_jobs *jobs, struct diagnostics *diagnostics)
{
    if (!jobs)
        return;
    for (struct read_job *read = SLIST_FIRST(&jobs->read), *next; read; read = next) {
        next = SLIST_NEXT(read, next);
        route_free(read->route);
        plan_free(read->plan);
        job_free(read->job);
        diag_free(&read->messages);
        free(read);
    }
    for (size_t i = 0; i < jobs->input_count; i++)
        listing_free(&jobs->listings[i]);
    scratch_folder_free(jobs->scratch_folder, diagnostics);
    free(jobs->own_table_path);
    text_free(&jobs->warned);
    free(jobs->listings);
    free(jobs->files);
    free(jobs);
}

bool replay_jobs_set_tool_table(struct replay_jobs *jobs, const char *name, const struct text *bytes,
                                struct diagnostics *diagnostics)
{
    if (jobs->defaults.tool_table || jobs->file_count == 0)
        return true;
    jobs->scratch_folder = scratch_folder_new(diagnostics);
    if (!jobs->scratch_folder)
        return false;
    jobs->own_table_path = text_format("%s/recorded-%s", jobs->scratch_folder, file_base_name(name));
    jobs->defaults.tool_table = jobs->own_table_path;
    return jobs->own_table_path ? file_replace(jobs->own_table_path, bytes->bytes, bytes->size, diagnostics)
                                : diag_out_of_memory(diagnostics);
}

/* NULL only when memory is short. What there is to say about the job is kept until it is used. */
static struct read_job *read_file(struct replay_jobs *jobs, struct job_file *file, const struct job_defaults *defaults,
                                  struct diagnostics *diagnostics)
{
    struct read_job *read = SLIST_FIRST(&jobs->read);
    while (read && !(read->file == file && job_defaults_equal(&read->defaults, defaults)))
        read = SLIST_NEXT(read, next);
    if (read)
        return read;
    read = calloc(1, sizeof *read);
    if (!read) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    read->file = file;
    read->defaults = *defaults;
    read->job = job_load_with(file->path, &read->defaults, &read->messages);
    if (read->job)
        plan_key(&read->job->setup, read->revision);
    SLIST_INSERT_HEAD(&jobs->read, read, next);
    return read;
}

static bool pass_on_messages(struct read_job *read, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < read->messages.count; i++) {
        const struct diagnostic *item = &read->messages.items[i];
        if (item->is_error)
            diag_error(diagnostics, item->file, item->line, "%s", item->message);
        else
            diag_warning(diagnostics, item->file, item->line, "%s", item->message);
    }
    diagnostics->dropped_count += read->messages.dropped_count;
    diag_free(&read->messages);
    read->messages = (struct diagnostics){0};
    read->file->is_used = true;
    return read->job || (diagnostics->error_count == 0 && diag_out_of_memory(diagnostics));
}

static bool follow(struct read_job *read, size_t program, struct followed_plan *plan, struct diagnostics *diagnostics)
{
    if (!pass_on_messages(read, diagnostics))
        return false;
    if (!read->plan)
        read->plan = simulate_plan(&read->job->setup, NULL, diagnostics);
    if (read->plan && !read->route && !(read->route = route_new(read->plan)))
        diag_out_of_memory(diagnostics);
    *plan = (struct followed_plan){read->route, program, &read->job->watch};
    return read->route != NULL;
}

/* The index of the job's main program that a control would call so, or -1. */
static long program_called(const struct job *job, const char *program)
{
    struct program_name reported = program_name_parse(program ? program : "");
    for (size_t i = 0; job && program && i < job->setup.program_count; i++) {
        struct program_name name = program_name_parse(file_base_name(job->files[i].name));
        struct nc_identity identity = {.number = -1};
        bool is_it =
            nc_identify(&job->files[i], &identity) && program_name_compare(&reported, &name, &identity) != NAME_DIFFERS;
        free(identity.name);
        if (is_it)
            return (long)i;
    }
    return -1;
}

/* From the likeliest to the least, so that a large folder is mostly left unread. */
enum likeness {
    SAME_NAME_AND_REVISION,
    SAME_REVISION,
    SAME_NAME,
    SAME_PROGRAM,
    LIKENESS_COUNT
};

static bool is_alike(const struct read_job *read, const struct noted_plan *noted, enum likeness likeness)
{
    if (likeness == SAME_PROGRAM)
        return program_called(read->job, noted->program_file) >= 0;
    return likeness == SAME_NAME || (read->job && strcmp(read->revision, noted->revision) == 0);
}

static void warn_of_difference(struct replay_jobs *jobs, const struct read_job *read, const struct noted_plan *noted,
                               const char *recording, struct diagnostics *diagnostics)
{
    char *mark = text_format("[%s %s]", noted->revision, noted->settings_hash ? noted->settings_hash : "");
    char *hash = read ? notes_hash_settings(&read->job->watch) : NULL;
    if (mark && !(jobs->warned.bytes && strstr(jobs->warned.bytes, mark))) {
        text_appendf(&jobs->warned, "%s", mark);
        if (!read)
            diag_warning(diagnostics, recording, 0,
                         "the daemon followed %s in or just before this period, so its alarms may differ; give that "
                         "job, or its folder, with %s--job",
                         noted->job, jobs->file_count > 0 ? "another " : "");
        else if (strcmp(read->revision, noted->revision) != 0)
            diag_warning(diagnostics, read->file->path, 0,
                         "the job or cutwatch has changed since the daemon simulated it, so the alarms may differ");
        else if (!text_equal(hash, noted->settings_hash))
            diag_warning(diagnostics, read->file->path, 0,
                         "its limits are not those that the daemon had, so the alarms may differ");
    }
    free(hash);
    free(mark);
}

bool replay_jobs_find(struct replay_jobs *jobs, const struct noted_plan *noted, const char *recording,
                      struct followed_plan *plan, struct diagnostics *diagnostics)
{
    *plan = (struct followed_plan){0};
    if (!noted->job)
        return true;
    struct job_defaults defaults = jobs->defaults;
    defaults.nc = noted->nc;
    for (enum likeness likeness = 0; likeness < LIKENESS_COUNT; likeness++) {
        for (struct job_file *file = jobs->files; file && file < jobs->files + jobs->file_count; file++) {
            bool needs_name = likeness == SAME_NAME_AND_REVISION || likeness == SAME_NAME;
            if (needs_name && strcmp(file_base_name(file->path), file_base_name(noted->job)) != 0)
                continue;
            struct read_job *read = read_file(jobs, file, &defaults, diagnostics);
            if (read && !is_alike(read, noted, likeness))
                continue;
            long named = read && likeness >= SAME_NAME ? program_called(read->job, noted->program_file) : -1;
            if (!read || !follow(read, named >= 0 ? (size_t)named : noted->program, plan, diagnostics))
                return false;
            warn_of_difference(jobs, read, noted, recording, diagnostics);
            return true;
        }
    }
    warn_of_difference(jobs, NULL, noted, recording, diagnostics);
    return true;
}

bool replay_jobs_guess(struct replay_jobs *jobs, const char *program, struct followed_plan *plan,
                       struct diagnostics *diagnostics)
{
    *plan = (struct followed_plan){0};
    for (size_t i = 0; i < jobs->file_count && (program || jobs->file_count == 1); i++) {
        struct read_job *read = read_file(jobs, &jobs->files[i], &jobs->defaults, diagnostics);
        long index = !read || jobs->file_count == 1 ? 0 : program_called(read->job, program);
        if (index >= 0)
            return read && follow(read, (size_t)index, plan, diagnostics);
    }
    return true;
}

bool replay_jobs_check_rest(struct replay_jobs *jobs, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < jobs->file_count; i++) {
        if (!jobs->files[i].is_named || jobs->files[i].is_used)
            continue;
        struct read_job *read = read_file(jobs, &jobs->files[i], &jobs->defaults, diagnostics);
        if (!read || (!read->job && !pass_on_messages(read, diagnostics)))
            return false;
    }
    return true;
}

bool replay_jobs_read_file(const struct replay_jobs *jobs, const char *path)
{
    struct stat status;
    bool is_input = false;
    for (size_t i = 0; i < jobs->file_count && !is_input && stat(path, &status) == 0; i++) {
        const struct job_file *file = &jobs->files[i];
        struct diagnostics ignored = {0};
        struct job *job = file->is_named ? job_load_with(file->path, &jobs->defaults, &ignored) : NULL;
        is_input = file_is_same(path, file->path);
        for (size_t k = 0; job && k < job->input_count; k++)
            is_input |= file_is_same(path, job->input_paths[k]);
        job_free(job);
        diag_free(&ignored);
    }
    return is_input;
}

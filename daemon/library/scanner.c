/* Keeps a folder's list of jobs in step with its files. It polls, because the folder is usually a network share, where
 * the kernel hears of no change. A file is taken once two looks in a row find it the same, so a copy that is under way
 * is left alone. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/job/job.h"
#include "daemon/library/examination.h"
#include "daemon/library/folder.h"
#include "daemon/library/upload_list.h"
#include "daemon/log.h"

static const double SCAN_INTERVAL_S = 0.5;
/* A large folder is looked at less often, so that scanning takes no more than this share of the time. */
static const double SCAN_DUTY = 0.02;
/* So is each of many folders, while nothing in it is changing. */
static const double INTERVAL_PER_FOLDER_S = 0.05;
static const double LONGEST_INTERVAL_S = 5;

struct scan {
    struct job_folder *folder;
    const struct listing *previous;
    struct listing now;
    struct job_entry **entries; /* for each listed file, its job or NULL */
    struct job_entry **jobs;    /* those of job files */
    size_t job_count;
    bool retry; /* the last scan found news, which may be the file that a job was missing */
    bool found_news;
    bool awaits_news; /* a file has changed, and is taken at the next look */
};

static int compare_with_entry(const void *path, const void *entry)
{
    return strcmp(path, (*(struct job_entry *const *)entry)->path);
}

static struct job_entry *find_entry(const struct job_folder *folder, const char *path)
{
    if (folder->entry_count == 0)
        return NULL;
    struct job_entry **found =
        bsearch(path, folder->entries, folder->entry_count, sizeof(struct job_entry *), compare_with_entry);
    return found ? *found : NULL;
}

static bool has_messages(struct job_entry *entry)
{
    pthread_mutex_lock(&entry->folder->lock);
    bool any = entry->messages.count > 0;
    pthread_mutex_unlock(&entry->folder->lock);
    return any;
}

static struct job_entry *take_new(struct scan *scan, struct job_entry *entry)
{
    scan->found_news = true;
    if (entry && entry->state == JOB_FAILED)
        log_warning("jobs", "%s cannot be used: %s", entry->name, entry->fingerprint);
    return entry;
}

static struct job_entry *look_at_new_file(struct scan *scan, const struct listed_file *file)
{
    const struct listed_file *before = listing_find(scan->previous, file->path);
    bool is_settled = !scan->folder->is_scanned || scan->folder->uploads || (before && before->stamp == file->stamp);
    scan->awaits_news |= !is_settled;
    return is_settled ? take_new(scan, entry_new(scan->folder, file, NULL)) : NULL;
}

static void ask_for_second_look(struct job_entry *entry)
{
    pthread_mutex_lock(&entry->folder->lock);
    entry->needs_second_look = true;
    pthread_cond_signal(&entry->folder->wake_planner);
    pthread_mutex_unlock(&entry->folder->lock);
}

/* For a job whose known files are as they were. NULL where there is no news of it. */
static struct job_entry *look_again(struct scan *scan, struct job_entry *known, const struct listed_file *file)
{
    struct examination *examination = atomic_exchange(&known->examination, NULL);
    if (!examination && (known->is_provisional || !scan->retry || !has_messages(known)))
        return NULL;
    struct job_entry *fresh = entry_new(scan->folder, file, examination);
    if (fresh && fresh->is_provisional)
        ask_for_second_look(known);
    else if (fresh && strcmp(fresh->fingerprint, known->fingerprint) != 0)
        return fresh;
    else if (!fresh && known->is_provisional)
        known->is_outdated = true;
    entry_release(fresh);
    return NULL;
}

static struct job_entry *look_at_known_job(struct scan *scan, struct job_entry *known, const struct listed_file *file)
{
    uint64_t stamp = entry_stamp(known);
    bool is_new_edition = scan->folder->uploads && file->stamp != known->edition;
    bool is_settled = stamp == known->seen_stamp || is_new_edition;
    bool has_changed = stamp != known->loaded_stamp || known->is_outdated || is_new_edition;
    known->seen_stamp = stamp;
    scan->awaits_news |= !is_settled;
    if (!is_settled)
        return entry_retain(known);
    struct job_entry *fresh = has_changed ? entry_new(scan->folder, file, NULL) : look_again(scan, known, file);
    return fresh ? take_new(scan, fresh) : entry_retain(known);
}

static struct job_entry *look_at(struct scan *scan, const struct listed_file *file)
{
    struct job_entry *known = find_entry(scan->folder, file->path);
    return known ? look_at_known_job(scan, known, file) : look_at_new_file(scan, file);
}

static bool belongs_to_a_job_file(const struct scan *scan, const char *path)
{
    char *real_path = scan->job_count > 0 ? realpath(path, NULL) : NULL;
    bool belongs = false;
    for (size_t i = 0; real_path && !belongs && i < scan->job_count; i++) {
        const struct job_entry *job = scan->jobs[i];
        for (size_t k = 0; job && !belongs && k < job->input_count; k++)
            belongs = job->inputs[k].real_path && strcmp(job->inputs[k].real_path, real_path) == 0;
    }
    free(real_path);
    return belongs;
}

/* Job files come first, because the programs that they name are no jobs of their own. */
static void look_at_files(struct scan *scan)
{
    for (size_t i = 0; i < scan->now.count && !scan->folder->closing; i++) {
        if (!job_is_job_file(scan->now.files[i].path))
            continue;
        struct job_entry *job = scan->entries[i] = look_at(scan, &scan->now.files[i]);
        if (job)
            scan->jobs[scan->job_count++] = job;
    }
    for (size_t i = 0; i < scan->now.count && !scan->folder->closing; i++) {
        const struct listed_file *file = &scan->now.files[i];
        if (!job_is_job_file(file->path) && !belongs_to_a_job_file(scan, file->path))
            scan->entries[i] = look_at(scan, file);
    }
}

/* Takes the scanner's reference over. */
static void withdraw(struct job_folder *folder, struct job_entry *entry)
{
    entry->is_withdrawn = true;
    planning_forget(entry);
    entry->next_withdrawn = folder->withdrawn;
    folder->withdrawn = entry;
}

static void release_withdrawn(struct job_folder *folder)
{
    for (struct job_entry **link = &folder->withdrawn; *link;) {
        struct job_entry *entry = *link;
        if (entry->references == 1 || folder->closing) {
            *link = entry->next_withdrawn;
            entry_release(entry);
        } else {
            link = &entry->next_withdrawn;
        }
    }
}

/* Takes the scan's entries over. */
static void publish(struct scan *scan)
{
    struct job_folder *folder = scan->folder;
    size_t count = 0;
    for (size_t i = 0; i < scan->now.count; i++)
        if (scan->entries[i])
            scan->entries[count++] = scan->entries[i];
    struct job_entry **old = folder->entries;
    size_t old_count = folder->entry_count;

    pthread_mutex_lock(&folder->lock);
    bool has_changed = scan->found_news || count != old_count || !folder->is_scanned;
    folder->entries = scan->entries;
    folder->entry_count = count;
    folder->is_scanned = true;
    folder->revision += has_changed;
    pthread_mutex_unlock(&folder->lock);
    if (has_changed)
        pthread_cond_signal(&folder->wake_planner);

    scan->entries = NULL;
    for (size_t i = 0; i < old_count; i++) {
        if (find_entry(folder, old[i]->path) == old[i])
            entry_release(old[i]);
        else
            withdraw(folder, old[i]);
    }
    free(old);
}

/* While the folder cannot be read, the jobs that are known stay: a share that drops out must not end the watch. */
static void set_error(struct job_folder *folder, const struct diagnostics *diagnostics)
{
    char *error = diagnostics->error_count > 0 ? diag_describe_first_error(diagnostics) : NULL;
    char *old = folder->error;
    if (!error == !old) {
        free(error);
        return;
    }
    pthread_mutex_lock(&folder->lock);
    folder->error = error;
    folder->revision++;
    pthread_mutex_unlock(&folder->lock);
    free(old);
    if (error)
        log_error("jobs", "%s", error);
    else
        log_info("jobs", "%s can be read again", folder->path);
}

static bool prepare(struct scan *scan, struct diagnostics *diagnostics)
{
    const struct job_folder *folder = scan->folder;
    if (!(folder->uploads ? upload_list_read(folder->uploads, &scan->now) || diag_out_of_memory(diagnostics)
                          : listing_read(folder->path, &scan->now, diagnostics)))
        return false;
    scan->entries = calloc(scan->now.count + 1, sizeof(struct job_entry *));
    scan->jobs = calloc(scan->now.count + 1, sizeof(struct job_entry *));
    return (scan->entries && scan->jobs) || diag_out_of_memory(diagnostics);
}

/* True where it found a job that is new or has changed. */
static bool scan_once(struct job_folder *folder, struct listing *listing, bool retry, bool *awaits_news)
{
    struct scan scan = {.folder = folder, .previous = listing, .retry = retry};
    struct diagnostics diagnostics = {0};
    bool is_first = !folder->is_scanned;
    if (prepare(&scan, &diagnostics)) {
        look_at_files(&scan);
        publish(&scan);
    }
    set_error(folder, &diagnostics);
    diag_free(&diagnostics);
    free(scan.entries);
    free(scan.jobs);
    listing_free(listing);
    *listing = scan.now;
    *awaits_news = scan.awaits_news;
    return scan.found_news && !is_first && !folder->uploads; /* uploads lend each other no files */
}

void folder_scan_now(struct job_folder *folder)
{
    pthread_mutex_lock(&folder->lock);
    folder->is_scan_due = true;
    pthread_cond_signal(&folder->wake_scanner);
    pthread_mutex_unlock(&folder->lock);
}

void *scanner_run(void *argument)
{
    struct job_folder *folder = argument;
    struct listing listing = {0};
    bool found_news = false;
    folder->planning->scanner_count++;
    while (!folder->closing) {
        double began_s = clock_monotonic_s();
        bool awaits_news;
        found_news = scan_once(folder, &listing, found_news, &awaits_news);
        release_withdrawn(folder);
        double ended_s = clock_monotonic_s();
        double share_s = awaits_news ? 0 : INTERVAL_PER_FOLDER_S * folder->planning->scanner_count;
        double pause_s = found_news ? 0 : fmin(fmax((ended_s - began_s) / SCAN_DUTY, share_s), LONGEST_INTERVAL_S);
        double next_s = ended_s + fmax(SCAN_INTERVAL_S, pause_s);
        pthread_mutex_lock(&folder->lock);
        while (!folder->closing && !folder->is_scan_due &&
               clock_wait_until(&folder->wake_scanner, &folder->lock, next_s))
            continue;
        folder->is_scan_due = false;
        pthread_mutex_unlock(&folder->lock);
    }
    folder->planning->scanner_count--;
    release_withdrawn(folder);
    listing_free(&listing);
    return NULL;
}

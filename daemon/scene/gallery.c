#include "daemon/scene/gallery.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "daemon/clock.h"
#include "daemon/log.h"
#include "daemon/scene/frame.h"
#include "daemon/scene/remote.h"
#include "daemon/thread.h"

static const double PATIENCE_S = 1;
/* A scene that nobody has asked about for so long gives way to another; is let go. */
static const double SPARE_AFTER_S = 5;
static const double FORGET_AFTER_S = 300;
/* After a failure, and twice as long after each further one. */
static const double RETRY_AFTER_S = 5;

/* Lives on the asking thread's stack, which does not leave while it is in hand. */
struct errand {
    const struct scene_question *question;
    struct text *out;
    double deadline_s;
    double progress;

    bool is_in_hand;
    bool is_done; /* answered, or out of time */
    bool is_answered;
    TAILQ_ENTRY(errand) in_queue;
};

struct exhibit {
    char *job_id;
    char *revision;
    struct job_match match; /* until it is loaded; also while it is not ready, since that has the plan read in */
    struct remote_scene *scene;
    char *failure;
    int failure_count;
    double retry_s;
    bool is_loading;
    double asked_s;
    TAILQ_HEAD(, errand) queue;
};

struct gallery {
    struct library *library;
    struct thread loader, cutter;

    pthread_mutex_t lock;
    pthread_cond_t wake_loader, wake_cutter, wake_askers;
    atomic_bool is_closing;
    struct exhibit *exhibits[GALLERY_MOST_SCENES];
    size_t waiting_count;
};

/* Without the lock, since it may free a large plan. */
static void exhibit_free(struct exhibit *exhibit)
{
    if (!exhibit)
        return;
    struct diagnostics ignored = {0};
    remote_scene_close(exhibit->scene, &ignored);
    diag_free(&ignored);
    free(exhibit->job_id);
    free(exhibit->revision);
    job_match_release(&exhibit->match);
    free(exhibit->failure);
    free(exhibit);
}

static bool is_unused_for(const struct exhibit *exhibit, double duration_s)
{
    return !exhibit->is_loading && TAILQ_EMPTY(&exhibit->queue) && clock_monotonic_s() - exhibit->asked_s >= duration_s;
}

/* With the lock. Frees `errors`. */
static void fail(struct gallery *gallery, struct exhibit *exhibit, struct diagnostics *errors)
{
    exhibit->scene = NULL;
    exhibit->failure = diag_describe_first_error(errors);
    if (exhibit->failure && !gallery->is_closing)
        log_warning("jobs", "no 3D view: %s", exhibit->failure);
    exhibit->retry_s = clock_monotonic_s() + ldexp(RETRY_AFTER_S, exhibit->failure_count++);
    diag_free(errors);
    pthread_cond_broadcast(&gallery->wake_askers);
}

static void load(struct gallery *gallery, struct exhibit *exhibit)
{
    exhibit->is_loading = true;
    struct job_match match = exhibit->match;
    exhibit->match = (struct job_match){0};
    pthread_mutex_unlock(&gallery->lock);
    struct diagnostics errors = {0};
    struct remote_scene *scene =
        remote_scene_open(library_workers(gallery->library), &match, &gallery->is_closing, &errors);
    job_match_release(&match);
    pthread_mutex_lock(&gallery->lock);
    exhibit->is_loading = false;
    exhibit->scene = scene;
    if (!scene)
        fail(gallery, exhibit, &errors);
    pthread_cond_signal(&gallery->wake_cutter);
}

static void forget(struct gallery *gallery, size_t slot)
{
    struct exhibit *exhibit = gallery->exhibits[slot];
    gallery->exhibits[slot] = NULL;
    pthread_mutex_unlock(&gallery->lock);
    exhibit_free(exhibit);
    pthread_mutex_lock(&gallery->lock);
}

/* False where there was nothing to do. */
static bool tend(struct gallery *gallery)
{
    for (size_t slot = 0; slot < GALLERY_MOST_SCENES; slot++) {
        struct exhibit *exhibit = gallery->exhibits[slot];
        if (exhibit && is_unused_for(exhibit, exhibit->scene ? FORGET_AFTER_S : SPARE_AFTER_S)) {
            forget(gallery, slot);
            return true;
        }
        if (exhibit && exhibit->match.route) {
            load(gallery, exhibit);
            return true;
        }
    }
    return false;
}

static void *run_loader(void *argument)
{
    struct gallery *gallery = argument;
    pthread_mutex_lock(&gallery->lock);
    while (!gallery->is_closing)
        if (!tend(gallery))
            clock_wait_until(&gallery->wake_loader, &gallery->lock, clock_monotonic_s() + SPARE_AFTER_S);
    pthread_mutex_unlock(&gallery->lock);
    return NULL;
}

/* A scene's errands are done in order, because two that took turns would undo each other's cutting. */
static bool give_turn(struct gallery *gallery, struct exhibit *exhibit)
{
    struct errand *errand = exhibit && exhibit->scene ? TAILQ_FIRST(&exhibit->queue) : NULL;
    while (errand && errand->is_done)
        errand = TAILQ_NEXT(errand, in_queue);
    if (!errand)
        return false;
    errand->is_in_hand = true;
    pthread_mutex_unlock(&gallery->lock);
    enum turn_outcome outcome =
        remote_scene_take_turn(exhibit->scene, errand->question, errand->out, &errand->progress);
    struct diagnostics errors = {0};
    if (outcome == TURN_FAILED)
        remote_scene_close(exhibit->scene, &errors);
    pthread_mutex_lock(&gallery->lock);
    if (outcome == TURN_FAILED)
        fail(gallery, exhibit, &errors);
    bool is_answered = outcome == TURN_ANSWERED;
    errand->is_in_hand = false;
    errand->is_done = is_answered || clock_monotonic_s() >= errand->deadline_s;
    errand->is_answered = is_answered;
    if (errand->is_done)
        pthread_cond_broadcast(&gallery->wake_askers);
    return true;
}

static void *run_cutter(void *argument)
{
    struct gallery *gallery = argument;
    pthread_mutex_lock(&gallery->lock);
    while (!gallery->is_closing) {
        bool has_worked = false;
        for (size_t slot = 0; slot < GALLERY_MOST_SCENES; slot++)
            has_worked |= give_turn(gallery, gallery->exhibits[slot]);
        if (!has_worked)
            pthread_cond_wait(&gallery->wake_cutter, &gallery->lock);
    }
    pthread_mutex_unlock(&gallery->lock);
    return NULL;
}

struct gallery *gallery_open(struct library *library, struct diagnostics *diagnostics)
{
    struct gallery *gallery = malloc(sizeof *gallery);
    if (!gallery) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *gallery = (struct gallery){.library = library,
                                .lock = PTHREAD_MUTEX_INITIALIZER,
                                .wake_loader = PTHREAD_COND_INITIALIZER,
                                .wake_cutter = PTHREAD_COND_INITIALIZER,
                                .wake_askers = PTHREAD_COND_INITIALIZER};
    if (thread_start(&gallery->loader, "scene-loader", run_loader, gallery, diagnostics) &&
        thread_start(&gallery->cutter, "scene-cutter", run_cutter, gallery, diagnostics))
        return gallery;
    gallery_close(gallery);
    return NULL;
}

void gallery_close(struct gallery *gallery)
{
    if (!gallery)
        return;
    pthread_mutex_lock(&gallery->lock);
    gallery->is_closing = true;
    pthread_cond_signal(&gallery->wake_loader);
    pthread_cond_signal(&gallery->wake_cutter);
    pthread_mutex_unlock(&gallery->lock);
    thread_join(&gallery->loader);
    thread_join(&gallery->cutter);
    for (size_t slot = 0; slot < GALLERY_MOST_SCENES; slot++)
        exhibit_free(gallery->exhibits[slot]);
    free(gallery);
}

static struct exhibit *find(const struct gallery *gallery, const char *job_id, const char *revision)
{
    for (size_t slot = 0; slot < GALLERY_MOST_SCENES; slot++) {
        struct exhibit *exhibit = gallery->exhibits[slot];
        if (exhibit && text_equal(exhibit->job_id, job_id) && text_equal(exhibit->revision, revision))
            return exhibit;
    }
    return NULL;
}

/* An empty one, or else that of the scene which has been spare for longest. NULL where all are in use. */
static struct exhibit **choose_slot(struct gallery *gallery)
{
    struct exhibit **chosen = NULL;
    for (struct exhibit **slot = gallery->exhibits; slot < gallery->exhibits + GALLERY_MOST_SCENES; slot++) {
        if (!*slot)
            return slot;
        if (is_unused_for(*slot, SPARE_AFTER_S) && (!chosen || (*slot)->asked_s < (*chosen)->asked_s))
            chosen = slot;
    }
    return chosen;
}

/* The caller frees `*evicted`. NULL where there is no room. */
static struct exhibit *make_room(struct gallery *gallery, const struct job_match *match, struct exhibit **evicted)
{
    struct exhibit **slot = choose_slot(gallery);
    struct exhibit *exhibit = slot ? malloc(sizeof *exhibit) : NULL;
    if (!exhibit)
        return NULL;
    *exhibit = (struct exhibit){.job_id = strdup(match->id), .revision = strdup(match->revision)};
    TAILQ_INIT(&exhibit->queue);
    if (!exhibit->job_id || !exhibit->revision) {
        *evicted = exhibit;
        return NULL;
    }
    *evicted = *slot;
    *slot = exhibit;
    return exhibit;
}

static void await_answer(struct gallery *gallery, struct exhibit *exhibit, const struct scene_question *question,
                         struct text *out)
{
    struct errand errand = {question, out, .deadline_s = clock_monotonic_s() + PATIENCE_S, .progress = NAN};
    gallery->waiting_count++;
    TAILQ_INSERT_TAIL(&exhibit->queue, &errand, in_queue);
    pthread_cond_signal(exhibit->scene ? &gallery->wake_cutter : &gallery->wake_loader);
    while (!errand.is_done && !exhibit->failure &&
           clock_wait_until(&gallery->wake_askers, &gallery->lock, errand.deadline_s))
        continue;
    while (errand.is_in_hand)
        pthread_cond_wait(&gallery->wake_askers, &gallery->lock);
    TAILQ_REMOVE(&exhibit->queue, &errand, in_queue);
    gallery->waiting_count--;
    if (errand.is_answered)
        return;
    if (exhibit->failure)
        frame_write_state(out, VIEW_UNAVAILABLE, exhibit->failure, NAN);
    else
        frame_write_state(out, exhibit->scene ? VIEW_CUTTING : VIEW_PREPARING, NULL, errand.progress);
}

/* Then it needs nothing of the library. `exhibit` may be NULL. */
static bool has_answer(const struct exhibit *exhibit)
{
    return exhibit && (exhibit->scene || exhibit->is_loading || exhibit->match.route ||
                       (exhibit->failure && clock_monotonic_s() < exhibit->retry_s));
}

/* Leaves in `match` whichever of the two the exhibit does not keep. */
static void offer_match(struct exhibit *exhibit, struct job_match *match)
{
    if (has_answer(exhibit))
        return;
    text_replace(&exhibit->failure, NULL);
    struct job_match old = exhibit->match;
    exhibit->match = *match;
    *match = old;
}

static void ask_exhibit(struct gallery *gallery, struct exhibit *exhibit, const struct scene_question *question,
                        struct text *out)
{
    if (!exhibit || gallery->waiting_count >= GALLERY_MOST_WAITING) {
        frame_write_state(out, VIEW_BUSY, "too many 3D views are open just now", NAN);
        return;
    }
    exhibit->asked_s = clock_monotonic_s();
    if (has_answer(exhibit))
        await_answer(gallery, exhibit, question, out);
    else
        frame_write_state(out, VIEW_PREPARING, NULL, job_match_progress(&exhibit->match));
}

/* Why the library cannot give that revision, or NULL. */
static const char *obstacle(const struct job_match *match, const char *revision)
{
    if (match->state == JOB_NONE)
        return "the job is no longer in its folder";
    if (!text_equal(revision, match->revision))
        return "the job's files have been changed since the machine began it";
    if (match->state == JOB_FAILED)
        return match->message ? match->message : "the job cannot be simulated";
    return NULL;
}

static void ask_with_library(struct gallery *gallery, const char *job_id, const char *revision,
                             const struct scene_question *question, struct text *out)
{
    struct job_match match = library_hold(gallery->library, job_id);
    revision = revision ? revision : match.revision;
    const char *why_not = obstacle(&match, revision);
    struct exhibit *evicted = NULL;
    if (why_not) {
        frame_write_state(out, VIEW_UNAVAILABLE, why_not, NAN);
    } else {
        pthread_mutex_lock(&gallery->lock);
        struct exhibit *exhibit = find(gallery, job_id, revision);
        exhibit = exhibit ? exhibit : make_room(gallery, &match, &evicted);
        if (exhibit)
            offer_match(exhibit, &match);
        ask_exhibit(gallery, exhibit, question, out);
        pthread_mutex_unlock(&gallery->lock);
    }
    exhibit_free(evicted);
    job_match_release(&match);
}

/* A machine goes on with the revision that it began, and so does a scene that is already made. */
void gallery_ask(struct gallery *gallery, const char *job_id, const char *revision,
                 const struct scene_question *question, struct text *out)
{
    char *latest = revision ? NULL : library_revision(gallery->library, job_id);
    pthread_mutex_lock(&gallery->lock);
    struct exhibit *exhibit = find(gallery, job_id, revision ? revision : latest);
    bool is_answered = has_answer(exhibit);
    if (is_answered)
        ask_exhibit(gallery, exhibit, question, out);
    pthread_mutex_unlock(&gallery->lock);
    free(latest);
    if (!is_answered)
        ask_with_library(gallery, job_id, revision, question, out);
}

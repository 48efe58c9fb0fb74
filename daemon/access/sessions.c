#include "daemon/access/sessions.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/files/file.h"

static const char FORMAT_LINE[] = "cutwatch sessions 1\n";
static const size_t FILE_LIMIT_BYTES = 16 << 20;
/* A use is noted no more often than this, since each note is written to disk. */
static const double NOTE_USE_S = 900;

struct sessions {
    char *path;
    pthread_mutex_t lock; /* never held across the disk */
    struct session *items;
    size_t count;
    size_t capacity;
    unsigned long change_count;
    unsigned long saved_change_count;
    double clock_jumped_s; /* that the times here allow for */
};

static bool append(struct sessions *sessions, const struct session *session)
{
    if (!ARRAY_RESERVE(sessions->items, sessions->capacity, sessions->count + 1))
        return false;
    sessions->items[sessions->count++] = *session;
    return true;
}

static bool parse_line(const char *line, struct session *session)
{
    char remembered = 0;
    int time_at = 0;
    if (sscanf(line, "%64[0-9a-f] %64[0-9a-f] %c %n", session->digest.digits, session->stamp.digits, &remembered,
               &time_at) != 3)
        return false;
    session->is_remembered = remembered == '1';
    return text_to_number(line + time_at, &session->used_s);
}

static bool parse(struct sessions *sessions, char *text)
{
    if (!text || strncmp(text, FORMAT_LINE, strlen(FORMAT_LINE)) != 0)
        return false;
    char *rest = NULL;
    for (char *line = strtok_r(text + strlen(FORMAT_LINE), "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        struct session session;
        if (!parse_line(line, &session) || !append(sessions, &session))
            return false;
    }
    return true;
}

static void log_everybody_out(struct sessions *sessions, struct diagnostics *diagnostics)
{
    sessions->count = 0;
    char *aside = file_set_aside(sessions->path);
    diag_warning(diagnostics, sessions->path, 0, "cannot be read%s, so everybody has to log in again",
                 aside ? " and was set aside" : "");
    free(aside);
}

struct sessions *sessions_load(const char *data_dir, struct diagnostics *diagnostics)
{
    struct sessions *sessions = calloc(1, sizeof *sessions);
    char *path = text_format("%s/sessions.txt", data_dir);
    if (!sessions || !path) {
        free(sessions);
        free(path);
        return NULL;
    }
    sessions->path = path;
    pthread_mutex_init(&sessions->lock, NULL);
    struct text text = {0};
    struct diagnostics errors = {0};
    if (access(path, F_OK) == 0 && !(file_read(path, FILE_LIMIT_BYTES, &text, &errors) && parse(sessions, text.bytes)))
        log_everybody_out(sessions, diagnostics);
    diag_free(&errors);
    text_free(&text);
    return sessions;
}

bool sessions_save(struct sessions *sessions, struct diagnostics *diagnostics)
{
    struct text text = {0};
    pthread_mutex_lock(&sessions->lock);
    unsigned long change_count = sessions->change_count;
    bool is_saved = change_count == sessions->saved_change_count;
    text_appendf(&text, "%s", FORMAT_LINE);
    for (size_t i = 0; !is_saved && i < sessions->count; i++) {
        const struct session *each = &sessions->items[i];
        text_appendf(&text, "%s %s %d %.0f\n", each->digest.digits, each->stamp.digits, each->is_remembered,
                     each->used_s);
    }
    pthread_mutex_unlock(&sessions->lock);
    bool ok = is_saved || (text.failed ? diag_out_of_memory(diagnostics)
                                       : file_replace(sessions->path, text.bytes, text.size, diagnostics));
    if (ok)
        sessions->saved_change_count = change_count;
    text_free(&text);
    return ok;
}

void sessions_free(struct sessions *sessions)
{
    if (!sessions)
        return;
    free(sessions->items);
    free(sessions->path);
    free(sessions);
}

void sessions_follow_clock(struct sessions *sessions, double steady_s, double jumped_s)
{
    pthread_mutex_lock(&sessions->lock);
    double then_s = steady_s + sessions->clock_jumped_s;
    double jump_s = jumped_s - sessions->clock_jumped_s;
    for (size_t i = 0; jump_s != 0 && i < sessions->count; i++) {
        /* One from the future was noted by a better clock than the one that has now been set. */
        double *used_s = &sessions->items[i].used_s;
        *used_s = *used_s > then_s + 1 ? fmin(*used_s, then_s + jump_s) : *used_s + jump_s;
        sessions->change_count++;
    }
    sessions->clock_jumped_s = jumped_s;
    pthread_mutex_unlock(&sessions->lock);
}

static bool has_run_out(const struct session *session, double now_s)
{
    return now_s - session->used_s > (session->is_remembered ? REMEMBERED_SESSION_IDLE_S : SESSION_IDLE_S);
}

static void drop(struct sessions *sessions, struct session *session)
{
    *session = sessions->items[--sessions->count];
    sessions->change_count++;
}

static void make_room(struct sessions *sessions, const struct session *newcomer)
{
    for (size_t i = sessions->count; i-- > 0;)
        if (has_run_out(&sessions->items[i], newcomer->used_s))
            drop(sessions, &sessions->items[i]);
    struct session *oldest = NULL;
    size_t own_count = 0;
    for (size_t i = 0; i < sessions->count; i++) {
        struct session *each = &sessions->items[i];
        if (strcmp(each->stamp.digits, newcomer->stamp.digits) != 0)
            continue;
        own_count++;
        if (!oldest || each->used_s < oldest->used_s)
            oldest = each;
    }
    if (own_count >= SESSIONS_PER_USER)
        drop(sessions, oldest);
}

bool sessions_add(struct sessions *sessions, const struct session *session)
{
    pthread_mutex_lock(&sessions->lock);
    make_room(sessions, session);
    bool ok = append(sessions, session);
    sessions->change_count++;
    pthread_mutex_unlock(&sessions->lock);
    return ok;
}

static struct session *find(struct sessions *sessions, const struct hex256 *digest)
{
    for (size_t i = 0; i < sessions->count; i++)
        if (strcmp(sessions->items[i].digest.digits, digest->digits) == 0)
            return &sessions->items[i];
    return NULL;
}

bool sessions_use(struct sessions *sessions, const struct hex256 *digest, double now_s, struct session *session)
{
    pthread_mutex_lock(&sessions->lock);
    struct session *found = find(sessions, digest);
    bool is_valid = found && !has_run_out(found, now_s);
    /* A computer that starts with its clock in the past must not age the session. */
    if (is_valid && now_s - found->used_s > NOTE_USE_S) {
        found->used_s = now_s;
        sessions->change_count++;
    }
    if (is_valid)
        *session = *found;
    pthread_mutex_unlock(&sessions->lock);
    return is_valid;
}

void sessions_end(struct sessions *sessions, const struct hex256 *digest)
{
    pthread_mutex_lock(&sessions->lock);
    struct session *found = find(sessions, digest);
    if (found)
        drop(sessions, found);
    pthread_mutex_unlock(&sessions->lock);
}

#include "daemon/trouble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/clock.h"

static const double FIRST_CALM_S = 1;
static const double CALM_FACTOR = 8;
/* Also how long one that is over is remembered, to know it when it returns. */
static const double LONGEST_CALM_S = 3600;
static const double CHANGE_PAUSE_S = 10;

/* Times are on the monotonic clock. */
struct entry {
    const struct trouble_kind *kind;
    char *subject;
    char *message;
    bool is_present;
    bool is_due;  /* it has been present since its last end was told */
    bool is_told; /* its beginning, and not yet its end */
    bool has_changed;
    double began_s;
    double raised_s;
    double cleared_s;
    double told_s;
    double calm_s; /* how long it must stay away to be over */
};

static struct {
    pthread_mutex_t mutex;
    struct entry *items;
    size_t count;
    size_t capacity;
} entries = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static struct entry *find(const struct trouble_kind *kind, const char *subject)
{
    for (size_t i = 0; i < entries.count; i++)
        if (strcmp(entries.items[i].kind->name, kind->name) == 0 && text_equal(entries.items[i].subject, subject))
            return &entries.items[i];
    return NULL;
}

static struct entry *add(const struct trouble_kind *kind, const char *subject)
{
    char *copy = subject ? strdup(subject) : NULL;
    if ((subject && !copy) || !ARRAY_RESERVE(entries.items, entries.capacity, entries.count + 1)) {
        free(copy);
        return NULL;
    }
    entries.items[entries.count] = (struct entry){.kind = kind, .subject = copy, .calm_s = FIRST_CALM_S};
    return &entries.items[entries.count++];
}

static void drop(struct entry *entry)
{
    free(entry->subject);
    free(entry->message);
    memmove(entry, entry + 1, (size_t)(entries.items + --entries.count - entry) * sizeof *entry);
}

void trouble_raise(const struct trouble_kind *kind, const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = text_vformat(format, arguments);
    va_end(arguments);

    pthread_mutex_lock(&entries.mutex);
    struct entry *entry = find(kind, subject);
    if (entry || (entry = add(kind, subject))) {
        entry->kind = kind;
        entry->raised_s = clock_monotonic_s();
        if (!entry->is_due)
            entry->began_s = entry->raised_s;
        entry->is_present = entry->is_due = true;
        entry->has_changed |= text_replace(&entry->message, message);
    }
    pthread_mutex_unlock(&entries.mutex);
    free(message);
}

static void clear(struct entry *entry, double now_s)
{
    if (entry && entry->is_present) {
        entry->is_present = false;
        entry->cleared_s = now_s;
    }
}

void trouble_clear(const struct trouble_kind *kind, const char *subject)
{
    pthread_mutex_lock(&entries.mutex);
    clear(find(kind, subject), clock_monotonic_s());
    pthread_mutex_unlock(&entries.mutex);
}

void trouble_forget(const struct trouble_kind *kind, const char *subject)
{
    pthread_mutex_lock(&entries.mutex);
    struct entry *entry = find(kind, subject);
    if (entry)
        drop(entry);
    pthread_mutex_unlock(&entries.mutex);
}

static char *fill_in(const char *title, const char *subject)
{
    const char *mark = strstr(title, "{}");
    return mark ? text_format("%.*s%s%s", (int)(mark - title), title, subject ? subject : "", mark + 2) : strdup(title);
}

static void trouble_free(struct trouble *trouble)
{
    free(trouble->subject);
    free(trouble->title);
    free(trouble->message);
}

static bool append(struct troubles *troubles, const struct entry *entry, enum trouble_news news)
{
    bool is_over = news == TROUBLE_OVER;
    struct trouble trouble = {
        .kind = entry->kind,
        .subject = entry->subject ? strdup(entry->subject) : NULL,
        .title = fill_in(is_over ? entry->kind->over_title : entry->kind->title, entry->subject),
        .message = strdup(entry->message ? entry->message : ""),
        .since_s = clock_unix_s() - (clock_monotonic_s() - entry->began_s),
        .news = news,
    };
    if (!trouble.title || !trouble.message || (entry->subject && !trouble.subject) ||
        !ARRAY_RESERVE(troubles->items, troubles->capacity, troubles->count + 1)) {
        trouble_free(&trouble);
        return false;
    }
    troubles->items[troubles->count++] = trouble;
    return true;
}

struct troubles troubles_present(void)
{
    struct troubles troubles = {0};
    pthread_mutex_lock(&entries.mutex);
    for (size_t i = 0; i < entries.count; i++)
        if (entries.items[i].is_present)
            append(&troubles, &entries.items[i], TROUBLE_BEGAN);
    pthread_mutex_unlock(&entries.mutex);
    return troubles;
}

static void take_news(struct entry *entry, double now_s, struct troubles *news)
{
    if (entry->kind->lasts_s > 0 && now_s - entry->raised_s >= entry->kind->lasts_s)
        clear(entry, now_s);
    bool has_change = entry->has_changed && now_s - entry->told_s >= CHANGE_PAUSE_S;
    if (entry->is_due && (!entry->is_told || has_change)) {
        if (!append(news, entry, entry->is_told ? TROUBLE_CHANGED : TROUBLE_BEGAN))
            return;
        entry->is_told = true;
        entry->has_changed = false;
        entry->told_s = now_s;
    }
    if (entry->is_told && !entry->is_present && now_s - entry->cleared_s >= entry->calm_s &&
        (!entry->kind->over_title || append(news, entry, TROUBLE_OVER))) {
        entry->is_told = entry->is_due = false;
        entry->told_s = now_s;
        entry->calm_s = fmin(entry->calm_s * CALM_FACTOR, LONGEST_CALM_S);
    }
}

struct troubles troubles_take_news(double now_s)
{
    struct troubles news = {0};
    pthread_mutex_lock(&entries.mutex);
    for (size_t i = 0; i < entries.count;) {
        struct entry *entry = &entries.items[i];
        take_news(entry, now_s, &news);
        if (!entry->is_due && now_s - entry->told_s >= LONGEST_CALM_S)
            drop(entry);
        else
            i++;
    }
    pthread_mutex_unlock(&entries.mutex);
    return news;
}

void troubles_free(struct troubles *troubles)
{
    for (size_t i = 0; i < troubles->count; i++)
        trouble_free(&troubles->items[i]);
    free(troubles->items);
    *troubles = (struct troubles){0};
}

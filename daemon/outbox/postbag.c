#include "daemon/outbox/postbag.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/log.h"
#include "daemon/thread.h"

static const double RETRY_PAUSE_S = 2;
/* A backlog that is being delivered would otherwise rewrite the file for each letter. */
static const double PAUSE_AFTER_SETTLING_S = 0.2;
static const double LAST_WRITE_S = 2;

enum {
    FORMAT_VERSION = 1,
    FILE_LIMIT_BYTES = 256 << 20
};

struct pocket {
    char *contact;
    struct letters letters;
};

struct postbag {
    char *path;
    struct thread thread;

    pthread_mutex_t mutex; /* guards what follows, and is never held while the disk is used */
    pthread_cond_t changed;
    struct pocket *pockets; /* only ever added to */
    size_t pocket_count;
    size_t pocket_capacity;
    bool is_unsaved;
    bool has_new_letter;
    bool is_closing;
    bool is_closed;
};

static struct letters *find(struct postbag *bag, const char *contact)
{
    for (size_t i = 0; i < bag->pocket_count; i++)
        if (strcmp(bag->pockets[i].contact, contact) == 0)
            return &bag->pockets[i].letters;
    return NULL;
}

/* NULL when memory is short. */
static struct letters *find_or_add(struct postbag *bag, const char *contact)
{
    struct letters *letters = find(bag, contact);
    if (letters)
        return letters;
    char *name = ARRAY_RESERVE(bag->pockets, bag->pocket_capacity, bag->pocket_count + 1) ? strdup(contact) : NULL;
    if (!name)
        return NULL;
    bag->pockets[bag->pocket_count] = (struct pocket){.contact = name};
    return &bag->pockets[bag->pocket_count++].letters;
}

void postbag_add(struct postbag *bag, const char *contact, struct letter letter)
{
    pthread_mutex_lock(&bag->mutex);
    struct letters *letters = find_or_add(bag, contact);
    if (letters)
        letters_add(letters, letter);
    else
        letter_free(&letter);
    bag->is_unsaved = bag->has_new_letter = true;
    pthread_cond_broadcast(&bag->changed);
    pthread_mutex_unlock(&bag->mutex);
}

struct letters postbag_peek(struct postbag *bag, const char *contact, size_t most)
{
    struct letters copies = {0};
    pthread_mutex_lock(&bag->mutex);
    const struct letters *letters = find(bag, contact);
    struct letter copy;
    for (size_t i = 0; letters && i < letters->count && i < most && letter_copy(&copy, &letters->items[i]); i++)
        letters_add(&copies, copy);
    copies.lost_count = letters ? letters->lost_count : 0;
    pthread_mutex_unlock(&bag->mutex);
    return copies;
}

void postbag_settle(struct postbag *bag, const char *contact, const struct letters *sent)
{
    pthread_mutex_lock(&bag->mutex);
    struct letters *letters = find(bag, contact);
    for (size_t i = 0; letters && i < sent->count; i++)
        letters_drop(letters, sent->items[i].id);
    bag->is_unsaved |= sent->count > 0;
    pthread_cond_broadcast(&bag->changed);
    pthread_mutex_unlock(&bag->mutex);
}

size_t postbag_count(struct postbag *bag, const char *contact)
{
    pthread_mutex_lock(&bag->mutex);
    const struct letters *letters = find(bag, contact);
    size_t count = letters ? letters->count : 0;
    pthread_mutex_unlock(&bag->mutex);
    return count;
}

/* They are older than any that has come since the start. */
static void put_back(struct postbag *bag, const char *contact, const cJSON *list)
{
    struct letters all = {0};
    struct letter letter;
    for (const cJSON *item = list->child; item; item = item->next)
        if (letter_from_stored(&letter, item))
            letters_add(&all, letter);
    pthread_mutex_lock(&bag->mutex);
    struct letters *letters = find_or_add(bag, contact);
    if (letters) {
        for (size_t i = 0; i < letters->count; i++)
            letters_add(&all, letters->items[i]);
        free(letters->items);
        *letters = all;
    } else {
        letters_free(&all);
    }
    pthread_mutex_unlock(&bag->mutex);
}

/* False where the file is in the way and must not be written over. */
static bool load(struct postbag *bag, struct diagnostics *diagnostics)
{
    if (access(bag->path, F_OK) != 0 && errno == ENOENT)
        return true;
    struct text text = {0};
    bool ok = file_read(bag->path, FILE_LIMIT_BYTES, &text, diagnostics);
    cJSON *json = ok && text.size > 0 ? cJSON_ParseWithLength(text.bytes, text.size) : NULL;
    const cJSON *contacts = json_item(json, "contacts");
    if (cJSON_GetNumberValue(json_item(json, "version")) == FORMAT_VERSION && cJSON_IsObject(contacts)) {
        for (const cJSON *list = contacts->child; list; list = list->next)
            put_back(bag, list->string, list);
    } else {
        char *aside = file_set_aside(bag->path);
        ok = aside || diag_error(diagnostics, bag->path, 0, "cannot be read or set aside: %s", strerror(errno));
        if (ok)
            log_warning("outbox", "%s cannot be read and was set aside, so the notices in it are not sent", bag->path);
        free(aside);
    }
    cJSON_Delete(json);
    text_free(&text);
    return ok;
}

/* NULL past the last. */
static const char *contact_at(struct postbag *bag, size_t index)
{
    pthread_mutex_lock(&bag->mutex);
    const char *contact = index < bag->pocket_count ? bag->pockets[index].contact : NULL;
    pthread_mutex_unlock(&bag->mutex);
    return contact;
}

static bool add_pocket(cJSON *contacts, struct postbag *bag, const char *contact)
{
    struct letters letters = postbag_peek(bag, contact, SIZE_MAX);
    cJSON *list = letters.count > 0 ? cJSON_AddArrayToObject(contacts, contact) : NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < letters.count; i++)
        ok = json_append(list, letter_to_stored(&letters.items[i]));
    letters_free(&letters);
    return ok;
}

static bool save(struct postbag *bag, struct diagnostics *diagnostics)
{
    cJSON *json = cJSON_CreateObject();
    cJSON *contacts =
        json_add_number(json, "version", FORMAT_VERSION) ? cJSON_AddObjectToObject(json, "contacts") : NULL;
    bool ok = contacts;
    const char *contact;
    for (size_t i = 0; ok && (contact = contact_at(bag, i)); i++)
        ok = add_pocket(contacts, bag, contact);
    char *text = json_into_text(json_finish(json, ok));
    ok = text ? file_replace(bag->path, text, strlen(text), diagnostics) : diag_out_of_memory(diagnostics);
    free(text);
    return ok;
}

/* Returns whether there is something to write. */
static bool wait_for_work(struct postbag *bag, bool is_failing, bool *is_last)
{
    double until_s = clock_monotonic_s() + (is_failing ? RETRY_PAUSE_S : PAUSE_AFTER_SETTLING_S);
    pthread_mutex_lock(&bag->mutex);
    while (!bag->is_closing && (is_failing || !bag->has_new_letter) &&
           clock_wait_until(&bag->changed, &bag->mutex, until_s))
        continue;
    while (!bag->is_closing && !bag->is_unsaved && !is_failing)
        pthread_cond_wait(&bag->changed, &bag->mutex);
    bool has_work = bag->is_unsaved || is_failing;
    bag->is_unsaved = bag->has_new_letter = false;
    *is_last = bag->is_closing;
    pthread_mutex_unlock(&bag->mutex);
    return has_work;
}

static void *keep_on_disk(void *context)
{
    struct postbag *bag = context;
    struct diagnostics failure = {0};
    bool is_loaded = load(bag, &failure);
    for (bool is_last = false, is_failing = false; !is_last;) {
        diag_free(&failure);
        if (!wait_for_work(bag, is_failing || !is_loaded, &is_last))
            continue;
        is_loaded = is_loaded || load(bag, &failure);
        bool ok = is_loaded && save(bag, &failure);
        if (!ok && !is_failing)
            log_warning("outbox", "%s: %s; the notices that are owed are kept in memory and still sent", bag->path,
                        diag_first_error(&failure));
        is_failing = !ok;
    }
    diag_free(&failure);
    pthread_mutex_lock(&bag->mutex);
    bag->is_closed = true;
    pthread_cond_broadcast(&bag->changed);
    pthread_mutex_unlock(&bag->mutex);
    return NULL;
}

struct postbag *postbag_open(const char *data_dir, struct diagnostics *diagnostics)
{
    struct postbag *bag = malloc(sizeof *bag);
    if (!bag) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *bag = (struct postbag){.path = data_dir ? text_format("%s/notices.json", data_dir) : NULL,
                            .mutex = PTHREAD_MUTEX_INITIALIZER,
                            .changed = PTHREAD_COND_INITIALIZER};
    if (!data_dir || ((bag->path || diag_out_of_memory(diagnostics)) &&
                      thread_start(&bag->thread, "postbag", keep_on_disk, bag, diagnostics)))
        return bag;
    postbag_close(bag);
    return NULL;
}

void postbag_close(struct postbag *bag)
{
    if (!bag)
        return;
    double until_s = clock_monotonic_s() + LAST_WRITE_S;
    pthread_mutex_lock(&bag->mutex);
    bag->is_closing = true;
    pthread_cond_broadcast(&bag->changed);
    while (bag->thread.started && !bag->is_closed && clock_wait_until(&bag->changed, &bag->mutex, until_s))
        continue;
    bool is_stuck = bag->thread.started && !bag->is_closed;
    pthread_mutex_unlock(&bag->mutex);
    /* A thread that hangs in the disk keeps the bag, until the process ends. */
    if (is_stuck) {
        pthread_detach(bag->thread.handle);
        return;
    }
    thread_join(&bag->thread);
    for (size_t i = 0; i < bag->pocket_count; i++) {
        free(bag->pockets[i].contact);
        letters_free(&bag->pockets[i].letters);
    }
    free(bag->pockets);
    free(bag->path);
    free(bag);
}

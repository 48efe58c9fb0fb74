#include "daemon/access/roster.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/disk_trouble.h"
#include "daemon/store/repair.h"
#include "daemon/thread.h"

/* A file's time moves in steps, so a change this soon after another may leave it as it was. */
static const double FILE_TIME_STEP_S = 1.1;
/* After this a request goes on with the old copy: the disk may hang, and the request may be a hold. */
static const double LONGEST_WAIT_S = 1;
static const double RETRY_S = 1;

struct file_state {
    int error; /* an errno, or 0 */
    ino_t inode;
    off_t size;
    double changed_s;
};

struct roster {
    const char *data_dir;
    char *path;
    char *set_aside_path;
    struct thread reader;

    /* The reader's own. */
    struct file_state seen;
    bool is_settled; /* any later change will show in the file's state */
    double retry_at_s;

    pthread_mutex_t lock; /* guards what follows, and is never held across the disk */
    pthread_cond_t asked;
    pthread_cond_t answered;
    unsigned long asked_count;
    unsigned long answered_count;
    double looking_since_s; /* INFINITY between looks */
    bool is_stopping;
    /* Only the reader changes these. */
    bool was_read;
    bool was_damaged;
    struct account_list accounts;
    char *error;
};

static struct file_state look_at(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (struct file_state){.error = errno};
    return (struct file_state){0, status.st_ino, status.st_size,
                               (double)status.st_ctim.tv_sec + (double)status.st_ctim.tv_nsec * 1e-9};
}

static bool is_same(const struct file_state *one, const struct file_state *other)
{
    return one->error == other->error && one->inode == other->inode && one->size == other->size &&
           one->changed_s == other->changed_s;
}

static bool read_file(struct roster *roster, struct account_list *accounts, struct diagnostics *diagnostics)
{
    accounts->is_file_damaged = roster->seen.error == ENOENT && roster->accounts.count > 0;
    return accounts->is_file_damaged ? diag_error(diagnostics, roster->path, 0, "it has been deleted")
                                     : accounts_read(roster->data_dir, accounts, diagnostics);
}

static void take(struct roster *roster, struct account_list *accounts, bool ok, const char *error)
{
    bool was_damaged = access(roster->set_aside_path, F_OK) == 0 || errno != ENOENT;
    pthread_mutex_lock(&roster->lock);
    if (ok) {
        account_list_free(&roster->accounts);
        roster->accounts = *accounts;
        *accounts = (struct account_list){0};
        roster->was_read = true;
        roster->was_damaged = was_damaged;
    }
    text_replace(&roster->error, error);
    pthread_mutex_unlock(&roster->lock);
}

/* A file counts as damaged only when it has stayed so between two tries: somebody may just be copying it in. */
static void read_if_changed(struct roster *roster)
{
    struct file_state state = look_at(roster->path);
    bool is_unchanged = is_same(&state, &roster->seen);
    if (is_unchanged && (roster->is_settled || (roster->error && clock_monotonic_s() < roster->retry_at_s)))
        return;
    roster->seen = state;
    bool is_second_try = is_unchanged && roster->error;
    bool is_old = fabs(clock_unix_s() - state.changed_s) > FILE_TIME_STEP_S;
    struct account_list accounts = {0};
    struct diagnostics diagnostics = {0};
    bool ok = read_file(roster, &accounts, &diagnostics);
    char *error = ok ? NULL : diag_describe_first_error(&diagnostics);
    bool is_repaired =
        is_second_try && error && accounts.is_file_damaged &&
        accounts_repair(roster->data_dir, roster->was_read ? &roster->accounts : NULL, error, &diagnostics);
    if (ok || (is_second_try && !is_repaired))
        disk_trouble_set(DISK_ACCOUNTS, error);
    take(roster, &accounts, ok, error);
    roster->is_settled = ok && is_old;
    roster->retry_at_s = clock_monotonic_s() + RETRY_S;
    account_list_free(&accounts);
    free(error);
    diag_free(&diagnostics);
}

static void *keep_reading(void *argument)
{
    struct roster *roster = argument;
    repair_resume(roster->path);
    pthread_mutex_lock(&roster->lock);
    while (!roster->is_stopping) {
        unsigned long asked_count = roster->asked_count;
        roster->looking_since_s = clock_monotonic_s();
        pthread_mutex_unlock(&roster->lock);
        read_if_changed(roster);
        pthread_mutex_lock(&roster->lock);
        roster->looking_since_s = INFINITY;
        roster->answered_count = asked_count;
        pthread_cond_broadcast(&roster->answered);
        double deadline_s = clock_monotonic_s() + RETRY_S;
        while (!roster->is_stopping && roster->asked_count == asked_count &&
               clock_wait_until(&roster->asked, &roster->lock, deadline_s))
            continue;
    }
    pthread_mutex_unlock(&roster->lock);
    return NULL;
}

struct roster *roster_start(const char *data_dir, struct diagnostics *diagnostics)
{
    struct roster *roster = malloc(sizeof *roster);
    if (!roster) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *roster = (struct roster){.data_dir = data_dir,
                              .path = text_format("%s/" ACCOUNTS_FILE, data_dir),
                              .set_aside_path = text_format("%s/" ACCOUNTS_FILE ".unread", data_dir),
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .asked = PTHREAD_COND_INITIALIZER,
                              .answered = PTHREAD_COND_INITIALIZER,
                              .looking_since_s = clock_monotonic_s()};
    if (((roster->path && roster->set_aside_path) || diag_out_of_memory(diagnostics)) &&
        thread_start(&roster->reader, "roster", keep_reading, roster, diagnostics))
        return roster;
    roster_stop(roster);
    return NULL;
}

void roster_stop(struct roster *roster)
{
    if (!roster)
        return;
    pthread_mutex_lock(&roster->lock);
    roster->is_stopping = true;
    pthread_cond_signal(&roster->asked);
    pthread_mutex_unlock(&roster->lock);
    thread_join(&roster->reader);
    account_list_free(&roster->accounts);
    free(roster->error);
    free(roster->set_aside_path);
    free(roster->path);
    free(roster);
}

void roster_refresh(struct roster *roster)
{
    pthread_mutex_lock(&roster->lock);
    double deadline_s = fmin(clock_monotonic_s(), roster->looking_since_s) + LONGEST_WAIT_S;
    unsigned long asked_count = ++roster->asked_count;
    pthread_cond_signal(&roster->asked);
    while (roster->answered_count < asked_count && clock_wait_until(&roster->answered, &roster->lock, deadline_s))
        continue;
    pthread_mutex_unlock(&roster->lock);
}

bool roster_has_users(struct roster *roster)
{
    pthread_mutex_lock(&roster->lock);
    bool any = !roster->was_read || roster->was_damaged ||
               (roster->accounts.count > 0 && roster->accounts.items[0].kind == ACCOUNT_USER);
    pthread_mutex_unlock(&roster->lock);
    return any;
}

char *roster_error(struct roster *roster)
{
    pthread_mutex_lock(&roster->lock);
    char *error = roster->error ? strdup(roster->error) : NULL;
    pthread_mutex_unlock(&roster->lock);
    return error;
}

static bool find(struct roster *roster, bool (*matches)(const struct account *, const char *), const char *key,
                 struct account *account)
{
    bool found = false;
    pthread_mutex_lock(&roster->lock);
    for (size_t i = 0; !found && i < roster->accounts.count; i++) {
        found = matches(&roster->accounts.items[i], key);
        if (found)
            *account = roster->accounts.items[i];
    }
    pthread_mutex_unlock(&roster->lock);
    return found;
}

static bool is_user_named(const struct account *account, const char *name)
{
    return account->kind == ACCOUNT_USER && strcasecmp(account->name, name) == 0;
}

static bool is_token_with(const struct account *account, const char *digest)
{
    return account->kind == ACCOUNT_TOKEN && strcmp(account->hash, digest) == 0;
}

static bool has_stamp(const struct account *account, const char *stamp)
{
    return strcmp(account->stamp.digits, stamp) == 0;
}

bool roster_find_user(struct roster *roster, const char *name, struct account *account)
{
    return find(roster, is_user_named, name, account);
}

bool roster_find_token(struct roster *roster, const char *token, struct account *account)
{
    struct hex256 digest = secret_digest(token);
    return find(roster, is_token_with, digest.digits, account);
}

bool roster_find_stamp(struct roster *roster, const struct hex256 *stamp, struct account *account)
{
    return find(roster, has_stamp, stamp->digits, account);
}

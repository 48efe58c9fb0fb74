#include "daemon/access/access.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/config/config.h"
#include "daemon/disk_trouble.h"
#include "daemon/log.h"
#include "daemon/systemd/notify.h"

/* How soon a session's use reaches the disk. */
static const double SAVE_EVERY_S = 10;
static const double RETRY_S = 2;

static bool save_record(struct audit *audit, struct diagnostics *diagnostics)
{
    struct diagnostics ignored = {0};
    audit_repair(audit);
    bool is_saved = audit_save(audit, &ignored);
    diag_free(&ignored);
    if (is_saved)
        return true;
    audit_repair(audit);
    return audit_save(audit, diagnostics);
}

static void save(struct access *access)
{
    struct diagnostics diagnostics = {0};
    bool ok = sessions_save(access->sessions, &diagnostics);
    ok &= save_record(access->audit, &diagnostics);
    char *error = ok ? NULL : diag_describe_first_error(&diagnostics);
    pthread_mutex_lock(&access->lock);
    text_replace(&access->save_error, error);
    pthread_mutex_unlock(&access->lock);
    disk_trouble_set(DISK_LOGINS, error);
    free(error);
    diag_free(&diagnostics);
}

static void *keep_saving(void *argument)
{
    struct access *access = argument;
    for (bool is_last = false; !is_last;) {
        double deadline_s = clock_monotonic_s() + (access->save_error ? RETRY_S : SAVE_EVERY_S);
        pthread_mutex_lock(&access->lock);
        while (!access->has_news && !access->is_stopping && clock_wait_until(&access->woken, &access->lock, deadline_s))
            continue;
        access->has_news = false;
        is_last = access->is_stopping;
        pthread_mutex_unlock(&access->lock);
        save(access);
    }
    return NULL;
}

static void wake_saver(struct access *access, bool *reason)
{
    pthread_mutex_lock(&access->lock);
    *reason = true;
    pthread_mutex_unlock(&access->lock);
    pthread_cond_signal(&access->woken);
}

/* A browser sends a host's cookies to all its ports, so each daemon on one computer needs a name of its own. */
static void name_cookie(struct access *access)
{
    char *folder = realpath(access->config.data_dir, NULL);
    struct hex256 digest = secret_digest(folder ? folder : access->config.data_dir);
    snprintf(access->cookie_name, sizeof access->cookie_name, "cutwatch_%.8s", digest.digits);
    free(folder);
}

static void append_for_shell(struct text *out, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-+";
    const char *quote = word[strspn(word, plain)] ? "'" : "";
    text_appendf(out, "%s", quote);
    for (const char *at = word; *at; at++)
        text_appendf(out, *at == '\'' ? "'\\%c'" : "%c", *at);
    text_appendf(out, "%s", quote);
}

/* So that a command that is shown works as it stands, also where cutwatch was built and not installed. */
static bool spell_commands(struct access *access)
{
    char *program = realpath("/proc/self/exe", NULL);
    bool is_on_path = text_equal(program, "/usr/bin/cutwatch") || text_equal(program, "/usr/local/bin/cutwatch");
    append_for_shell(&access->program, program && !is_on_path ? program : "cutwatch");
    free(program);
    char *path = access->config.config_path ? realpath(access->config.config_path, NULL) : NULL;
    bool is_needed = path && strcmp(path, CONFIG_USUAL_PATH) != 0;
    text_appendf(&access->config_option, "%s", is_needed ? " -c " : "");
    if (is_needed)
        append_for_shell(&access->config_option, path);
    free(path);
    return !access->program.failed && !access->config_option.failed;
}

struct access *access_start(const struct access_config *config, struct diagnostics *diagnostics)
{
    if (!secrets_init(diagnostics))
        return NULL;
    struct access *access = calloc(1, sizeof *access);
    if (!access) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    access->config = *config;
    pthread_mutex_init(&access->lock, NULL);
    pthread_cond_init(&access->woken, NULL);
    throttle_init(&access->throttle);
    verifier_init(&access->verifier);
    name_cookie(access);
    access->roster = roster_start(config->data_dir, diagnostics);
    access->sessions = sessions_load(config->data_dir, diagnostics);
    access->audit = audit_new(config->data_dir);
    bool is_whole = spell_commands(access) && access->roster && access->sessions && access->audit;
    if (!(is_whole ? thread_start(&access->saver, "access", keep_saving, access, diagnostics)
                   : diag_out_of_memory(diagnostics))) {
        access_stop(access);
        return NULL;
    }
    return access;
}

void access_stop(struct access *access)
{
    if (!access)
        return;
    wake_saver(access, &access->is_stopping);
    thread_join(&access->saver);
    audit_free(access->audit);
    sessions_free(access->sessions);
    roster_stop(access->roster);
    text_free(&access->program);
    text_free(&access->config_option);
    free(access->save_error);
    free(access);
}

static struct caller caller_with(const struct account *account, const struct peer *peer)
{
    struct caller caller = {.kind = account->kind == ACCOUNT_USER ? CALLER_USER : CALLER_TOKEN,
                            .peer = *peer,
                            .role = account->role,
                            .stamp = account->stamp};
    memcpy(caller.name, account->name, sizeof caller.name);
    return caller;
}

static struct caller caller_without_login(struct access *access, const struct peer *peer)
{
    if (!access->config.is_on_loopback || !peer->is_this_computer || roster_has_users(access->roster))
        return (struct caller){.kind = CALLER_ANONYMOUS, .peer = *peer, .role = ROLE_NONE};
    if (!access->config.config_path)
        return (struct caller){.kind = CALLER_DEMO_VISITOR, .peer = *peer, .role = ROLE_OPERATOR, .name = "visitor"};
    return (struct caller){.kind = CALLER_ANONYMOUS, .peer = *peer, .role = ROLE_VIEWER};
}

static double session_clock_s(struct access *access)
{
    double steady_s = clock_steady_s();
    double jumped_s = clock_jumped_s();
    sessions_follow_clock(access->sessions, steady_s, jumped_s);
    return steady_s + jumped_s;
}

static struct caller caller_in_session(struct access *access, const struct peer *peer, const struct hex256 *digest)
{
    struct session session;
    struct account user;
    if (!sessions_use(access->sessions, digest, session_clock_s(access), &session) ||
        !roster_find_stamp(access->roster, &session.stamp, &user))
        return caller_without_login(access, peer);
    struct caller caller = caller_with(&user, peer);
    caller.session = session;
    return caller;
}

struct caller access_identify(struct access *access, const struct peer *peer, const char *token, const char *cookie)
{
    roster_refresh(access->roster);
    struct account account;
    if (token)
        return roster_find_token(access->roster, token, &account)
                   ? caller_with(&account, peer)
                   : (struct caller){.kind = CALLER_WITH_UNKNOWN_TOKEN, .peer = *peer, .role = ROLE_NONE};
    if (!cookie)
        return caller_without_login(access, peer);
    struct hex256 digest = secret_digest(cookie);
    return caller_in_session(access, peer, &digest);
}

bool access_still_admits(struct access *access, const struct caller *caller)
{
    roster_refresh(access->roster);
    struct account account;
    if (caller->kind == CALLER_TOKEN)
        return roster_find_stamp(access->roster, &caller->stamp, &account);
    if (caller->kind == CALLER_USER)
        return caller_in_session(access, &caller->peer, &caller->session.digest).kind == CALLER_USER;
    return caller_without_login(access, &caller->peer).role != ROLE_NONE;
}

bool access_log_in(struct access *access, const struct account *user, bool is_remembered, struct caller *caller,
                   struct hex256 *cookie)
{
    *cookie = secret_new();
    if (caller->kind == CALLER_USER)
        sessions_end(access->sessions, &caller->session.digest);
    *caller = caller_with(user, &caller->peer);
    caller->session =
        (struct session){secret_digest(cookie->digits), user->stamp, is_remembered, session_clock_s(access)};
    return sessions_add(access->sessions, &caller->session);
}

static void record(struct access *access, struct audit_entry entry)
{
    entry.time_s = clock_unix_s();
    bool is_kept = audit_add(access->audit, &entry);
    wake_saver(access, &access->has_news);
    log_info("access", "%s %s (%s%s%s)%s", entry.user, entry.deed, entry.via, entry.address ? ", from " : "",
             entry.address ? entry.address : "", is_kept ? "" : "; there is no room for this in the record");
}

void access_record(struct access *access, const struct caller *caller, const char *deed)
{
    const char *via = caller->kind == CALLER_TOKEN ? "token" : caller->kind == CALLER_DEMO_VISITOR ? "demo" : "login";
    record(access,
           (struct audit_entry){.user = caller->name, .via = via, .address = caller->peer.address, .deed = deed});
}

void access_record_from_phone(struct access *access, const char *contact, const char *deed)
{
    record(access, (struct audit_entry){.user = contact, .via = "phone", .deed = deed});
}

char *access_save_error(struct access *access)
{
    pthread_mutex_lock(&access->lock);
    char *error = access->save_error ? strdup(access->save_error) : NULL;
    pthread_mutex_unlock(&access->lock);
    return error;
}

char *access_setup_command(const struct access *access, const struct peer *peer)
{
    if (!access->config.config_path)
        return strdup("cutwatch demo --listen 0.0.0.0:8080");
    static const char words[] = "user add owner --role operator";
    const char *sudo = systemd_is_listening() ? "sudo " : "";
    if (peer->is_this_computer)
        return text_format("%s%s %s%s", sudo, access->program.bytes, words, access->config_option.bytes);
    return text_format("%scutwatch %s%s", sudo, words, access->config_option.size > 0 ? " -c FILE" : "");
}

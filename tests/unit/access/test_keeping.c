/* Sessions, accounts and the audit record over time, and on a disk that fails. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/access/access.h"
#include "daemon/files/file.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

enum {
    HOUR_S = 3600,
    DAY_S = 24 * HOUR_S
};

static struct diagnostics diagnostics;

static int set_up(void **state)
{
    return !secrets_init(&diagnostics) || scratch_make(state) || chdir(*state);
}

static int tear_down(void **state)
{
    diag_free(&diagnostics);
    return chdir("/") || scratch_remove(state);
}

static struct session add_session(struct sessions *sessions, const char *user, bool is_remembered, double now_s)
{
    struct session session = {secret_new(), secret_digest(user), is_remembered, now_s};
    assert_true(sessions_add(sessions, &session));
    return session;
}

static bool is_valid(struct sessions *sessions, const struct session *session, double now_s)
{
    struct session found;
    return sessions_use(sessions, &session->digest, now_s, &found) &&
           strcmp(found.stamp.digits, session->stamp.digits) == 0;
}

static void a_session_lasts_while_it_is_used_and_over_a_restart(void **state)
{
    (void)state;
    struct sessions *sessions = sessions_load(".", &diagnostics);
    struct session wall = add_session(sessions, "wall", false, 0);
    struct session desk = add_session(sessions, "owner", false, 0);
    struct session phone = add_session(sessions, "owner", true, 0);
    for (int hour = 0; hour <= 89 * 24; hour += 11)
        assert_true(is_valid(sessions, &wall, hour * HOUR_S));
    assert_true(sessions_save(sessions, &diagnostics));
    sessions_free(sessions);

    sessions = sessions_load(".", &diagnostics);
    assert_true(is_valid(sessions, &wall, 89 * DAY_S));
    assert_false(is_valid(sessions, &desk, 13 * HOUR_S));
    assert_true(is_valid(sessions, &phone, 89 * DAY_S));
    assert_false(is_valid(sessions, &phone, (89 + 91) * DAY_S));
    assert_int_equal(diagnostics.count, 0);
    sessions_free(sessions);
}

static void many_logins_push_out_only_that_users_oldest(void **state)
{
    (void)state;
    struct sessions *sessions = sessions_load(".", &diagnostics);
    struct session other = add_session(sessions, "wall", true, 0);
    struct session first = add_session(sessions, "script", true, 1);
    struct session second = add_session(sessions, "script", true, 2);
    for (int i = 0; i < 99; i++)
        add_session(sessions, "script", true, 3);
    assert_true(is_valid(sessions, &other, 4));
    assert_false(is_valid(sessions, &first, 4));
    assert_true(is_valid(sessions, &second, 4));
    sessions_free(sessions);
}

static void sessions_of_another_version_are_set_aside(void **state)
{
    (void)state;
    static const char newer[] = "cutwatch sessions 2\n";
    assert_true(file_replace("sessions.txt", newer, strlen(newer), &diagnostics));
    sessions_free(sessions_load(".", &diagnostics));
    assert_contains(diagnostics.items[0].message, "log in again");
    assert_int_equal(access("sessions.txt.unread", F_OK), 0);
}

static bool is_set_aside_and_replaced(struct access *daemon)
{
    char *error = roster_error(daemon->roster);
    bool is_read = !error;
    free(error);
    return is_read && access(ACCOUNTS_FILE ".unread", F_OK) == 0;
}

static void damaged_accounts_open_nothing(void **state)
{
    (void)state;
    static const char rubbish[] = "this is long enough to be taken for the header of a database";
    const struct peer here = {.is_this_computer = true};
    assert_true(file_replace(ACCOUNTS_FILE, rubbish, strlen(rubbish), &diagnostics));
    struct access *access = access_start(&(struct access_config){".", "a.conf", true}, &diagnostics);
    assert_non_null(access);
    assert_int_equal(access_identify(access, &here, NULL, NULL).role, ROLE_NONE);
    assert_eventually(is_set_aside_and_replaced(access));
    assert_int_equal(access_identify(access, &here, NULL, NULL).role, ROLE_NONE);
    assert_int_equal(unlink(ACCOUNTS_FILE ".unread"), 0);
    assert_int_equal(unlink(ACCOUNTS_FILE), 0);
    access_stop(access);
    access = access_start(&(struct access_config){".", "a.conf", true}, &diagnostics);
    assert_eventually(access_identify(access, &here, NULL, NULL).role == ROLE_VIEWER);
    access_stop(access);
}

static void list_entry(void *listing, const struct audit_entry *entry)
{
    text_appendf(listing, "%lld %s %s; ", (long long)entry->id, entry->user, entry->deed);
}

static void assert_listed(struct audit *audit, int64_t before_id, size_t limit, const char *expected)
{
    struct text listing = {0};
    audit_list(audit, before_id, limit, list_entry, &listing, &diagnostics);
    assert_string_equal(listing.bytes, expected);
    text_free(&listing);
}

static void the_record_waits_in_memory_while_the_disk_fails(void **state)
{
    (void)state;
    struct audit *audit = audit_new(".");
    assert_int_equal(mkdir("audit.db", 0700), 0);
    assert_true(audit_add(audit, &(struct audit_entry){.user = "owner", .via = "login", .deed = "armed vmc1"}));
    assert_true(audit_add(audit, &(struct audit_entry){.user = "mes", .via = "token", .deed = "held vmc1"}));
    assert_false(audit_save(audit, &diagnostics));
    assert_listed(audit, 0, 10, "-1 mes held vmc1; -1 owner armed vmc1; ");

    assert_int_equal(rmdir("audit.db"), 0);
    assert_true(audit_save(audit, &diagnostics));
    assert_listed(audit, 0, 10, "2 mes held vmc1; 1 owner armed vmc1; ");
    assert_listed(audit, 0, 1, "2 mes held vmc1; ");
    assert_listed(audit, 2, 10, "1 owner armed vmc1; ");
    audit_free(audit);
}

#define keeping_test(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        keeping_test(a_session_lasts_while_it_is_used_and_over_a_restart),
        keeping_test(many_logins_push_out_only_that_users_oldest),
        keeping_test(sessions_of_another_version_are_set_aside),
        keeping_test(damaged_accounts_open_nothing),
        keeping_test(the_record_waits_in_memory_while_the_disk_fails),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

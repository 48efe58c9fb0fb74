#include <signal.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "core/sample.h"
#include "daemon/files/file.h"
#include "daemon/json.h"
#include "daemon/store/deliveries.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define NO_SURROUNDINGS                                                                                                \
    ",\"job_id\":null,\"job_revision\":null,\"job_file\":null,\"progress\":null,\"control_alarm\":null"
#define UNTOUCHED ",\"acknowledged\":null,\"false_alarm\":false,\"note\":null,\"actions\":[]}"

static const char *const both[] = {"mqtt", "phone"};

static struct store *open_with(const char *folder, const char *const *names, size_t count)
{
    struct diagnostics diagnostics = {0};
    struct store *store = store_open(
        &(struct store_config){.data_dir = folder, .notifier_names = names, .notifier_count = count}, &diagnostics);
    assert_string_equal(diag_first_error(&diagnostics), "");
    assert_non_null(store);
    return store;
}

static void assert_refused(const char *folder, const char *cause)
{
    struct diagnostics diagnostics = {0};
    assert_null(store_open(&(struct store_config){.data_dir = folder}, &diagnostics));
    struct text message = {0};
    assert_true(diag_format(&diagnostics, &message));
    assert_contains(message.bytes, folder);
    assert_contains(message.bytes, cause);
    text_free(&message);
    diag_free(&diagnostics);
}

static int64_t add(struct store *store, const char *machine)
{
    struct alarm_record record = {.alarm = alarm_make(ALARM_SIGNAL_LOST, ALARM_WARNING, 100, "lost"), .progress = NAN};
    record.alarm.machine = machine;
    return store_add_alarm(store, &record);
}

static void append_id(void *text, const struct alarm_record *record)
{
    text_appendf(text, "%ld ", (long)record->alarm.id);
}

static void append_json(void *text, const struct alarm_record *record)
{
    cJSON *object = alarm_record_to_json(record);
    cJSON_DeleteItemFromObject(object, "message_id");
    char *json = json_into_text(object);
    text_appendf(text, "%s", json);
    free(json);
}

static void assert_listing(struct store *store, struct alarm_query query, alarm_visitor *visit, const char *expected)
{
    struct text listing = {0};
    struct diagnostics diagnostics = {0};
    assert_true(store_list_alarms(store, &query, visit, &listing, &diagnostics));
    assert_string_equal(listing.bytes ? listing.bytes : "", expected);
    text_free(&listing);
}

static bool is_saved(struct store *store)
{
    struct store_health health = store_health(store);
    bool saved = health.unsaved_count == 0 && !health.error;
    free(health.error);
    return saved;
}

static bool is_failing(struct store *store)
{
    struct store_health health = store_health(store);
    bool failing = health.error;
    free(health.error);
    return failing;
}

/* As another program would. */
static sqlite3 *run_sql(const char *folder, const char *sql)
{
    char *path = text_format("%s/cutwatch.db", folder);
    sqlite3 *database = NULL;
    assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK);
    free(path);
    return database;
}

static void every_field_survives_a_restart(void **state)
{
    struct store *store = open_with(*state, NULL, 0);
    struct alarm_record record = {
        .alarm = {0,
                  1797849365.25,
                  "Fräse 1",
                  ALARM_COLLISION,
                  ALARM_STOP,
                  212,
                  7,
                  "it's \"hit\"; DROP TABLE alarms",
                  30.5,
                  88,
                  0.25,
                  {40.5, -12, -3}},
        .program = "O1001",
        .stop = STOP_SENT,
        .job_id = "cavity",
        .job_revision = "5f",
        .job_file = "/nc/a.nc",
        .progress = 0.25,
        .control_alarm = "",
    };
    assert_int_equal(store_add_alarm(store, &record), 1);
    assert_eventually(is_saved(store));
    assert_true(store_set_stop(store, 1, STOP_CONFIRMED, 0.5));
    assert_true(store_set_control_alarm(store, 1, "SV0411"));
    assert_false(store_set_stop(store, 2, STOP_FAILED, 0));
    assert_int_equal(add(store, "vmc2"), 2);
    store_close(store);

    store = open_with(*state, NULL, 0);
    assert_listing(store, (struct alarm_query){.limit = 9}, append_json,
                   "{\"id\":2,\"time\":100,\"machine\":\"vmc2\",\"kind\":\"signal_lost\",\"level\":\"warning\","
                   "\"line\":null,\"tool\":null,\"message\":\"lost\",\"expected_load\":null,\"actual_load\":null,"
                   "\"duration\":null,\"position\":null,\"program\":null,\"stop\":\"none\","
                   "\"stop_confirmed_after\":null" NO_SURROUNDINGS UNTOUCHED
                   "{\"id\":1,\"time\":1797849365.25,\"machine\":\"Fräse 1\",\"kind\":\"collision\",\"level\":\"stop\","
                   "\"line\":212,\"tool\":7,\"message\":\"it's \\\"hit\\\"; DROP TABLE alarms\",\"expected_load\":30.5,"
                   "\"actual_load\":88,\"duration\":0.25,\"position\":{\"x\":40.5,\"y\":-12,\"z\":-3},"
                   "\"program\":\"O1001\",\"stop\":\"confirmed\",\"stop_confirmed_after\":0.5,"
                   "\"job_id\":\"cavity\",\"job_revision\":\"5f\","
                   "\"job_file\":\"/nc/a.nc\",\"progress\":0.25,\"control_alarm\":\"SV0411\"" UNTOUCHED);
    assert_int_equal(add(store, "vmc1"), 3);
    store_close(store);
}

static void samples_are_replaced_and_survive_a_restart(void **state)
{
    const struct alarm_sample written[] = {
        {1,
         2,
         {3, 4, 5},
         6,
         7,
         20,
         8,
         9,
         10,
         11,
         12,
         {1 << GAUGE_TOOL_LENGTH | 1 << READING_Z_LOAD, {[GAUGE_TOOL_LENGTH] = 101.234f, [READING_Z_LOAD] = -40}}},
        {13, LINE_UNKNOWN, {NAN, NAN, NAN}, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, {0}},
    };
    struct store *store = open_with(*state, NULL, 0);
    int64_t id = add(store, "vmc1");
    assert_true(store_set_samples(store, id, written + 1, 1));
    assert_eventually(is_saved(store));
    assert_true(store_set_samples(store, id, written, 2));
    store_close(store);

    store = open_with(*state, NULL, 0);
    assert_true(store_set_stop(store, id, STOP_FAILED, 0));
    assert_eventually(is_saved(store));
    struct alarm_sample *samples = NULL;
    size_t count = 0;
    assert_true(store_read_samples(store, id, &samples, &count, &(struct diagnostics){0}));
    assert_int_equal(count, 2);
    for (size_t i = 0; i < count; i++)
        assert_memory_equal(&samples[i], &written[i],
                            offsetof(struct alarm_sample, readings) + sizeof(struct readings));
    free(samples);
    store_close(store);
}

static void listings_run_on_from_memory_into_the_file(void **state)
{
    struct store *store = open_with(*state, NULL, 0);
    for (int id = 1; id <= STORE_RECENT_ALARMS + 10; id++)
        add(store, id == 2 || id == 12 ? "rare" : "usual");
    for (int run = 0; run < 2; run++) {
        assert_eventually(is_saved(store));
        assert_listing(store, (struct alarm_query){.limit = 2}, append_id, "1010 1009 ");
        assert_listing(store, (struct alarm_query){.before_id = 13, .limit = 4}, append_id, "12 11 10 9 ");
        assert_listing(store, (struct alarm_query){.before_id = 3, .limit = 9}, append_id, "2 1 ");
        assert_listing(store, (struct alarm_query){.machine = "rare", .limit = 9}, append_id, "12 2 ");
        assert_listing(store, (struct alarm_query){.machine = "' OR 1 --", .limit = 9}, append_id, "");
        store_close(store);
        store = open_with(*state, NULL, 0);
    }
    store_close(store);
}

static void debts_follow_a_notifiers_name_across_restarts(void **state)
{
    struct store *store = open_with(*state, both, 2);
    for (int id = 1; id <= STORE_RECENT_ALARMS + 10; id++)
        store_settle(store, 0, add(store, "vmc1"), id % 2 ? SETTLED_DELIVERED : SETTLED_REFUSED, NULL);
    store_settle(store, 1, 1, SETTLED_DELIVERED, NULL);
    store_close(store);

    /* A run without the notifier forgives it nothing. */
    store = open_with(*state, both, 1);
    assert_true(store_set_stop(store, STORE_RECENT_ALARMS, STOP_FAILED, 0));
    store_close(store);

    store = open_with(*state, (const char *[]){"new", "phone", "mqtt"}, 3);
    assert_int_equal(store_owed_count(store, 0), 0);
    assert_int_equal(store_owed_count(store, 1), STORE_RECENT_ALARMS + 9);
    assert_int_equal(store_owed_count(store, 2), 0);
    struct open_alarms oldest = store_open_alarms(store, 1, 1);
    assert_int_equal(oldest.count, 1);
    assert_int_equal(oldest.items[0].record.alarm.id, 2);
    open_alarms_free(&oldest);
    store_close(store);
}

static void a_follow_up_outlasts_a_restart_and_a_flood_of_later_alarms(void **state)
{
    struct store *store = open_with(*state, both, 2);
    for (int id = 1; id <= STORE_RECENT_ALARMS + 10; id++) {
        store_settle(store, 0, add(store, "vmc1"), SETTLED_UNSENT, NULL);
        store_settle(store, 1, id, SETTLED_DELIVERED,
                     id <= 2 ? &(struct follow_up){3, 1234.5, 0, STOP_SENT, "r1"} : NULL);
    }
    assert_eventually(is_saved(store));
    store_settle(store, 1, 1, SETTLED_UNSENT, NULL);
    store_close(store);

    store = open_with(*state, (const char *[]){"phone", "mqtt"}, 2);
    assert_int_equal(store_owed_count(store, 0) + store_owed_count(store, 1), 0);
    struct open_alarms open = store_open_alarms(store, 0, SIZE_MAX);
    assert_int_equal(open.count, 1);
    assert_int_equal(open.items[0].record.alarm.id, 2);
    assert_int_equal(open.items[0].follow_up.sent_count, 3);
    assert_near(open.items[0].follow_up.sent_s, 1234.5, 0);
    assert_int_equal(open.items[0].follow_up.told_stop, STOP_SENT);
    assert_string_equal(open.items[0].follow_up.receipt, "r1");
    open_alarms_free(&open);
    store_close(store);
}

static void a_full_disk_is_reported_and_loses_nothing(void **state)
{
    struct store *store = open_with(*state, both, 2);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){0, usual.rlim_max}), 0);
    add(store, "vmc1");
    assert_eventually(is_failing(store));
    add(store, "vmc1");
    assert_listing(store, (struct alarm_query){.limit = 9}, append_id, "2 1 ");
    assert_int_equal(store_owed_count(store, 0), 2);

    assert_int_equal(setrlimit(RLIMIT_FSIZE, &usual), 0);
    assert_eventually(is_saved(store));
    store_close(store);
    store = open_with(*state, both, 2);
    assert_listing(store, (struct alarm_query){.limit = 9}, append_id, "2 1 ");
    store_close(store);
}

static void a_database_locked_by_another_program_only_delays_the_write(void **state)
{
    struct store *store = open_with(*state, NULL, 0);
    sqlite3 *other = run_sql(*state, "BEGIN IMMEDIATE");
    add(store, "vmc1");
    assert_eventually(is_failing(store));
    sqlite3_close(other);
    store_close(store);

    store = open_with(*state, NULL, 0);
    assert_listing(store, (struct alarm_query){.limit = 9}, append_id, "1 ");
    store_close(store);
}

static void an_id_is_never_used_again(void **state)
{
    struct store *store = open_with(*state, NULL, 0);
    add(store, "vmc1");
    store_close(store);
    sqlite3_close(run_sql(*state, "DELETE FROM alarms"));
    store = open_with(*state, NULL, 0);
    assert_int_equal(add(store, "vmc1"), 2);
    store_close(store);
}

static void assert_refused_and_untouched(const char *folder, const char *cause)
{
    char *path = text_format("%s/cutwatch.db", folder);
    struct text before = {0}, after = {0};
    struct diagnostics diagnostics = {0};
    assert_true(file_read(path, SIZE_MAX, &before, &diagnostics));
    assert_refused(folder, cause);
    assert_true(file_read(path, SIZE_MAX, &after, &diagnostics));
    assert_int_equal(after.size, before.size);
    assert_memory_equal(after.bytes, before.bytes, before.size);
    text_free(&before);
    text_free(&after);
    free(path);
}

/* It too calls itself version 1, but has no application id. With an alarm that is still owed. */
static const char unmarked_layout[] =
    "CREATE TABLE alarms ("
    "  id INTEGER PRIMARY KEY AUTOINCREMENT, time REAL, machine TEXT NOT NULL, kind TEXT NOT NULL, level TEXT NOT NULL,"
    "  line INTEGER, tool INTEGER, message TEXT NOT NULL, expected_load REAL, actual_load REAL, duration REAL,"
    "  x REAL, y REAL, z REAL, program TEXT, stop TEXT NOT NULL, stop_confirmed_after REAL);"
    "CREATE INDEX alarms_by_machine ON alarms (machine, id);"
    "CREATE TABLE outbox ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, notifier TEXT NOT NULL,"
    "  state TEXT NOT NULL CHECK (state IN ('owed', 'delivered', 'refused')),"
    "  PRIMARY KEY (alarm_id, notifier)) WITHOUT ROWID;"
    "CREATE INDEX outbox_owed ON outbox (notifier, alarm_id) WHERE state = 'owed';"
    "CREATE TABLE alarm_samples ("
    "  alarm_id INTEGER NOT NULL REFERENCES alarms, number INTEGER NOT NULL, time REAL, line INTEGER,"
    "  x REAL, y REAL, z REAL, rpm REAL, feed REAL, load REAL, predicted REAL, band_low REAL, band_high REAL,"
    "  actual REAL, friction REAL, PRIMARY KEY (alarm_id, number)) WITHOUT ROWID;"
    "INSERT INTO alarms VALUES (7, 100, 'vmc1', 'wear', 'stop', 12, 3, 'worn', 20, 30, 4, 1, 2, 3, 'O1', 'confirmed', "
    "1);"
    "INSERT INTO outbox VALUES (7, 'mqtt', 'delivered'), (7, 'phone', 'owed');"
    "INSERT INTO alarm_samples VALUES (7, 0, 1, 2, 3, 4, 5, 6, 7, 20, 8, 9, 10, 11, 12);"
    "PRAGMA user_version = 1";

static void a_layout_from_before_the_first_release_is_carried_over(void **state)
{
    sqlite3_close(run_sql(*state, unmarked_layout));
    struct store *store = open_with(*state, both, 2);
    assert_listing(store, (struct alarm_query){.limit = 9}, append_json,
                   "{\"id\":7,\"time\":100,\"machine\":\"vmc1\",\"kind\":\"wear\",\"level\":\"stop\",\"line\":12,"
                   "\"tool\":3,\"message\":\"worn\",\"expected_load\":20,\"actual_load\":30,\"duration\":4,"
                   "\"position\":{\"x\":1,\"y\":2,\"z\":3},\"program\":\"O1\",\"stop\":\"confirmed\","
                   "\"stop_confirmed_after\":1" NO_SURROUNDINGS UNTOUCHED);
    assert_int_equal(store_owed_count(store, 0), 0);
    assert_int_equal(store_owed_count(store, 1), 1);
    struct alarm_sample *samples = NULL;
    size_t count = 0;
    assert_true(store_read_samples(store, 7, &samples, &count, &(struct diagnostics){0}));
    assert_int_equal(count, 1);
    assert_memory_equal(samples, (&(struct alarm_sample){1, 2, {3, 4, 5}, 6, 7, 20, 8, 9, 10, 11, 12, {0}}),
                        offsetof(struct alarm_sample, readings));
    assert_int_equal(samples->readings.present, 0);

    readings_set(&samples->readings, GAUGE_POWER, 3.5);
    assert_int_equal(add(store, "vmc1"), 8);
    assert_true(store_set_samples(store, 8, samples, 1));
    assert_eventually(is_saved(store));
    free(samples);
    store_close(store);
}

static void a_newer_schema_is_refused(void **state)
{
    sqlite3_close(run_sql(*state, "PRAGMA user_version = 999"));
    assert_refused_and_untouched(*state, "written by a newer cutwatch");
}

static void the_listener_hears_of_new_and_changed_alarms(void **state)
{
    (void)state;
    struct text heard = {0};
    struct store *store =
        store_open(&(struct store_config){.on_change = append_id, .context = &heard}, &(struct diagnostics){0});
    add(store, "vmc1");
    add(store, "vmc2");
    store_set_stop(store, 1, STOP_FAILED, 0);
    assert_string_equal(heard.bytes, "1 2 1 ");
    text_free(&heard);
    store_close(store);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_field_survives_a_restart),
        scratch_test(samples_are_replaced_and_survive_a_restart),
        scratch_test(listings_run_on_from_memory_into_the_file),
        scratch_test(debts_follow_a_notifiers_name_across_restarts),
        scratch_test(a_follow_up_outlasts_a_restart_and_a_flood_of_later_alarms),
        scratch_test(a_full_disk_is_reported_and_loses_nothing),
        scratch_test(a_database_locked_by_another_program_only_delays_the_write),
        scratch_test(an_id_is_never_used_again),
        scratch_test(a_layout_from_before_the_first_release_is_carried_over),
        scratch_test(a_newer_schema_is_refused),
        cmocka_unit_test(the_listener_hears_of_new_and_changed_alarms),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

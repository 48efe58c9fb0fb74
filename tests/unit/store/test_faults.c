#include <stdlib.h>

#include "daemon/files/file.h"
#include "daemon/store/deliveries.h"
#include "daemon/store/repair.h"
#include "daemon/store/schema.h"
#include "daemon/store/statement.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static struct diagnostics diagnostics;

static struct store *open_store(const char *folder, int64_t first_id, double longest_hold_back_s)
{
    static const char *const names[] = {"phone"};
    struct store *store = store_open(
        &(struct store_config){folder, names, 1, .first_id = first_id, .longest_hold_back_s = longest_hold_back_s},
        &diagnostics);
    assert_non_null(store);
    return store;
}

static int64_t add(struct store *store)
{
    return store_add_alarm(store, &(struct alarm_record){.alarm = alarm_make(ALARM_WEAR, ALARM_WARNING, 100, "worn")});
}

static size_t count_to_send(struct store *store)
{
    struct open_alarms open = store_open_alarms(store, 0, SIZE_MAX);
    size_t count = open.count;
    open_alarms_free(&open);
    return count;
}

static int64_t number_in(const char *path, const char *sql)
{
    struct database database;
    assert_true(database_open_to_read(&database, path, READ_BESIDE_WRITERS, &diagnostics));
    struct statement row = statement_begin(&database, sql, &diagnostics);
    assert_true(statement_next(&row));
    int64_t number = read_integer(&row);
    assert_true(statement_end(&row));
    database_close(&database);
    return number;
}

static void an_alarm_is_on_the_disk_before_it_is_sent(void **state)
{
    char *path = text_format("%s/" ALARM_FILE, (char *)*state);
    struct store *store = open_store(*state, 0, 1000);
    for (size_t count = 1; count <= 5; count++) {
        add(store);
        while (count_to_send(store) < count)
            store_wait_for_news(store, store_news(store), 0.001);
        assert_int_equal(number_in(path, "SELECT count(*) FROM alarms"), count);
    }
    store_close(store);
    free(path);
}

static void ids_leave_room_for_unsaved_ones_when_the_clock_has_gone_back(void **state)
{
    struct store *store = open_store(*state, 5000, 0);
    assert_int_equal(add(store), 5000);
    store_close(store);
    store = open_store(*state, 9000, 0);
    assert_int_equal(add(store), 9000);
    store_close(store);
    store = open_store(*state, 1, 0);
    assert_true(add(store) > 9000 + 100000);
    store_close(store);
}

static void make_database(const char *path, struct text *bytes)
{
    struct database database;
    assert_true(database_open(&database, path, &ALARM_LAYOUT, &diagnostics));
    assert_true(database_run(&database,
                             "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200) "
                             "INSERT INTO alarms (id, machine, kind, level, message, stop) "
                             "SELECT i, 'vmc1', 'wear', 'stop', printf('%.*c', i * i % 5000 + 1, 'x'), 'none' FROM n "
                             "WHERE i % 8 = 0;"
                             "INSERT INTO alarm_samples (alarm_id, number, load) SELECT a.id, b.id, 0.5 "
                             "FROM alarms a, alarms b",
                             &diagnostics));
    database_close(&database);
    assert_true(file_read(path, SIZE_MAX, bytes, &diagnostics));
}

/* Without its header SQLite reads none of it, so every page goes through the daemon's own reader. */
static void any_bytes_are_salvaged_into_a_sound_file(void **state)
{
    char *path = text_format("%s/" ALARM_FILE, (char *)*state);
    struct text bytes = {0};
    make_database(path, &bytes);
    bytes.bytes[0] = 0;
    unsigned seed = 1;
    for (int round = 0; round < 12; round++) {
        assert_true(file_replace(path, bytes.bytes, bytes.size, &diagnostics));
        assert_true(repair_database(&(struct repair){path, &ALARM_LAYOUT, "spoilt", .outcome = ""}, &diagnostics));
        assert_int_equal(number_in(path, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);
        if (round == 0) {
            assert_int_equal(number_in(path, "SELECT count(*) FROM alarms WHERE length(message) = id * id % 5000 + 1"),
                             25);
            assert_int_equal(number_in(path, "SELECT count(*) FROM alarm_samples WHERE load = 0.5"), 25 * 25);
        }
        for (int spoilt = 0; spoilt < 4 << round; spoilt++)
            bytes.bytes[1 + (size_t)rand_r(&seed) % (bytes.size - 1)] = (char)rand_r(&seed);
    }
    text_free(&bytes);
    free(path);
}

static void a_repair_that_a_crash_cut_short_is_ended(void **state)
{
    char *path = text_format("%s/" ALARM_FILE ".repaired", (char *)*state);
    struct text bytes = {0};
    make_database(path, &bytes);
    struct store *store = open_store(*state, 0, 0);
    assert_int_equal(add(store), 201);
    store_close(store);
    text_free(&bytes);
    free(path);
}

static void a_file_from_before_the_first_release_is_taken_over(void **state)
{
    char *path = text_format("%s/" ALARM_FILE, (char *)*state);
    struct text bytes = {0};
    make_database(path, &bytes);
    struct database database;
    assert_true(database_open(&database, path, &ALARM_LAYOUT, &diagnostics));
    assert_true(database_run(&database, "PRAGMA application_id = 0; PRAGMA user_version = 6", &diagnostics));
    database_close(&database);

    assert_true(database_open(&database, path, &ALARM_LAYOUT, &diagnostics));

    database_close(&database);
    assert_int_equal(number_in(path, "SELECT count(*) FROM alarms"), 25);
    assert_int_equal(number_in(path, "PRAGMA user_version"), ALARM_LAYOUT.version);
    assert_int_equal(number_in(path, "PRAGMA application_id"), ALARM_LAYOUT.application_id);
    text_free(&bytes);
    free(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(an_alarm_is_on_the_disk_before_it_is_sent),
        scratch_test(ids_leave_room_for_unsaved_ones_when_the_clock_has_gone_back),
        scratch_test(any_bytes_are_salvaged_into_a_sound_file),
        scratch_test(a_repair_that_a_crash_cut_short_is_ended),
        scratch_test(a_file_from_before_the_first_release_is_taken_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

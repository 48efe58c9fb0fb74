/* What the plant makes of the broker's messages, over simulated time. The reports are written from docs/plant.md. */
#include <stdlib.h>
#include <string.h>

#include "daemon/json.h"
#include "daemon/plant/intake.h"
#include "tests/support/check.h"

#define OWN "00000000000000ff"
#define EAST "0000000000000001"
#define MACHINE(more)                                                                                                  \
    "{" more "\"name\":\"vmc1\",\"time\":1,\"state\":\"running\",\"mode\":\"armed\",\"basis\":\"simulation\","         \
    "\"source\":{},\"tools\":[]}"

static struct intake intake;
static double now_s;

static int set_up(void **state)
{
    (void)state;
    now_s = 100;
    intake = (struct intake){.own_id = OWN, .own_name = "west", .own_run = 5};
    intake_set_connected(&intake, true, now_s);
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    intake_free(&intake);
    return 0;
}

static void hear_with(const char *id, int run, int sequence, bool is_retained, const char *machines)
{
    /* The sender's clock is a century ahead. */
    char *report = text_format("{\"version\":1,\"name\":\"east\",\"run\":%d,\"sequence\":%d,\"time\":5e9,"
                               "\"machines\":[%s],\"alarms\":[]}",
                               run, sequence, machines);
    intake_take_report(&intake, id, report, strlen(report), is_retained, now_s);
    free(report);
}

static void hear(int run, int sequence)
{
    hear_with(EAST, run, sequence, false, MACHINE(""));
}

static void hear_presence(const char *payload)
{
    intake_take_presence(&intake, EAST, payload, strlen(payload));
}

static const char *state_of_east(void)
{
    const struct other_cell *cell = cell_board_find(&intake.board, EAST);
    return cell ? cell_state_name(cell_board_state(&intake.board, cell, now_s)) : "absent";
}

static bool holds(cJSON *json, const char *part)
{
    char *text = json_into_text(json);
    bool is_found = strstr(text, part) != NULL;
    free(text);
    return is_found;
}

static bool shows(uint64_t since, const char *part)
{
    return holds(cell_board_to_json(&intake.board, since, now_s), part);
}

static bool warns(const char *kind)
{
    return holds(plant_warnings_to_json(&intake.warnings, now_s), kind);
}

static void what_the_broker_remembers_never_looks_live(void **state)
{
    (void)state;
    hear_presence("{\"online\":true}");
    hear_with(EAST, 1, 7, true, MACHINE(""));
    hear_with(EAST, 1, 8, true, MACHINE(""));
    assert_string_equal(state_of_east(), "waiting");
    assert_false(shows(0, "running"));
    now_s += 15;
    assert_string_equal(state_of_east(), "silent");
    hear(1, 9);
    assert_true(shows(0, "running"));
}

static void repeats_do_not_keep_a_cell_alive(void **state)
{
    (void)state;
    hear(1, 1);
    assert_string_equal(state_of_east(), "waiting");
    hear(1, 2);
    now_s += 14;
    hear(1, 2);
    hear(1, 1);
    assert_string_equal(state_of_east(), "live");
    now_s += 1;
    assert_string_equal(state_of_east(), "silent");
}

static void a_will_counts_at_once_and_a_late_one_is_outlived(void **state)
{
    (void)state;
    hear_presence("{\"online\":false}");
    assert_string_equal(state_of_east(), "absent");
    hear_with(EAST, 1, 1, true, MACHINE(""));
    assert_string_equal(state_of_east(), "offline");
    hear(1, 2);
    assert_string_equal(state_of_east(), "live");
    hear_presence("{\"online\":false}");
    assert_string_equal(state_of_east(), "offline");
    hear_presence("{\"online\":true}");
    assert_string_equal(state_of_east(), "waiting");
}

static void a_lost_broker_takes_all_proof_with_it(void **state)
{
    (void)state;
    hear(1, 1);
    hear(1, 2);
    intake_set_connected(&intake, false, now_s);
    assert_string_equal(state_of_east(), "no_broker");
    intake_set_connected(&intake, true, now_s);
    hear(1, 2);
    assert_string_equal(state_of_east(), "waiting");
}

static void a_restart_is_no_conflict_but_two_copies_are(void **state)
{
    (void)state;
    hear(1, 50);
    hear(2, 1);
    hear(1, 50);
    hear(2, 2);
    assert_string_equal(state_of_east(), "live");
    hear(1, 51);
    hear(1, 52);
    assert_string_equal(state_of_east(), "conflict");
    now_s += 15;
    hear(1, 53);
    assert_string_equal(state_of_east(), "live");

    hear_with(OWN, 4, 1, true, "");
    hear_with(OWN, 5, 1, false, "");
    assert_false(warns("twin"));
    hear_with(OWN, 4, 2, false, "");
    assert_true(warns("twin"));
    assert_null(cell_board_find(&intake.board, OWN));
}

static void a_broker_that_drops_the_report_is_noticed(void **state)
{
    (void)state;
    intake_await_echo(&intake, now_s);
    hear_with(OWN, 5, 1, false, "");
    now_s += 20;
    intake_await_echo(&intake, now_s);
    assert_false(warns("not_passed_on"));
    now_s += 20;
    intake_await_echo(&intake, now_s);
    assert_true(warns("not_passed_on"));
    now_s += 30;
    assert_false(warns("not_passed_on"));
}

static void only_changes_follow_a_revision(void **state)
{
    (void)state;
    hear(1, 1);
    hear(1, 2);
    uint64_t revision = intake.board.revision;
    assert_false(shows(revision, "machines") || shows(revision, "alarms"));
    hear_with(EAST, 1, 3, false, "");
    assert_true(shows(revision, "\"machines\":[]"));
    intake_take_report(&intake, EAST, NULL, 0, false, now_s);
    assert_string_equal(state_of_east(), "absent");
}

static void a_bad_report_changes_nothing(void **state)
{
    (void)state;
    hear(1, 1);
    hear(1, 2);
    struct text many = {0};
    for (int i = 0; i <= 200; i++)
        text_appendf(&many, "%s%s", i ? "," : "", MACHINE(""));
    struct text huge = {0};
    text_appendf(&huge, "%600000s", "");
    const char *const machines[] = {"7",        "{}",      "[[[[", MACHINE("\"time\":1e13,"), MACHINE("\"name\":null,"),
                                    many.bytes, huge.bytes};
    for (size_t i = 0; i < sizeof machines / sizeof *machines; i++) {
        hear_with(EAST, 1, 3, false, machines[i]);
        assert_int_equal(intake.refused_count, i + 1);
    }
    assert_true(shows(0, "running") && warns("larger than the limit of 512 KiB"));
    text_free(&many);
    text_free(&huge);
}

static void texts_are_made_sound_and_cut_between_characters(void **state)
{
    (void)state;
    struct text program = {0};
    for (int i = 0; i < 500; i++)
        text_appendf(&program, "\xc3\xa4");
    char *machine =
        text_format(MACHINE("\"program\":\"%s\",\"status\":\"\xff\",\"load\":1e999,\"extra\":1,"), program.bytes);
    hear(1, 1);
    hear_with(EAST, 1, 2, false, machine);
    assert_true(shows(0, "\xc3\xa4\xe2\x80\xa6\"") && shows(0, "\"status\":\"\xc3\xbf\"") && shows(0, "\"load\":null"));
    assert_false(shows(0, "extra"));
    free(machine);
    text_free(&program);
}

static void a_newer_version_is_named_and_not_read(void **state)
{
    (void)state;
    static const char report[] = "{\"version\":2,\"name\":\"east\",\"machines\":{}}";
    intake_take_report(&intake, EAST, report, strlen(report), false, now_s);
    assert_string_equal(state_of_east(), "newer_version");
    assert_true(shows(0, "\"machines\":[],\"alarms\":[]"));
}

static void no_crowd_pushes_a_cell_off_the_board(void **state)
{
    (void)state;
    hear(1, 1);
    for (int i = 0; i < 200; i++) {
        char *id = text_format("%016x", 0x1000 + i);
        if (i < 100)
            intake_take_presence(&intake, id, "{\"online\":false}", strlen("{\"online\":false}"));
        else
            hear_with(id, 1, 1, false, "");
        free(id);
    }
    hear(1, 2);
    assert_string_equal(state_of_east(), "live");
    assert_int_equal(intake.refused_count, 100 - 31);
    assert_true(warns("too_many_cells"));
}

static void the_largest_plant_is_no_flood_but_a_flood_is(void **state)
{
    (void)state;
    for (int i = 0; i < 32 * 1000; i++) {
        now_s += 1.25 / 32;
        assert_true(intake_admits(&intake, 100000, now_s));
    }
    int count = 0;
    while (count < 10000 && intake_admits(&intake, 10, now_s))
        count++;
    assert_in_range(count, 4990, 5000);
    assert_true(warns("flood"));
    now_s += 10;
    for (count = 0; count < 10000 && intake_admits(&intake, 500000, now_s);)
        count++;
    assert_int_equal(count, 40);
}

#define INTAKE_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        INTAKE_TEST(what_the_broker_remembers_never_looks_live),
        INTAKE_TEST(repeats_do_not_keep_a_cell_alive),
        INTAKE_TEST(a_will_counts_at_once_and_a_late_one_is_outlived),
        INTAKE_TEST(a_lost_broker_takes_all_proof_with_it),
        INTAKE_TEST(a_restart_is_no_conflict_but_two_copies_are),
        INTAKE_TEST(a_broker_that_drops_the_report_is_noticed),
        INTAKE_TEST(only_changes_follow_a_revision),
        INTAKE_TEST(a_bad_report_changes_nothing),
        INTAKE_TEST(texts_are_made_sound_and_cut_between_characters),
        INTAKE_TEST(a_newer_version_is_named_and_not_read),
        INTAKE_TEST(no_crowd_pushes_a_cell_off_the_board),
        INTAKE_TEST(the_largest_plant_is_no_flood_but_a_flood_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

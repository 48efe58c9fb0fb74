/* What a contact is sent when, over whole nights of simulated time. */
#include <string.h>

#include "daemon/outbox/agenda.h"
#include "tests/support/check.h"

enum {
    MOST_ALARMS = 2000
};

static const double MINUTE_S = 60;

/* Plays the courier's part, and notes each message as "SECOND:KIND:NUMBER OF ALARMS ". */
struct rig {
    struct contact_rules rules;
    struct situation situation;
    struct letters letters;
    struct open_alarms alarms;
    struct text sent;
    size_t sent_count;
    size_t alarms_told;
};

static int set_up(void **state)
{
    static struct open_alarm items[MOST_ALARMS];
    static struct rig rig;
    rig = (struct rig){
        .rules = {.send = SEND_STOPS | SEND_WARNINGS, .repeat_count = 2, .repeat_s = 300, .group_s = 600},
        .situation = {&rig.rules, true, .warned_s = -INFINITY, .digested_s = -INFINITY, .letters = &rig.letters},
        .alarms = {items, 0, MOST_ALARMS},
    };
    *state = &rig;
    return !text_appendf(&rig.sent, "%s", "");
}

static int tear_down(void **state)
{
    struct rig *rig = *state;
    text_free(&rig->sent);
    letters_free(&rig->letters);
    return 0;
}

static struct alarm_record *add_alarm(struct rig *rig, const char *machine, enum stop_outcome stop)
{
    struct open_alarm *open = &rig->alarms.items[rig->alarms.count++];
    struct alarm alarm =
        alarm_make(ALARM_WEAR, stop == STOP_NONE ? ALARM_WARNING : ALARM_STOP, rig->situation.now_s, "");
    alarm.machine = machine;
    *open = (struct open_alarm){.record = {.alarm = alarm, .stop = stop}, .is_owed = true};
    return &open->record;
}

static void post(struct rig *rig, enum notice_kind kind)
{
    struct letter letter;
    assert_true(letter_of_notice(&letter, &(struct notice){kind, .title = "", .text = ""}, rig->situation.now_s));
    letters_add(&rig->letters, letter);
}

static void carry_out(struct rig *rig, struct errand errand)
{
    static const char *const names[ERRAND_NONE] = {[ERRAND_ALARM] = "alarm",
                                                   [ERRAND_OUTCOME] = "outcome",
                                                   [ERRAND_REMINDER] = "reminder",
                                                   [ERRAND_ACKNOWLEDGED] = "seen",
                                                   [ERRAND_DIGEST] = "digest"};
    struct situation *situation = &rig->situation;
    if (names[errand.kind]) {
        text_appendf(&rig->sent, "%.0f:%s:%zu ", situation->now_s, names[errand.kind], errand.alarm_count);
        rig->sent_count++;
        rig->alarms_told += errand.alarm_count;
    }
    for (struct open_alarm *open = rig->alarms.items; open < rig->alarms.items + errand.alarm_count; open++) {
        open->is_owed = false;
        open->follow_up.told_stop = open->record.stop;
        if (errand.kind == ERRAND_ALARM || errand.kind == ERRAND_REMINDER) {
            open->follow_up.sent_count++;
            open->follow_up.sent_s = situation->now_s;
        }
    }
    if (errand.kind == ERRAND_DIGEST) {
        situation->digested_s = situation->now_s;
        if (errand.alarm_count > 0)
            situation->warned_s = situation->now_s;
        letters_free(&rig->letters);
    }
    if (errand.kind == ERRAND_CLOSE || errand.kind == ERRAND_DIGEST || errand.kind == ERRAND_ACKNOWLEDGED) {
        rig->alarms.count -= errand.alarm_count;
        memmove(rig->alarms.items, rig->alarms.items + errand.alarm_count,
                rig->alarms.count * sizeof(struct open_alarm));
    }
}

static void run_until(struct rig *rig, double end_s)
{
    for (;;) {
        struct errand errand = agenda_next(&rig->situation, &rig->alarms);
        if (errand.kind != ERRAND_NONE)
            carry_out(rig, errand);
        else if (rig->situation.now_s < end_s)
            rig->situation.now_s = fmin(rig->situation.now_s + errand.wait_s, end_s);
        else
            return;
    }
}

static void a_quick_outcome_is_waited_for_and_an_unanswered_stop_repeated(void **state)
{
    struct rig *rig = *state;
    struct alarm_record *record = add_alarm(rig, "vmc1", STOP_SENT);
    run_until(rig, 1);
    record->stop = STOP_CONFIRMED;
    run_until(rig, 600 * MINUTE_S);
    assert_string_equal(rig->sent.bytes, "1:alarm:1 301:reminder:1 601:reminder:1 ");
    assert_int_equal(rig->alarms.count, 0);
}

static void a_slow_outcome_follows_the_first_message(void **state)
{
    struct rig *rig = *state;
    struct alarm_record *record = add_alarm(rig, "vmc1", STOP_WAITING);
    run_until(rig, 40);
    record->stop = STOP_SENT;
    run_until(rig, 41);
    record->stop = STOP_CONFIRMED;
    run_until(rig, 100);
    record->acknowledged_by = "night-shift";
    run_until(rig, 600 * MINUTE_S);
    assert_string_equal(rig->sent.bytes, "3:alarm:1 41:outcome:1 ");
}

static void a_program_gets_each_alarm_at_once(void **state)
{
    struct rig *rig = *state;
    rig->situation.is_for_people = false;
    add_alarm(rig, "vmc1", STOP_NONE);
    add_alarm(rig, "vmc1", STOP_SENT);
    run_until(rig, 1);
    assert_string_equal(rig->sent.bytes, "0:alarm:1 0:alarm:1 ");
}

static void a_backup_hears_only_of_what_stays_unanswered(void **state)
{
    struct rig *rig = *state;
    rig->rules.is_backup = true;
    rig->rules.send = SEND_STOPS;
    rig->situation.turn_after_s = 900;
    add_alarm(rig, "vmc1", STOP_CONFIRMED);
    add_alarm(rig, "vmc2", STOP_CONFIRMED);
    add_alarm(rig, "vmc3", STOP_VARIABLE);
    add_alarm(rig, "vmc4", STOP_NONE);
    run_until(rig, 899);
    assert_int_equal(rig->alarms.count, 2);
    rig->alarms.items[0].record.acknowledged_by = "night-shift";
    run_until(rig, 1000);
    rig->alarms.items[0].record.acknowledged_by = "night-shift";
    run_until(rig, 600 * MINUTE_S);
    assert_string_equal(rig->sent.bytes, "900:alarm:1 1000:seen:1 ");
}

static void a_backup_is_woken_once_for_a_crash_and_its_failed_stop(void **state)
{
    struct rig *rig = *state;
    rig->rules.is_backup = true;
    rig->situation.turn_after_s = 900;
    add_alarm(rig, "vmc1", STOP_FAILED);
    run_until(rig, 3);
    add_alarm(rig, "vmc1", STOP_FAILED);
    run_until(rig, 1000);
    assert_string_equal(rig->sent.bytes, "900:alarm:2 ");
}

static void a_machines_stops_share_their_reminders(void **state)
{
    struct rig *rig = *state;
    rig->rules.repeat_count = 1;
    add_alarm(rig, "vmc1", STOP_OBSERVED);
    run_until(rig, 10);
    add_alarm(rig, "vmc1", STOP_OBSERVED);
    add_alarm(rig, "vmc2", STOP_OBSERVED);
    run_until(rig, 600 * MINUTE_S);
    assert_string_equal(rig->sent.bytes, "0:alarm:1 10:alarm:1 10:alarm:1 300:reminder:2 310:reminder:1 ");
}

static void a_stop_overtakes_the_warnings_that_wait(void **state)
{
    struct rig *rig = *state;
    rig->rules.repeat_count = 0;
    for (int second = 1; second <= 3; second++) {
        add_alarm(rig, "vmc1", STOP_NONE);
        run_until(rig, second);
    }
    add_alarm(rig, "vmc1", STOP_CONFIRMED);
    run_until(rig, 600 * MINUTE_S);
    assert_string_equal(rig->sent.bytes, "0:digest:1 3:alarm:1 600:digest:2 ");
}

/* The free ntfy.sh allows 250 a day. */
static void no_pattern_of_warnings_and_notices_takes_more_than_one_message_in_ten_minutes(void **state)
{
    uint64_t seed = 1;
    for (int period_minutes = 1; period_minutes <= 30; period_minutes++) {
        tear_down(state);
        set_up(state);
        struct rig *rig = *state;
        size_t raised_count = 0;
        for (int minute = 1; minute < 24 * 60; minute++) {
            if (random_between(&seed, 0, 1) < 0.5)
                post(rig, NOTICE_FINISHED);
            run_until(rig, minute * MINUTE_S - 1);
            if (minute % period_minutes == 0)
                raised_count += add_alarm(rig, "vmc1", STOP_NONE) != NULL;
            run_until(rig, minute * MINUTE_S);
        }
        assert_in_range(rig->sent_count, 48, 24 * 6 + 1);
        run_until(rig, 25 * 60 * MINUTE_S);
        assert_int_equal(rig->alarms_told, raised_count);
    }
}

static void a_clock_that_is_set_back_does_not_put_a_stop_off(void **state)
{
    struct rig *rig = *state;
    rig->situation.now_s = 3600;
    add_alarm(rig, "vmc1", STOP_SENT);
    rig->situation.now_s = 0;
    run_until(rig, 1);
    assert_string_equal(rig->sent.bytes, "0:alarm:1 ");
}

#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(a_quick_outcome_is_waited_for_and_an_unanswered_stop_repeated),
        RIG_TEST(a_slow_outcome_follows_the_first_message),
        RIG_TEST(a_program_gets_each_alarm_at_once),
        RIG_TEST(a_backup_hears_only_of_what_stays_unanswered),
        RIG_TEST(a_backup_is_woken_once_for_a_crash_and_its_failed_stop),
        RIG_TEST(a_machines_stops_share_their_reminders),
        RIG_TEST(a_stop_overtakes_the_warnings_that_wait),
        RIG_TEST(no_pattern_of_warnings_and_notices_takes_more_than_one_message_in_ten_minutes),
        RIG_TEST(a_clock_that_is_set_back_does_not_put_a_stop_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The rules of stopping, on made-up time, with the real link and store and a relay that the test controls. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/machine/stopper.h"
#include "tests/support/check.h"

static struct relay {
    atomic_bool is_on;
    atomic_bool is_dead;
    atomic_bool check_hangs;
    atomic_int checks_begun;
    atomic_int presses; /* from off to on */
    atomic_int writes;
} relay, second_relay;

static struct recorder recorder;
static struct stopper stopper;
static struct sample machine;
static double now_s;
static double variable = NAN;

static void *open_relay(const char *url, struct diagnostics *diagnostics)
{
    (void)diagnostics;
    return url[0] ? &second_relay : &relay;
}

static bool answers(const struct relay *which, struct diagnostics *diagnostics)
{
    return !which->is_dead || diag_error(diagnostics, NULL, 0, "the relay is dead");
}

static bool check_relay(void *stop, struct diagnostics *diagnostics)
{
    struct relay *which = stop;
    which->checks_begun++;
    while (which->check_hangs)
        clock_sleep(0.001);
    if (which->is_on)
        diag_warning(diagnostics, NULL, 0, "the button is being held");
    return answers(which, diagnostics);
}

static bool switch_relay(struct relay *which, bool on, struct diagnostics *diagnostics)
{
    if (!answers(which, diagnostics))
        return false;
    which->writes++;
    which->presses += !atomic_exchange(&which->is_on, on) && on;
    return true;
}

static bool hold_relay(void *stop, struct diagnostics *diagnostics)
{
    return switch_relay(stop, true, diagnostics);
}

static bool release_relay(void *stop, struct diagnostics *diagnostics)
{
    return switch_relay(stop, false, diagnostics);
}

static void close_relay(void *stop)
{
    (void)stop;
}

static const struct stop_driver driver = {"test",        open_relay,  check_relay, hold_relay,
                                          release_relay, close_relay, NULL};

static void start(bool armed)
{
    struct diagnostics diagnostics = {0};
    recorder = (struct recorder){
        .machine = "vmc1", .store = store_open(&(struct store_config){0}, &diagnostics), .history = history_new()};
    stopper =
        (struct stopper){.recorder = &recorder, .link = stop_link_start(&driver, "", &diagnostics), .armed = armed};
    assert_int_equal(diagnostics.error_count, 0);
    now_s = 100;
    machine = sample_unavailable(0);
    machine.position_mm = (struct vec3){0, 0, 0};
    machine.state = RUN_RUNNING;
    assert_eventually(relay.check_hangs
                          ? relay.checks_begun > 0
                          : stop_link_state(stopper.link).ready || stop_link_state(stopper.link).failures);
}

static int finish(void **state)
{
    (void)state;
    relay.check_hangs = false;
    stopper_finish(&stopper);
    recorder_finish(&recorder);
    store_close(recorder.store);
    history_free(recorder.history);
    bool was_left_on = relay.is_on || second_relay.is_on;
    relay = (struct relay){0};
    second_relay = (struct relay){0};
    variable = NAN;
    return was_left_on;
}

static void step(struct verdict verdict)
{
    now_s += 0.125;
    stopper_act(&stopper, now_s, &machine, &verdict);
    stopper_record(&stopper, &machine, &verdict);
    stopper_tick(&stopper, now_s, true);
}

static void pass(double seconds, double mm_per_step, bool in_tap)
{
    for (int i = 0; i < seconds * 8; i++) {
        machine.position_mm.x += mm_per_step;
        step((struct verdict){.no_hold = in_tap});
    }
}

static struct verdict alarm_of(enum alarm_kind kind, bool hold)
{
    return (struct verdict){.hold = hold, .alarms = {alarm_make(kind, ALARM_STOP, 0, "test")}, .alarm_count = 1};
}

static void await_press(int count)
{
    assert_eventually(relay.presses == count && stop_link_state(stopper.link).delivered);
}

static void describe(void *text, const struct alarm_record *record)
{
    text_appendf(text, "%s:%s ", alarm_kind_name(record->alarm.kind), stop_outcome_name(record->stop));
}

/* Newest first. */
static void assert_alarms(const char *expected)
{
    struct text text = {0};
    store_list_alarms(recorder.store, &(struct alarm_query){.limit = 10}, describe, &text, &(struct diagnostics){0});
    assert_string_equal(text.bytes ? text_trim(text.bytes) : "", expected);
    text_free(&text);
}

static void a_hold_is_confirmed_and_then_released(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    machine.state = RUN_HOLD;
    pass(0.5, 0.2, false);
    assert_alarms("collision:sent");
    pass(0.5, 0.001, false);
    assert_alarms("collision:confirmed");
    assert_near(hold_stopping_time_s(&stopper.hold), 0.5, 1e-9);
    assert_eventually(!relay.is_on);
    pass(10, 0, false);
    assert_int_equal(stopper.stopped_by, 1);

    machine.state = RUN_RUNNING;
    pass(10, 1, false);
    assert_int_equal(stopper.stopped_by, 0);
    assert_int_equal(relay.presses, 1);
    step(alarm_of(ALARM_BREAKAGE, true));
    await_press(2);
}

static void observing_never_writes(void **state)
{
    (void)state;
    start(false);
    step(alarm_of(ALARM_COLLISION, true));
    pass(10, 1, false);
    assert_alarms("collision:observed");
    stopper_finish(&stopper);
    assert_int_equal(relay.writes, 0);
}

static void wear_waits_for_the_watchers_word(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_WEAR, false));
    pass(10, 1, false);
    assert_alarms("wear:waiting");
    assert_int_equal(stopper.hold_count, 0);
    step((struct verdict){.hold = true});
    await_press(1);
    assert_alarms("wear:sent");
}

static void nothing_holds_in_a_tap_even_when_the_source_is_lost(void **state)
{
    (void)state;
    start(true);
    struct verdict verdict = alarm_of(ALARM_COLLISION, true);
    verdict.no_hold = true;
    step(verdict);
    pass(5, 1, true);
    stopper_act(&stopper, now_s, NULL, &(struct verdict){0});
    assert_false(stop_link_state(stopper.link).holding);
    assert_alarms("collision:waiting");
    pass(0.125, 1, false);
    await_press(1);
}

static void an_ignored_hold_is_pressed_again_and_reported(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    for (int second = 1; second <= 3; second++) {
        await_press(second);
        assert_alarms("collision:sent");
        pass(1, 1, false);
    }
    assert_alarms("stop_failed:failed collision:failed");
    pass(0.125, 1, false);
    await_press(4);
    pass(3, 1, true);
    assert_eventually(!relay.is_on);
    assert_int_equal(relay.presses, 4);
    pass(30, 1, false);
    assert_eventually(!stop_link_state(stopper.link).holding);
    assert_alarms("stop_failed:failed collision:failed");
}

static void a_frozen_source_confirms_nothing(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    machine.repeated = true;
    pass(6.5, 0, false);
    assert_alarms("stop_failed:failed collision:failed");
    assert_eventually(!relay.is_on);
}

static void a_dwell_is_no_standstill(void **state)
{
    (void)state;
    start(true);
    machine.state = RUN_UNKNOWN;
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(2, 0, false);
    assert_alarms("collision:sent");
    pass(1, 0, false);
    assert_alarms("collision:confirmed");
}

static void the_state_alone_confirms_where_there_are_no_positions(void **state)
{
    (void)state;
    start(true);
    machine.position_mm = sample_unavailable(0).position_mm;
    step(alarm_of(ALARM_OVERLOAD, true));
    await_press(1);
    machine.state = RUN_HOLD;
    pass(0.75, 0, false);
    assert_alarms("overload:confirmed");
}

static void a_dead_relay_fails_the_stop_and_is_tried_on(void **state)
{
    (void)state;
    relay.is_dead = true;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    pass(3, 1, false);
    assert_alarms("stop_failed:failed collision:failed");
    relay.is_dead = false;
    pass(1, 1, false);
    assert_eventually(relay.is_on);
}

static void a_dead_relay_is_warned_of_before_it_is_needed(void **state)
{
    (void)state;
    relay.is_dead = true;
    start(true);
    assert_eventually(stop_link_state(stopper.link).failures >= 3);
    stopper_tick(&stopper, now_s, false);
    assert_alarms("");
    pass(5, 1, false);
    assert_alarms("stop_failed:none");
}

static void a_hanging_check_does_not_hold_up_the_hold(void **state)
{
    (void)state;
    relay.check_hangs = true;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);

    relay.check_hangs = false;
    assert_eventually(stop_link_state(stopper.link).ready);
    assert_null(stop_link_take_warning(stopper.link));
}

static void start_with_fallback(void)
{
    start(true);
    stopper.fallback = stop_link_start(&driver, "second", &(struct diagnostics){0});
    assert_eventually(second_relay.checks_begun > 0);
}

static void a_stop_that_works_needs_no_fallback(void **state)
{
    (void)state;
    start_with_fallback();
    machine.state = RUN_UNKNOWN;
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(1.25, 1, false);
    pass(10, 0, false);
    assert_alarms("collision:confirmed");
    assert_false(stopper.hold.has_fallen_back);
    assert_int_equal(second_relay.writes, 0);
}

static void ignore_until_the_fallback(void)
{
    start_with_fallback();
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(1, 1, false);
    await_press(2);
    assert_int_equal(second_relay.writes, 0);
    pass(1, 1, false);
    assert_eventually(second_relay.is_on);
}

static void an_ignored_stop_falls_back_and_is_reported(void **state)
{
    (void)state;
    ignore_until_the_fallback();
    pass(1.25, 1, false);
    machine.state = RUN_HOLD;
    pass(1, 0, false);
    assert_alarms("stop_failed:none collision:confirmed");
    assert_eventually(!relay.is_on && !second_relay.is_on);
}

static void an_ignored_fallback_fails_the_stop(void **state)
{
    (void)state;
    ignore_until_the_fallback();
    pass(2, 1, false);
    assert_alarms("stop_failed:failed collision:failed");
}

static void a_dead_stop_falls_back_at_once(void **state)
{
    (void)state;
    relay.is_dead = true;
    start_with_fallback();
    struct verdict verdict = alarm_of(ALARM_COLLISION, true);
    stopper_act(&stopper, now_s, &machine, &verdict);
    assert_eventually(second_relay.is_on);
}

static void neither_repeat_nor_fallback_falls_in_a_tap(void **state)
{
    (void)state;
    start_with_fallback();
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(8, 1, true);
    assert_eventually(!relay.is_on);
    assert_int_equal(relay.presses, 1);
    assert_int_equal(second_relay.writes, 0);
    pass(0.125, 1, false);
    assert_eventually(relay.is_on && second_relay.is_on);
}

static void a_feed_inhibit_is_not_let_go_while_the_control_runs(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(60, 0, false);
    assert_alarms("collision:confirmed");
    assert_true(stopper.is_kept && stop_link_state(stopper.link).holding && relay.is_on);
    machine.state = RUN_IDLE;
    pass(0.125, 0, false);
    assert_eventually(!relay.is_on);
}

static void a_feed_inhibit_outlasts_the_daemon(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(5, 0, false);
    stopper_finish(&stopper);
    assert_true(atomic_exchange(&relay.is_on, false));
}

static void a_machine_that_goes_on_by_itself_is_held_again(void **state)
{
    (void)state;
    start(true);
    machine.state = RUN_UNKNOWN;
    machine.rpm = 3000;
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    pass(2.75, 0, false);
    assert_eventually(!stop_link_state(stopper.link).holding);
    pass(0.125, 1, false);
    await_press(2);
    pass(60, 0, false);
    assert_alarms("stop_failed:confirmed collision:confirmed");
    assert_true(stopper.is_kept && relay.is_on);
    machine.rpm = 0;
    pass(0.125, 0, false);
    assert_eventually(!relay.is_on);
}

static void set_variable(void *source, double value)
{
    (void)source;
    variable = value;
}

static void wear_out_tool_7(bool armed)
{
    start(armed);
    stopper.set_variable = set_variable;
    struct verdict verdict = alarm_of(ALARM_WEAR, false);
    verdict.tool = verdict.alarms[0].tool = 7;
    verdict.wear = 0.5;
    step(verdict);
}

static void a_variable_stands_in_for_the_hold_for_wear(void **state)
{
    (void)state;
    wear_out_tool_7(true);
    assert_near(variable, 7, 0);
    step((struct verdict){.hold = true});
    stopper_variable_written(&stopper, NULL);
    pass(20, 1, false);
    step((struct verdict){.tool = 7, .wear = 0.74});
    step((struct verdict){.tool = 8, .wear = 0.8});
    step((struct verdict){.tool = 7, .wear = 0.76, .wear_wait_s = 60});
    assert_alarms("wear:variable");
    assert_int_equal(stopper.hold_count, 0);

    step((struct verdict){.tool = 7, .wear = 0.76});
    await_press(1);
    assert_alarms("wear:sent wear:variable");
}

static void a_variable_does_not_stand_in_for_a_collision(void **state)
{
    (void)state;
    wear_out_tool_7(true);
    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
}

static void a_variable_that_cannot_be_written_ends_in_a_hold(void **state)
{
    (void)state;
    wear_out_tool_7(true);
    step((struct verdict){.hold = true});
    pass(9, 1, false);
    assert_int_equal(stopper.hold_count, 0);
    pass(1, 1, false);
    await_press(1);
    assert_alarms("stop_failed:none wear:sent");
}

static void observing_sets_no_variable(void **state)
{
    (void)state;
    wear_out_tool_7(false);
    assert_true(isnan(variable));
    assert_alarms("wear:observed");
}

static void an_operators_hold_goes_out_while_observing_but_not_in_a_tap(void **state)
{
    (void)state;
    start(false);
    pass(1, 1, true);
    stopper_order_hold(&stopper);
    pass(5, 1, true);
    assert_int_equal(stopper.operator_hold.outcome, STOP_WAITING);
    assert_int_equal(relay.writes, 0);

    pass(0.25, 1, false);
    await_press(1);
    assert_int_equal(stopper.operator_hold.outcome, STOP_SENT);
    machine.state = RUN_HOLD;
    pass(10, 0, false);
    assert_int_equal(stopper.operator_hold.outcome, STOP_CONFIRMED);
    assert_eventually(!relay.is_on);

    machine.state = RUN_RUNNING;
    pass(1, 1, false);
    assert_int_equal(stopper.operator_hold.outcome, STOP_NONE);
    assert_alarms("");
}

static void an_operators_hold_that_is_ignored_is_an_alarm(void **state)
{
    (void)state;
    start(false);
    stopper_order_hold(&stopper);
    pass(0.25, 1, false);
    await_press(1);
    pass(4, 1, false);
    assert_int_equal(stopper.operator_hold.outcome, STOP_FAILED);
    assert_alarms("stop_failed:failed");
}

static void arming_does_not_hold_for_what_was_only_observed(void **state)
{
    (void)state;
    start(false);
    step(alarm_of(ALARM_WEAR, false));
    stopper_set_armed(&stopper, true);
    step((struct verdict){.hold = true});
    assert_int_equal(stopper.hold_count, 0);

    step(alarm_of(ALARM_COLLISION, true));
    await_press(1);
    assert_alarms("collision:sent wear:observed");
}

static void disarming_calls_off_a_hold_that_waits_for_air(void **state)
{
    (void)state;
    start(true);
    step(alarm_of(ALARM_WEAR, false));
    stopper_set_armed(&stopper, false);
    step((struct verdict){.hold = true});
    assert_int_equal(stopper.hold_count, 0);
    assert_alarms("wear:observed");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_hold_is_confirmed_and_then_released, finish),
        cmocka_unit_test_teardown(observing_never_writes, finish),
        cmocka_unit_test_teardown(wear_waits_for_the_watchers_word, finish),
        cmocka_unit_test_teardown(nothing_holds_in_a_tap_even_when_the_source_is_lost, finish),
        cmocka_unit_test_teardown(an_ignored_hold_is_pressed_again_and_reported, finish),
        cmocka_unit_test_teardown(a_frozen_source_confirms_nothing, finish),
        cmocka_unit_test_teardown(a_dwell_is_no_standstill, finish),
        cmocka_unit_test_teardown(the_state_alone_confirms_where_there_are_no_positions, finish),
        cmocka_unit_test_teardown(a_dead_relay_fails_the_stop_and_is_tried_on, finish),
        cmocka_unit_test_teardown(a_dead_relay_is_warned_of_before_it_is_needed, finish),
        cmocka_unit_test_teardown(a_hanging_check_does_not_hold_up_the_hold, finish),
        cmocka_unit_test_teardown(a_stop_that_works_needs_no_fallback, finish),
        cmocka_unit_test_teardown(an_ignored_stop_falls_back_and_is_reported, finish),
        cmocka_unit_test_teardown(an_ignored_fallback_fails_the_stop, finish),
        cmocka_unit_test_teardown(a_dead_stop_falls_back_at_once, finish),
        cmocka_unit_test_teardown(neither_repeat_nor_fallback_falls_in_a_tap, finish),
        cmocka_unit_test_teardown(a_feed_inhibit_is_not_let_go_while_the_control_runs, finish),
        cmocka_unit_test_teardown(a_feed_inhibit_outlasts_the_daemon, finish),
        cmocka_unit_test_teardown(a_machine_that_goes_on_by_itself_is_held_again, finish),
        cmocka_unit_test_teardown(a_variable_stands_in_for_the_hold_for_wear, finish),
        cmocka_unit_test_teardown(a_variable_does_not_stand_in_for_a_collision, finish),
        cmocka_unit_test_teardown(a_variable_that_cannot_be_written_ends_in_a_hold, finish),
        cmocka_unit_test_teardown(observing_sets_no_variable, finish),
        cmocka_unit_test_teardown(an_operators_hold_goes_out_while_observing_but_not_in_a_tap, finish),
        cmocka_unit_test_teardown(an_operators_hold_that_is_ignored_is_an_alarm, finish),
        cmocka_unit_test_teardown(arming_does_not_hold_for_what_was_only_observed, finish),
        cmocka_unit_test_teardown(disarming_calls_off_a_hold_that_waits_for_air, finish),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

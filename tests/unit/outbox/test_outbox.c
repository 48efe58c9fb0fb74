#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/clock.h"
#include "daemon/outbox/outbox.h"
#include "daemon/store/deliveries.h"
#include "tests/support/check.h"

/* A notifier that answers from a script: (r)etry, re(f)use or (h)ang. After its end it takes everything. */
struct scripted {
    int close_count;
    const char *script;
    struct text attempts; /* the alarms' ids; read it once the outbox has stopped */
    atomic_bool is_hanging;
    atomic_bool is_interrupted;
    atomic_bool is_down;
};

static enum delivery send_scripted(void *handle, const struct message *message, struct delivery_note *note,
                                   struct diagnostics *diagnostics)
{
    (void)note;
    struct scripted *notifier = handle;
    if (message->subject != MESSAGE_ALARM)
        return DELIVERY_DONE;
    text_appendf(&notifier->attempts, "%ld ", strtol(message->json + strlen("{\"id\":"), NULL, 10));
    if (!*notifier->script)
        return DELIVERY_DONE;
    char answer = *notifier->script++;
    notifier->is_hanging = answer == 'h';
    while (notifier->is_hanging && !notifier->is_interrupted)
        clock_sleep(0.002);
    diag_error(diagnostics, NULL, 0, "scripted failure");
    return answer == 'f' ? DELIVERY_REFUSED : DELIVERY_RETRY;
}

static bool is_up(void *handle, struct diagnostics *diagnostics)
{
    return !((struct scripted *)handle)->is_down || diag_error(diagnostics, NULL, 0, "link is down");
}

static void interrupt(void *handle)
{
    ((struct scripted *)handle)->is_interrupted = true;
}

static void close_scripted(void *handle)
{
    ((struct scripted *)handle)->close_count++;
}

static const struct notifier_driver scripted_driver = {
    .kind = "scripted", .send = send_scripted, .is_healthy = is_up, .interrupt = interrupt, .close = close_scripted};

struct rig {
    struct scripted first;
    struct scripted second;
    struct store *store;
    struct outbox *outbox;
};

static void start(struct rig *rig, const char *first_script, int alarm_count)
{
    *rig = (struct rig){.first.script = first_script, .second.script = ""};
    struct diagnostics diagnostics = {0};
    const char *names[] = {"first", "second"};
    rig->store = store_open(&(struct store_config){.notifier_names = names, .notifier_count = 2}, &diagnostics);
    const struct outbox_target targets[] = {
        {names[0], &scripted_driver, &rig->first, {.send = SEND_EVERYTHING}, false},
        {names[1], &scripted_driver, &rig->second, {.send = SEND_EVERYTHING}, false}};
    rig->outbox = outbox_start(rig->store, targets, 2, &(struct outbox_options){0}, &diagnostics);
    assert_non_null(rig->outbox);
    for (int i = 0; i < alarm_count; i++)
        store_add_alarm(rig->store, &(struct alarm_record){.alarm = alarm_make(ALARM_WEAR, ALARM_WARNING, 0, "worn")});
}

static void finish(struct rig *rig, const char *first_attempts, size_t first_owed_count, const char *second_attempts)
{
    outbox_stop(rig->outbox);
    assert_int_equal(rig->first.close_count, 1);
    assert_string_equal(rig->first.attempts.size ? rig->first.attempts.bytes : "", first_attempts);
    assert_string_equal(rig->second.attempts.size ? rig->second.attempts.bytes : "", second_attempts);
    assert_int_equal(store_owed_count(rig->store, 0), first_owed_count);
    store_close(rig->store);
    text_free(&rig->first.attempts);
    text_free(&rig->second.attempts);
}

static bool first_reports(struct rig *rig, const char *error)
{
    struct notifier_health health = outbox_health(rig->outbox, 0);
    bool reports = strcmp(health.error ? health.error : "", error) == 0;
    notifier_health_free(&health);
    return reports;
}

static bool is_all_settled(struct rig *rig)
{
    return store_owed_count(rig->store, 0) + store_owed_count(rig->store, 1) == 0;
}

static void a_failed_alarm_is_retried_before_the_next(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, "rr", 3);
    assert_eventually(is_all_settled(&rig));
    assert_true(first_reports(&rig, ""));
    finish(&rig, "1 1 1 2 3 ", 0, "1 2 3 ");
}

static void a_refused_alarm_does_not_block_the_next(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, "f", 2);
    assert_eventually(is_all_settled(&rig));
    finish(&rig, "1 2 ", 0, "1 2 ");
}

static void a_hanging_notifier_holds_up_no_other_and_stays_owed(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, "h", 2);
    assert_eventually(rig.first.is_hanging && store_owed_count(rig.store, 1) == 0);
    finish(&rig, "1 ", 2, "1 2 ");
}

static void a_dead_link_shows_before_any_alarm(void **state)
{
    (void)state;
    struct rig rig;
    start(&rig, "", 0);
    rig.first.is_down = true;
    assert_eventually(first_reports(&rig, "link is down"));
    rig.first.is_down = false;
    assert_eventually(first_reports(&rig, ""));
    finish(&rig, "", 0, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_alarm_is_retried_before_the_next),
        cmocka_unit_test(a_refused_alarm_does_not_block_the_next),
        cmocka_unit_test(a_hanging_notifier_holds_up_no_other_and_stays_owed),
        cmocka_unit_test(a_dead_link_shows_before_any_alarm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

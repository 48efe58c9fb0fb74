#include "daemon/clock.h"
#include "daemon/message_id.h"
#include "daemon/outbox/hazards.h"
#include "daemon/trouble.h"
#include "tests/support/check.h"

/* `title` is NULL where there must be no news. */
static void assert_news(double after_s, const char *title)
{
    struct troubles news = troubles_take_news(clock_monotonic_s() + after_s);
    assert_int_equal(news.count, title ? 1 : 0);
    if (title)
        assert_string_equal(news.items[0].title, title);
    troubles_free(&news);
}

static size_t present_count(void)
{
    struct troubles present = troubles_present();
    size_t count = present.count;
    troubles_free(&present);
    return count;
}

static void one_that_keeps_returning_is_told_ever_less_often(void **state)
{
    (void)state;
    static const struct trouble_kind kind = {"disk", "{} fails", .over_title = "{} works"};
    size_t news_count = 0;
    for (int round = 0; round < 100; round++) {
        trouble_raise(&kind, "sda", "full");
        assert_int_equal(present_count(), 1);
        trouble_clear(&kind, "sda");
        assert_int_equal(present_count(), 0);
        struct troubles news = troubles_take_news(clock_monotonic_s() + 20);
        news_count += news.count;
        troubles_free(&news);
    }
    /* It is over after 1 s and after 8 s, but 20 s is short of the 64 s that it then has to stay away. */
    assert_int_equal(news_count, 5);
    assert_news(100, "sda works");
    trouble_forget(&kind, "sda");
}

static void an_event_clears_itself_without_a_word(void **state)
{
    (void)state;
    static const struct trouble_kind kind = {"jump", "It jumped", .lasts_s = 900};
    trouble_raise(&kind, NULL, "far");
    assert_news(0, "It jumped");
    assert_int_equal(present_count(), 1);
    assert_news(1000, NULL);
    assert_int_equal(present_count(), 0);
    trouble_forget(&kind, NULL);
}

static void a_dead_stop_is_a_trouble_only_while_its_machine_is_on(void **state)
{
    (void)state;
    struct machine_status status = {.config = &(struct machine_config){.name = "vmc1"}, .armed = true};
    struct stop_hazard hazard = {0};
    hazards_look_at_stop(&hazard, &status, 0);
    hazards_look_at_stop(&hazard, &status, 1000);
    status.online = true;
    hazards_look_at_stop(&hazard, &status, 1001);
    assert_news(0, NULL);
    hazards_look_at_stop(&hazard, &status, 1040);
    assert_news(0, "vmc1: the stop does not answer");
    status.stop_ready = true;
    hazards_look_at_stop(&hazard, &status, 1041);
    assert_news(2, "vmc1: the stop answers again");
    hazards_forget_stop("vmc1");
}

static void the_same_alarm_id_in_a_fresh_data_dir_is_another_message(void **state)
{
    (void)state;
    struct alarm first = {.id = 1, .time_s = 1797849365.214001, .machine = "vmc1"};
    struct alarm later = first;
    later.time_s += 1e-6;
    assert_string_not_equal(message_id_of_alarm(&first).text, message_id_of_alarm(&later).text);
    /* printf '1 100.5 vmc1' | sha256sum. An upgrade must not give an owed alarm another id. */
    first.time_s = 100.5;
    assert_string_equal(message_id_of_alarm(&first).text, "1fd8020acb3bda334d4528f8afd47a63");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_that_keeps_returning_is_told_ever_less_often),
        cmocka_unit_test(an_event_clears_itself_without_a_word),
        cmocka_unit_test(a_dead_stop_is_a_trouble_only_while_its_machine_is_on),
        cmocka_unit_test(the_same_alarm_id_in_a_fresh_data_dir_is_another_message),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

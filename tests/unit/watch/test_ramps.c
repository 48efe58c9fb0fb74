/* A pocket that is entered by a ramp, part after part, on a machine whose loads differ from the plan's as real ones
 * may: the tool's end rubs less, and the load falls less with the feed. No tool here wears. */
#include "core/watch/route_data.h"
#include "tests/support/check.h"
#include "tests/support/job_rig.h"
#include "tests/support/script_machine.h"

#define LEVEL(from, to)                                                                                                \
    "G0 X20 Y20\nZ" #from "\nG1 X80 Z" #to " F200\nX20 F500\nY27\nX80\nY34\nX20\nY41\nX80\nY48\nX20\nG0 Z5\n"

static const double FRICTION_PCT = 5;
static const double STEP_S = 0.1;

struct shop {
    struct job_rig rig;
    struct route *route;
    struct script script;
    double ramp_share; /* of the planned load */
    double most_wear;
};

static void open_shop(struct shop *shop, double ramp_share)
{
    *shop = (struct shop){.ramp_share = ramp_share};
    job_rig_save("a.nc", "G21 G90 T1 M6 S1000 M3\nG0 X20 Y20 Z5\n" LEVEL(0, -1.5) LEVEL(-1.5, -3) LEVEL(-3, -4.5));
    job_rig_run(&shop->rig,
                "[job]\nprograms = a.nc\nmaterial = S45C\n[stock]\nbox = 0 0 -20 100 70 0\n"
                "[tool 1]\nshape = flat\ndiameter = 12\nflutes = 4\n",
                0.5);
    shop->route = route_new(shop->rig.plan);
    script_start(&shop->script, NULL, shop->route);
    script_wait(&shop->script, 1);
    script_spindle(&shop->script, true);
}

static void close_shop(struct shop *shop)
{
    script_free(&shop->script);
    route_free(shop->route);
    job_rig_free(&shop->rig);
}

static void cut_lines(struct shop *shop, unsigned first, unsigned last, double override)
{
    const struct route *route = shop->route;
    struct sample *now = &shop->script.now;
    double into_s = 0;
    for (size_t i = 0; i < route->count; i++) {
        const struct stretch *stretch = &route->stretches[i];
        if (stretch->line < first || stretch->line > last)
            continue;
        struct cut_terms terms = route_terms(route, stretch);
        double edge_share = stretch->flags & STRETCH_ENTRY ? shop->ramp_share : 1;
        now->load_pct = FRICTION_PCT + 40 * (terms.shear_kw * sqrt(override) + terms.edge_kw * edge_share);
        now->feed_mm_min = stretch->feed_mm_min * override;
        while (into_s < stretch->seconds) {
            now->position_mm = route_point_mm(route, (double)i + into_s / stretch->seconds);
            script_wait(&shop->script, STEP_S);
            shop->most_wear = fmax(shop->most_wear, shop->script.verdict.wear);
            into_s += STEP_S * override;
        }
        into_s -= stretch->seconds;
    }
    now->load_pct = FRICTION_PCT;
    now->feed_mm_min = 0;
}

static void the_work_after_a_light_ramp_is_no_wear(void **state)
{
    (void)state;
    struct shop shop;
    open_shop(&shop, 0.3);
    cut_lines(&shop, 1, 99, 1);
    assert_string_equal(script_alarms(&shop.script), "");
    assert_near(shop.most_wear, 0, 0.05);
    close_shop(&shop);
}

static void a_light_ramp_at_a_low_feed_is_no_breakage(void **state)
{
    (void)state;
    struct shop shop;
    open_shop(&shop, 1);
    cut_lines(&shop, 1, 15, 1);
    shop.ramp_share = 0.15;
    cut_lines(&shop, 16, 18, 0.2);
    assert_string_equal(script_alarms(&shop.script), "");
    close_shop(&shop);
}

static void an_override_at_the_end_of_each_part_does_not_add_up_to_wear(void **state)
{
    (void)state;
    struct shop shop;
    open_shop(&shop, 1);
    for (int part = 0; part < 30; part++) {
        cut_lines(&shop, 1, 28, 1);
        assert_near(shop.script.verdict.wear, 0, 0.1);
        cut_lines(&shop, 29, 99, 0.4);
        script_wait(&shop.script, 10);
    }
    assert_int_equal(shop.script.hold_count, 0);
    close_shop(&shop);
}

static void a_load_that_a_stalled_source_repeats_is_no_friction(void **state)
{
    (void)state;
    struct shop shop;
    struct script *script = &shop.script;
    open_shop(&shop, 1);
    cut_lines(&shop, 1, 19, 1);
    /* At a new speed, friction is only an estimate until the tool is next in the air. */
    script->now.rpm = 1100;
    cut_lines(&shop, 20, 21, 1);
    struct sample repeat = script->now;
    repeat.position_mm.y += 0.8;
    repeat.load_pct = 25;
    repeat.feed_mm_min = 500;
    for (int i = 0; i < 25; i++) {
        repeat.time_s += 0.1;
        watcher_step(script->watcher, &repeat, &script->verdict);
        repeat.repeated = true;
    }
    assert_near(script->verdict.friction_pct, FRICTION_PCT, 1);
    close_shop(&shop);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_work_after_a_light_ramp_is_no_wear),
        cmocka_unit_test(a_light_ramp_at_a_low_feed_is_no_breakage),
        cmocka_unit_test(an_override_at_the_end_of_each_part_does_not_add_up_to_wear),
        cmocka_unit_test(a_load_that_a_stalled_source_repeats_is_no_friction),
    };
    return cmocka_run_group_tests(tests, job_rig_enter, job_rig_leave);
}

#include <glob.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utime.h>

#include "daemon/files/file.h"
#include "daemon/library/plan_cache.h"
#include "daemon/machine/follower.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define JOB(programs)                                                                                                  \
    "[job]\nprograms = " programs "\n[stock]\nbox = 0 0 -10 40 20 0\n[tool 1]\nshape = flat\ndiameter = 6\n"
#define PROGRAM(number, x) "O" number "\nG21 G90\nT1 M6\nS3000 M3\nG0 X-5 Y10 Z-1\nG1 X" x " F600\nM30\n"

static struct config *config;
static struct library *library;
static struct job_folder *folder;

static void put(const char *path, const char *text)
{
    assert_true(file_replace(path, text, strlen(text), &(struct diagnostics){0}));
}

static void start(void)
{
    library = library_start(config, &(struct diagnostics){0});
    assert_non_null(library);
    folder = library_folder(library, &config->machines[0]);
}

static int enter_scratch(void **state)
{
    config = config_parse("a.conf", "[daemon]\ndata_dir = data\n[machine a]\nsource = shdr://127.0.0.1:1\njobs = nc\n",
                          &(struct diagnostics){0});
    return !config || scratch_make(state) || chdir(*state) || mkdir("nc", 0700);
}

static int leave_scratch(void **state)
{
    library_stop(library);
    library = NULL;
    config_free(config);
    return chdir("/") || scratch_remove(state);
}

/* `text` is looked for in the match's message where it has one, and otherwise in its name. */
static bool matches(const char *program, enum job_state state, const char *text)
{
    struct job_match match = job_folder_match(folder, program);
    const char *said = match.message ? match.message : match.name;
    bool fits = match.state == state && said && strstr(said, text);
    job_match_release(&match);
    return fits;
}

static void finds_each_program_of_a_job(void **state)
{
    (void)state;
    put("nc/part.job", JOB("rough.nc, finish.nc"));
    put("nc/rough.nc", PROGRAM("1001", "20"));
    put("nc/finish.nc", PROGRAM("1002", "30"));
    put("nc/drawing.pdf", "%PDF");
    start();
    assert_eventually(matches("ROUGH", JOB_READY, "part.job"));
    struct job_match match = job_folder_match(folder, "O1002");
    assert_non_null(match.route);
    assert_int_equal(match.program, 1);
    job_match_release(&match);
    assert_true(matches("O7", JOB_NONE, "no program in nc is called O7"));
    assert_true(matches(NULL, JOB_NONE, "does not say which program"));
    cJSON *jobs = library_to_json(library);
    assert_int_equal(cJSON_GetArraySize(jobs), 1);
    cJSON_Delete(jobs);
}

static void follows_files_as_they_come_change_and_go(void **state)
{
    (void)state;
    put("nc/part.job", JOB("rough.nc"));
    start();
    assert_eventually(matches("rough.nc", JOB_FAILED, "rough.nc"));
    put("nc/rough.nc", "O1001\nG21 G90\nT1 M6\nS3000 M3\nG0 X-5 Y10 Z-1\nG1 F600 X");
    assert_eventually(matches("O1001", JOB_FAILED, "nc/rough.nc:6: "));
    put("nc/rough.nc", PROGRAM("1001", "20"));
    assert_eventually(matches("O1001", JOB_READY, "part.job"));
    assert_true(matches(NULL, JOB_READY, "part.job"));
    assert_int_equal(remove("nc/part.job") | remove("nc/rough.nc"), 0);
    assert_eventually(matches("O1001", JOB_NONE, "no program"));
}

static void a_faulty_job_file_answers_for_its_programs(void **state)
{
    (void)state;
    put("nc/part.job", JOB("rough.nc") "flutes = many\n");
    put("nc/rough.nc", PROGRAM("1001", "20"));
    start();
    assert_eventually(matches("O1001", JOB_FAILED, "nc/part.job:8: "));
}

/* The underside and the sloping top of a pyramid. Its upright sides would not show from above. */
#define PYRAMID(height)                                                                                                \
    "solid\nfacet\nvertex 0 0 -10\nvertex 0 30 -10\nvertex 40 0 -10\nendfacet\n"                                       \
    "facet\nvertex 40 0 -10\nvertex 0 30 -10\nvertex 0 0 " height "\nendfacet\nendsolid\n"

static void follows_the_stl_that_a_job_starts_from(void **state)
{
    (void)state;
    put("nc/part.job", "[job]\nprograms = rough.nc\n[stock]\nstl = ../cast.stl\n[tool 1]\ndiameter = 6\n");
    put("nc/rough.nc", PROGRAM("1001", "20"));
    start();
    assert_eventually(matches("O1001", JOB_FAILED, "cannot open the stock"));
    put("cast.stl", PYRAMID("5"));
    assert_eventually(matches("O1001", JOB_READY, "part.job"));
    put("cast.stl", PYRAMID("nan"));
    assert_eventually(matches("O1001", JOB_FAILED, "cast.stl:10: "));
}

static double seconds_of_job(int index)
{
    cJSON *jobs = library_to_json(library);
    double seconds = cJSON_GetNumberValue(cJSON_GetObjectItem(cJSON_GetArrayItem(jobs, index), "seconds"));
    cJSON_Delete(jobs);
    return seconds;
}

static void configure(const char *text)
{
    config_free(config);
    config = config_parse("a.conf", text, &(struct diagnostics){0});
    assert_non_null(config);
}

static void machines_that_share_a_folder_read_it_each_in_its_own_way(void **state)
{
    (void)state;
    configure("[daemon]\ndata_dir = data\n[control b]\ndwell_p = milliseconds\n[control]\ndwell_p = seconds\n"
              "[machine a]\nsource = shdr://127.0.0.1:1\njobs = nc\n"
              "[machine b]\nsource = shdr://127.0.0.1:1\njobs = nc\n"
              "[machine c]\nsource = shdr://127.0.0.1:1\njobs = nc\ndwell_p = milliseconds\n");
    put("nc/wait.nc", "G21\nG0 X0. Y0. Z0.\nG4 P2000\nM30\n");
    start();
    assert_eventually(seconds_of_job(0) == 2000 && seconds_of_job(1) == 2);
    assert_ptr_equal(library_folder(library, &config->machines[1]), library_folder(library, &config->machines[2]));
}

static void a_changed_tool_table_makes_a_new_plan(void **state)
{
    (void)state;
    configure("[daemon]\ndata_dir = data\n[machine a]\nsource = shdr://127.0.0.1:1\njobs = nc\ntools = t.csv\n"
              "compensation = radius\nrapid = 1000000\n");
    /* At 1 mm/s, the lead-in to 40 along and the radius across, then 10 more. */
    put("nc/side.nc", "G21\nT1 M6\nG0 X0. Y0. Z0.\nG41 D1 G1 X40. F60.\nX50.\nM30\n");
    put("t.csv", "Tool,Diameter\n1,wide\n");
    start();
    assert_eventually(matches("side", JOB_FAILED, "t.csv:2: "));
    put("t.csv", "Tool,Diameter\n1,18\n");
    assert_eventually(fabs(seconds_of_job(0) - (41 + 10)) < 0.01);
    put("t.csv", "Tool,Diameter\n1,60\n");
    assert_eventually(fabs(seconds_of_job(0) - (50 + 10)) < 0.01);
}

static void does_not_guess_between_equals(void **state)
{
    (void)state;
    put("nc/a.job", JOB("a.nc"));
    put("nc/a.nc", PROGRAM("1001", "20"));
    assert_int_equal(mkdir("nc/old", 0700), 0);
    put("nc/old/a.job", JOB("a.nc"));
    put("nc/old/a.nc", PROGRAM("1001", "10"));
    put("nc/b.job", JOB("b.nc"));
    put("nc/b.nc", PROGRAM("1001", "30"));
    start();
    assert_eventually(matches("O1001", JOB_AMBIGUOUS, "could be a.job or b.job"));
    assert_eventually(matches("a.nc", JOB_READY, "a.job"));
    assert_false(matches("a.nc", JOB_READY, "old/"));
}

static void outlasts_a_folder_that_drops_out(void **state)
{
    (void)state;
    put("nc/a.job", JOB("a.nc"));
    put("nc/a.nc", PROGRAM("1001", "20"));
    start();
    assert_eventually(matches("O1001", JOB_READY, "a.job"));
    assert_int_equal(rename("nc", "away"), 0);
    assert_eventually(matches("O7", JOB_NONE, "cannot read the jobs folder"));
    assert_true(matches("O1001", JOB_READY, "a.job"));
    assert_int_equal(rename("away", "nc"), 0);
    assert_eventually(matches("O7", JOB_NONE, "no program"));
}

static struct stat run_and_look_at_cache(void)
{
    library_stop(library);
    start();
    assert_eventually(matches("O1001", JOB_READY, "a.job"));
    glob_t found;
    struct stat status;
    assert_int_equal(glob("data/plans/*", 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 1);
    assert_int_equal(stat(found.gl_pathv[0], &status), 0);
    remove("cached");
    assert_int_equal(link(found.gl_pathv[0], "cached"), 0);
    globfree(&found);
    return status;
}

static void uses_a_sound_cache_and_replaces_a_damaged_one(void **state)
{
    (void)state;
    put("nc/a.job", JOB("a.nc"));
    put("nc/a.nc", PROGRAM("1001", "20"));
    start();
    struct stat first = run_and_look_at_cache();
    assert_int_equal(run_and_look_at_cache().st_ino, first.st_ino);
    assert_int_equal(truncate("cached", first.st_size - 9), 0);
    assert_int_equal(run_and_look_at_cache().st_size, first.st_size);

    put("data/plans/stale.plan", "old");
    assert_int_equal(utime("data/plans/stale.plan", &(struct utimbuf){1, 1}), 0);
    plan_cache_prune("data/plans", (size_t)first.st_size + 3);
    assert_int_equal(access("data/plans/stale.plan", F_OK), 0);
    plan_cache_prune("data/plans", (size_t)first.st_size + 2);
    assert_int_equal(access("data/plans/stale.plan", F_OK), -1);
}

/* 50 MB leave 12.5 for one plan, which is under 150,000 stretches. */
static void refuses_a_plan_that_the_daemon_would_have_to_keep(void **state)
{
    (void)state;
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    skip(); /* a sanitizer's own memory is past so low a limit */
#endif
    struct text program = {0};
    text_appendf(&program, "O2\nG21 G90\nT1 M6\nS3000 M3\nG0 X0 Y0 Z20\nG1 F600\n");
    for (int i = 0; i < 80000; i++)
        text_appendf(&program, "X.1\nX0\n");
    assert_true(text_appendf(&program, "M30\n"));
    put("nc/long.nc", program.bytes);
    text_free(&program);
    put("nc/long.job", JOB("long.nc"));
    config->simulation.memory_mb = 50;
    start();
    assert_eventually(matches("O2", JOB_FAILED, "MB, and the limit for one is 12 MB"));
}

static void a_cut_keeps_its_plan_until_it_ends(void **state)
{
    (void)state;
    put("nc/a.job", JOB("a.nc, b.nc"));
    put("nc/a.nc", PROGRAM("1001", "20"));
    put("nc/b.nc", PROGRAM("1002", "30"));
    start();
    struct follower follower = follower_new(library, &config->machines[0], watcher_new(&config->machines[0].watch));
    assert_eventually((follower_update(&follower, "O1001", false), follower.match.route));
    const struct route *first = follower.match.route;

    follower_update(&follower, "O9001", true);
    assert_ptr_equal(follower.match.route, first);
    follower_update(&follower, "O1002", true);
    assert_int_equal(follower.match.program, 1);

    put("nc/a.nc", PROGRAM("1003", "25"));
    assert_eventually(matches("O1003", JOB_READY, "a.job"));
    follower_update(&follower, NULL, true);
    assert_ptr_equal(follower.match.route, first);
    assert_true(follower_update(&follower, NULL, false));
    assert_ptr_not_equal(follower.match.route, first);

    follower_update(&follower, "O9001", false);
    assert_null(follower.match.route);
    watcher_free(follower.watcher);
    follower_finish(&follower);
}

#define library_test(function) cmocka_unit_test_setup_teardown(function, enter_scratch, leave_scratch)

int main(void)
{
    const struct CMUnitTest tests[] = {
        library_test(finds_each_program_of_a_job),
        library_test(follows_files_as_they_come_change_and_go),
        library_test(a_faulty_job_file_answers_for_its_programs),
        library_test(follows_the_stl_that_a_job_starts_from),
        library_test(does_not_guess_between_equals),
        library_test(machines_that_share_a_folder_read_it_each_in_its_own_way),
        library_test(a_changed_tool_table_makes_a_new_plan),
        library_test(outlasts_a_folder_that_drops_out),
        library_test(uses_a_sound_cache_and_replaces_a_damaged_one),
        library_test(a_cut_keeps_its_plan_until_it_ends),
        library_test(refuses_a_plan_that_the_daemon_would_have_to_keep),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

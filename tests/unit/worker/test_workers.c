#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "daemon/files/file.h"
#include "daemon/thread.h"
#include "daemon/worker/process.h"
#include "daemon/worker/workers.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

enum {
    LIMIT_MB = 160,
    MB = 1000 * 1000
};

/* What a worker is told to do. */
struct script {
    size_t take_mb;
    enum {
        THEN_ANSWER,
        THEN_HANG,
        THEN_CRASH
    } then;
};

static void serve(struct wire *wire)
{
    struct script script;
    WIRE_GET(wire, script);
    static char *volatile taken;
    taken = malloc(script.take_mb * MB + 1);
    if (!taken)
        task_run_out_of_memory(wire);
    memset(taken, 1, script.take_mb * MB);
    task_begin_answer(wire, NULL);
    wire_flush(wire);
    while (script.then == THEN_HANG)
        pause();
    if (script.then == THEN_CRASH && prctl(PR_SET_DUMPABLE, 0) == 0)
        abort();
    task_begin_answer(wire, NULL);
}

WORKER_TASK(scripted_task, serve)

struct trial {
    struct workers *workers;
    struct script script;
    enum worker_rank rank;
    _Atomic int try_count; /* of those that came to take their memory */
    _Atomic int loss_count;
    _Atomic bool is_cancelled;
    enum worker_fate fate;
    struct diagnostics errors;
};

static bool goes_on(void *trial, double share)
{
    (void)share;
    return !((struct trial *)trial)->is_cancelled;
}

static void converse(struct worker *worker, void *context)
{
    struct trial *trial = context;
    WIRE_PUT(worker_wire(worker), trial->script);
    trial->try_count += worker_await(worker);
    trial->loss_count += !worker_await(worker);
}

static void *run(void *argument)
{
    struct trial *trial = argument;
    struct worker_order order = {&scripted_task, "a.nc", trial->rank, 0, goes_on, trial};
    trial->fate = workers_run(trial->workers, &order, converse, trial, &trial->errors);
    return NULL;
}

static struct workers *start(double time_s)
{
    struct workers *workers = workers_start(&(struct worker_limits){LIMIT_MB, time_s}, &(struct diagnostics){0});
    assert_non_null(workers);
    return workers;
}

static void expect(struct workers *workers, struct script script, enum worker_fate fate, const char *cause)
{
    struct trial trial = {.workers = workers, .script = script};
    run(&trial);
    assert_int_equal(trial.fate, fate);
    assert_contains(diag_first_error(&trial.errors), cause);
    diag_free(&trial.errors);
}

static void each_failure_has_its_words_and_harms_no_later_work(void **state)
{
    (void)state;
    struct workers *workers = start(600);
    expect(workers, (struct script){0, THEN_CRASH}, FATE_LOST, "crashed (Aborted)");
    /* The first is within what may be allocated, and the second is not. */
    expect(workers, (struct script){LIMIT_MB + 10, THEN_HANG}, FATE_TOO_LARGE, "limit of 160 MB");
    expect(workers, (struct script){2 * (size_t)LIMIT_MB, THEN_HANG}, FATE_TOO_LARGE, "limit of 160 MB");
    expect(workers, (struct script){0, THEN_ANSWER}, FATE_SOUND, "");
    workers_set_limits(workers, &(struct worker_limits){LIMIT_MB, 0.3});
    expect(workers, (struct script){0, THEN_HANG}, FATE_TOO_SLOW, "limit of 0.005 minutes");
    workers_stop(workers);
}

static void work_that_nobody_awaits_gives_up_its_memory_and_comes_back(void **state)
{
    (void)state;
#if defined(__SANITIZE_THREAD__)
    skip(); /* its shadow memory is several times what is taken */
#endif
    struct workers *workers = start(600);
    struct trial trials[] = {{workers, {LIMIT_MB / 2, THEN_HANG}, .rank = RANK_BACKGROUND},
                             {workers, {LIMIT_MB / 2, THEN_HANG}, .rank = RANK_AWAITED}};
    struct thread threads[2] = {0};
    for (int i = 0; i < 2; i++) {
        assert_true(thread_start(&threads[i], "trial", run, &trials[i], &trials[i].errors));
        assert_eventually(trials[i].try_count == 1);
    }
    assert_eventually(trials[0].loss_count == 1);
    trials[1].is_cancelled = true;
    assert_eventually(trials[0].try_count == 2);
    trials[0].is_cancelled = true;
    for (int i = 0; i < 2; i++) {
        thread_join(&threads[i]);
        assert_int_equal(trials[i].fate, FATE_CANCELLED);
        assert_int_equal(trials[i].errors.count, 0);
    }
    assert_int_equal(trials[1].try_count, 1);
    workers_stop(workers);
}

static void put(const char *folder, const char *name, const char *text)
{
    char *path = text_format("%s/%s", folder, name);
    struct diagnostics errors = {0};
    assert_true(path && file_make_folder(folder, &errors) && file_replace(path, text, strlen(text), &errors));
    free(path);
}

static void the_tightest_control_group_gives_the_memory(void **state)
{
    assert_int_equal(chdir(*state), 0);
    assert_int_equal(process_memory_bytes("."), sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
    put("proc/self", "cgroup", "0::/system.slice/cutwatch.service\n");
    put("sys/fs/cgroup/system.slice/cutwatch.service", "memory.max", "max\n");
    put("sys/fs/cgroup/system.slice", "memory.max", "300000000\n");
    assert_int_equal(process_memory_bytes("."), 300000000);
    /* A container on version 1 sees its own group as the root. */
    put("proc/self", "cgroup", "5:devices:/docker/1\n4:memory:/docker/1\n");
    put("sys/fs/cgroup/memory", "memory.limit_in_bytes", "200000000\n");
    assert_int_equal(process_memory_bytes("."), 200000000);
    assert_int_equal(chdir("/"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failure_has_its_words_and_harms_no_later_work),
        cmocka_unit_test(work_that_nobody_awaits_gives_up_its_memory_and_comes_back),
        scratch_test(the_tightest_control_group_gives_the_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "daemon/demo/demo.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/access/accounts.h"
#include "daemon/clock.h"
#include "daemon/demo/buttons.h"
#include "daemon/demo/cavity.h"
#include "daemon/demo/setter.h"
#include "daemon/demo/shaft.h"
#include "daemon/files/scratch.h"
#include "daemon/http/listener.h"
#include "daemon/library/library.h"
#include "daemon/service/service.h"

static const char usual_address[] = "127.0.0.1:8080";
static const char any_free_port[] = "127.0.0.1:0";
static const double longest_plan_wait_s = 50;

enum {
    LATHE = CAVITY_PROGRAM_COUNT, /* the mills come first, one for each program of the cavity */
    MACHINE_COUNT,
    PASSWORD_DIGITS = 12
};

static const char *const machine_names[MACHINE_COUNT] = {"vmc1", "vmc2", "lathe1"};

struct demo {
    char *folder;
    /* The machines' own: the daemon simulates the jobs for itself. */
    struct plan *cavity;
    struct plan *shaft;
    struct control *controls[MACHINE_COUNT];
    struct setter *setters[MACHINE_COUNT];
    struct config *config;
    struct buttons buttons;
    struct http_routes routes;
    struct service *service;
    char password[PASSWORD_DIGITS + 1]; /* "" where no login is needed */
};

static bool prepare_job(struct demo *demo, struct diagnostics *diagnostics)
{
    char *folder = text_format("%s/jobs", demo->folder);
    char *lathe_folder = text_format("%s/turning", demo->folder);
    if (folder && lathe_folder) {
        demo->cavity = cavity_plan(folder, diagnostics);
        demo->shaft = demo->cavity ? shaft_plan(lathe_folder, diagnostics) : NULL;
    } else {
        diag_out_of_memory(diagnostics);
    }
    free(folder);
    free(lathe_folder);
    return demo->shaft != NULL;
}

/* What a machine runs while nothing is queued for it. */
static struct setter_post own_work(const struct demo *demo, size_t machine)
{
    if (machine == LATHE)
        return (struct setter_post){.own_plan = demo->shaft, .own_program_name = SHAFT_PROGRAM_NAME};
    return (struct setter_post){.own_plan = demo->cavity,
                                .own_program = machine,
                                .own_program_name = cavity_program_name((enum cavity_program)machine)};
}

static bool start_machines(struct demo *demo, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < MACHINE_COUNT; i++) {
        struct setter_post work = own_work(demo, i);
        demo->controls[i] = control_start(work.own_plan, work.own_program, work.own_program_name, diagnostics);
        if (!demo->controls[i])
            return false;
    }
    demo->buttons = (struct buttons){machine_names, demo->controls, MACHINE_COUNT};
    demo->routes = buttons_routes(&demo->buttons);
    return true;
}

static bool can_listen(const struct listen_address *address, bool *is_loopback, struct diagnostics *diagnostics)
{
    struct listener trial;
    if (!listener_open(address, false, NULL, &trial, diagnostics))
        return false;
    *is_loopback = trial.is_loopback;
    close(trial.socket);
    free(trial.url);
    return true;
}

/* One for each role, named after it, with a password that is new each time. */
static bool add_users(struct demo *demo, struct diagnostics *diagnostics)
{
    if (!secrets_init(diagnostics))
        return false;
    struct hex256 random = secret_new();
    memcpy(demo->password, random.digits, PASSWORD_DIGITS);
    for (enum role role = ROLE_VIEWER; role <= ROLE_OPERATOR; role++) {
        struct account user;
        if (!account_begin(&user, ACCOUNT_USER, role_name(role), diagnostics) ||
            !account_set_secret(&user, demo->password, diagnostics))
            return false;
        user.role = role;
        if (!accounts_add(demo->config->data_dir, &user, diagnostics))
            return false;
    }
    return true;
}

/* An address that was asked for is kept to. The usual one gives way to whatever else is using it. */
static bool choose_address(struct demo *demo, const char *asked, struct diagnostics *diagnostics)
{
    struct listen_address *address = &demo->config->listen;
    if (!listen_address_parse(asked ? asked : usual_address, address, "--listen", 0, diagnostics))
        return false;
    struct diagnostics trial = {0};
    bool is_loopback = true;
    bool chosen = can_listen(address, &is_loopback, &trial);
    if (!chosen && asked) {
        diag_error(diagnostics, NULL, 0, "%s; try --listen %s, which takes any free port", diag_first_error(&trial),
                   any_free_port);
    } else if (!chosen) {
        diag_warning(diagnostics, NULL, 0, "%s, so the demo takes another", diag_first_error(&trial));
        chosen = listen_address_parse(any_free_port, address, NULL, 0, diagnostics);
    }
    diag_free(&trial);
    return chosen && (is_loopback || add_users(demo, diagnostics));
}

static bool configure(struct demo *demo, const char *listen, struct diagnostics *diagnostics)
{
    struct text text = {0};
    text_appendf(&text, "[daemon]\ndata_dir = data\n");
    for (size_t i = 0; i < MACHINE_COUNT; i++)
        text_appendf(&text,
                     "[machine %s]\nsource = shdr://127.0.0.1:%d\nstop = modbus://127.0.0.1:%d/1?coil=0\n"
                     "mode = armed\njobs = %s\n",
                     machine_names[i], control_shdr_port(demo->controls[i]), control_modbus_port(demo->controls[i]),
                     i == LATHE ? "turning" : "jobs");
    char *path = text_format("%s/demo.conf", demo->folder);
    if (!path || text.failed)
        diag_out_of_memory(diagnostics);
    else
        demo->config = config_parse(path, text.bytes, diagnostics);
    free(path);
    text_free(&text);
    return demo->config && choose_address(demo, listen, diagnostics);
}

/* Waits for the daemon's plan, which on a busy computer takes a while, so that the first cut is watched. */
static void press_cycle_start(struct demo *demo, size_t machine)
{
    struct job_folder *folder = library_folder(service_library(demo->service), &demo->config->machines[machine]);
    double deadline_s = clock_monotonic_s() + longest_plan_wait_s;
    enum job_state state = JOB_NONE;
    while (state != JOB_READY && state != JOB_FAILED && clock_monotonic_s() < deadline_s) {
        clock_sleep(0.05);
        struct job_match match = job_folder_match(folder, own_work(demo, machine).own_program_name);
        state = match.state;
        job_match_release(&match);
    }
    control_cycle_start(demo->controls[machine]);
}

static bool start_setters(struct demo *demo, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < MACHINE_COUNT; i++) {
        struct setter_post post = own_work(demo, i);
        post.library = service_library(demo->service);
        post.machine = &demo->config->machines[i];
        post.control = demo->controls[i];
        demo->setters[i] = setter_start(&post, diagnostics);
        if (!demo->setters[i])
            return false;
    }
    return true;
}

struct demo *demo_start(const char *listen, struct diagnostics *diagnostics)
{
    struct demo *demo = calloc(1, sizeof *demo);
    if (!demo) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    demo->folder = scratch_folder_new(diagnostics);
    if (demo->folder && prepare_job(demo, diagnostics) && start_machines(demo, diagnostics) &&
        configure(demo, listen, diagnostics))
        demo->service = service_start(demo->config, &demo->routes, diagnostics);
    if (!demo->service || !start_setters(demo, diagnostics)) {
        demo_stop(demo, diagnostics);
        return NULL;
    }
    for (size_t i = 0; i < MACHINE_COUNT; i++)
        press_cycle_start(demo, i);
    return demo;
}

const char *demo_url(const struct demo *demo)
{
    return service_url(demo->service);
}

const char *demo_password(const struct demo *demo)
{
    return demo->password[0] ? demo->password : NULL;
}

void demo_stop(struct demo *demo, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < MACHINE_COUNT; i++)
        setter_stop(demo->setters[i]);
    if (demo->service)
        service_stop(demo->service);
    config_free(demo->config);
    for (size_t i = 0; i < MACHINE_COUNT; i++)
        control_stop(demo->controls[i]);
    plan_free(demo->cavity);
    plan_free(demo->shaft);
    scratch_folder_free(demo->folder, diagnostics);
    free(demo);
}

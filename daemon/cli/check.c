/* cutwatch check */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "adapters/push/ping.h"
#include "core/base/array.h"
#include "daemon/cli/config_option.h"
#include "daemon/clock.h"
#include "daemon/http/tls.h"
#include "daemon/job/job.h"
#include "daemon/job/tool_table.h"
#include "daemon/library/listing.h"
#include "daemon/machine/mode_choice.h"
#include "daemon/thread.h"

static const double SOURCE_TIMEOUT_S = 5;
/* An adapter may spread its first values over several lines. */
static const double SOURCE_SETTLE_S = 0.5;
/* A source that sends only changes waits 2 s before it reports a chosen key as missing. */
static const double MISSING_KEY_SETTLE_S = 2.5;

/* They run side by side, so that ten machines that are switched off cost one timeout. */
struct trial {
    const char *subject;
    const char *part;
    void (*run)(struct trial *trial);
    const void *config;
    const char *data_dir;
    struct thread thread;
    struct text result;
    struct diagnostics problems;
};

struct hearing {
    bool has_sample;
    double first_load_s; /* 0 until there is one */
    char *link_error;
    struct diagnostics notices;
};

static void on_sample(void *context, const struct sample *sample)
{
    struct hearing *hearing = context;
    hearing->has_sample = true;
    if (hearing->first_load_s == 0 && isfinite(sample->load_pct))
        hearing->first_load_s = clock_monotonic_s();
}

static void on_link(void *context, bool up, const char *cause)
{
    struct hearing *hearing = context;
    text_replace(&hearing->link_error, up ? NULL : cause);
}

static void on_notice(void *context, const char *message)
{
    struct hearing *hearing = context;
    for (size_t i = 0; i < hearing->notices.count; i++)
        if (text_equal(hearing->notices.items[i].message, message))
            return;
    diag_warning(&hearing->notices, NULL, 0, "%s", message);
}

static void describe_signals(struct trial *trial, const struct source_driver *driver, const void *source)
{
    static const char *const signals[] = {"load", "rpm", "x", "y", "z", "feed", "state", "program", "line", "tool"};
    for (size_t i = 0; i < ARRAY_LENGTH(signals); i++) {
        const char *key = driver->signal_key(source, signals[i]);
        text_appendf(&trial->result, "%s%s=%s", i > 0 ? " " : "", signals[i], key ? key : "(none)");
    }
    if (!driver->signal_key(source, "x") || !driver->signal_key(source, "z"))
        diag_warning(&trial->problems, NULL, 0, "without positions the tool cannot be placed on a plan");
}

static bool lacks_chosen_key(const struct machine_config *machine, const void *source)
{
    for (size_t i = 0; i < machine->choice_count; i++)
        if (!machine->source_driver->signal_key(source, machine->choices[i].signal))
            return true;
    return false;
}

static bool awaits_member(const struct machine_config *machine, const void *source)
{
    const char *cause = NULL;
    for (size_t i = 0; machine->source_count > 1 && i < machine->source_count; i++)
        if (!blend_member_is_up(source, i, &cause) && !cause)
            return true;
    return false;
}

static void listen_to_source(const struct machine_config *machine, void *source, struct hearing *heard)
{
    const struct source_listener listener = {on_sample, on_link, on_notice, heard, NULL, NULL, true};
    double deadline_s = clock_monotonic_s() + SOURCE_TIMEOUT_S;
    for (double end_s = deadline_s; !heard->link_error && clock_monotonic_s() < end_s;) {
        machine->source_driver->poll(source, 100, &listener);
        if (heard->first_load_s > 0 && !awaits_member(machine, source))
            end_s = heard->first_load_s + (lacks_chosen_key(machine, source) ? MISSING_KEY_SETTLE_S : SOURCE_SETTLE_S);
    }
}

/* The loss of a source that the machine can do without comes only as a notice. */
static void judge_members(struct trial *trial, const void *source)
{
    const struct machine_config *machine = trial->config;
    for (size_t i = 0; machine->source_count > 1 && i < machine->source_count; i++) {
        const char *name = machine->sources[i].name, *cause = NULL;
        if (blend_member_is_up(source, i, &cause))
            continue;
        if (cause)
            diag_error(&trial->problems, NULL, 0, "%s", cause);
        else
            diag_error(&trial->problems, NULL, 0, "no sample came from 'source%s%s' within %g s", *name ? "." : "",
                       name, SOURCE_TIMEOUT_S);
    }
}

static void judge_load(struct trial *trial, const void *source, const struct hearing *heard)
{
    const struct machine_config *machine = trial->config;
    const char *key = machine->source_driver->signal_key(source, "load");
    if (heard->first_load_s > 0)
        describe_signals(trial, machine->source_driver, source);
    else if (!heard->has_sample)
        diag_error(&trial->problems, NULL, 0, "no sample came within %g s", SOURCE_TIMEOUT_S);
    else if (key)
        diag_error(&trial->problems, NULL, 0,
                   "it answers, but its spindle load (%s) has no value; try again with the spindle turning, or name "
                   "another with 'signal.load = KEY'",
                   key);
    else
        diag_error(&trial->problems, NULL, 0,
                   "it answers, but gives no spindle load; name it with 'signal.load = KEY'");
}

static void add_notices(struct trial *trial, const struct diagnostics *notices)
{
    for (size_t i = 0; i < notices->count; i++) {
        bool is_told = false;
        for (size_t told = 0; told < trial->problems.count; told++)
            is_told |= text_equal(trial->problems.items[told].message, notices->items[i].message);
        if (!is_told)
            diag_warning(&trial->problems, NULL, 0, "%s", notices->items[i].message);
    }
}

static void try_source(struct trial *trial)
{
    const struct machine_config *machine = trial->config;
    void *source = machine_open_source(machine, &trial->problems);
    if (!source)
        return;
    struct hearing heard = {0};
    listen_to_source(machine, source, &heard);
    if (heard.link_error)
        diag_error(&trial->problems, NULL, 0, "%s", heard.link_error);
    else
        judge_members(trial, source);
    if (trial->problems.error_count == 0)
        judge_load(trial, source, &heard);
    add_notices(trial, &heard.notices);
    machine->source_driver->close(source);
    free(heard.link_error);
    diag_free(&heard.notices);
}

static void try_stop_of(struct trial *trial, const struct stop_config *config)
{
    void *stop = config->driver->open(config->url, &trial->problems);
    if (!stop)
        return;
    config->driver->check(stop, &trial->problems);
    config->driver->close(stop);
    text_appendf(&trial->result, "it is ready, and nothing was sent");
}

static void try_stop(struct trial *trial)
{
    const struct machine_config *machine = trial->config;
    try_stop_of(trial, &machine->stop);
    bool armed = mode_choice_peek(trial->data_dir, machine);
    text_appendf(&trial->result, "; the machine is %s%s", armed ? "armed" : "only observed",
                 armed == machine->armed ? "" : ", as an operator chose on the dashboard");
}

static void try_fallback_stop(struct trial *trial)
{
    const struct machine_config *machine = trial->config;
    try_stop_of(trial, &machine->fallback_stop);
}

static void try_tool_table(const struct job_defaults *defaults, struct diagnostics *problems)
{
    struct tool_table table = {0};
    if (defaults->tool_table)
        tool_table_read(&table, defaults->tool_table, defaults->nc.units, problems);
    tool_table_free(&table);
}

static void try_jobs(struct trial *trial)
{
    const struct machine_config *machine = trial->config;
    struct listing listing = {0};
    listing_read(machine->jobs_folder, &listing, &trial->problems);
    try_tool_table(&machine->job_defaults, &trial->problems);
    job_check_fixtures(&machine->job_defaults, &trial->problems);
    size_t job_count = 0;
    for (size_t i = 0; i < listing.count; i++) {
        if (!job_is_job_file(listing.files[i].path))
            continue;
        job_count++;
        struct diagnostics messages = {0};
        struct job *job = job_load_with(listing.files[i].path, &machine->job_defaults, &messages);
        char *cause = job ? NULL : diag_describe_first_error(&messages);
        if (job)
            job_free(job);
        else
            diag_error(&trial->problems, NULL, 0, "%s", cause ? cause : "out of memory");
        free(cause);
        diag_free(&messages);
    }
    text_appendf(&trial->result, "%s (job files: %zu, programs: %zu)", machine->jobs_folder, job_count,
                 listing.count - job_count);
    listing_free(&listing);
}

static void try_contact(struct trial *trial)
{
    const struct contact_config *contact = trial->config;
    void *notifier = contact->driver->open(&contact->notifier, &trial->problems);
    if (!notifier)
        return;
    contact->driver->check(notifier, &trial->problems);
    contact->driver->close(notifier);
    text_appendf(&trial->result, "it answers, and nothing was sent");
}

/* A ping would tell the service that the daemon is running. */
static void try_deadman(struct trial *trial)
{
    struct endpoint *ping = ping_open(trial->config, &trial->problems);
    if (ping && endpoint_check(ping, &trial->problems))
        text_appendf(&trial->result, "it answers, and no ping was sent");
    endpoint_close(ping);
}

/* Makes nothing: a folder that root made here would be closed to the daemon's own user. */
static void try_data_dir(struct trial *trial)
{
    const char *data_dir = trial->config;
    char *nearest = text_format("%s%s", data_dir[0] == '/' ? "/" : "./", data_dir);
    if (!nearest) {
        diag_out_of_memory(&trial->problems);
        return;
    }
    struct stat status = {0};
    while (stat(nearest, &status) != 0 && strrchr(nearest, '/') > nearest)
        *strrchr(nearest, '/') = '\0';
    if (!S_ISDIR(status.st_mode) || access(nearest, W_OK | X_OK) != 0)
        diag_error(&trial->problems, NULL, 0, "cannot write to %s: %s", data_dir,
                   strerror(S_ISDIR(status.st_mode) ? errno : ENOTDIR));
    text_appendf(&trial->result, "%s", data_dir);
    free(nearest);
}

static void try_tls(struct trial *trial)
{
    struct tls_identity identity = {0};
    if (tls_identity_load(trial->config, &identity, &trial->problems) && !identity.is_in_date)
        diag_error(&trial->problems, NULL, 0, "browsers will not accept the certificate");
    text_append(&trial->result, identity.description.bytes ? identity.description.bytes : "",
                identity.description.size);
    tls_identity_free(&identity);
}

/* With a broker, a daemon without machines shows the plant's other cells. */
static bool has_purpose(const struct config *config)
{
    bool has_broker = false;
    for (size_t i = 0; i < config->contact_count; i++)
        has_broker |= !config->contacts[i].is_push;
    return config->machine_count > 0 || has_broker;
}

static void miss_machines(struct trial *trial)
{
    diag_error(&trial->problems, NULL, 0, "there is nothing to watch; add a [machine NAME] with a 'source'");
}

static struct trial make_trial(const char *subject, const char *part, void (*run)(struct trial *), const void *config)
{
    return (struct trial){.subject = subject, .part = part, .run = run, .config = config};
}

/* The most that list_trials() makes. */
enum {
    DAEMON_TRIALS = 4,
    TRIALS_PER_MACHINE = 4
};

static size_t list_trials(const struct config *config, struct trial *trials)
{
    size_t count = 0;
    trials[count++] = make_trial("daemon", "data_dir", try_data_dir, config->data_dir);
    if (!has_purpose(config))
        trials[count++] = make_trial("daemon", "machines", miss_machines, config);
    if (config->tls_certificate)
        trials[count++] = make_trial("daemon", "tls_certificate", try_tls, config);
    for (const struct contact_config *each = config->contacts; each < config->contacts + config->contact_count; each++)
        trials[count++] = make_trial(each->name, "url", try_contact, each);
    if (config->deadman.is_wanted)
        trials[count++] = make_trial("deadman", "url", try_deadman, &config->deadman.ping);
    for (const struct machine_config *each = config->machines; each < config->machines + config->machine_count;
         each++) {
        trials[count++] = make_trial(each->name, "source", try_source, each);
        if (each->stop.url)
            trials[count++] = make_trial(each->name, "stop", try_stop, each);
        if (each->fallback_stop.url)
            trials[count++] = make_trial(each->name, "fallback_stop", try_fallback_stop, each);
        if (each->jobs_folder)
            trials[count++] = make_trial(each->name, "jobs", try_jobs, each);
    }
    for (size_t i = 0; i < count; i++)
        trials[i].data_dir = config->data_dir;
    return count;
}

static void *run_trial(void *argument)
{
    struct trial *trial = argument;
    trial->run(trial);
    return NULL;
}

static bool finish_trial(struct trial *trial)
{
    thread_join(&trial->thread);
    bool ok = trial->problems.error_count == 0;
    if (ok)
        printf("ok      %s %s: %s\n", trial->subject, trial->part, trial->result.bytes ? trial->result.bytes : "");
    for (size_t i = 0; i < trial->problems.count; i++) {
        const struct diagnostic *item = &trial->problems.items[i];
        printf("%-7s %s %s: %s%s%s\n", item->is_error ? "FAILED" : "warning", trial->subject, trial->part,
               item->file ? item->file : "", item->file ? ": " : "", item->message);
    }
    text_free(&trial->result);
    diag_free(&trial->problems);
    return ok;
}

/* Everybody who leaves the guide's or the installed file's topic as it is would get each other's alarms. */
static void warn_of_example_topic(const struct contact_config *contact)
{
    const struct notifier_option *url = notifier_option(&contact->notifier, "url");
    if (url && (strstr(url->value, "YOUR-LONG-TOPIC") || strstr(url->value, "PUT-RANDOM-LETTERS-HERE")))
        printf("warning %s url: this is the example's topic, which anybody can read; make up one of your own\n",
               contact->name);
}

static void warn_of_gaps(const struct config *config)
{
    bool has_phone = false;
    unsigned sent = 0;
    for (size_t i = 0; i < config->contact_count; i++) {
        has_phone |= config->contacts[i].driver->is_for_people;
        sent |= config->contacts[i].rules.send;
        warn_of_example_topic(&config->contacts[i]);
    }
    if (config->contact_count == 0)
        puts("warning there is no [mqtt] or [push NAME] section, so alarms show on the dashboard only");
    else if (!(sent & SEND_STOPS))
        puts("warning no [push NAME] has 'stops' in 'send', so stops show on the dashboard only");
    else if (!(sent & SEND_WARNINGS))
        puts("warning no [push NAME] has 'warnings' in 'send', so nobody is told of a machine that cuts unwatched");
    if (has_phone && !config->public_url)
        puts("warning [daemon] has no public_url, so messages on a phone do not link to their alarm");
}

static enum exit_status try_all(const struct config *config, struct diagnostics *diagnostics)
{
    size_t capacity = DAEMON_TRIALS + config->contact_count + TRIALS_PER_MACHINE * config->machine_count;
    struct trial *trials = calloc(capacity, sizeof *trials);
    if (!trials) {
        diag_out_of_memory(diagnostics);
        return EXIT_BAD_INPUT;
    }
    size_t count = list_trials(config, trials);
    for (size_t i = 0; i < count; i++)
        thread_start(&trials[i].thread, "check", run_trial, &trials[i], &trials[i].problems);
    size_t failed_count = 0;
    for (size_t i = 0; i < count; i++)
        failed_count += !finish_trial(&trials[i]);
    free(trials);
    warn_of_gaps(config);
    if (failed_count > 0)
        printf("The configuration is valid, but %zu of %zu checks failed.\n", failed_count, count);
    else
        puts("The configuration is valid, and every check passed.");
    return failed_count > 0 ? EXIT_FINDING : EXIT_CLEAN;
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL;
    bool is_offline = false;
    const struct command_option options[] = {CONFIG_OPTION(&path), {.name = "--offline", .flag = &is_offline}};
    if (!command_parse(argc, argv, options, ARRAY_LENGTH(options), NULL, NULL, diagnostics))
        return EXIT_BAD_INPUT;
    struct config *config = config_as_service(path, argv[0], diagnostics);
    if (!config)
        return EXIT_BAD_INPUT;
    command_report(diagnostics);
    signal(SIGPIPE, SIG_IGN);
    enum exit_status status = EXIT_CLEAN;
    if (is_offline)
        puts("The configuration is valid. No connection was tried.");
    else
        status = try_all(config, diagnostics);
    config_free(config);
    return status;
}

const struct command check_command = {
    "check",
    CONFIG_OPTION_USAGE " [--offline]",
    "Looks for mistakes in a configuration and tries each connection, without sending a stop",
    CONFIG_OPTION_HELP "  --offline          Only read the file, and try no connection\n",
    run,
};

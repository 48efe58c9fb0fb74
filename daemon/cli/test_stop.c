/* cutwatch test-stop */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "daemon/cli/config_option.h"
#include "daemon/machine/stop_trial.h"

static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int number)
{
    (void)number;
    is_interrupted = true;
}

static const struct machine_config *find_machine(const struct config *config, const char *name,
                                                 struct diagnostics *diagnostics)
{
    struct text names = {0};
    for (const struct machine_config *each = config->machines; each < config->machines + config->machine_count;
         each++) {
        if (strcasecmp(each->name, name) == 0) {
            text_free(&names);
            return each;
        }
        text_appendf(&names, "%s%s", names.size > 0 ? ", " : "", each->name);
    }
    diag_error(diagnostics, config->path, 0, "there is no [machine %s]; the machines are %s", name,
               names.bytes && !names.failed ? names.bytes : "others");
    text_free(&names);
    return NULL;
}

static bool is_agreed(const struct machine_config *machine, const char *which)
{
    printf("This sends %s a real feed hold, once, through its %s, even if it is only observed.\n\n"
           "  1. Stand at the machine, within reach of its own feed hold.\n"
           "  2. Run a program that makes a long feed move through the air, with no tap or thread.\n"
           "  3. Touch nothing until the result is shown. cutwatch will not start the machine again.\n\n"
           "Type 'yes' to hold it as soon as its axes move: ",
           machine->name, which);
    fflush(stdout);
    char *answer = NULL;
    size_t capacity = 0;
    const char *word = getline(&answer, &capacity, stdin) > 0 ? text_trim(answer) : "";
    bool agrees = strcasecmp(word, "yes") == 0 || strcasecmp(word, "y") == 0;
    free(answer);
    putchar('\n');
    return agrees;
}

static void print_figures(const struct stop_trial_result *result)
{
    if (isfinite(result->acknowledged_s))
        printf("The stop acknowledged the hold after %.0f ms.\n", 1000 * result->acknowledged_s);
    if (isfinite(result->standstill_s))
        printf("The %s %.0f ms after the hold was sent, or up to %.0f ms sooner: that is the time between samples.\n",
               isfinite(result->travel_mm) ? "axes stood still" : "control showed the hold",
               1000 * result->standstill_s, 1000 * fmin(result->sample_interval_s, result->standstill_s));
    if (isfinite(result->standstill_s) && isfinite(result->travel_mm))
        printf("They came to rest %.2f mm from the last position before it, at a feed of about %.0f mm/min.\n",
               result->travel_mm, result->feed_mm_min);
}

static const char *verdict_words(enum stop_trial_outcome outcome)
{
    static const char *const words[] = {
        [TRIAL_PASSED] = "PASSED: the stop works. Press cycle start at the machine to go on.",
        [TRIAL_NOT_MOVING] = "Nothing was sent: the axes were not seen to move under a program, outside a tap.",
        [TRIAL_INTERRUPTED] = "The trial was interrupted.",
        [TRIAL_UNDELIVERED] = "FAILED: the hold could not be sent.",
        [TRIAL_IGNORED] = "FAILED: the machine kept moving. Check the wiring or the ladder, and that the program has "
                          "not switched the feed hold off.",
        [TRIAL_UNPROVEN] = "FAILED: the source did not show whether the machine stopped.",
        [TRIAL_PROGRAM_ENDED] =
            "NOT PROVEN: the program ended or was reset. Try again with a longer move; if this stop "
            "is meant to reset the control, it works.",
        [TRIAL_MOVED_AGAIN] = "FAILED: the machine went on by itself when the stop was let go. Wire the stop to the "
                              "feed hold button, which the control latches.",
    };
    return words[outcome];
}

static enum exit_status try_stop(const struct machine_config *machine, bool is_fallback,
                                 struct diagnostics *diagnostics)
{
    const char *which = is_fallback ? "fallback_stop" : "stop";
    struct stop_trial *trial =
        stop_trial_open(machine, is_fallback ? &machine->fallback_stop : &machine->stop, diagnostics);
    command_report(diagnostics);
    if (!trial || !is_agreed(machine, which)) {
        puts("Nothing was sent.");
        stop_trial_close(trial);
        return EXIT_FINDING;
    }
    /* From here on the stop has to be let go of, however the trial ends. */
    signal(SIGINT, note_interrupt);
    signal(SIGTERM, note_interrupt);
    signal(SIGHUP, note_interrupt);
    puts("Waiting for the axes to move...");
    fflush(stdout);
    struct stop_trial_result result = stop_trial_run(trial, &is_interrupted, diagnostics);
    stop_trial_close(trial);
    print_figures(&result);
    puts(verdict_words(result.outcome));
    return result.outcome == TRIAL_PASSED && diagnostics->error_count == 0 ? EXIT_CLEAN : EXIT_FINDING;
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL, *name = NULL;
    bool is_fallback = false;
    const struct command_option options[] = {CONFIG_OPTION(&path), {.name = "--fallback", .flag = &is_fallback}};
    if (!command_parse(argc, argv, options, 2, "MACHINE", &name, diagnostics))
        return EXIT_BAD_INPUT;
    signal(SIGPIPE, SIG_IGN);
    struct config *config = config_as_service(path, argv[0], diagnostics);
    const struct machine_config *machine = config ? find_machine(config, name, diagnostics) : NULL;
    enum exit_status status = EXIT_BAD_INPUT;
    if (machine && !(is_fallback ? machine->fallback_stop.url : machine->stop.url))
        diag_error(diagnostics, config->path, machine->line, "%s has no '%s' to try", machine->name,
                   is_fallback ? "fallback_stop" : "stop");
    else if (machine)
        status = try_stop(machine, is_fallback, diagnostics);
    config_free(config);
    return status;
}

const struct command test_stop_command = {
    "test-stop",
    "MACHINE " CONFIG_OPTION_USAGE " [--fallback]",
    "Asks first, holds a moving machine once, and reports how long its axes took to stand still",
    CONFIG_OPTION_HELP "  --fallback         Try the machine's fallback_stop in place of its stop\n",
    run,
};

/* Picks the command and runs it. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "core/base/array.h"
#include "daemon/cli/command.h"
#include "daemon/files/spelling.h"

extern const struct command demo_command, run_command, check_command, probe_command, test_stop_command,
    test_push_command, path_command, sim_command, optimize_command, tools_command, replay_command, user_command,
    token_command, backup_command, restore_command;

static const struct command *const commands[] = {
    &demo_command,      &run_command,       &check_command,  &probe_command,
    &test_stop_command, &test_push_command, &user_command,   &token_command,
    &backup_command,    &restore_command,   &path_command,   &sim_command,
    &optimize_command,  &tools_command,     &replay_command, NULL,
};

static void print_overview(FILE *out)
{
    fputs("cutwatch watches CNC machines cut, and holds the feed on a collision, a broken tool or a worn one.\n\n"
          "Usage: cutwatch COMMAND [OPTIONS]\n\n",
          out);
    for (size_t i = 0; commands[i]; i++)
        fprintf(out, "  %-10s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'cutwatch COMMAND --help' describes a command, and 'cutwatch help --all' every one.\n"
          "To see it work, try 'cutwatch demo'.\n"
          "Exit status: 0 nothing found, 1 a finding or an alarm, 2 bad usage or input.\n",
          out);
}

/* The manual page and the shells' completions are made from this, by systemd/reference/. */
static void print_help(const struct command *command)
{
    printf("Usage: cutwatch %s %s\n\n%s.\n\n%s", command->name, command->usage, command->summary, command->details);
}

/* `topic` is a command's name, "--all" or NULL. */
static void print_help_on(const char *topic)
{
    size_t count = 0;
    for (size_t i = 0; topic && commands[i]; i++) {
        if (strcmp(topic, "--all") != 0 && strcmp(topic, commands[i]->name) != 0)
            continue;
        if (count++ > 0)
            putchar('\n');
        print_help(commands[i]);
    }
    if (count == 0)
        print_overview(stdout);
}

/* What people expect of the program, and systemd does. */
static bool is_for_service(const char *word)
{
    static const char *const verbs[] = {"start", "restart", "reload", "status"};
    for (size_t i = 0; i < ARRAY_LENGTH(verbs); i++)
        if (strcmp(word, verbs[i]) == 0)
            return true;
    return false;
}

static enum exit_status refuse_command(const char *word)
{
    const char *names[ARRAY_LENGTH(commands) + 1] = {"--version"};
    for (size_t i = 0; commands[i]; i++)
        names[i + 1] = commands[i]->name;
    const char *nearest = spelling_nearest(word, names);
    fprintf(stderr, "cutwatch: error: unknown command '%s'; ", word);
    if (is_for_service(word))
        fprintf(stderr, "for the service, type 'sudo systemctl %s cutwatch'\n", word);
    else if (nearest)
        fprintf(stderr, "did you mean '%s'?\n", nearest);
    else
        fputs("see 'cutwatch --help'\n", stderr);
    return EXIT_BAD_INPUT;
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static enum exit_status run(const struct command *command, int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        if (is_help(argv[i])) {
            print_help(command);
            return EXIT_CLEAN;
        }
    }
    struct diagnostics diagnostics = {0};
    enum exit_status status = command->run(argc, argv, &diagnostics);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        diag_error(&diagnostics, NULL, 0, "cannot write the output: %s", strerror(errno));
        status = EXIT_BAD_INPUT;
    }
    command_report(&diagnostics);
    return status;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    if (is_help(argv[1]) || strcmp(argv[1], "help") == 0) {
        print_help_on(argv[2]);
        return EXIT_CLEAN;
    }
    if (strcmp(argv[1], "--version") == 0) {
        puts("cutwatch " CUTWATCH_VERSION);
        return EXIT_CLEAN;
    }
    for (size_t i = 0; commands[i]; i++)
        if (strcmp(argv[1], commands[i]->name) == 0)
            return run(commands[i], argc - 1, argv + 1);
    return refuse_command(argv[1]);
}

/* cutwatch backup, and cutwatch restore */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "core/base/array.h"
#include "daemon/backup/backup.h"
#include "daemon/cli/config_option.h"
#include "daemon/thread.h"

static void print_contents(const char *lead, const char *folder, const struct manifest *manifest)
{
    struct tm local;
    char moment[sizeof "yyyyy-mm-dd hh:mm"] = "";
    if (localtime_r(&(time_t){(time_t)manifest->time_s}, &local))
        strftime(moment, sizeof moment, "%Y-%m-%d %H:%M", &local);
    printf("%s %s: %zu file%s and %.1f MB, as of %s%s.\n", lead, folder, manifest->count,
           manifest->count == 1 ? "" : "s", (double)manifest_bytes(manifest) / 1e6, moment,
           manifest->has_samples ? "" : ", without the samples");
}

static struct config *load_config(const char *path, const char *command, struct diagnostics *diagnostics)
{
    struct config *config = config_from_option(path, command, diagnostics);
    /* Its warnings are about machines, and `check` gives them. */
    if (config)
        diag_free(diagnostics);
    return config;
}

static enum exit_status run_backup(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL, *folder = NULL;
    bool lacks_samples = false;
    const struct command_option options[] = {CONFIG_OPTION(&path), {.name = "--no-samples", .flag = &lacks_samples}};
    if (!command_parse(argc, argv, options, ARRAY_LENGTH(options), "FOLDER", &folder, diagnostics))
        return EXIT_BAD_INPUT;
    struct config *config = load_config(path, "backup FOLDER", diagnostics);
    struct manifest manifest = {.has_samples = !lacks_samples};
    thread_lower_priority();
    bool ok = config && backup_make(config->data_dir, folder, &manifest, diagnostics);
    if (ok) {
        print_contents("Wrote and checked", folder, &manifest);
        printf("It does not hold the configuration, %s, or the job folders.\n", config->path);
    }
    manifest_free(&manifest);
    config_free(config);
    return ok ? EXIT_CLEAN : EXIT_BAD_INPUT;
}

static bool restore(const char *folder, const struct manifest *manifest, const char *config_path,
                    struct diagnostics *diagnostics)
{
    struct config *config = load_config(config_path, "restore FOLDER", diagnostics);
    char *replaced = NULL;
    bool ok = config && backup_restore(folder, manifest, config->data_dir, &replaced, diagnostics);
    if (ok)
        print_contents("Restored", config->data_dir, manifest);
    if (replaced)
        printf("What was there is now in %s; delete that once all is well.\n", replaced);
    if (ok)
        puts("Start cutwatch again, and look at each machine's mode and queue: they are as they were then.");
    free(replaced);
    config_free(config);
    return ok;
}

static enum exit_status run_restore(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL, *folder = NULL;
    bool only_checks = false;
    const struct command_option options[] = {CONFIG_OPTION(&path), {.name = "--check", .flag = &only_checks}};
    if (!command_parse(argc, argv, options, ARRAY_LENGTH(options), "FOLDER", &folder, diagnostics))
        return EXIT_BAD_INPUT;
    struct manifest manifest = {0};
    bool ok =
        manifest_read(&manifest, folder, diagnostics) &&
        (only_checks ? backup_check(folder, &manifest, diagnostics) : restore(folder, &manifest, path, diagnostics));
    if (ok && only_checks)
        print_contents("All is sound in", folder, &manifest);
    manifest_free(&manifest);
    return ok ? EXIT_CLEAN : EXIT_BAD_INPUT;
}

const struct command backup_command = {
    "backup",
    "FOLDER [--no-samples] " CONFIG_OPTION_USAGE,
    "Copies alarms, samples, users, uploads and what was learned into a new folder, while cutwatch runs",
    "  --no-samples       Leave out the charts' history, which is most of it. Alarms keep their "
    "samples\n" CONFIG_OPTION_HELP,
    run_backup,
};

const struct command restore_command = {
    "restore",
    "FOLDER [--check] " CONFIG_OPTION_USAGE,
    "Puts a backup back, once cutwatch has been stopped, and keeps what it replaces",
    "  --check            Only check the backup, and change nothing\n" CONFIG_OPTION_HELP,
    run_restore,
};

/* cutwatch test-push */
#include <signal.h>
#include <stdio.h>

#include "core/base/array.h"
#include "daemon/cli/config_option.h"
#include "daemon/outbox/test_message.h"

static bool send_to(const struct config *config, const struct contact_config *contact)
{
    struct diagnostics cause = {0};
    const struct notifier_driver *driver = contact->driver;
    void *notifier = driver->open(&contact->notifier, &cause);
    bool ok =
        notifier && (!driver->start || driver->start(notifier, &cause)) &&
        test_message_send(driver, notifier, config->public_url, &(struct delivery_note){0}, &cause) == DELIVERY_DONE;
    if (notifier)
        driver->close(notifier);
    if (ok)
        printf("ok      %s: %s took the message\n", contact->name, driver->kind);
    else
        printf("FAILED  %s: %s\n", contact->name, diag_first_error(&cause));
    fflush(stdout);
    diag_free(&cause);
    return ok;
}

/* Not to the broker: a second client under the daemon's name would leave that marked as offline. */
static enum exit_status send_tests(const struct config *config, const char *name, struct diagnostics *diagnostics)
{
    const struct contact_config *only = name ? config_find_contact(config, name) : NULL;
    size_t count = 0;
    size_t failed_count = 0;
    for (const struct contact_config *each = config->contacts; each < config->contacts + config->contact_count;
         each++) {
        if (!each->is_push || (name && each != only))
            continue;
        count++;
        failed_count += !send_to(config, each);
    }
    if (count == 0) {
        diag_error(diagnostics, config->path, 0, "there is no [push %s] section to send to", name ? name : "NAME");
        return EXIT_BAD_INPUT;
    }
    if (failed_count < count)
        puts("Now look at the phone: the message should be loud enough to wake its owner.");
    return failed_count > 0 ? EXIT_FINDING : EXIT_CLEAN;
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *path = NULL;
    const char *name = NULL;
    const struct command_option options[] = {CONFIG_OPTION(&path), {.name = "--to", .value = &name}};
    if (!command_parse(argc, argv, options, ARRAY_LENGTH(options), NULL, NULL, diagnostics))
        return EXIT_BAD_INPUT;
    struct config *config = config_as_service(path, argv[0], diagnostics);
    if (!config)
        return EXIT_BAD_INPUT;
    command_report(diagnostics);
    signal(SIGPIPE, SIG_IGN);
    enum exit_status status = send_tests(config, name, diagnostics);
    config_free(config);
    return status;
}

const struct command test_push_command = {
    "test-push",
    "[--to NAME] " CONFIG_OPTION_USAGE,
    "Sends a test message to each phone and webhook, as loud as a real stop",
    "  --to NAME          Only to [push NAME]\n" CONFIG_OPTION_HELP,
    run,
};

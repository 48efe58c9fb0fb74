/* cutwatch demo */
#include <stdio.h>

#include "core/base/array.h"
#include "daemon/cli/command.h"
#include "daemon/demo/cavity.h"
#include "daemon/demo/demo.h"
#include "daemon/demo/shaft.h"
#include "daemon/log.h"
#include "daemon/log_queue.h"
#include "daemon/service/signals.h"

static enum exit_status write_job(const char *folder, struct diagnostics *diagnostics)
{
    if (!cavity_write_job(folder, diagnostics) || !shaft_write_job(folder, diagnostics))
        return EXIT_BAD_INPUT;
    printf("Wrote %s/" CAVITY_JOB_FILE ", %s/" SHAFT_JOB_FILE " and their programs.\n", folder, folder);
    return EXIT_CLEAN;
}

static void wait_for_the_end(void)
{
    const double hour_s = 3600;
    for (enum wish wish; (wish = signals_wait(hour_s)) != WISH_END;)
        if (wish == WISH_RELOAD)
            log_info(NULL, "the demo has no configuration to reload");
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    const char *listen = NULL;
    const char *job_folder = NULL;
    const struct command_option options[] = {
        {.name = "--listen", .value = &listen},
        {.name = "--write-job", .value = &job_folder},
    };
    if (!command_parse(argc, argv, options, ARRAY_LENGTH(options), NULL, NULL, diagnostics))
        return EXIT_BAD_INPUT;
    if (job_folder)
        return write_job(job_folder, diagnostics);

    signals_block();
    log_queue_start();
    struct demo *demo = demo_start(listen, diagnostics);
    if (!demo)
        return EXIT_BAD_INPUT;
    command_report(diagnostics);
    printf("\nThree virtual machines are cutting a mould cavity and a shaft. Ctrl+C ends the demo.\nOpen %s\n\n",
           demo_url(demo));
    if (demo_password(demo))
        printf("Other computers can reach this address, so it asks for a login.\n"
               "Name: operator (or viewer, who can only look)\nPassword: %s\n\n",
               demo_password(demo));
    /* With nobody to read the address there is no demo; main() reports the failed write. */
    if (fflush(stdout) == 0)
        wait_for_the_end();
    demo_stop(demo, diagnostics);
    return EXIT_CLEAN;
}

const struct command demo_command = {
    "demo",
    "[--listen HOST:PORT] [--write-job DIR]",
    "Shows it all on virtual machines, in a browser",
    "  --listen HOST:PORT  Where to serve the page (default 127.0.0.1:8080, or a free port if that is taken)\n"
    "  --write-job DIR     Only write the demo's job and programs into DIR\n",
    run,
};

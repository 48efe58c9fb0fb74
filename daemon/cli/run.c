/* cutwatch run */
#include <errno.h>
#include <malloc.h>
#include <unistd.h>

#include "daemon/cli/config_option.h"
#include "daemon/files/obstacle.h"
#include "daemon/log.h"
#include "daemon/log_queue.h"
#include "daemon/overdue.h"
#include "daemon/service/service.h"
#include "daemon/service/signals.h"
#include "daemon/systemd/notify.h"
#include "daemon/systemd/watchdog.h"

enum {
    LARGE_BLOCK_BYTES = 128 * 1024,
    /* More than zlib takes for each block of samples, which would otherwise be given back and faulted in every time. */
    KEPT_FREE_BYTES = 512 * 1024
};

/* The daemon runs on a disk that takes nothing, and would not say that it is only the sandbox. */
static void explain_read_only(const char *data_dir, struct diagnostics *diagnostics)
{
    if (access(data_dir, W_OK) != 0 && errno == EROFS)
        obstacle_report(data_dir, "cannot write here", EROFS, diagnostics);
}

static struct service *start(const struct config *config, struct diagnostics *diagnostics)
{
    struct overdue overdue;
    overdue_begin(&overdue, "the machines may be unwatched, since cutwatch has not started", config->data_dir);
    explain_read_only(config->data_dir, diagnostics);
    command_report(diagnostics);
    struct service *service = service_start(config, NULL, diagnostics);
    overdue_end(&overdue);
    return service;
}

static void stop(struct service *service, const struct config *config)
{
    struct overdue overdue;
    overdue_begin(&overdue, "cutwatch has not ended", config->data_dir);
    service_stop(service);
    overdue_end(&overdue);
}

static void serve(struct service *service, struct watchdog *watchdog)
{
    for (enum wish wish; (wish = signals_wait(service_tend(service))) != WISH_END;) {
        watchdog_note_main_turn(watchdog);
        if (wish != WISH_RELOAD)
            continue;
        systemd_notify_reloading();
        service_reload(service);
        watchdog_set_dashboard_url(watchdog, service_url(service));
        systemd_notify_ready();
    }
}

/* Left to itself, glibc raises its limits to the largest block that was ever freed. Each thread's heap then keeps the
 * memory of the largest answer that it has made, and over weeks they all come to hold that much. */
static void give_freed_memory_back(void)
{
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_FREE_BYTES);
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    give_freed_memory_back();
    signals_block();
    log_queue_start();
    struct config *config = config_from_arguments(argc, argv, diagnostics);
    if (!config)
        return EXIT_BAD_INPUT;
    struct service *service = start(config, diagnostics);
    struct watchdog *watchdog = service ? watchdog_start(service_url(service), diagnostics) : NULL;
    enum exit_status status = watchdog ? EXIT_CLEAN : EXIT_BAD_INPUT;
    if (watchdog) {
        command_report(diagnostics);
        systemd_notify_ready();
        serve(service, watchdog);
        systemd_notify_stopping();
    }
    watchdog_stop(watchdog);
    stop(service, config);
    if (status == EXIT_CLEAN)
        log_info(NULL, "stopped: no machine is being watched");
    config_free(config);
    return status;
}

const struct command run_command = {
    "run", CONFIG_OPTION_USAGE, "Watches the machines of a configuration until it is told to end", CONFIG_OPTION_HELP,
    run,
};

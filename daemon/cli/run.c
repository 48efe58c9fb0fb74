/* cutwatch run */
#include "daemon/cli/config_option.h"
#include "daemon/log.h"
#include "daemon/log_queue.h"
#include "daemon/service.h"
#include "daemon/service/signals.h"
#include "daemon/systemd/notify.h"
#include "daemon/systemd/watchdog.h"

static void serve(struct service *service, struct watchdog *watchdog)
{
    for (enum wish wish; (wish = signals_wait(service_tend(service))) != WISH_END;) {
        if (wish != WISH_RELOAD)
            continue;
        systemd_notify_reloading();
        service_reload(service);
        watchdog_set_dashboard_url(watchdog, service_url(service));
        systemd_notify_ready();
    }
}

static enum exit_status run(int argc, char **argv, struct diagnostics *diagnostics)
{
    signals_block();
    log_queue_start();
    struct config *config = config_from_arguments(argc, argv, diagnostics);
    if (!config)
        return EXIT_BAD_INPUT;
    command_report(diagnostics);
    struct service *service = service_start(config, NULL, diagnostics);
    struct watchdog *watchdog = service ? watchdog_start(service_url(service), diagnostics) : NULL;
    enum exit_status status = watchdog ? EXIT_CLEAN : EXIT_BAD_INPUT;
    if (watchdog) {
        command_report(diagnostics);
        systemd_notify_ready();
        serve(service, watchdog);
        systemd_notify_stopping();
    }
    watchdog_stop(watchdog);
    service_stop(service);
    if (status == EXIT_CLEAN)
        log_info(NULL, "stopped: no machine is being watched");
    config_free(config);
    return status;
}

const struct command run_command = {
    "run", CONFIG_OPTION_USAGE, "Watches the machines of a configuration until it is told to end", CONFIG_OPTION_HELP,
    run,
};

#include "daemon/service/entrance.h"

#include <stdlib.h>

#include "daemon/access/access.h"
#include "daemon/config/compare.h"
#include "daemon/log.h"

bool entrance_open(struct entrance *entrance, const struct config *config, struct diagnostics *diagnostics)
{
    return entrance_open_beside(entrance, config, NULL, NULL, diagnostics);
}

bool entrance_open_beside(struct entrance *entrance, const struct config *config, const struct entrance *present,
                          const struct config *present_config, struct diagnostics *diagnostics)
{
    *entrance = (struct entrance){.listener.socket = -1};
    bool has_tls = config->tls_certificate != NULL;
    if (!tls_identity_load(config, &entrance->tls, diagnostics))
        return false;
    if (present && listen_addresses_equal(&config->listen, &present_config->listen))
        return listener_share(&present->listener, config->listen.host, has_tls, &entrance->listener, diagnostics);
    return listener_open(&config->listen, has_tls, present ? &present->listener : NULL, &entrance->listener,
                         diagnostics);
}

bool entrances_differ(const struct entrance *one, const struct entrance *other)
{
    return !text_equal(one->listener.url, other->listener.url) ||
           !text_equal(one->tls.certificate.bytes, other->tls.certificate.bytes) ||
           !text_equal(one->tls.key.bytes, other->tls.key.bytes);
}

static void tell_of_access(const struct entrance *entrance, const struct cell *cell)
{
    bool is_local = entrance->listener.is_loopback;
    bool needs_user = !cell->is_demo && !roster_has_users(cell->access->roster);
    char *command = needs_user ? access_setup_command(cell->access, &(struct peer){.is_this_computer = true}) : NULL;
    if (command && is_local)
        log_info(NULL, "there is no user yet, so the dashboard can only be looked at; add one with: %s", command);
    else if (command)
        log_warning(NULL, "there is no user yet, so nobody can open the dashboard; add one with: %s", command);
    free(command);
    if (!is_local && !cell->is_demo && !cell->config->tls_certificate)
        log_warning(NULL, "passwords cross the network unencrypted; set tls_certificate and tls_key in [daemon]");
}

bool entrance_serve(struct entrance *entrance, struct http_site site, struct diagnostics *diagnostics)
{
    site.tls = &entrance->tls;
    /* No request is under way, since one entrance is closed before the next serves. */
    site.cell->access->config.is_on_loopback = entrance->listener.is_loopback;
    int socket = listener_copy_socket(&entrance->listener, diagnostics);
    entrance->server = socket >= 0 ? http_server_start(socket, &site, diagnostics) : NULL;
    if (!entrance->server)
        return false;
    log_info(NULL, "listening on %s", entrance->listener.url);
    tell_of_access(entrance, site.cell);
    return true;
}

void entrance_close(struct entrance *entrance)
{
    http_server_stop(entrance->server);
    entrance->server = NULL;
    listener_close(&entrance->listener);
    tls_identity_free(&entrance->tls);
}

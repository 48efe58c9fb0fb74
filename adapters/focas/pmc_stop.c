#include "adapters/focas/pmc_stop.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "adapters/focas/link.h"
#include "adapters/focas/memory.h"

enum {
    FIRST_SYSTEM_RELAY = 9000,
    LAST_SYSTEM_RELAY = 9499,
    READ_BACK_TRIES = 3
};

static const double default_timeout_s = 1;
static const double read_back_pause_s = 0.015;

struct pmc_stop {
    struct url url;
    struct pmc_address address;
    int hold_value;
    bool is_holding;
    bool was_found_pressed;
    struct focas_link link;
};

/* NULL for a byte that may be written. */
static const char *why_unsafe(const struct pmc_address *address)
{
    if (address->area == 'G')
        return "G addresses are refused: the ladder rewrites them on every scan, so a write may do nothing, and the "
               "byte of the feed hold also carries the emergency stop and reset";
    if (address->area == 'F' || address->area == 'X')
        return "F and X addresses are the PMC's inputs, and cannot be written";
    if (address->area == 'Y')
        return "Y addresses switch the machine's own outputs";
    if (!strchr("RED", address->area))
        return "that area holds the machine's own settings, timers, counters or messages";
    if (address->area == 'R' && address->number >= FIRST_SYSTEM_RELAY && address->number <= LAST_SYSTEM_RELAY)
        return "R9000 to R9499 belong to the PMC's own software";
    if (address->bit >= 0 || address->bytes != 1)
        return "one whole byte is written, so name it alone, and choose its bit with value=";
    return NULL;
}

static bool check_option_names(const struct url *url, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < url->parameter_count; i++) {
        const char *name = url->parameters[i].name;
        if (strcasecmp(name, "pmc") != 0 && strcasecmp(name, "value") != 0 && strcasecmp(name, "timeout") != 0)
            return diag_error(diagnostics, NULL, 0,
                              "%s: a Fanuc stop has no option '%s'; the options are pmc, value, timeout", url->peer,
                              name);
        if (url_parameter(url, name) != url->parameters[i].value)
            return diag_error(diagnostics, NULL, 0, "%s: %s is given twice", url->peer, name);
    }
    return true;
}

static bool read_options(struct pmc_stop *stop, struct diagnostics *diagnostics)
{
    const struct url *url = &stop->url;
    const char *pmc = url_parameter(url, "pmc");
    if (!check_option_names(url, diagnostics))
        return false;
    if (!pmc)
        return diag_error(diagnostics, NULL, 0,
                          "a Fanuc stop needs the spare byte that the ladder turns into a feed hold, as in %s?pmc=R100",
                          url->peer);
    if (!pmc_address_parse(pmc, &stop->address))
        return diag_error(diagnostics, NULL, 0, "%s: '%s' is not a PMC address such as R100", url->peer, pmc);
    const char *danger = why_unsafe(&stop->address);
    if (danger)
        return diag_error(diagnostics, NULL, 0,
                          "%s: %s cannot be the stop: %s. Use a spare R, E or D byte that the ladder turns into a feed "
                          "hold",
                          url->peer, pmc, danger);
    return focas_whole_option(url, "value", UINT8_MAX, &stop->hold_value, diagnostics);
}

static void close_stop(void *handle)
{
    struct pmc_stop *stop = handle;
    if (!stop)
        return;
    focas_link_close(&stop->link);
    url_free(&stop->url);
    free(stop);
}

static void *open_stop(const char *url, struct diagnostics *diagnostics)
{
    struct pmc_stop *stop = calloc(1, sizeof *stop);
    if (!stop) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    stop->hold_value = 1;
    stop->link.timeout_s = default_timeout_s;
    if (focas_link_address(&stop->link, url, &stop->url, diagnostics) && read_options(stop, diagnostics))
        return stop;
    close_stop(stop);
    return NULL;
}

/* A standing connection may have died unnoticed, so a failure on it is followed by one try on a new one. */
static bool deliver(struct focas_link *link, const struct focas_request *request, struct focas_reply *reply,
                    struct diagnostics *cause)
{
    if (link->is_open && focas_link_insist(link, request, reply, cause))
        return true;
    diag_free(cause);
    return focas_link_open(link, FOCAS_FOR_COMMANDS, cause) && focas_link_insist(link, request, reply, cause);
}

/* Writes `*byte`, or reads it. */
static bool transfer(struct pmc_stop *stop, enum focas_function function, uint8_t *byte,
                     struct diagnostics *diagnostics)
{
    bool is_write = function == FOCAS_WRITE_PMC;
    struct focas_request request = pmc_request(function, stop->address.area, stop->address.number, 1);
    request.data[0] = *byte;
    request.size = is_write ? 1 : 0;
    struct focas_reply reply;
    struct diagnostics cause = {0};
    bool ok = deliver(&stop->link, &request, &reply, &cause);
    if (ok && reply.error != FOCAS_OK)
        ok = diag_error(&cause, NULL, 0, "the control %s", focas_error_words(reply.error));
    else if (ok && !is_write && reply.size == 0)
        ok = diag_error(&cause, NULL, 0, "the control's reply is empty");
    else if (ok && !is_write)
        *byte = reply.data[0];
    if (!ok)
        diag_error(diagnostics, NULL, 0, "%s: cannot %s %c%d: %s", stop->url.peer, is_write ? "write" : "read",
                   stop->address.area, stop->address.number, diag_first_error(&cause));
    diag_free(&cause);
    return ok;
}

static bool check_stop(void *handle, struct diagnostics *diagnostics)
{
    struct pmc_stop *stop = handle;
    uint8_t byte = 0;
    if (!transfer(stop, FOCAS_READ_PMC, &byte, diagnostics))
        return false;
    stop->was_found_pressed = byte == stop->hold_value;
    if (byte != 0 && !stop->is_holding)
        diag_warning(diagnostics, NULL, 0,
                     "%s: %c%d is already set, to %d. Either a hold was left on, or the byte is not spare and must "
                     "not be the stop",
                     stop->url.peer, stop->address.area, stop->address.number, byte);
    return true;
}

/* What the byte holds after a write, or -1 where it cannot be read. */
static int read_back(struct pmc_stop *stop, uint8_t written)
{
    for (int tries = 1;; tries++) {
        uint8_t byte = 0;
        struct diagnostics ignored = {0};
        bool was_read = transfer(stop, FOCAS_READ_PMC, &byte, &ignored);
        diag_free(&ignored);
        if (!was_read)
            return -1;
        if (byte == written || tries == READ_BACK_TRIES)
            return byte;
        tcp_sleep_until(tcp_clock_s() + read_back_pause_s);
    }
}

/* A ladder may clear the byte as soon as it has acted on it, so another value does not fail the hold. */
static bool hold(void *handle, struct diagnostics *diagnostics)
{
    struct pmc_stop *stop = handle;
    uint8_t byte = (uint8_t)stop->hold_value;
    stop->is_holding = true;
    if (!transfer(stop, FOCAS_WRITE_PMC, &byte, diagnostics))
        return false;
    int found = read_back(stop, byte);
    if (found < 0)
        diag_warning(diagnostics, NULL, 0, "%s: the control accepted the write, but %c%d could not be read back",
                     stop->url.peer, stop->address.area, stop->address.number);
    else if (found != byte)
        diag_warning(diagnostics, NULL, 0,
                     "%s: the control accepted the write, but %c%d is %d and not %d; the ladder may be overwriting it",
                     stop->url.peer, stop->address.area, stop->address.number, found, byte);
    return true;
}

static bool release(void *handle, struct diagnostics *diagnostics)
{
    struct pmc_stop *stop = handle;
    uint8_t byte = 0;
    if (!transfer(stop, FOCAS_WRITE_PMC, &byte, diagnostics))
        return false;
    stop->is_holding = false;
    int found = read_back(stop, 0);
    return found <= 0 || diag_error(diagnostics, NULL, 0, "%s: the control accepted the write, but %c%d is still %d",
                                    stop->url.peer, stop->address.area, stop->address.number, found);
}

static enum button_state found_button(void *handle)
{
    const struct pmc_stop *stop = handle;
    return stop->was_found_pressed ? BUTTON_PRESSED : BUTTON_FREE;
}

const struct stop_driver focas_stop_driver = {
    .scheme = "focas",
    .open = open_stop,
    .check = check_stop,
    .hold = hold,
    .release = release,
    .close = close_stop,
    .found = found_button,
};

#include "adapters/modbus/stop.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "adapters/modbus/button.h"
#include "adapters/modbus/link.h"
#include "adapters/net/tcp.h"

/* A board's own timer gets this much longer before it is checked. */
static const double board_margin_s = 0.1;

/* A pulse is ended by a thread, so that hold() returns as soon as the hold is delivered. */
struct modbus_stop {
    struct button button;
    pthread_t timer;
    bool has_timer;

    pthread_mutex_t lock; /* over the rest, also during an exchange */
    pthread_cond_t changed;
    struct modbus_link link;
    bool is_write_only; /* the device has no function to read the output */
    bool is_pressed;    /* as far as this stop knows, and by its doing */
    bool was_found_pressed;
    bool is_board_timed; /* the present pulse */
    double pulse_end_s;  /* 0 while there is no pulse */
    bool closing;
};

struct words {
    char text[sizeof "65535"];
};

static const char *output_name(const struct button *button)
{
    return button->table == TABLE_COIL ? "coil" : "register";
}

static struct words value_words(const struct button *button, uint16_t value)
{
    struct words words;
    if (button->table == TABLE_COIL)
        snprintf(words.text, sizeof words.text, "%s", value ? "on" : "off");
    else
        snprintf(words.text, sizeof words.text, "%d", value);
    return words;
}

static struct modbus_request request_for(const struct button *button, enum request_kind kind, uint16_t *value)
{
    return (struct modbus_request){kind, button->table, button->address, 1, value, kind != REQUEST_READ};
}

static bool read_output(struct modbus_stop *stop, uint16_t *value, struct diagnostics *diagnostics)
{
    struct modbus_request request = request_for(&stop->button, REQUEST_READ, value);
    const char *action = stop->button.table == TABLE_COIL ? "read the coil" : "read the register";
    return modbus_link_insist(&stop->link, &request, action, diagnostics);
}

static bool write_output(struct modbus_stop *stop, uint16_t value, struct diagnostics *diagnostics)
{
    struct modbus_request request = request_for(&stop->button, REQUEST_WRITE, &value);
    const char *action = stop->button.table != TABLE_COIL ? "write the register"
                         : value                          ? "switch the coil on"
                                                          : "switch the coil off";
    return modbus_link_insist(&stop->link, &request, action, diagnostics);
}

/* Some relay boards acknowledge a write and do nothing. An output that cannot be read is no proof of that. */
static enum read_back read_back(struct modbus_stop *stop, uint16_t value)
{
    if (stop->is_write_only)
        return READ_BACK_FAILED;
    struct modbus_request write = request_for(&stop->button, REQUEST_WRITE, &value);
    struct diagnostics ignored = {0};
    enum read_back result = modbus_link_read_back(&stop->link, &write, &ignored);
    diag_free(&ignored);
    return result;
}

/* A PLC may answer with a third value in a register, so only the hold's value shows that it has not let go. */
static bool let_go(struct modbus_stop *stop, struct diagnostics *diagnostics)
{
    const struct button *button = &stop->button;
    if (!write_output(stop, button->release_value, diagnostics))
        return false;
    if (read_back(stop, button->release_value) == READ_BACK_DIFFERENT &&
        (button->table == TABLE_COIL || read_back(stop, button->hold_value) == READ_BACK_SAME))
        return diag_error(diagnostics, stop->link.address.url.peer, 0,
                          "unit %d acknowledged the write, but %s %d is still %s", stop->link.address.unit,
                          output_name(button), button->address, value_words(button, button->hold_value).text);
    stop->is_pressed = false;
    return true;
}

static bool let_go_unless_free(struct modbus_stop *stop, struct diagnostics *diagnostics)
{
    if (read_back(stop, stop->button.release_value) != READ_BACK_SAME)
        return let_go(stop, diagnostics);
    stop->is_pressed = false;
    return true;
}

/* A failure is left to release(), which is tried until it succeeds. */
static void end_pulse(struct modbus_stop *stop)
{
    struct diagnostics ignored = {0};
    (stop->is_board_timed ? let_go_unless_free : let_go)(stop, &ignored);
    diag_free(&ignored);
    stop->pulse_end_s = 0;
    pthread_cond_broadcast(&stop->changed);
}

static void *run_timer(void *argument)
{
    struct modbus_stop *stop = argument;
    pthread_mutex_lock(&stop->lock);
    while (!stop->closing || stop->pulse_end_s > 0) {
        if (stop->pulse_end_s == 0)
            pthread_cond_wait(&stop->changed, &stop->lock);
        else if (tcp_clock_s() < stop->pulse_end_s)
            tcp_wait_until(&stop->changed, &stop->lock, stop->pulse_end_s);
        else
            end_pulse(stop);
    }
    pthread_mutex_unlock(&stop->lock);
    return NULL;
}

static void time_pulse(struct modbus_stop *stop, double pressed_s)
{
    stop->pulse_end_s = pressed_s + stop->button.pulse_s + (stop->is_board_timed ? board_margin_s : 0);
    stop->has_timer = stop->has_timer || pthread_create(&stop->timer, NULL, run_timer, stop) == 0;
    pthread_cond_broadcast(&stop->changed);
    if (stop->has_timer)
        return;
    tcp_sleep_until(stop->pulse_end_s);
    end_pulse(stop);
}

static bool press(struct modbus_stop *stop, struct diagnostics *diagnostics)
{
    const struct button *button = &stop->button;
    const char *peer = stop->link.address.url.peer;
    stop->is_pressed = true;
    stop->is_board_timed = false;
    if (!button->is_timed_by_board)
        return write_output(stop, button->hold_value, diagnostics);

    uint16_t tenths = (uint16_t)lround(button->pulse_s * 10);
    struct modbus_request request = request_for(button, REQUEST_BOARD_PULSE, &tenths);
    struct diagnostics cause = {0};
    stop->is_board_timed = modbus_link_insist(&stop->link, &request, "pulse the coil", &cause);
    bool is_refused = modbus_is_exception(stop->link.error_number);
    if (!stop->is_board_timed && !is_refused)
        diag_error(diagnostics, peer, 0, "%s", diag_first_error(&cause));
    diag_free(&cause);
    if (!is_refused || !write_output(stop, button->hold_value, diagnostics))
        return stop->is_board_timed;
    diag_warning(diagnostics, NULL, 0, "%s has no timer of its own, so cutwatch timed the pulse; remove timer=board",
                 peer);
    return true;
}

/* A PLC may clear the output as soon as it has acted on it, so one that reads back otherwise does not fail the hold. */
static bool hold(void *handle, struct diagnostics *diagnostics)
{
    struct modbus_stop *stop = handle;
    const struct button *button = &stop->button;
    pthread_mutex_lock(&stop->lock);
    bool ok = press(stop, diagnostics);
    double pressed_s = tcp_clock_s();
    if (ok && read_back(stop, button->hold_value) == READ_BACK_DIFFERENT) {
        bool is_coil = button->table == TABLE_COIL;
        diag_warning(diagnostics, NULL, 0, "%s: unit %d acknowledged the write, but %s %d is %s %s%s",
                     stop->link.address.url.peer, stop->link.address.unit, output_name(button), button->address,
                     is_coil ? "still" : "not",
                     value_words(button, is_coil ? button->release_value : button->hold_value).text,
                     is_coil ? "; the relay may be tied to an input" : "");
    }
    /* A hold that was not acknowledged may still have arrived. */
    if (button->pulse_s > 0)
        time_pulse(stop, pressed_s);
    pthread_mutex_unlock(&stop->lock);
    return ok;
}

static bool release(void *handle, struct diagnostics *diagnostics)
{
    struct modbus_stop *stop = handle;
    pthread_mutex_lock(&stop->lock);
    while (stop->pulse_end_s > 0)
        pthread_cond_wait(&stop->changed, &stop->lock);
    bool should_be_free = stop->button.pulse_s > 0 && !stop->is_pressed;
    bool ok = (should_be_free ? let_go_unless_free : let_go)(stop, diagnostics);
    pthread_mutex_unlock(&stop->lock);
    return ok;
}

static bool prove_link(struct modbus_stop *stop, struct diagnostics *diagnostics)
{
    const struct button *button = &stop->button;
    const char *peer = stop->link.address.url.peer;
    uint16_t value = 0;
    struct diagnostics cause = {0};
    bool was_read = read_output(stop, &value, &cause);
    bool is_write_only = stop->link.error_number == EMBXILFUN;
    bool is_holding = was_read && value == button->hold_value && !stop->is_pressed;
    if (is_write_only && !stop->is_write_only)
        diag_warning(diagnostics, NULL, 0, "%s answers but cannot read %ss, so a hold will not be read back", peer,
                     output_name(button));
    else if (!was_read && !is_write_only)
        diag_error(diagnostics, peer, 0, "%s", diag_first_error(&cause));
    else if (is_holding)
        diag_warning(diagnostics, NULL, 0,
                     "%s: %s %d is %s, which is its hold position: the button is being held, or the polarity is wrong",
                     peer, output_name(button), button->address, value_words(button, value).text);
    diag_free(&cause);
    stop->is_write_only = is_write_only;
    stop->was_found_pressed = is_holding;
    return was_read || is_write_only;
}

static bool check_stop(void *handle, struct diagnostics *diagnostics)
{
    struct modbus_stop *stop = handle;
    pthread_mutex_lock(&stop->lock);
    bool ok = prove_link(stop, diagnostics);
    pthread_mutex_unlock(&stop->lock);
    return ok;
}

static enum button_state found(void *handle)
{
    struct modbus_stop *stop = handle;
    pthread_mutex_lock(&stop->lock);
    enum button_state state = stop->is_write_only       ? BUTTON_UNREADABLE
                              : stop->was_found_pressed ? BUTTON_PRESSED
                                                        : BUTTON_FREE;
    pthread_mutex_unlock(&stop->lock);
    return state;
}

/* A pulse runs to its end first. */
static void close_stop(void *handle)
{
    struct modbus_stop *stop = handle;
    if (!stop)
        return;
    if (stop->has_timer) {
        pthread_mutex_lock(&stop->lock);
        stop->closing = true;
        pthread_cond_broadcast(&stop->changed);
        pthread_mutex_unlock(&stop->lock);
        pthread_join(stop->timer, NULL);
    }
    modbus_link_free(&stop->link);
    free(stop);
}

static void *open_stop(const char *url, struct diagnostics *diagnostics)
{
    struct modbus_stop *stop = malloc(sizeof *stop);
    if (!stop) {
        diag_out_of_memory(diagnostics);
        return NULL;
    }
    *stop = (struct modbus_stop){.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    if (modbus_link_open(&stop->link, url, diagnostics) && button_read(&stop->link.address, &stop->button, diagnostics))
        return stop;
    close_stop(stop);
    return NULL;
}

const struct stop_driver modbus_stop_driver = {
    .scheme = "modbus",
    .open = open_stop,
    .check = check_stop,
    .hold = hold,
    .release = release,
    .close = close_stop,
    .found = found,
};

#include "tests/support/source_rig.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "adapters/net/tcp.h"
#include "core/base/array.h"
#include "tests/support/check.h"

static void set_text(struct text *text, const char *string)
{
    text_clear(text);
    assert_true(text_append(text, string, strlen(string)));
}

static void on_sample(void *context, const struct sample *sample)
{
    struct source_rig *rig = context;
    assert_true(rig->is_up);
    set_text(&rig->program, sample->program ? sample->program : "");
    rig->last = *sample;
    rig->last.program = sample->program ? rig->program.bytes : NULL;
    rig->repeat_count += sample->repeated;
    if (sample->repeated)
        return;
    assert_true(ARRAY_RESERVE(rig->samples, rig->capacity, rig->count + 1));
    rig->samples[rig->count] = *sample;
    rig->samples[rig->count++].program = NULL;
}

static void on_link(void *context, bool up, const char *cause)
{
    struct source_rig *rig = context;
    assert_contains(cause, "://127.0.0.1:");
    rig->is_up = up;
    rig->down_count += !up;
    if (!up)
        set_text(&rig->cause, cause);
}

static void on_notice(void *context, const char *message)
{
    struct source_rig *rig = context;
    assert_true(text_appendf(&rig->notices, "%s\n", message));
}

void rig_open(struct source_rig *rig, const char *scheme, const char *rest, const struct signal_choice *choices,
              size_t choice_count)
{
    *rig = (struct source_rig){.server = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), .connection = -1};
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    assert_int_equal(bind(rig->server, (struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(getsockname(rig->server, (struct sockaddr *)&address, &(socklen_t){sizeof address}), 0);
    rig->port = ntohs(address.sin_port);
    set_text(&rig->cause, "");
    set_text(&rig->notices, "");
    char *url = text_format("%s://127.0.0.1:%d%s", scheme, rig->port, rest);
    struct diagnostics diagnostics = {0};
    rig->driver = source_driver_for(url, &diagnostics);
    assert_non_null(rig->driver);
    rig->source = rig->driver->open(&(struct source_config){url, choices, choice_count, NULL}, &diagnostics);
    assert_string_equal(diag_first_error(&diagnostics), "");
    free(url);
}

void rig_close(struct source_rig *rig)
{
    rig->driver->close(rig->source);
    rig_hang_up(rig);
    close(rig->server);
    free(rig->samples);
    text_free(&rig->program);
    text_free(&rig->cause);
    text_free(&rig->notices);
    text_free(&rig->request);
}

void rig_poll(struct source_rig *rig, int timeout_ms)
{
    rig->driver->poll(rig->source, timeout_ms,
                      &(struct source_listener){on_sample, on_link, on_notice, rig, NULL, NULL, false});
}

double rig_deadline_s(void)
{
    return tcp_clock_s() + 30;
}

void rig_poll_before(struct source_rig *rig, double deadline_s, const char *awaited, int line)
{
    if (tcp_clock_s() > deadline_s)
        fail_msg("line %d: waited in vain for %s; last loss: %s", line, awaited, rig->cause.bytes);
    rig_poll(rig, 1);
}

void rig_hang_up(struct source_rig *rig)
{
    if (rig->connection >= 0)
        close(rig->connection);
    rig->connection = -1;
}

void rig_accept(struct source_rig *rig)
{
    rig_hang_up(rig);
    assert_int_equal(listen(rig->server, 4), 0);
    rig_wait_for(rig, (rig->connection = accept4(rig->server, NULL, NULL, SOCK_NONBLOCK)) >= 0);
    assert_int_equal(setsockopt(rig->connection, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)), 0);
}

void rig_send_bytes(struct source_rig *rig, const char *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        size_t piece = rig->piece_bytes && rig->piece_bytes < size - at ? rig->piece_bytes : size - at;
        ssize_t sent = send(rig->connection, bytes + at, piece, MSG_NOSIGNAL);
        if (sent < 0 && errno != EAGAIN)
            return;
        at += sent > 0 ? (size_t)sent : 0;
        rig_poll(rig, 0);
    }
}

void rig_send(struct source_rig *rig, const char *text)
{
    rig_send_bytes(rig, text, strlen(text));
}

static bool has_read(struct source_rig *rig, const char *ending)
{
    for (char byte; recv(rig->connection, &byte, 1, 0) == 1;) {
        assert_true(text_append(&rig->request, &byte, 1));
        if (strstr(rig->request.bytes, ending))
            return true;
    }
    return false;
}

const char *rig_read_until(struct source_rig *rig, const char *ending)
{
    text_clear(&rig->request);
    rig_wait_for(rig, has_read(rig, ending));
    return rig->request.bytes;
}

const char *rig_http_request(struct source_rig *rig)
{
    rig_accept(rig);
    return rig_read_until(rig, "\r\n\r\n");
}

const char *rig_key(const struct source_rig *rig, const char *signal)
{
    const char *key = rig->driver->signal_key(rig->source, signal);
    return key ? key : "(none)";
}

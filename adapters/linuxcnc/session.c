#include "adapters/linuxcnc/session.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "adapters/linuxcnc/reply.h"
#include "adapters/linuxcnc/turn.h"
#include "adapters/net/peer_message.h"

enum {
    PASSWORD_LIMIT = 64,
    /* Somebody else's connection may garble a request. */
    TRIES = 3
};

bool session_password_is_valid(const char *password, const char *peer, struct diagnostics *diagnostics)
{
    if (!password)
        return true;
    size_t size = 0;
    while (isgraph((unsigned char)password[size]))
        size++;
    return (size > 0 && size <= PASSWORD_LIMIT && !password[size]) ||
           diag_error(diagnostics, NULL, 0, "%s: a password is 1 to %d letters, digits or signs, without spaces", peer,
                      PASSWORD_LIMIT);
}

static bool report_cause(const struct session *session, struct diagnostics *diagnostics)
{
    return diag_error(diagnostics, NULL, 0, "%s", session->lines.tcp.cause);
}

bool session_send(struct session *session, struct diagnostics *diagnostics, const char *format, ...)
{
    struct text request = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vappendf(&request, format, arguments);
    va_end(arguments);
    text_appendf(&request, "\r\n");
    bool ok = request.failed
                  ? diag_out_of_memory(diagnostics)
                  : tcp_send(&session->lines.tcp, request.bytes, request.size) || report_cause(session, diagnostics);
    text_free(&request);
    return ok;
}

bool session_send_hello(struct session *session, const char *before, struct diagnostics *diagnostics)
{
    return session_send(session, diagnostics, "%shello %s cutwatch 1.0", before,
                        session->password ? session->password : "EMC");
}

enum tcp_result session_receive(struct session *session, char **line, double deadline_s,
                                struct diagnostics *diagnostics)
{
    enum tcp_result result;
    while ((result = lines_receive(&session->lines, line, deadline_s)) == TCP_DONE && reply_is_echo(*line)) {
        if (tcp_clock_s() > deadline_s + session->timeout_s)
            return TCP_WAITING;
    }
    if (result == TCP_FAILED)
        report_cause(session, diagnostics);
    return result;
}

char *session_await(struct session *session, const char *request, double deadline_s, struct diagnostics *diagnostics)
{
    char *line = NULL;
    bool is_in_time = tcp_clock_s() < deadline_s + session->timeout_s;
    enum tcp_result result = is_in_time ? session_receive(session, &line, deadline_s, diagnostics) : TCP_WAITING;
    if (result == TCP_WAITING)
        diag_error(diagnostics, NULL, 0, "no answer to '%s' within %g s", request, session->timeout_s);
    return result == TCP_DONE ? line : NULL;
}

bool session_drain(struct session *session, struct diagnostics *diagnostics)
{
    double deadline_s = tcp_clock_s() + session->timeout_s;
    enum tcp_result result;
    for (char *line; (result = lines_peek(&session->lines)) == TCP_DONE;) {
        result = tcp_clock_s() < deadline_s ? lines_receive(&session->lines, &line, deadline_s) : TCP_WAITING;
        if (result == TCP_WAITING)
            return diag_error(diagnostics, NULL, 0, "it sends what was not asked for");
        if (result == TCP_FAILED)
            break;
    }
    return result == TCP_WAITING || report_cause(session, diagnostics);
}

void session_close(struct session *session)
{
    lines_hang_up(&session->lines);
    session->has_silenced_echo = false;
}

static char *say_hello(struct session *session, struct diagnostics *diagnostics)
{
    struct turn turn;
    turn_take(&turn, session->lines.tcp.socket, session->is_urgent);
    char *line = session_send_hello(session, "", diagnostics)
                     ? session_await(session, "hello", tcp_clock_s() + session->timeout_s, diagnostics)
                     : NULL;
    turn_end(&turn);
    return line;
}

bool session_open(struct session *session, struct diagnostics *diagnostics)
{
    enum tcp_result result = tcp_connect(&session->lines.tcp, session->url, tcp_clock_s() + 2 * session->timeout_s);
    if (result != TCP_DONE)
        return diag_error(diagnostics, NULL, 0, "%s; is linuxcncrsh running there?",
                          result == TCP_FAILED ? session->lines.tcp.cause : "no answer");
    char *line = NULL;
    for (int i = 0; i < TRIES; i++) {
        if (!(line = say_hello(session, diagnostics)))
            return false;
        if (reply_after(line, "HELLO ACK"))
            return true;
    }
    if (reply_after(line, "HELLO NAK"))
        return diag_error(diagnostics, NULL, 0, "the password was refused; write linuxcnc://:PASSWORD@HOST");
    if (session->password)
        peer_hide(line, session->password, strlen(session->password));
    return diag_error(diagnostics, NULL, 0, "this is not linuxcncrsh: it answers hello with '%.60s'", line);
}

static const char *ask(struct session *session, const char *keyword, struct diagnostics *diagnostics)
{
    if (!session_drain(session, diagnostics))
        return NULL;
    /* `set echo off` has no answer of its own to end a turn with, so it goes with the first question. */
    const char *before = session->has_silenced_echo ? "" : "set echo off\r\n";
    session->has_silenced_echo = true;

    struct turn turn;
    turn_take(&turn, session->lines.tcp.socket, session->is_urgent);
    const char *line = session_send(session, diagnostics, "%sget %s", before, keyword)
                           ? session_await(session, keyword, tcp_clock_s() + session->timeout_s, diagnostics)
                           : NULL;
    turn_end(&turn);
    session->slowest_answer_s = fmax(session->slowest_answer_s, tcp_clock_s() - turn.begun_s);
    return line;
}

bool session_get(struct session *session, const char *keyword, const char **answer, struct diagnostics *diagnostics)
{
    *answer = NULL;
    for (int i = 0; i < TRIES && !*answer; i++) {
        const char *line = ask(session, keyword, diagnostics);
        if (!line)
            return false;
        const char *refused = reply_after(line, "GET");
        if (refused && reply_after(refused, keyword))
            return true;
        *answer = reply_after(line, keyword);
    }
    return true;
}

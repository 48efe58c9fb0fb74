#include "daemon/worker/wire.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum {
    ASK_INTERVAL_MS = 100,
    GATHERED_BYTES = 1 << 16 /* anything larger is sent from where it lies */
};

/* After a call that moved no bytes: whether it is worth another. */
static bool await(struct wire *wire, short event)
{
    if (errno != EAGAIN && errno != EINTR)
        return false;
    if (wire->may_wait && !wire->may_wait(wire->context))
        return false;
    return poll(&(struct pollfd){wire->socket, event, 0}, 1, wire->may_wait ? ASK_INTERVAL_MS : -1) >= 0 ||
           errno == EINTR;
}

static void send_all(struct wire *wire, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size && !wire->failed;) {
        ssize_t count = send(wire->socket, bytes + done, size - done, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (count > 0)
            done += (size_t)count;
        else
            wire->failed = !await(wire, POLLOUT);
    }
}

bool wire_flush(struct wire *wire)
{
    wire->failed |= wire->unsent.failed;
    send_all(wire, wire->unsent.bytes, wire->unsent.size);
    text_free(&wire->unsent);
    return !wire->failed;
}

void wire_put(struct wire *wire, const void *bytes, size_t size)
{
    if (size > GATHERED_BYTES && wire_flush(wire))
        send_all(wire, bytes, size);
    else if (size > 0 && !wire->failed)
        text_append(&wire->unsent, bytes, size);
}

bool wire_get(struct wire *wire, void *bytes, size_t size)
{
    wire_flush(wire);
    for (size_t done = 0; done < size && !wire->failed;) {
        ssize_t count = recv(wire->socket, (char *)bytes + done, size - done, MSG_DONTWAIT);
        if (count > 0)
            done += (size_t)count;
        else
            wire->failed = count == 0 || !await(wire, POLLIN);
    }
    if (wire->failed)
        memset(bytes, 0, size);
    return !wire->failed;
}

void wire_put_flag(struct wire *wire, bool flag)
{
    char byte = (char)flag;
    WIRE_PUT(wire, byte);
}

bool wire_get_flag(struct wire *wire)
{
    char byte;
    return WIRE_GET(wire, byte) && byte != 0;
}

void wire_put_array(struct wire *wire, const void *items, size_t count, size_t item_size)
{
    WIRE_PUT(wire, count);
    wire_put(wire, items, count * item_size);
}

void *wire_get_array(struct wire *wire, size_t *count, size_t item_size, size_t most_count)
{
    void *items = WIRE_GET(wire, *count) && *count <= most_count ? calloc(*count + 1, item_size) : NULL;
    if (items && wire_get(wire, items, *count * item_size))
        return items;
    free(items);
    wire->failed = true;
    *count = 0;
    return NULL;
}

void wire_put_text(struct wire *wire, const char *text)
{
    wire_put_flag(wire, text != NULL);
    if (text)
        wire_put_array(wire, text, strlen(text), 1);
}

char *wire_get_text(struct wire *wire)
{
    size_t size;
    return wire_get_flag(wire) ? wire_get_array(wire, &size, 1, WIRE_MOST_TEXT_BYTES) : NULL;
}

void wire_put_messages(struct wire *wire, const struct diagnostics *messages)
{
    WIRE_PUT(wire, messages->count);
    for (size_t i = 0; i < messages->count; i++) {
        wire_put_flag(wire, messages->items[i].is_error);
        WIRE_PUT(wire, messages->items[i].line);
        wire_put_text(wire, messages->items[i].file);
        wire_put_text(wire, messages->items[i].message);
    }
    WIRE_PUT(wire, messages->dropped_count);
}

void wire_get_messages(struct wire *wire, struct diagnostics *messages)
{
    size_t count;
    WIRE_GET(wire, count);
    for (size_t i = 0; i < count && !wire->failed; i++) {
        bool is_error = wire_get_flag(wire);
        long line;
        WIRE_GET(wire, line);
        char *file = wire_get_text(wire);
        char *message = wire_get_text(wire);
        if (message && is_error)
            diag_error(messages, file, line, "%s", message);
        else if (message)
            diag_warning(messages, file, line, "%s", message);
        free(file);
        free(message);
    }
    WIRE_GET(wire, count);
    messages->dropped_count += count;
}

#include "adapters/net/peer_message.h"

#include <string.h>

/* Hiding a shorter one, such as "1", would garble the text. */
static const size_t SHORTEST_SECRET_BYTES = 4;

char *peer_text(const char *bytes, size_t size)
{
    char *text = text_to_utf8(bytes, size);
    for (char *c = text; c && *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    return text;
}

char *peer_message(const char *peer, const char *format, va_list arguments)
{
    struct text raw = {0};
    text_appendf(&raw, "%s: ", peer);
    char *message = text_vappendf(&raw, format, arguments) ? peer_text(raw.bytes, raw.size) : NULL;
    text_free(&raw);
    return message;
}

void peer_hide(char *text, const char *secret, size_t size)
{
    if (size < SHORTEST_SECRET_BYTES)
        return;
    for (char *at = text; (at = memmem(at, strlen(at), secret, size)); at += size)
        memset(at, '*', size);
}

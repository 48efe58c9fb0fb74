/* Messages quote the peer, whose bytes must not break a log line or a JSON string. */
#pragma once

#include "core/base/text.h"

/* `bytes` as one line of valid UTF-8, for the caller to free. NULL when memory is short. */
char *peer_text(const char *bytes, size_t size);
/* The same for "PEER: message". */
char *peer_message(const char *peer, const char *format, va_list arguments) PRINTF_LIKE(2, 0);
/* A peer may quote the request. Writes stars over each place where the text has these bytes, unless they are very few.
 */
void peer_hide(char *text, const char *secret, size_t size);

#include "daemon/log.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "daemon/clock.h"
#include "daemon/log_queue.h"

/* How many bytes at `at` form a character that a terminal or a log viewer would act on: 0 for an ordinary one. */
static size_t control_size(const unsigned char *at)
{
    if (at[0] < 0x20 || at[0] == 0x7f)
        return 1;
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] <= 0x9f) /* the C1 controls, "next line" among them */
        return 2;
    if (at[0] == 0xe2 && at[1] == 0x80 && (at[2] == 0xa8 || at[2] == 0xa9)) /* line and paragraph separators */
        return 3;
    return 0;
}

static void append_escaped(struct text *out, const char *string)
{
    char *utf8 = text_to_utf8(string, strlen(string));
    if (!utf8) {
        out->failed = true;
        return;
    }
    for (const unsigned char *at = (const unsigned char *)utf8; *at;) {
        size_t size = control_size(at);
        if (size == 0)
            text_append(out, at++, 1);
        for (; size > 0; size--)
            text_appendf(out, "\\x%02x", *at++);
    }
    free(utf8);
}

bool log_format_line(struct text *out, double unix_s, const char *level, const char *subject, const char *message)
{
    long long unix_ms = llround(unix_s * 1000);
    time_t seconds = (time_t)(unix_ms / 1000);
    struct tm utc;
    char stamp[32];
    if (gmtime_r(&seconds, &utc) && strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%S", &utc) > 0)
        text_appendf(out, "%s.%03lldZ ", stamp, unix_ms % 1000);
    text_appendf(out, "%s: ", level);
    if (subject) {
        append_escaped(out, subject);
        text_appendf(out, ": ");
    }
    append_escaped(out, message);
    return text_append(out, "\n", 1);
}

PRINTF_LIKE(3, 0) static void write_line(const char *level, const char *subject, const char *format, va_list arguments)
{
    char *message = text_vformat(format, arguments);
    struct text line = {0};
    bool formatted = message && log_format_line(&line, clock_unix_s(), level, subject, message);
    const char *bytes = formatted ? line.bytes : "error: out of memory while writing the log\n";
    log_queue_write(bytes, strlen(bytes));
    text_free(&line);
    free(message);
}

void log_info(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line("info", subject, format, arguments);
    va_end(arguments);
}

void log_warning(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line("warning", subject, format, arguments);
    va_end(arguments);
}

void log_error(const char *subject, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line("error", subject, format, arguments);
    va_end(arguments);
}

void log_diagnostics(const char *subject, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < diagnostics->count; i++) {
        const struct diagnostic *item = &diagnostics->items[i];
        __typeof__(log_error) *write = item->is_error ? log_error : log_warning;
        if (item->file && item->line > 0)
            write(subject, "%s:%ld: %s", item->file, item->line, item->message);
        else if (item->file)
            write(subject, "%s: %s", item->file, item->message);
        else
            write(subject, "%s", item->message);
    }
    if (diagnostics->dropped_count > 0)
        log_warning(subject, "%zu more messages were left out", diagnostics->dropped_count);
    diag_free(diagnostics);
}

#include <stdlib.h>
#include <string.h>

#include "daemon/probe/outcome.h"
#include "daemon/probe/showing.h"

enum {
    PAGE_COLUMNS = 100,
    ALWAYS_SHOWN = 10 /* the first signals, whose absence is worth a row */
};

static const double example_feed_mm_min = 1000;

static void write_item(struct text *out, const char *words)
{
    size_t column = 3;
    text_appendf(out, "  -");
    for (words += strspn(words, " "); *words; words += strspn(words, " ")) {
        size_t length = strcspn(words, " ");
        if (column > 3 && column + 1 + length > PAGE_COLUMNS) {
            text_appendf(out, "\n   ");
            column = 3;
        }
        text_appendf(out, " %.*s", (int)length, words);
        column += 1 + length;
        words += length;
    }
    text_appendf(out, "\n");
}

static const char *without_address(const char *failure, const char *url)
{
    size_t length = strlen(url);
    return strncmp(failure, url, length) == 0 ? failure + length + strspn(failure + length, ": ") : failure;
}

static const char *describe_attempt(const struct attempt *attempt)
{
    const struct hearing *hearing = &attempt->hearing;
    if (attempt->has_answered && attempt->port->needs_map)
        return "the port is open; probe this address with --signal load=REGISTER";
    if (hearing->is_up)
        return hearing_can_watch(hearing) ? "answers, with a spindle load" : "answers, without a spindle load";
    return hearing->failure ? without_address(hearing->failure, attempt->url) : "no answer";
}

static void write_search(const struct search *search, struct text *out)
{
    for (size_t i = 0; i < search->count; i++) {
        const struct attempt *attempt = &search->attempts[i];
        text_appendf(out, "%-3s %-32s %-26s %s\n", attempt->has_answered ? "yes" : "no", attempt->url,
                     attempt->port->label, describe_attempt(attempt));
    }
    if (search->count > 0)
        text_appendf(out, "\n");
}

static bool is_in_use(const struct hearing *hearing, const char *key)
{
    for (int signal = 0; signal < HEARD_SIGNAL_COUNT; signal++)
        if (text_equal(hearing->signals[signal].key, key))
            return true;
    return false;
}

static void write_facts(const struct hearing *hearing, enum fact_use use, const char *heading, struct text *out)
{
    for (size_t i = 0; i < hearing->fact_count; i++) {
        const struct heard_fact *fact = &hearing->facts[i];
        if (fact->use != use || (use == FACT_OFFERED && is_in_use(hearing, fact->name)))
            continue;
        text_appendf(out, "%s  %-20s %s\n", heading, fact->name, fact->value);
        heading = "";
    }
}

static void write_number(struct text *out, enum signal signal, double number)
{
    text_appendf(out, signal <= SIGNAL_Z ? "%.3f" : signal >= SIGNAL_LINE ? "%.0f" : "%.6g", number);
}

static void write_value(const struct heard_signal *heard, enum signal signal, struct text *out)
{
    size_t start = out->size;
    if (heard->text) {
        text_appendf(out, "%s", *heard->text ? heard->text : "(none)");
    } else if (isfinite(heard->latest)) {
        write_number(out, signal, heard->latest);
        text_appendf(out, "%s%s", *probe_unit(signal) ? " " : "", probe_unit(signal));
    } else {
        text_appendf(out, "%s", heard->key || heard->was_available ? "unavailable" : "-");
    }
    if (heard->highest > heard->lowest) {
        text_appendf(out, "%*s ", (int)fmax(18 - (double)(out->size - start), 0), "");
        write_number(out, signal, heard->lowest);
        text_appendf(out, " to ");
        write_number(out, signal, heard->highest);
    }
}

static void write_signals(const struct hearing *hearing, struct text *out)
{
    text_appendf(out, "\n  %-20s %-24s %-18s %s\n", "Signal", "Key", "Latest", "Range seen");
    for (int place = 0; place < HEARD_SIGNAL_COUNT; place++) {
        enum signal signal = probe_signal_at(place);
        const struct heard_signal *heard = &hearing->signals[signal];
        if (place >= ALWAYS_SHOWN && !heard->key && !heard->was_available)
            continue;
        text_appendf(out, "  %-20s %-24s ", signal_name(signal), heard->key ? heard->key : "(none)");
        write_value(heard, signal, out);
        text_appendf(out, "\n");
    }
}

static void write_rate(const struct hearing *hearing, struct text *out)
{
    double rate_hz = hearing_rate_hz(hearing);
    if (!hearing->is_up)
        return;
    text_appendf(out, "\nRate: %.1f new samples a second, over %.1f s.\n", rate_hz, hearing->listened_s);
    if (probe_rate_is_telling(hearing))
        text_appendf(
            out,
            "A crash shorter than %.2f s can fall between two samples. At %.0f mm/min the tool goes %.1f mm in "
            "that time.\n",
            1 / rate_hz, example_feed_mm_min, example_feed_mm_min / 60 / rate_hz);
    else
        text_appendf(out, "Little changed meanwhile. Probe again while the axes move, to see the rate in a cut.\n");
}

static void write_remarks(const struct hearing *hearing, struct text *out)
{
    if (hearing->notice_count > 0)
        text_appendf(out, "\nNotices:\n");
    for (size_t i = 0; i < hearing->notice_count; i++)
        write_item(out, hearing->notices[i]);
    struct advice_list advice = {0};
    advice_gather(&advice, hearing);
    out->failed |= advice.out_of_memory;
    if (advice.count > 0)
        text_appendf(out, "\nWhat is missing:\n");
    for (size_t i = 0; i < advice.count; i++)
        write_item(out, advice.items[i].message);
    advice_free(&advice);
}

static const char *verdict(const struct hearing *hearing)
{
    if (hearing_can_watch(hearing))
        return "This machine can be watched.";
    return hearing->is_up ? "This machine cannot be watched yet: it gives no spindle load."
                          : "This machine cannot be watched yet: it gives no values.";
}

static void write_hearing(const struct hearing *hearing, struct text *out)
{
    char *address = showing_address(hearing->config.url);
    out->failed |= !address;
    text_appendf(out, "%s\n", address ? address : "");
    free(address);
    write_facts(hearing, FACT_ABOUT, "", out);
    write_facts(hearing, FACT_OFFERED, "\nOther keys on offer, for --signal NAME=KEY:\n", out);
    bool knows_signals = hearing_knows_signals(hearing);
    if (knows_signals) {
        write_signals(hearing, out);
        write_rate(hearing, out);
    }
    write_remarks(hearing, out);
    text_appendf(out, "\n%s\n", verdict(hearing));
    if (knows_signals) {
        text_appendf(out, "Paste this into the configuration, and run 'cutwatch check':\n\n");
        probe_write_section(hearing, out);
    }
}

static const struct attempt *find_open_port(const struct search *search)
{
    for (size_t i = 0; i < search->count; i++)
        if (search->attempts[i].has_answered)
            return &search->attempts[i];
    return NULL;
}

void probe_write_summary(const struct search *search, const struct hearing *hearing, struct text *out)
{
    write_search(search, out);
    const struct attempt *open_port = find_open_port(search);
    if (hearing)
        write_hearing(hearing, out);
    else if (open_port)
        text_appendf(out,
                     "Only a port that needs a register map is open. To see its first registers, run:\n"
                     "  cutwatch probe %s\n",
                     open_port->url);
    else
        text_appendf(out,
                     "No control gave values on a usual port. Check the address, that the control is on, and that\n"
                     "its network option is switched on. For another port, give a whole address, such as\n"
                     "mtconnect://HOST:PORT.\n");
}

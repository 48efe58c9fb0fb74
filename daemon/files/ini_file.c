#include "daemon/files/ini_file.h"

#include <ctype.h>
#include <ini.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/base/array.h"
#include "daemon/files/decode.h"
#include "daemon/files/file.h"

enum {
    FILE_LIMIT_BYTES = 1 << 20,
    LINE_LIMIT_BYTES = 16000,
    SECTION_LIMIT = 2000,
    KEY_LIMIT = 500
};

struct parser {
    const char *path;
    struct ini_file *file;
    struct diagnostics *diagnostics;
    long line;
    bool entry_refused;
};

/* inih would otherwise split a line at 200 bytes, without a word. */
static void raise_line_limit(void)
{
    ini_max_line = LINE_LIMIT_BYTES + 3;
}

static char *lower_case_copy(const char *string, size_t length)
{
    char *copy = strndup(string, length);
    for (char *at = copy; at && *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return copy;
}

static char *unquoted_copy(const char *value)
{
    size_t length = strlen(value);
    bool quoted = length >= 2 && value[0] == '"' && strchr(value + 1, '"') == value + length - 1;
    return quoted ? strndup(value + 1, length - 2) : strdup(value);
}

const char *ini_quotable_key(const char *key, const char *value)
{
    const size_t longest_key = 32;
    size_t size = 0;
    while (isalpha((unsigned char)key[size]) || (key[size] && strchr("_.-", key[size])))
        size++;
    bool is_word =
        size <= longest_key && (!key[size] || (isdigit((unsigned char)key[size]) && strlen(key + size) <= 2));
    /* Base64 ends in equals signs. */
    return is_word && value[strspn(value, "=")] ? key : "...";
}

static bool add_entry(struct parser *parser, const char *key, const char *value)
{
    if (parser->file->section_count == 0)
        return diag_error(parser->diagnostics, parser->path, parser->line, "'%s' stands before any [section]",
                          ini_quotable_key(key, value));
    /* inih also parts a line at a colon, such as that of an address. */
    if (strncmp(value, "//", 2) == 0 && strpbrk(key, " \t"))
        return diag_error(parser->diagnostics, parser->path, parser->line, "the = between key and value is missing");
    struct ini_section *section = &parser->file->sections[parser->file->section_count - 1];
    const struct ini_entry *earlier = ini_find(section, key);
    if (earlier)
        return diag_error(parser->diagnostics, parser->path, parser->line, "'%s' is already set on line %ld",
                          ini_quotable_key(key, value), earlier->line);
    if (section->entry_count == KEY_LIMIT)
        return ini_error(section, NULL, "the section has more than the limit of %d keys", KEY_LIMIT);
    if (!ARRAY_RESERVE(section->entries, section->entry_capacity, section->entry_count + 1))
        return diag_out_of_memory(parser->diagnostics);
    struct ini_entry entry = {lower_case_copy(key, strlen(key)), unquoted_copy(value), parser->line};
    if (!entry.key || !entry.value) {
        free(entry.key);
        free(entry.value);
        return diag_out_of_memory(parser->diagnostics);
    }
    section->entries[section->entry_count++] = entry;
    return true;
}

static int on_entry(void *context, const char *section, const char *key, const char *value)
{
    (void)section;
    struct parser *parser = context;
    parser->entry_refused = !add_entry(parser, key, value);
    return 1;
}

/* Headings are read here because inih cuts them at 49 bytes and passes over a section that has no keys. */
static bool add_section(struct parser *parser, char *line)
{
    struct ini_file *file = parser->file;
    char *close = strchr(line, ']');
    if (!close)
        return diag_error(parser->diagnostics, parser->path, parser->line, "the heading lacks its closing ]");
    *close = '\0';
    const char *rest = text_trim(close + 1);
    if (*rest != '\0' && *rest != ';' && *rest != '#')
        return diag_error(parser->diagnostics, parser->path, parser->line,
                          "what follows the heading needs a line of its own");
    if (file->section_count == SECTION_LIMIT)
        return diag_error(parser->diagnostics, parser->path, parser->line,
                          "the file has more than the limit of %d sections", SECTION_LIMIT);
    if (!ARRAY_RESERVE(file->sections, file->section_capacity, file->section_count + 1))
        return diag_out_of_memory(parser->diagnostics);

    char *heading = text_trim(line + 1);
    size_t kind_length = strcspn(heading, " \t");
    struct ini_section *section = &file->sections[file->section_count++];
    *section = (struct ini_section){.line = parser->line, .path = parser->path, .diagnostics = parser->diagnostics};
    section->kind = lower_case_copy(heading, kind_length);
    section->name = unquoted_copy(text_trim(heading + kind_length));
    if (!section->kind || !section->name)
        return diag_out_of_memory(parser->diagnostics);
    for (const struct ini_section *earlier = file->sections; earlier < section; earlier++)
        if (strcmp(earlier->kind, section->kind) == 0 && strcasecmp(earlier->name, section->name) == 0)
            return ini_error(section, NULL, "[%s] is already on line %ld", heading, earlier->line);
    return true;
}

/* inih knows only ; as a comment after a value. A # opens one only between blanks, as names hold it too: `part #2.nc`.
 */
static void cut_hash_comment(char *line)
{
    bool is_quoted = false;
    for (char *at = line; *at; at++) {
        is_quoted ^= *at == '"';
        if (!is_quoted && isblank((unsigned char)at[0]) && at[1] == '#' && (!at[2] || isblank((unsigned char)at[2]))) {
            *at = '\0';
            return;
        }
    }
}

/* inih gets one trimmed line at a time, so that an indented key is not taken for more of the value above it. */
static bool parse_line(struct parser *parser, char *line)
{
    if (strlen(line) > LINE_LIMIT_BYTES)
        return diag_error(parser->diagnostics, parser->path, parser->line,
                          "the line is longer than the limit of %d bytes", LINE_LIMIT_BYTES);
    if (line[0] == '[')
        return add_section(parser, line);
    cut_hash_comment(line);
    if (ini_parse_string(line, on_entry, parser) != 0)
        return diag_error(parser->diagnostics, parser->path, parser->line,
                          "expected 'key = value', a [section] or a ; comment");
    return !parser->entry_refused;
}

bool ini_file_parse(const char *path, const char *bytes, size_t size, struct ini_file *file,
                    struct diagnostics *diagnostics)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, raise_line_limit);

    *file = (struct ini_file){0};
    struct parser parser = {.path = path, .file = file, .diagnostics = diagnostics};
    struct text text = {0};
    bool ok = decode_text(bytes, size, &text) || diag_out_of_memory(diagnostics);
    for (char *rest = text.bytes; ok && rest;) {
        parser.line++;
        ok = parse_line(&parser, text_trim(strsep(&rest, "\n")));
    }
    text_free(&text);
    return ok;
}

bool ini_file_read(const char *path, struct ini_file *file, struct diagnostics *diagnostics)
{
    *file = (struct ini_file){0};
    struct text raw = {0};
    bool ok = file_read(path, FILE_LIMIT_BYTES, &raw, diagnostics) &&
              ini_file_parse(path, raw.bytes, raw.size, file, diagnostics);
    text_free(&raw);
    return ok;
}

void ini_file_free(struct ini_file *file)
{
    for (size_t i = 0; i < file->section_count; i++) {
        struct ini_section *section = &file->sections[i];
        for (size_t j = 0; j < section->entry_count; j++) {
            free(section->entries[j].key);
            free(section->entries[j].value);
        }
        free(section->entries);
        free(section->kind);
        free(section->name);
    }
    free(file->sections);
    *file = (struct ini_file){0};
}

const struct ini_entry *ini_find(const struct ini_section *section, const char *key)
{
    for (size_t i = 0; i < section->entry_count; i++)
        if (strcasecmp(section->entries[i].key, key) == 0)
            return &section->entries[i];
    return NULL;
}

bool ini_error(const struct ini_section *section, const struct ini_entry *entry, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *message = text_vformat(format, arguments);
    va_end(arguments);
    if (!message)
        return diag_out_of_memory(section->diagnostics);
    diag_error(section->diagnostics, section->path, entry ? entry->line : section->line, "%s", message);
    free(message);
    return false;
}

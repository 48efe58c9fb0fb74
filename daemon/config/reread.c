#include "daemon/config/reread.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/clock.h"
#include "daemon/files/decode.h"
#include "daemon/files/ini_file.h"

/* A file is taken once two looks this far apart find it the same. */
static const double LOOK_INTERVAL_S = 0.1;

enum {
    MOST_LOOKS = 20,
    FILE_LIMIT_BYTES = 1 << 20
};

/* Opening a pipe would wait for ever. */
static bool read_text(const char *path, struct text *text, struct diagnostics *diagnostics)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return diag_error(diagnostics, path, 0, "it is not a plain file, so it cannot be read again");
    text_clear(text);
    return decode_file(path, FILE_LIMIT_BYTES, text, diagnostics) &&
           (text_append(text, "", 0) || diag_out_of_memory(diagnostics));
}

struct text config_text_of(const struct config *config)
{
    struct text text = {0};
    struct diagnostics ignored = {0};
    if (!read_text(config->path, &text, &ignored))
        text_free(&text);
    diag_free(&ignored);
    return text;
}

/* The first look may fail: an editor that saves by renaming leaves no file for a moment. */
static bool read_settled_text(const struct config *present, struct text *text, struct diagnostics *diagnostics)
{
    struct text earlier = config_text_of(present);
    bool is_settled = false;
    bool ok = true;
    for (int look = 1; ok && !is_settled && look < MOST_LOOKS; look++) {
        clock_sleep(LOOK_INTERVAL_S);
        ok = read_text(present->path, text, diagnostics);
        is_settled = ok && text_equal(earlier.bytes, text->bytes);
        text_clear(&earlier);
        text_append(&earlier, text->bytes, text->size);
    }
    text_free(&earlier);
    return is_settled || (ok && diag_error(diagnostics, present->path, 0,
                                           "it is still being written; reload again once it is saved"));
}

/* The beginning of a file that ended properly, up to the middle of a line: what a full disk or a broken copy leaves. */
static bool check_whole(const char *path, const struct text *old, const struct text *text,
                        struct diagnostics *diagnostics)
{
    if (text->size == 0)
        return diag_error(diagnostics, path, 0, "the file is empty");
    if (text->size >= old->size || memcmp(text->bytes, old->bytes, text->size) != 0 ||
        text->bytes[text->size - 1] == '\n' || old->bytes[text->size] == '\n' || old->bytes[old->size - 1] != '\n')
        return true;
    long line = 1;
    for (size_t i = 0; i < text->size; i++)
        line += text->bytes[i] == '\n';
    return diag_error(diagnostics, path, line,
                      "the file breaks off in the middle of this line; if that is meant, end the line with Enter");
}

long config_line_of(const struct text *text, const char *key)
{
    struct ini_file file = {0};
    struct diagnostics ignored = {0};
    ini_file_parse("", text->bytes, text->size, &file, &ignored);
    long line = 0;
    for (size_t i = 0; i < file.section_count; i++) {
        const struct ini_entry *entry = ini_find(&file.sections[i], key);
        if (entry && strcmp(file.sections[i].kind, "daemon") == 0)
            line = entry->line;
    }
    ini_file_free(&file);
    diag_free(&ignored);
    return line;
}

static bool is_same_folder(const char *one, const char *other)
{
    struct stat first;
    struct stat second;
    return strcmp(one, other) == 0 || (stat(one, &first) == 0 && stat(other, &second) == 0 &&
                                       first.st_dev == second.st_dev && first.st_ino == second.st_ino);
}

static bool check_succession(const struct config *present, const struct config *config, const struct text *text,
                             struct diagnostics *diagnostics)
{
    if (!is_same_folder(present->data_dir, config->data_dir))
        return diag_error(diagnostics, config->path, config_line_of(text, "data_dir"),
                          "data_dir cannot change from %s while cutwatch runs; restart it for that", present->data_dir);
    if (config->machine_count == 0 && present->machine_count > 0)
        return diag_error(diagnostics, config->path, 0,
                          "no [machine] is left in it; restart cutwatch if it is really to watch none");
    return true;
}

struct config *config_reread(const struct config *present, const struct text *present_text, struct text *text,
                             struct diagnostics *diagnostics)
{
    if (!read_settled_text(present, text, diagnostics) || !check_whole(present->path, present_text, text, diagnostics))
        return NULL;
    struct config *config = config_parse(present->path, text->bytes, diagnostics);
    if (config && check_succession(present, config, text, diagnostics))
        return config;
    config_free(config);
    return NULL;
}

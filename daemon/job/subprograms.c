/* Finds the programs that a job's programs call, in the folders where those lie. */
#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/array.h"
#include "core/nc/dialect.h"
#include "core/nc/fanuc/labels.h"
#include "core/nc/survey.h"
#include "core/nc/words.h"
#include "daemon/files/file.h"
#include "daemon/job/draft.h"

enum {
    FOLDER_FILE_LIMIT = 5000,
    HEAD_BYTES = 65536
};

struct neighbour {
    char *path;
    long name_label;
    struct label_list held; /* as far as the head of the file shows */
    bool is_loaded;
};

struct search {
    struct draft *draft;
    struct label_list held;
    struct label_list called;
    struct neighbour *neighbours;
    size_t neighbour_count;
    size_t neighbour_capacity;
    bool has_listed;
};

static long label_of_path(const char *path)
{
    return label_of_file_name(span_of_string(path));
}

/* A drawing or a job file may share a program's name. A file that cannot be opened is passed over. */
static bool survey_head(struct neighbour *neighbour)
{
    FILE *file = fopen(neighbour->path, "rbe");
    if (!file)
        return true;
    char head[HEAD_BYTES];
    size_t size = fread(head, 1, sizeof head, file);
    fclose(file);
    struct nc_file start = {neighbour->path, head, size};
    if (label_file_starts_as_program(&start))
        neighbour->name_label = label_of_path(neighbour->path);
    return neighbour->name_label == LABEL_NONE || label_survey(&start, &neighbour->held, NULL);
}

/* Takes over `path`. */
static bool add_neighbour(struct search *search, char *path)
{
    struct stat status;
    bool ok = path && ARRAY_RESERVE(search->neighbours, search->neighbour_capacity, search->neighbour_count + 1);
    if (!ok || job_is_job_file(path) || stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        free(path);
        return ok;
    }
    struct neighbour *neighbour = &search->neighbours[search->neighbour_count++];
    *neighbour = (struct neighbour){.path = path, .name_label = LABEL_NONE};
    const struct setup *setup = &search->draft->job->setup;
    for (size_t i = 0; i < setup->file_count; i++)
        neighbour->is_loaded |= strcmp(setup->files[i].name, path) == 0;
    return survey_head(neighbour);
}

static int folder_length(const char *path)
{
    return (int)(file_base_name(path) - path);
}

static bool list_folder_of(struct search *search, const char *program_path)
{
    int length = folder_length(program_path);
    char *folder = text_format("%.*s.", length, program_path);
    struct dirent **entries = NULL;
    int count = folder ? scandir(folder, &entries, NULL, alphasort) : -1;
    bool ok = folder != NULL;
    if (count > FOLDER_FILE_LIMIT)
        diag_warning(search->draft->diagnostics, program_path, 0,
                     "subprograms are sought only among the first %d files beside it", FOLDER_FILE_LIMIT);
    for (int i = 0; i < count; i++) {
        if (ok && i < FOLDER_FILE_LIMIT && entries[i]->d_name[0] != '.')
            ok = add_neighbour(search, text_format("%.*s%s", length, program_path, entries[i]->d_name));
        free(entries[i]);
    }
    free((void *)entries);
    free(folder);
    return ok;
}

static bool list_folders(struct search *search)
{
    const struct setup *setup = &search->draft->job->setup;
    search->has_listed = true;
    for (size_t i = 0; i < setup->program_count; i++) {
        const char *path = setup->files[i].name;
        bool is_new = true;
        for (size_t k = 0; k < i; k++)
            is_new &= folder_length(setup->files[k].name) != folder_length(path) ||
                      strncmp(setup->files[k].name, path, (size_t)folder_length(path)) != 0;
        if (is_new && !list_folder_of(search, path))
            return diag_out_of_memory(search->draft->diagnostics);
    }
    return true;
}

static bool load(struct search *search, struct neighbour *neighbour)
{
    if (neighbour->is_loaded)
        return true;
    neighbour->is_loaded = true;
    return draft_add_file(search->draft, strdup(neighbour->path));
}

/* A file named for the program comes before one that only holds it. */
static struct neighbour *choose(struct search *search, long label)
{
    struct neighbour *best = NULL;
    const struct neighbour *rival = NULL;
    int best_rank = 0;
    for (size_t i = 0; label != LABEL_NONE && i < search->neighbour_count; i++) {
        struct neighbour *neighbour = &search->neighbours[i];
        int rank = 2 * (neighbour->name_label == label) + label_list_has(&neighbour->held, label);
        if (rank > best_rank) {
            best = neighbour;
            best_rank = rank;
            rival = NULL;
        } else if (best && rank == best_rank) {
            rival = neighbour;
        }
    }
    if (rival)
        diag_warning(search->draft->diagnostics, best->path, 0,
                     "this file is taken as the subprogram, though %s answers to the same call", rival->path);
    return best;
}

static bool load_called(struct search *search, long label)
{
    if (label_list_has(&search->held, label))
        return true;
    if (!search->has_listed && !list_folders(search))
        return false;
    /* Where a variable holds the number, any file that is named by a number may be meant. */
    for (size_t i = 0; label == LABEL_UNKNOWN && i < search->neighbour_count; i++)
        if (search->neighbours[i].name_label >= 0 && !load(search, &search->neighbours[i]))
            return false;
    struct neighbour *neighbour = choose(search, label);
    if (!neighbour && !label_list_has(&search->held, label_after_repeats(label)))
        neighbour = choose(search, label_after_repeats(label));
    return !neighbour || load(search, neighbour);
}

static bool load_named(struct search *search, struct span name, enum nc_dialect dialect)
{
    if (!search->has_listed && !list_folders(search))
        return false;
    for (size_t i = 0; i < search->neighbour_count; i++) {
        struct neighbour *neighbour = &search->neighbours[i];
        struct span path = {neighbour->path, strchr(neighbour->path, '\0')};
        const char *dot = strrchr(path.at, '.');
        if (dot && word_is((struct span){dot, path.end}, dialect == NC_DIALECT_SIEMENS ? ".SPF .MPF" : ".H") &&
            words_match(program_stem(path), program_stem(name)))
            return load(search, neighbour);
    }
    return true;
}

/* Siemens and Heidenhain programs call a file by its name. `file` is a copy, as loading moves the job's files. */
static bool survey_file(struct search *search, struct nc_file file)
{
    struct source_text source;
    long line_number;
    bool ok = source_text_open(&source, &file) || diag_out_of_memory(search->draft->diagnostics);
    enum nc_dialect dialect = dialect_of(&file, source.start, &search->draft->job->setup.nc, &line_number);
    struct span line;
    while (ok && !dialect_has_brackets(dialect) && cursor_next_line(&source.start, &line)) {
        struct span called = survey_line(dialect, line).called;
        ok = span_size(called) == 0 || load_named(search, called, dialect);
    }
    source_text_close(&source);
    return ok &&
           (label_survey(&file, &search->held, &search->called) || diag_out_of_memory(search->draft->diagnostics));
}

bool draft_add_subprograms(struct draft *draft)
{
    const struct setup *setup = &draft->job->setup;
    struct search search = {.draft = draft};
    bool ok = true;
    size_t surveyed = 0;
    size_t sought = 0;
    while (ok && (surveyed < setup->file_count || sought < search.called.count)) {
        if (surveyed < setup->file_count)
            ok = survey_file(&search, setup->files[surveyed++]);
        else
            ok = load_called(&search, search.called.items[sought++]);
    }
    for (size_t i = 0; i < search.neighbour_count; i++) {
        free(search.neighbours[i].path);
        free(search.neighbours[i].held.items);
    }
    free(search.neighbours);
    free(search.held.items);
    free(search.called.items);
    return ok;
}

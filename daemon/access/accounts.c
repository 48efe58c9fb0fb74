#include "daemon/access/accounts.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "core/base/array.h"
#include "daemon/clock.h"
#include "daemon/json.h"
#include "daemon/store/repair.h"
#include "daemon/store/salvage.h"
#include "daemon/store/statement.h"

static const char *const migrations[] = {
    "CREATE TABLE IF NOT EXISTS accounts ("
    "  kind TEXT NOT NULL CHECK (kind IN ('user', 'token')), name TEXT NOT NULL COLLATE NOCASE,"
    "  role TEXT NOT NULL CHECK (role IN ('viewer', 'operator')), hash TEXT NOT NULL, stamp TEXT NOT NULL,"
    "  added REAL NOT NULL, PRIMARY KEY (kind, name));",
};

/* With no write-ahead log each change reaches the file itself, where the daemon looks for it. */
const struct database_layout ACCOUNTS_LAYOUT = {
    .migrations = migrations,
    .version = ARRAY_LENGTH(migrations),
    .pragmas = "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON",
    .busy_timeout_ms = 5000,
    .mode = 0600,
};

const char *account_kind_name(enum account_kind kind)
{
    return kind == ACCOUNT_USER ? "user" : "token";
}

/* False, and nothing is copied, where it does not fit. */
static bool copy_whole(char *destination, size_t size, const char *text)
{
    if (!text || strlen(text) >= size)
        return false;
    memcpy(destination, text, strlen(text) + 1);
    return true;
}

static bool is_plain_line(const char *name)
{
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        if (*at < ' ' || *at == 0x7f)
            return false;
    char *valid = text_to_utf8(name, strlen(name));
    bool is_utf8 = text_equal(valid, name);
    free(valid);
    return is_utf8 && name[0] != '\0' && name[0] != ' ' && name[strlen(name) - 1] != ' ';
}

bool account_begin(struct account *account, enum account_kind kind, const char *name, struct diagnostics *diagnostics)
{
    *account = (struct account){.kind = kind, .added_s = clock_unix_s()};
    if (!is_plain_line(name))
        return diag_error(diagnostics, NULL, 0, "a name is one line of UTF-8 text with no space at its ends");
    return copy_whole(account->name, sizeof account->name, name) ||
           diag_error(diagnostics, NULL, 0, "a name has at most %d bytes", ACCOUNT_NAME_MAX_BYTES);
}

bool account_set_secret(struct account *account, const char *secret, struct diagnostics *diagnostics)
{
    if (account->kind == ACCOUNT_TOKEN) {
        struct hex256 digest = secret_digest(secret);
        return copy_whole(account->hash, sizeof account->hash, digest.digits);
    }
    if (!password_check_form(secret, diagnostics))
        return false;
    char *hash = password_hash(secret);
    bool ok = copy_whole(account->hash, sizeof account->hash, hash) || diag_out_of_memory(diagnostics);
    free(hash);
    return ok;
}

static bool read_row(struct statement *row, struct account *account)
{
    account->kind = text_equal(read_string(row), account_kind_name(ACCOUNT_USER)) ? ACCOUNT_USER : ACCOUNT_TOKEN;
    account->role = role_from_name(read_string(row));
    account->added_s = read_real(row);
    return (copy_whole(account->name, sizeof account->name, read_string(row)) &&
            copy_whole(account->hash, sizeof account->hash, read_string(row)) &&
            copy_whole(account->stamp.digits, sizeof account->stamp.digits, read_string(row))) ||
           database_report_damage(row->database, "an entry is damaged", row->diagnostics);
}

static bool read_rows(struct database *database, struct account_list *list, struct diagnostics *diagnostics)
{
    struct statement rows = statement_begin(
        database, "SELECT kind, role, added, name, hash, stamp FROM accounts ORDER BY kind DESC, name", diagnostics);
    bool ok = true;
    while (ok && statement_next(&rows)) {
        ok = ARRAY_RESERVE(list->items, list->capacity, list->count + 1) ? read_row(&rows, &list->items[list->count])
                                                                         : diag_out_of_memory(diagnostics);
        list->count += ok;
    }
    return statement_end(&rows) && ok;
}

bool accounts_read(const char *data_dir, struct account_list *list, struct diagnostics *diagnostics)
{
    char *path = text_format("%s/" ACCOUNTS_FILE, data_dir);
    if (!path)
        return diag_out_of_memory(diagnostics);
    struct database database = {0};
    bool ok = (access(path, F_OK) != 0 && errno == ENOENT) ||
              (database_open_existing(&database, path, &ACCOUNTS_LAYOUT, diagnostics) &&
               repair_check(&database, &ACCOUNTS_LAYOUT, diagnostics) && read_rows(&database, list, diagnostics));
    database_close(&database);
    list->is_file_damaged = !ok && database.fault == DATABASE_DAMAGED;
    free(path);
    return ok;
}

static bool write_known(void *known, struct database *draft, struct diagnostics *diagnostics)
{
    const struct account_list *list = known;
    struct statement row = statement_begin(draft, "INSERT INTO accounts VALUES (?, ?, ?, ?, ?, ?)", diagnostics);
    for (size_t i = 0; i < list->count; i++) {
        const struct account *account = &list->items[i];
        bind_string(&row, account_kind_name(account->kind));
        bind_string(&row, account->name);
        bind_string(&row, role_name(account->role));
        bind_string(&row, account->hash);
        bind_string(&row, account->stamp.digits);
        bind_real(&row, account->added_s);
        statement_next(&row);
    }
    return statement_end(&row);
}

static bool write_salvaged(void *path, struct database *draft, struct diagnostics *diagnostics)
{
    _Static_assert(ACCOUNT_NAME_MAX_BYTES == 64 && sizeof((struct account *)0)->hash == 128, "as in the statement");
    return salvage_rows(draft, &ACCOUNTS_LAYOUT, path, NULL, diagnostics) &&
           database_run(draft,
                        "DELETE FROM accounts WHERE length(CAST(name AS BLOB)) > 64 OR "
                        "length(CAST(hash AS BLOB)) >= 128 OR length(CAST(stamp AS BLOB)) <> 64",
                        diagnostics);
}

bool accounts_repair(const char *data_dir, const struct account_list *known, const char *damage,
                     struct diagnostics *diagnostics)
{
    char *path = text_format("%s/" ACCOUNTS_FILE, data_dir);
    struct repair repair = {
        .path = path,
        .layout = &ACCOUNTS_LAYOUT,
        .damage = damage,
        .outcome = known ? "The new file holds all users and tokens as they last were"
                         : "The new file holds the users and tokens that could still be read. 'cutwatch user list' "
                           "shows them, and 'cutwatch user add' adds those that are missing",
        .fill = known ? write_known : write_salvaged,
        .context = known ? (void *)known : path,
    };
    bool ok = path ? repair_database(&repair, diagnostics) : diag_out_of_memory(diagnostics);
    free(path);
    return ok;
}

const struct account *account_list_find(const struct account_list *list, enum account_kind kind, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].kind == kind && strcasecmp(list->items[i].name, name) == 0)
            return &list->items[i];
    return NULL;
}

cJSON *account_list_to_json(const struct account_list *list, enum account_kind kind)
{
    cJSON *array = cJSON_CreateArray();
    bool ok = true;
    for (size_t i = 0; ok && i < list->count; i++) {
        const struct account *account = &list->items[i];
        if (account->kind != kind)
            continue;
        cJSON *json = cJSON_CreateObject();
        ok = json_append(array, json) && json_add_text(json, "name", account->name) &&
             json_add_text(json, "role", role_name(account->role)) && json_add_number(json, "added", account->added_s);
    }
    return json_finish(array, ok);
}

void account_list_free(struct account_list *list)
{
    free(list->items);
    *list = (struct account_list){0};
}

/* `sql` takes the first few of: kind, name, present stamp, role, hash, new stamp, time added. */
static bool change(const char *data_dir, const char *sql, const struct account *account,
                   struct diagnostics *diagnostics)
{
    struct database database;
    char *path = text_format("%s/" ACCOUNTS_FILE, data_dir);
    bool is_open =
        path ? database_open(&database, path, &ACCOUNTS_LAYOUT, diagnostics) : diag_out_of_memory(diagnostics);
    free(path);
    if (!is_open)
        return false;
    struct hex256 new_stamp = secret_new();
    const char *const values[] = {account_kind_name(account->kind), account->name, account->stamp.digits,
                                  role_name(account->role),         account->hash, new_stamp.digits};
    struct statement statement = statement_begin(&database, sql, diagnostics);
    size_t count = (size_t)sqlite3_bind_parameter_count(statement.prepared);
    for (size_t i = 0; i < count; i++) {
        if (i < ARRAY_LENGTH(values))
            bind_string(&statement, values[i]);
        else
            bind_real(&statement, account->added_s);
    }
    statement_next(&statement);
    bool ok = statement_end(&statement) &&
              (sqlite3_changes(database.connection) == 1 ||
               diag_error(diagnostics, NULL, 0, "another command has just changed '%s'; try again", account->name));
    database_close(&database);
    return ok;
}

bool accounts_add(const char *data_dir, const struct account *account, struct diagnostics *diagnostics)
{
    return change(data_dir, "INSERT INTO accounts VALUES (?1, ?2, ?4, ?5, ?6, ?7) ON CONFLICT DO NOTHING", account,
                  diagnostics);
}

bool accounts_update(const char *data_dir, const struct account *account, struct diagnostics *diagnostics)
{
    return change(data_dir,
                  "UPDATE accounts SET role = ?4, hash = ?5, stamp = ?6 WHERE kind = ?1 AND name = ?2 AND stamp = ?3",
                  account, diagnostics);
}

bool accounts_remove(const char *data_dir, const struct account *account, struct diagnostics *diagnostics)
{
    return change(data_dir, "DELETE FROM accounts WHERE kind = ?1 AND name = ?2 AND stamp = ?3", account, diagnostics);
}

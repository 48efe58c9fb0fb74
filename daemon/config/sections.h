/* The readers of single sections. Each reports through its section, and may leave a half-filled result to be freed. */
#pragma once

#include "daemon/config/config.h"
#include "daemon/files/ini_file.h"

bool machine_section_read(const struct ini_section *section, struct machine_config *machine);
void machine_config_free(struct machine_config *machine);

#define SIGNAL_PREFIX "signal."
#define SOURCE_PREFIX "source."
#define DELAY_PREFIX "delay."
#define SOURCE_KEYS "source", SOURCE_PREFIX, SIGNAL_PREFIX, "delay", DELAY_PREFIX, "wear_variable", "fetch_programs"

/* Those that no other kind of section has. */
#define MACHINE_KEYS SOURCE_KEYS, "stop", "fallback_stop", "mode", "jobs", "tools", "fixtures"

/* The part of a machine's section that has those keys. */
bool source_keys_read(const struct ini_section *section, struct machine_config *machine);
void source_keys_free(struct machine_config *machine);

#define STORAGE_KEYS "size_limit_mb", "sample_days", "trend_days"
extern const struct storage_config DEFAULT_STORAGE;
bool storage_section_read(const struct ini_section *section, struct storage_config *storage);

#define SIMULATION_KEYS "memory_limit_mb", "time_limit_minutes"
extern const struct worker_limits DEFAULT_SIMULATION;
bool simulation_section_read(const struct ini_section *section, struct worker_limits *limits);

#define ACCESS_KEYS "hosts", "trusted_proxies", "tls_certificate", "tls_key"
#define DAEMON_KEYS "listen", "data_dir", "public_url", ACCESS_KEYS

/* The part of [daemon] that has those keys. */
bool access_keys_read(const struct ini_section *section, struct config *config);
void access_keys_free(struct config *config);

/* How each machine reads a program, once the machines are there. */
bool control_sections_read(const struct ini_file *file, struct config *config);

/* [mqtt] or [push NAME]. `path` must outlive the result. */
bool contact_section_read(const struct ini_section *section, const char *path, struct contact_config *contact);
void contact_config_free(struct contact_config *contact);
/* Each `after`, once all contacts have been read without an error. */
bool contact_sections_link(const struct ini_file *file, struct config *config);

/* Copies the driver's keys, and refuses those that are in neither list. `path` must outlive the result. */
bool notifier_options_read(const struct ini_section *section, const char *path, const char *const *driver_keys,
                           const char *const *other_keys, struct notifier_config *notifier);
void notifier_options_free(struct notifier_config *notifier);

bool notices_section_read(const struct ini_section *section, struct notice_config *notices);
bool deadman_section_read(const struct ini_section *section, const char *path, struct deadman_config *deadman);
/* That key of [daemon], after its `hosts`, to which it adds. */
bool public_url_read(const struct ini_section *section, struct config *config);

#define SHORTEST_MINUTES 0.01
/* Up to a day. An absent key leaves `duration_s` as it was. */
bool section_read_minutes(const struct ini_section *section, const char *key, double fewest_minutes,
                          double *duration_s);

/* Refuses the keys that belong to another kind of section, and says to which. */
bool section_check_strays(const struct ini_section *section);

bool section_copy_text(const struct ini_section *section, const char *text, char **copy);
/* The value of a key that must be there, as a path from the file's folder. Replaces what `path` held. */
bool section_read_path(const struct ini_section *section, const char *key, char **path);
/* A section's name ends up in topics, URLs and the names of folders. */
bool section_check_name(const struct ini_section *section);
/* Reports an adapter's errors, which know no place, at an entry. Frees them, and is true where there were none. */
bool section_adopt_errors(const struct ini_section *section, const struct ini_entry *entry, struct diagnostics *errors);

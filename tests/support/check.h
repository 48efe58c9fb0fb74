/* What every unit test includes: cmocka, and a few helpers. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_near(actual, expected, tolerance) check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)

void check_near(double actual, double expected, double tolerance, const char *what, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);

/* The path of a file among the third-party recordings and programs, which live in a folder `shared` beside the
 * checkout. Skips the calling test where it is absent, so call it before allocating. The caller frees the result. */
char *shared_path_or_skip(const char *relative_path);

/* Seeded random numbers (splitmix64), the same on every platform. */
double random_between(uint64_t *seed, double low, double high);
double random_normal(uint64_t *seed);

/* The step of a loop over many long trials. The sanitizers make each five times slower and need only see the same code
 * run, so they take every third. */
#ifdef __SANITIZE_ADDRESS__
enum {
    SWEEP_STEP = 3
};
#else
enum {
    SWEEP_STEP = 1
};
#endif

/* For what another thread brings about: polls the condition, and fails only after a very long wait. */
#define assert_eventually(condition)                                                                                   \
    for (int poll_count = 0; !(condition); poll_count++)                                                               \
    check_pause(poll_count, #condition, __FILE__, __LINE__)

void check_pause(int poll_count, const char *what, const char *file, int line);

#include "daemon/store/readings.h"

#include <float.h>

#include "daemon/json.h"

_Static_assert(READING_COUNT <= 32, "each reading has a bit in `present`");

struct readings readings_of(const struct sample *sample)
{
    struct sample sane = sample_made_sane(sample);
    struct readings readings = {0};
    for (int gauge = 0; gauge < GAUGE_COUNT; gauge++)
        readings_set(&readings, gauge, sane.gauges[gauge]);
    readings_set(&readings, READING_X_LOAD, sane.axis_load_pct.x);
    readings_set(&readings, READING_Y_LOAD, sane.axis_load_pct.y);
    readings_set(&readings, READING_Z_LOAD, sane.axis_load_pct.z);
    readings_set(&readings, READING_TAPPING, sane.tapping ? 1 : NAN);
    return readings;
}

double readings_get(const struct readings *readings, int reading)
{
    return readings->present >> reading & 1 ? readings->values[reading] : NAN;
}

void readings_set(struct readings *readings, int reading, double value)
{
    uint32_t bit = (uint32_t)1 << reading;
    bool is_present = fabs(value) <= FLT_MAX;
    readings->present = is_present ? readings->present | bit : readings->present & ~bit;
    readings->values[reading] = is_present ? (float)value : 0;
}

const char *reading_name(int reading)
{
    static const char *const names[READING_COUNT] = {[READING_X_LOAD] = "x_load",
                                                     [READING_Y_LOAD] = "y_load",
                                                     [READING_Z_LOAD] = "z_load",
                                                     [READING_TAPPING] = "tapping"};
    return reading < GAUGE_COUNT ? gauge_name(reading) : names[reading];
}

cJSON *readings_to_json(const struct readings *readings)
{
    cJSON *json = cJSON_CreateObject();
    bool ok = true;
    for (int reading = 0; ok && reading < READING_COUNT; reading++) {
        double value = readings_get(readings, reading);
        ok = isnan(value) || json_add_number(json, reading_name(reading), value);
    }
    return json_finish(json, ok);
}

struct readings readings_from_text(const char *text)
{
    struct readings readings = {0};
    cJSON *json = text ? cJSON_Parse(text) : NULL;
    for (int reading = 0; json && reading < READING_COUNT; reading++)
        readings_set(&readings, reading, cJSON_GetNumberValue(json_item(json, reading_name(reading))));
    cJSON_Delete(json);
    return readings;
}

#include "adapters/source.h"

#include <string.h>

#include "adapters/focas/source.h"
#include "adapters/haas/source.h"
#include "adapters/linuxcnc/source.h"
#include "adapters/modbus/source.h"
#include "adapters/mtconnect/mtconnect.h"
#include "adapters/shdr/shdr.h"
#include "adapters/url.h"
#include "core/base/array.h"

static const struct source_driver *const drivers[] = {&mtconnect_source, &mtconnect_tls_source, &shdr_source,
                                                      &focas_source,     &haas_source,          &linuxcnc_source,
                                                      &modbus_source};

const struct source_driver *source_driver_for(const char *url, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i < ARRAY_LENGTH(drivers); i++)
        if (url_has_scheme(url, drivers[i]->scheme))
            return drivers[i];
    struct text known = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(drivers); i++)
        text_appendf(&known, "%s%s://",
                     i == 0                          ? ""
                     : i + 1 < ARRAY_LENGTH(drivers) ? ", "
                                                     : " or ",
                     drivers[i]->scheme);
    if (known.failed)
        diag_out_of_memory(diagnostics);
    else
        diag_error(diagnostics, NULL, 0, "the address of a source must start with %s%s", known.bytes,
                   url_has_scheme(url, "http")    ? "; for an MTConnect agent, write mtconnect:// in place of http://"
                   : url_has_scheme(url, "https") ? "; for an MTConnect agent, write mtconnects:// in place of https://"
                   : !strstr(url, "://")          ? "; 'cutwatch probe ADDRESS' finds the right one"
                                                  : "");
    text_free(&known);
    return NULL;
}

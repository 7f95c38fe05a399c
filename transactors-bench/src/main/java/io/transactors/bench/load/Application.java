package io.transactors.bench.load;

import java.util.Locale;

/** The programs that are put under load. */
enum Application {
    README,
    ID_SERVER,
    BANK,
    PIPELINE,
    DB_TIER;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}

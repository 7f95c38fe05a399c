package io.transactors.bench.load;

import io.transactors.bench.measure.Trial;
import io.transactors.bench.measure.Workload;

/**
 * A number of clients that work for a time.
 *
 * @param url the database, if the application has one
 */
record Load(int clients, int millis, String url) implements Workload<Application> {
    @Override
    public String name() {
        return clients + (clients == 1 ? " client" : " clients");
    }

    @Override
    public Trial prepare(Application application) {
        return () -> {
            Meter meter = new Meter(clients, millis);
            switch (application) {
                case README -> Withdrawals.run(meter);
                case ID_SERVER -> NumberedTransfers.run(meter);
                case BANK -> ExampleRuns.bank(meter);
                case PIPELINE -> Pipeline.run(meter);
                case DB_TIER -> ExampleRuns.dbTier(meter, url);
            }
            return meter.outcome();
        };
    }

    /** Without the URL, which may hold a password. */
    @Override
    public String toString() {
        return name();
    }
}

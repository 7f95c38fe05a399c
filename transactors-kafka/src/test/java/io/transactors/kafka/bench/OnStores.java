package io.transactors.kafka.bench;

import static io.transactors.stm.Stm.afterCommit;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.durable.Self;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.kafka.KafkaStore;
import io.transactors.kafka.ledger.Accounts;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;

/** Works a backlog off with the ledger's own class, on either store. Each method returns requests a second. */
final class OnStores {
    static final int PARTITIONS = 4;
    static final StoreOptions OPTIONS = StoreOptions.defaults().partitions(PARTITIONS);

    private OnStores() {}

    static final class Counted extends Accounts {
        final Meter meter;

        private final boolean hasConflicts;

        Counted(Workload workload, boolean hasConflicts) {
            this.hasConflicts = hasConflicts;
            meter = new Meter(workload);
        }

        @Override
        protected Account handle(Self<Account> self, Command command) {
            if (hasConflicts) {
                afterCommit(meter::count); // a run that loses one is no request
            } else {
                meter.count();
            }
            return super.handle(self, command);
        }

        void check(Workload workload, LongSupplier backlog) throws InterruptedException {
            while (backlog.getAsLong() > 0) {
                Thread.sleep(50);
            }
            workload.check(key -> call(key, new Get()));
        }
    }

    static Counted fill(Properties config, Workload workload) {
        Counted accounts = new Counted(workload, false);
        try (KafkaStore sender = KafkaStore.open(config, OPTIONS.handlerThreads(0), accounts)) {
            workload.sendTo(accounts);
        }
        return accounts;
    }

    static double kafka(Properties config, Workload workload) throws InterruptedException {
        Counted accounts = fill(config, workload);
        try (KafkaStore store = KafkaStore.open(config, OPTIONS, accounts)) {
            double rate = accounts.meter.awaitRate();
            accounts.check(workload, store::backlog);
            return rate;
        }
    }

    /** In a schema of its own, which it drops. */
    static double postgres(String url, Workload workload) throws InterruptedException, SQLException {
        String schema = "bench_" + Long.toHexString(ThreadLocalRandom.current().nextLong());
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement();
                HikariDataSource pool = new HikariDataSource()) {
            statement.execute("CREATE SCHEMA " + schema);
            try {
                pool.setJdbcUrl(url);
                pool.setSchema(schema);
                Counted accounts = new Counted(workload, true);
                try (SqlStore sender = SqlStore.open(pool, OPTIONS.handlerThreads(0), accounts)) {
                    workload.sendTo(accounts);
                }
                try (SqlStore store = SqlStore.open(pool, accounts)) {
                    double rate = accounts.meter.awaitRate();
                    accounts.check(workload, store::backlog);
                    return rate;
                }
            } finally {
                statement.execute("DROP SCHEMA " + schema + " CASCADE");
            }
        }
    }
}

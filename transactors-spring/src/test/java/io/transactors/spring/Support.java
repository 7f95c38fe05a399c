package io.transactors.spring;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.stm.TLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The tests run on PostgreSQL if {@code TRANSACTORS_PG_URL} is set, and otherwise on H2. */
public final class Support {
    private static final String SERVER = System.getenv("TRANSACTORS_PG_URL");

    private Support() {}

    /** The URL of a new, empty database. */
    public static String newDatabase() {
        String name = "spring_" + Long.toHexString(System.nanoTime());
        if (SERVER == null) {
            return "jdbc:h2:mem:" + name + ";DB_CLOSE_DELAY=-1";
        }
        new JdbcTemplate(new DriverManagerDataSource(SERVER)).execute("create schema " + name);
        return SERVER + "&currentSchema=" + name;
    }

    public static HikariDataSource poolOn(String url) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url);
        pool.setMaximumPoolSize(4);
        return pool;
    }

    public static void needsPostgres() {
        assumeTrue(SERVER != null, "TRANSACTORS_PG_URL is not set");
    }

    /** Makes a block's first run meet a conflict. Call it last, since a first statement would notice it early. */
    public static final class OneConflict {
        private final TLong contested = TLong.of(0);
        private final AtomicInteger runs = new AtomicInteger();

        /** Returns the number of the run. */
        public int meet() {
            contested.set(contested.get() + 1);
            if (runs.incrementAndGet() == 1) {
                CompletableFuture.runAsync(() -> contested.set(100)).join();
            }
            return runs.get();
        }

        public int runs() {
            return runs.get();
        }
    }
}

package io.transactors.durable;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.contract.Fixture;
import io.transactors.insight.Insight;
import io.transactors.insight.StoreStats;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** A site for each test. */
abstract class StoreTestBase extends Fixture {
    @TempDir
    Path folder;

    Site site;

    private final ch.qos.logback.classic.Logger logger =
            (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("io.transactors.durable");

    abstract Site.Kind kind();

    @BeforeEach
    final void makeSite() throws SQLException {
        site = new Site(kind(), folder);
        logger.setAdditive(false);
    }

    @AfterEach
    final void closeSite() throws Exception {
        release();
        if (site != null) {
            site.close();
        }
        logger.setAdditive(true);
        assertThat(Insight.stores()).isEmpty();
    }

    static StoreStats statsOfFirstStore() {
        return Insight.stores().get(0);
    }

    static void drain(SqlStore store) throws Exception {
        await(() -> store.backlog() == 0);
    }

    /** Occupies the connection on which the store commits, until the returned latch is counted down. */
    final CountDownLatch stall(SqlStore store) throws InterruptedException {
        Gate gate = new Gate();
        Task<Boolean> unused = startAction(() -> store.store.link().writer().call(tables -> {
            gate.pass();
            return true;
        }));
        gate.reached.await();
        return gate.open;
    }
}

package io.transactors.orders;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.SqlStore;
import io.transactors.insight.Insight;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.DataClassRowMapper;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.event.TransactionPhase;
import org.springframework.transaction.event.TransactionalEventListener;

/** Runs on PostgreSQL if {@code TRANSACTORS_PG_URL} is set, and otherwise on the service's default, SQLite. */
class OrderServiceTest {
    private static final long INITIAL = 1_000_000;

    /** An order that is sure to be unpaid at the shutdown, however long that takes. */
    private static final String UNPAID = "long-term";

    private String url;
    private JdbcTemplate rows;

    /** Fails some orders when all their work is done, and notes the others. */
    static final class Listener {
        final Queue<String> announced = new ConcurrentLinkedQueue<>();

        @TransactionalEventListener(phase = TransactionPhase.BEFORE_COMMIT)
        void fail(OrderService.Placed order) {
            if (order.reference().endsWith(Clients.DOOMED)) {
                throw new Refusal(HttpStatus.BAD_GATEWAY, "planned");
            }
        }

        @TransactionalEventListener
        void note(OrderService.Placed order) {
            announced.add(order.reference());
        }
    }

    @Test
    void rowsAndMemoryAgreeThroughFailuresAShutdownUnderLoadAndARestart(@TempDir Path folder) throws Exception {
        long seed = Long.getLong("seed", System.nanoTime());
        System.out.println("seed " + seed);
        createDatabase(folder);

        ConfigurableApplicationContext first = start();
        Stock stock = first.getBean(Stock.class);
        Listener listener = first.getBean(Listener.class);
        Clients clients = new Clients(first.getEnvironment().getRequiredProperty("local.server.port", Integer.class));
        try (clients) {
            try (first) {
                atomic(() -> {
                    first.getBean(OrderService.class).place(UNPAID, "pear", 1);
                    first.getBean(PaymentReminders.class).begin(UNPAID, Duration.ofDays(1));
                });
                CountDownLatch accepted = new CountDownLatch(400);
                clients.start(100, seed, accepted);
                accepted.await();
                assertThat(clients.send("GET", "/actuator/metrics/transactors.commits")
                                .body())
                        .contains("OrderService.place");
                assertThat(clients.send("GET", "/actuator/metrics/transactors.durable.backlog")
                                .statusCode())
                        .isEqualTo(200);
            }
            clients.awaitEnd();
        }
        System.out.println(Insight.blocks().get(OrderService.class.getName() + ".place"));

        Map<String, Order.View> stored = orders();
        assertAgrees(stock, stored);
        assertThat(clients.placed.values()).contains(201, 409, 502).isSubsetOf(201, 409, 502, 503);
        clients.placed.forEach((reference, status) -> assertThat(stored.containsKey(reference))
                .as("%s got %d", reference, status)
                .isEqualTo(status == 201));
        assertThat(listener.announced).containsExactlyInAnyOrderElementsOf(stored.keySet());
        assertThat(stored.get(UNPAID).status()).isEqualTo(Order.Status.UNPAID);

        long paidFor = stored.values().stream()
                .filter(order -> order.status() == Order.Status.PAID)
                .mapToLong(Order.View::quantity)
                .sum();
        try (ConfigurableApplicationContext second = start()) {
            Stock restarted = second.getBean(Stock.class);
            second.getBean(PaymentReminders.class).begin(UNPAID);
            atomic(() -> check(restarted.all().values().stream()
                            .mapToLong(left -> INITIAL - left)
                            .sum()
                    == paidFor));
            assertAgrees(restarted, orders());
            assertThat(second.getBean(SqlStore.class).deadLetters(1)).isEmpty();
        }
        Map<String, Order.View> settled = orders();
        assertThat(settled.keySet()).isEqualTo(stored.keySet());
        assertThat(clients.paid)
                .isNotEmpty()
                .allMatch(reference -> settled.get(reference).status() == Order.Status.PAID);
        assertThat(settled.values())
                .filteredOn(order -> order.status() != Order.Status.PAID)
                .allMatch(order -> order.status() == Order.Status.LAPSED && order.reminders() == 1);
    }

    private void createDatabase(Path folder) {
        String server = System.getenv("TRANSACTORS_PG_URL");
        String schema = "orders_" + Long.toHexString(System.nanoTime());
        url = server == null ? "jdbc:sqlite:" + folder.resolve("orders.db") : server + "&currentSchema=" + schema;
        rows = new JdbcTemplate(new DriverManagerDataSource(url));
        if (server != null) {
            rows.execute("create schema " + schema);
        }
    }

    private ConfigurableApplicationContext start() {
        return new SpringApplication(OrderApplication.class, Listener.class)
                .run(
                        "--server.port=0",
                        "--spring.datasource.url=" + url,
                        "--orders.initial-stock=" + INITIAL,
                        "--orders.payment-term=700ms",
                        "--logging.level.root=warn");
    }

    private Map<String, Order.View> orders() {
        Map<String, Order.View> byReference = new HashMap<>();
        rows.query("select * from orders", new DataClassRowMapper<>(Order.View.class))
                .forEach(order -> byReference.put(order.reference(), order));
        return byReference;
    }

    private static void assertAgrees(Stock stock, Map<String, Order.View> stored) {
        Map<String, Long> expected = new HashMap<>();
        List.of("apple", "pear", "plum").forEach(item -> expected.put(item, INITIAL));
        stored.values().stream()
                .filter(order -> order.status() != Order.Status.LAPSED)
                .forEach(order -> expected.merge(order.item(), (long) -order.quantity(), Long::sum));
        assertThat(stock.all()).isEqualTo(expected);
    }
}

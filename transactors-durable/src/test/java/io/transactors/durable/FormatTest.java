package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonTypeName;
import io.transactors.durable.contract.Accounts;
import io.transactors.durable.internal.form.Key;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.ConnectionFailedException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The samples in {@code format-1} stand for users' stores. They are never changed or written again. */
class FormatTest extends Contract {
    enum Speed {
        SLOW,
        FAST
    }

    sealed interface Payment {}

    record Cash() implements Payment {}

    @JsonTypeName("card")
    record CreditCard(String lastDigits) implements Payment {}

    record Details(
            int count,
            boolean gift,
            double weight,
            BigDecimal price,
            Speed speed,
            Payment payment,
            Optional<String> note,
            Set<UUID> parcels,
            Map<LocalDate, Long> stock,
            Instant placed,
            ZonedDateTime promised,
            Duration grace) {}

    record Order(Details details, List<String> events) {}

    sealed interface Request {}

    record Place(Details details) implements Request {}

    record Note(String event) implements Request {}

    record Read() implements Request {}

    static final class Orders extends DurableServer<Order, Request, Order> {
        final Queue<String> requestIds = new ConcurrentLinkedQueue<>();
        volatile String refused = "";

        Orders() {
            super("order", new Order(null, List.of()));
        }

        @Override
        protected Order handle(Self<Order> self, Request request) {
            Order order = self.state();
            self.requestId().ifPresent(requestIds::add);
            if (request instanceof Place place) {
                self.set(new Order(place.details(), order.events()));
            } else if (request instanceof Note note) {
                if (note.event().equals(refused)) {
                    throw new IllegalStateException("refused", new ArithmeticException("the cause"));
                }
                List<String> events = Stream.concat(order.events().stream(), Stream.of(note.event()))
                        .toList();
                self.set(new Order(order.details(), events));
            }
            return self.state();
        }
    }

    static final String ODD_KEY = "a/\0é😀'";
    static final Details FULL = new Details(
            3,
            true,
            1.5,
            new BigDecimal("19.90"),
            Speed.FAST,
            new CreditCard("4242"),
            Optional.of("\"é\"\n"),
            Set.of(new UUID(1, 2)),
            Map.of(LocalDate.parse("2024-02-29"), 7L),
            Instant.parse("2024-01-02T03:04:05.000000006Z"),
            ZonedDateTime.parse("2024-07-01T12:00+02:00[Europe/Paris]"),
            Duration.ofMinutes(90));
    static final Details SPARSE =
            new Details(0, false, 0, null, null, new Cash(), Optional.empty(), Set.of(), null, null, null, null);

    private final Orders orders = new Orders();

    private void loadSample() throws Exception {
        String name = kind == Site.Kind.SQLITE ? "sqlite.db" : "postgresql.sql";
        try (InputStream sample = FormatTest.class.getResourceAsStream("/format-1/" + name)) {
            if (kind == Site.Kind.SQLITE) {
                Files.copy(sample, site.file);
            } else {
                site.execute(new String(sample.readAllBytes(), UTF_8));
            }
        }
    }

    @Test
    void theSampleIsOpenedAndWorkedOff() throws Exception {
        loadSample();
        try (SqlStore sender = site.openSender(orders)) {
            assertThat(sender.keys(orders, null, 10)).containsExactly(ODD_KEY, "full");
            assertThat(orders.call("full", new Read())).isEqualTo(new Order(FULL, List.of()));
            assertThat(orders.call(ODD_KEY, new Read())).isEqualTo(new Order(SPARSE, List.of()));
            assertThat(sender.backlog()).isEqualTo(7);
            orders.cancel("timers", "to cancel");
            orders.send("full", new Note("today"));
        }

        SqlStore store = site.open(StoreOptions.defaults().withoutDdl(), orders);
        FailedRequest letter = store.deadLetters(10).get(0);
        assertThat(List.of(letter.server(), letter.key(), letter.request()))
                .containsExactly("order", "failed", "{\"@type\":\"Note\",\"event\":\"dead\"}");
        assertThat(letter.failure()).contains("refused", "the cause");
        store.redeliver(letter);
        drain(store);

        assertThat(orders.call("full", new Read()).events()).containsExactly("first", "second", "today");
        assertThat(orders.call("failed", new Read()).events()).containsExactly("postponed", "redelivered", "dead");
        assertThat(orders.call("timers", new Read()).events()).containsExactly("fired", "due");
        assertThat(orders.call("new", new Read()).details()).isEqualTo(FULL);
        assertThat(orders.requestIds).contains(store.store.id() + "-1", store.store.id() + "-2");
        assertThat(store.deadLetters(10)).isEmpty();
        assertThat(texts("SELECT timer FROM transactors_requests")).containsExactly("far");
    }

    @Test
    void valuesAreStillWrittenAsInTheSample() throws Exception {
        loadSample();
        site.open(StoreOptions.defaults().tablePrefix("today_").handlerThreads(0), orders);
        orders.call("full", new Place(FULL));
        orders.call(ODD_KEY, new Place(SPARSE));
        orders.send("new", new Place(FULL));

        for (String column : List.of("address", "state")) {
            assertThat(texts("SELECT " + column + " FROM today_states ORDER BY address"))
                    .hasSize(2)
                    .isEqualTo(texts("SELECT " + column + " FROM transactors_states ORDER BY address"));
        }
        assertThat(texts("SELECT body FROM today_requests"))
                .hasSize(1)
                .isSubsetOf(texts("SELECT body FROM transactors_requests"));
    }

    private List<String> texts(String query) throws SQLException {
        List<String> texts = new ArrayList<>();
        try (Connection connection = site.connect();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            while (rows.next()) {
                texts.add(new String(rows.getBytes(1), UTF_8));
            }
        }
        return texts;
    }

    @Test
    void addedColumnsAreIgnoredAndHeadersAreCarriedAlong() throws Exception {
        try (SqlStore sender = site.openSender(accounts)) {
            accounts.schedule("a", "t", Duration.ZERO, new Accounts.Add(-1));
        }
        site.execute("UPDATE transactors_requests SET headers = ?", (Object) "trace".getBytes(UTF_8));
        for (String table : List.of("store", "states", "requests", "letters", "commits", "claims", "reservations")) {
            site.execute("ALTER TABLE transactors_" + table + " ADD COLUMN later integer NOT NULL DEFAULT 7");
        }
        SqlStore store = site.open(StoreOptions.defaults().retryDelays(), accounts);
        drain(store);
        store.redeliver(store.deadLetters(1).get(0));
        drain(store);

        assertThat(texts("SELECT headers FROM transactors_letters")).containsExactly("trace");
        assertThat(accounts.add("a", 1)).isOne();
    }

    @Test
    void aRaisedFormatStopsAJvmThatHasTheStoreOpen() throws Exception {
        SqlStore store = site.open(accounts);
        accounts.add("a", 1);
        accounts.get("cached");
        site.execute("UPDATE transactors_store SET format = 2");

        assertThatThrownBy(() -> accounts.add("a", 1))
                .isInstanceOf(ConnectionFailedException.class)
                .hasMessageContaining("raised its format");
        assertThatThrownBy(() -> atomic(() -> {
                    store.database().connection();
                    accounts.send("a", new Accounts.Add(1));
                }))
                .isInstanceOf(CommitFailedException.class)
                .hasMessageContaining("raised its format");
        assertThat(texts("SELECT state FROM transactors_states")).containsExactly("1");
        assertThat(site.rows("transactors_requests")).isZero();

        for (String key : List.of("cached", "not cached")) {
            assertThatThrownBy(() -> accounts.get(key))
                    .isInstanceOf(ConnectionFailedException.class)
                    .hasMessageContaining("raised its format");
        }
        int runs = accounts.runs.get();
        site.execute(
                "INSERT INTO transactors_requests (address, body) VALUES (?, ?)",
                "account/a".getBytes(UTF_8),
                "{\"@type\":\"Add\",\"cents\":1}".getBytes(UTF_8));
        await(() -> accounts.runs.get() > runs || warnings().toString().contains("raised its format"));
        SortedSet<Key> keys = new TreeSet<>(Set.of(Key.stored("account/a".getBytes(UTF_8))));
        assertThatThrownBy(() ->
                        store.store.link().writer().call(tables -> tables.claim(List.of(), keys, keys, 1, 60_000, 1)))
                .hasMessageContaining("raised its format");
        assertThat(accounts.runs).hasValue(runs);
        assertThat(site.rows("transactors_claims")).isZero();
    }
}

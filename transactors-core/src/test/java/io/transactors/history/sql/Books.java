package io.transactors.history.sql;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.actor.Server;
import io.transactors.history.sql.Plan.Block;
import io.transactors.history.sql.Plan.Step;
import io.transactors.jdbc.Database;
import io.transactors.stm.Options;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Scratch;
import io.transactors.testing.sql.Tap;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** Accounts that are kept twice, in tables and in refs, and the running of a plan on them. */
final class Books implements AutoCloseable {
    private static final Options BRIEF = Stm.options().timeout(Duration.ofMillis(15));

    /** What steps did that has not been undone: the entries that they posted, and the differences that they saw. */
    record Work(List<Integer> posted, List<String> differences) {
        static final Work NONE = new Work(List.of(), List.of());

        Work plus(Work more) {
            return new Work(
                    Stream.concat(posted.stream(), more.posted.stream()).toList(),
                    Stream.concat(differences.stream(), more.differences.stream())
                            .toList());
        }
    }

    /** How a block ended. {@code work} is that of its last run, if that got to its end. */
    record Report(Block block, Work work, Throwable failure) {}

    static final class Planned extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    final List<TRef<Set<Integer>>> entries = Stream.generate(() -> TRef.of(Set.<Integer>of()))
            .limit(Plan.ACCOUNTS)
            .toList();
    final Queue<Report> reports = new ConcurrentLinkedQueue<>();

    /** Blocks only read it, and stamp their entries with it. */
    private final TLong period = TLong.of(0);

    /** For each period, the blocks whose entries had its stamp just after it was closed. */
    final List<List<Integer>> closedPeriods = new ArrayList<>();

    /** Blocks whose rows may commit without their memory. They enter before they ask for the cut. */
    private final Set<Integer> mayEndUnknown = ConcurrentHashMap.newKeySet();

    private final List<Server<Callable<Work>, Work>> servers = Stream.<Server<Callable<Work>, Work>>generate(
                    () -> new Server<>() {
                        @Override
                        protected Work handle(Callable<Work> request) throws Exception {
                            return request.call();
                        }
                    })
            .limit(Plan.SERVERS)
            .toList();
    private final Product product;
    private final Connection observer;
    private final Database database;

    Books(Product product, Scratch scratch, int connections, Tap.Hook hook) throws SQLException {
        this.product = product;
        this.observer = scratch.observer;
        Scratch.run(observer, "create table account (id int primary key, entries int)");
        Scratch.run(observer, "create table entry (id int primary key, account int, block int, stamp int)");
        for (int account = 0; account < Plan.ACCOUNTS; account++) {
            Scratch.run(observer, "insert into account values (" + account + ", 0)");
        }
        database = Database.of(scratch.pool(connections, config -> {
            config.setDataSource(Tap.source(scratch.url(), hook));
            config.setConnectionInitSql(briskLockChecks());
            config.setMinimumIdle(connections); // or HikariCP replaces no cut connection for those who already wait
        }));
    }

    private String briskLockChecks() {
        return switch (product) {
            case H2 -> "set lock_timeout 100";
            case POSTGRES ->
                "do 'begin set deadlock_timeout = 20; exception when insufficient_privilege then null; end'";
            case SQLITE, MARIADB -> null;
        };
    }

    /** The first thread also closes a period after each of its blocks. */
    void run(Plan plan) {
        Actors.inParallel(plan.threads().size(), thread -> {
            for (Block block : plan.threads().get(thread)) {
                reports.add(run(block));
                if (thread == 0) {
                    closedPeriods.add(blocksStampedWith(period.add(1) - 1));
                }
            }
        });
    }

    List<Integer> blocksStampedWith(long closed) throws SQLException {
        return Scratch.query(observer, "select distinct block from entry where stamp = " + closed);
    }

    private Report run(Block block) {
        AtomicReference<Work> last = new AtomicReference<>();
        Throwable failure = catchThrowable(() -> atomic(() -> {
            last.set(Work.NONE);
            last.set(run(block, block.steps()));
            if (block.throwsAtEnd()) {
                throw new Planned();
            }
        }));
        return new Report(block, last.get(), failure);
    }

    private Work run(Block block, List<Step> steps) throws Exception {
        Work work = Work.NONE;
        for (Step step : steps) {
            work = work.plus(run(block, step));
        }
        return work;
    }

    private Work run(Block block, Step step) throws Exception {
        if (step instanceof Plan.Post post) {
            return post(block, post);
        }
        if (step instanceof Plan.Compare compare) {
            return compare(block, compare);
        }
        if (step instanceof Plan.Nested nested) {
            return nested(block, nested);
        }
        if (step instanceof Plan.Request request) {
            Callable<Work> handler = () -> run(block, request.steps());
            Server<Callable<Work>, Work> server = servers.get(request.server());
            return request.ownThread() ? server.call(handler, Actors.LIMIT) : server.call(handler);
        }
        try {
            if (step instanceof Plan.Cut cut) {
                mayEndUnknown.add(block.number());
                sql(Cuts.request(cut.moment()));
            } else {
                sql("insert " + (product == Product.SQLITE ? "or rollback " : "") + "into account values (0, 0)");
            }
        } catch (SQLException caught) {
            // The block goes on as if nothing had happened, which is what the library has to be safe against.
        }
        return Work.NONE;
    }

    private Work post(Block block, Plan.Post post) throws SQLException {
        TRef<Set<Integer>> mirror = entries.get(post.account());
        Set<Integer> before = post.rowsFirst() ? null : mirror.get();
        sql("update account set entries = entries + 1 where id = " + post.account());
        sql("insert into entry values (%d, %d, %d, %d)"
                .formatted(post.id(), post.account(), block.number(), period.get()));
        Set<Integer> after = new TreeSet<>(before == null ? mirror.get() : before);
        after.add(post.id());
        mirror.set(after);
        return new Work(List.of(post.id()), List.of());
    }

    private Work compare(Block block, Plan.Compare compare) throws SQLException {
        TRef<Set<Integer>> mirror = entries.get(compare.account());
        Set<Integer> early = compare.rowsFirst() ? null : mirror.get();
        Map<Integer, Integer> blockOfRow = new HashMap<>();
        try (Statement statement = database.connection().createStatement();
                ResultSet rows =
                        statement.executeQuery("select id, block from entry where account = " + compare.account())) {
            while (rows.next()) {
                blockOfRow.put(rows.getInt(1), rows.getInt(2));
            }
        }
        Set<Integer> remembered = early == null ? mirror.get() : early;
        blockOfRow
                .entrySet()
                .removeIf(row -> !remembered.contains(row.getKey())
                        && row.getValue() != block.number()
                        && mayEndUnknown.contains(row.getValue()));
        return blockOfRow.keySet().equals(remembered)
                ? Work.NONE
                : new Work(List.of(), List.of("rows " + blockOfRow.keySet() + " beside memory " + remembered));
    }

    private Work nested(Block block, Plan.Nested nested) throws Exception {
        Plan.Ending ending = nested.ending();
        if (ending == Plan.Ending.RETRY) {
            return Stm.orElse(
                    () -> {
                        Work undone = run(block, nested.steps());
                        Stm.check(false);
                        return undone;
                    },
                    () -> Work.NONE);
        }
        try {
            return (ending == Plan.Ending.CANCELLED_STATEMENT ? BRIEF : Stm.options()).atomic(() -> {
                Work work = run(block, nested.steps());
                if (ending == Plan.Ending.RETURN) {
                    return work;
                }
                if (ending != Plan.Ending.THROW) {
                    sql(
                            ending == Plan.Ending.FAILED_STATEMENT
                                    ? "insert into account values (0, 0)"
                                    : product.endlessQuery);
                }
                throw new Planned();
            });
        } catch (Planned | SQLException | TransactionTimeoutException undone) {
            boolean asPlanned = undone instanceof Planned
                    || (ending == Plan.Ending.FAILED_STATEMENT && undone instanceof SQLException)
                    || (ending == Plan.Ending.CANCELLED_STATEMENT && undone instanceof TransactionTimeoutException);
            if (!asPlanned) {
                throw undone;
            }
            return Work.NONE;
        }
    }

    private void sql(String sql) throws SQLException {
        Scratch.run(database.connection(), sql);
    }

    @Override
    public void close() {
        servers.forEach(Server::close);
    }
}

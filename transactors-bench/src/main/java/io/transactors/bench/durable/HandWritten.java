package io.transactors.bench.durable;

import io.transactors.bench.measure.WrongAnswerException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.concurrent.ThreadLocalRandom;
import javax.sql.DataSource;

/** The transfer of {@link Accounts} in plain JDBC, on a table with an integer key and a check against overdrafts. */
final class HandWritten {
    private final Place place;
    private final int count;

    HandWritten(Place place, int count) throws SQLException {
        this.place = place;
        this.count = count;
        place.execute("CREATE TABLE accounts (id integer PRIMARY KEY, cents bigint NOT NULL CHECK (cents >= 0))"
                + (place.isPostgres() ? " WITH (fillfactor = 80)" : ""));
        place.execute("WITH RECURSIVE ids (id) AS (SELECT 0 UNION ALL SELECT id + 1 FROM ids WHERE id + 1 < " + count
                + ") INSERT INTO accounts SELECT id, " + Accounts.OPENING_CENTS + " FROM ids");
        place.execute("ANALYZE accounts");
    }

    /** Two updates in the order of their keys, and a commit. */
    void inThreeSteps(DataSource pool, boolean hot) {
        int to = hot ? 0 : ThreadLocalRandom.current().nextInt(count);
        int from = Accounts.otherThan(to, count);
        try (Connection connection = pool.getConnection();
                PreparedStatement update =
                        connection.prepareStatement("UPDATE accounts SET cents = cents + ? WHERE id = ?")) {
            connection.setAutoCommit(false);
            for (int id : new int[] {Math.min(from, to), Math.max(from, to)}) {
                update.setLong(1, id == to ? 1 : -1);
                update.setInt(2, id);
                update.executeUpdate();
            }
            connection.commit();
        } catch (SQLException failure) {
            throw new IllegalStateException(failure);
        }
    }

    /** One round trip, in which the database does the arithmetic and commits. */
    void inOneStatement(DataSource pool, boolean hot) {
        int to = hot ? 0 : ThreadLocalRandom.current().nextInt(count);
        try (Connection connection = pool.getConnection();
                PreparedStatement update = connection.prepareStatement(
                        "UPDATE accounts SET cents = cents + CASE id WHEN ? THEN 1 ELSE -1 END WHERE id IN (?, ?)")) {
            update.setInt(1, to);
            update.setInt(2, to);
            update.setInt(3, Accounts.otherThan(to, count));
            update.executeUpdate();
        } catch (SQLException failure) {
            if (!"40P01".equals(failure.getSQLState())) {
                throw new IllegalStateException(failure);
            }
            inOneStatement(pool, hot); // a deadlock, since the plan chooses the order of the two rows
        }
    }

    void checkTotal() throws SQLException {
        long total = Long.parseLong(place.select("SELECT sum(cents) FROM accounts"));
        WrongAnswerException.expect("The hand-written total", count * Accounts.OPENING_CENTS, total);
    }
}

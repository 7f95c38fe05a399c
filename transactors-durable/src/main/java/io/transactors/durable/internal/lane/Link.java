package io.transactors.durable.internal.lane;

import io.transactors.durable.internal.sql.Backend;
import io.transactors.durable.internal.sql.Schema;
import io.transactors.durable.internal.sql.Tables;
import io.transactors.internal.events.StoreTally;
import io.transactors.stm.ConnectionFailedException;
import java.security.SecureRandom;
import java.sql.SQLException;

/**
 * One open store's link to its database. On PostgreSQL the two lanes are one.
 *
 * @param node tells this open store from all others in the tables
 */
public record Link(Backend backend, String storeId, long node, Lane writer, Lane reader) {
    public static Link open(Backend backend, boolean mayCreateTables) {
        try {
            Tables tables = backend.connect();
            String id;
            try {
                id = Schema.open(backend, tables, mayCreateTables);
            } catch (SQLException | RuntimeException failure) {
                tables.close(!(failure instanceof SQLException));
                throw failure;
            }
            Lane writer = Lane.start(backend, tables);
            Lane reader = backend.hasOneWriter() ? Lane.start(backend, null) : writer;
            return new Link(backend, id, new SecureRandom().nextLong(), writer, reader);
        } catch (SQLException failure) {
            throw new ConnectionFailedException("Could not open " + backend + ": " + failure, failure);
        }
    }

    public StoreTally tally() {
        return backend.tally();
    }

    public void close() {
        reader.close();
        writer.close();
    }
}

package io.transactors.internal.sql;

import io.transactors.internal.block.Resources;
import java.sql.Connection;
import java.sql.SQLException;

/** The last statements of a transaction, which a store adds just before the commit. */
public interface SqlWork {
    /** Works on the pool's own connection. If it throws, nothing is committed. */
    void on(Connection connection) throws SQLException, Resources.Transient;
}

package io.transactors.internal.sql;

import io.transactors.internal.sql.dialect.Dialect;
import io.transactors.internal.support.Log;
import java.lang.ref.WeakReference;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** What the library knows of one {@link DataSource}. There is one for each source in use, so they compare by identity. */
public final class Pool {
    private static final List<WeakReference<Pool>> ALL = new ArrayList<>();

    final DataSource source;
    final SleepRule sleepRule = new SleepRule(this);

    private final AtomicBoolean inspected = new AtomicBoolean();
    private final Set<String> warnings = ConcurrentHashMap.newKeySet();

    private Pool(DataSource source) {
        this.source = source;
    }

    /** The pool of {@code source}, or the one behind it if it is, or wraps, a {@link JoiningDataSource}. */
    public static Pool of(DataSource source) {
        JoiningDataSource joining = joiningWithin(source);
        if (joining != null) {
            return joining.pool;
        }
        synchronized (ALL) {
            ALL.removeIf(known -> known.refersTo(null));
            for (WeakReference<Pool> known : ALL) {
                Pool pool = known.get();
                if (pool != null && pool.source == source) {
                    return pool;
                }
            }
            Pool pool = new Pool(source);
            ALL.add(new WeakReference<>(pool));
            return pool;
        }
    }

    static @Nullable JoiningDataSource joiningWithin(DataSource source) {
        try {
            return source.isWrapperFor(JoiningDataSource.class) ? source.unwrap(JoiningDataSource.class) : null;
        } catch (SQLException | RuntimeException | AbstractMethodError unsupported) {
            return null;
        }
    }

    public DataSource source() {
        return source;
    }

    /** The first time, warns of the settings that cannot be made safe. A check that fails stops no block. */
    void inspectOnce(Dialect dialect) {
        if (!inspected.get() && inspected.compareAndSet(false, true)) {
            List<String> found = new ArrayList<>();
            try {
                dialect.findUnsafeSettings(found);
            } catch (SQLException | RuntimeException failure) {
                Log.get().debug("The settings of {} could not be checked.", this, failure);
            }
            found.forEach(this::warnOnce);
        }
    }

    void warnOnce(String warning) {
        if (warnings.add(warning)) {
            Log.get().warn("Rows of {} and memory can come to differ. {}", this, warning);
        }
    }

    /** JDBC has no way to take a connection out of a pool but {@code abort}, which H2 and SQLite ignore. HikariCP has. */
    void evict(Connection connection) {
        try {
            source.getClass().getMethod("evictConnection", Connection.class).invoke(source, connection);
        } catch (ReflectiveOperationException | RuntimeException anotherPool) {
            Log.get().debug("{} cannot be told to drop a connection.", this, anotherPool);
        }
    }

    @Override
    public String toString() {
        // Not the source's own toString, which may show a password.
        return source.getClass().getSimpleName() + "@" + Integer.toHexString(System.identityHashCode(source));
    }
}

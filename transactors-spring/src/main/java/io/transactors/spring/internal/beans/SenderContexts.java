package io.transactors.spring.internal.beans;

import io.micrometer.context.ContextSnapshotFactory;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.security.concurrent.DelegatingSecurityContextRunnable;

/** What a server bean's requests carry: the security context, and the thread-locals that Micrometer knows, such as a trace. */
final class SenderContexts {
    private SenderContexts() {}

    /** Null if neither library is there. */
    static @Nullable UnaryOperator<Runnable> available() {
        UnaryOperator<Runnable> security =
                Setup.has("org.springframework.security.core.context.SecurityContextHolder") ? new Security() : null;
        UnaryOperator<Runnable> traces =
                Setup.has("io.micrometer.context.ContextSnapshotFactory") ? new Traces() : null;
        if (security == null || traces == null) {
            return security == null ? traces : security;
        }
        return task -> traces.apply(security.apply(task));
    }

    private static final class Security implements UnaryOperator<Runnable> {
        @Override
        public Runnable apply(Runnable task) {
            return new DelegatingSecurityContextRunnable(task);
        }
    }

    private static final class Traces implements UnaryOperator<Runnable> {
        /** A worker must not lend a request what an earlier one left behind. */
        private final ContextSnapshotFactory snapshots =
                ContextSnapshotFactory.builder().clearMissing(true).build();

        @Override
        public Runnable apply(Runnable task) {
            return snapshots.captureAll().wrap(task);
        }
    }
}

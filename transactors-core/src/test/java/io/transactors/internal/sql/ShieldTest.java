package io.transactors.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.support.Threads;
import io.transactors.testing.Actors;
import org.junit.jupiter.api.Test;

class ShieldTest {
    /** On Java 21 to 23 a caller in a monitor keeps its carrier, so a virtual worker might never get one. */
    @Test
    void theDriverIsNeverCalledOnAVirtualThread() {
        Object virtual = Actors.compute(() -> Shield.run(false, () -> Threads.isVirtual(Thread.currentThread())))
                .join();
        assertThat(virtual).isEqualTo(false);
    }
}

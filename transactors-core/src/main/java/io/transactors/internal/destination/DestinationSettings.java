package io.transactors.internal.destination;

import io.transactors.internal.support.TimeSource;
import java.util.concurrent.Executor;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** How a mailbox, transactor or server was set up. */
public record DestinationSettings(
        @Nullable String name,
        int capacity,
        @Nullable Executor executor,
        @Nullable DeadLetterSink deadLetters,
        @Nullable UnaryOperator<Runnable> context,
        TimeSource time,
        boolean inPlace) {
    public static final int UNBOUNDED = Integer.MAX_VALUE;
    public static final DestinationSettings DEFAULT =
            new DestinationSettings(null, UNBOUNDED, null, null, null, TimeSource.SYSTEM, false);

    public DestinationSettings withName(String newName) {
        return new DestinationSettings(newName, capacity, executor, deadLetters, context, time, inPlace);
    }

    public DestinationSettings withCapacity(int newCapacity) {
        return new DestinationSettings(name, newCapacity, executor, deadLetters, context, time, inPlace);
    }

    public DestinationSettings withExecutor(Executor newExecutor) {
        return new DestinationSettings(name, capacity, newExecutor, deadLetters, context, time, inPlace);
    }

    public DestinationSettings withDeadLetters(DeadLetterSink sink) {
        return new DestinationSettings(name, capacity, executor, sink, context, time, inPlace);
    }

    public DestinationSettings withContext(UnaryOperator<Runnable> newContext) {
        return new DestinationSettings(name, capacity, executor, deadLetters, newContext, time, inPlace);
    }

    public DestinationSettings withTime(TimeSource newTime) {
        return new DestinationSettings(name, capacity, executor, deadLetters, context, newTime, inPlace);
    }

    public DestinationSettings withInPlace() {
        return new DestinationSettings(name, capacity, executor, deadLetters, context, time, true);
    }
}

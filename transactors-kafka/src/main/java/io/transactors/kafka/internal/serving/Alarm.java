package io.transactors.kafka.internal.serving;

import io.transactors.kafka.internal.format.Message;
import io.transactors.kafka.internal.state.Agenda;
import java.time.Duration;
import java.util.function.Consumer;
import org.apache.kafka.streams.processor.Cancellable;
import org.apache.kafka.streams.processor.PunctuationType;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.jspecify.annotations.Nullable;

/** Sends a partition a {@link Message.Wake} when something in its state is due. A spare one does no harm. */
final class Alarm {
    /** Streams keeps a cancelled punctuation until its time. */
    private static final long LONGEST_MILLIS = 10_000;

    private static final long RESEND_MILLIS = 2000;

    private final ProcessorContext<?, ?> context;
    private final Consumer<Message> sink;
    private long wanted = Agenda.NEVER;

    /** While a wake is on its way, no other is sent before this. */
    private long quietUntil;

    private @Nullable Cancellable punctuation;
    private long ringsAt = Agenda.NEVER;

    Alarm(ProcessorContext<?, ?> context, Consumer<Message> sink) {
        this.context = context;
        this.sink = sink;
    }

    void heard() {
        quietUntil = 0;
    }

    /** {@code maySend} is false where Streams allows no record to be forwarded. */
    void set(long time, boolean maySend) {
        wanted = time;
        long now = System.currentTimeMillis();
        if (maySend && Math.max(wanted, quietUntil) <= now) {
            sink.accept(new Message.Wake(now));
            quietUntil = now + RESEND_MILLIS;
        }
        long next = Math.min(Math.max(wanted, quietUntil), now + LONGEST_MILLIS);
        if (wanted == Agenda.NEVER) {
            cancel(); // each punctuation makes Streams commit
        } else if (next < ringsAt) {
            cancel();
            ringsAt = next;
            punctuation = context.schedule(
                    Duration.ofMillis(Math.max(1, next - now)), PunctuationType.WALL_CLOCK_TIME, rung -> {
                        cancel();
                        set(wanted, true);
                    });
        }
    }

    void cancel() {
        if (punctuation != null) {
            punctuation.cancel();
            punctuation = null;
        }
        ringsAt = Agenda.NEVER;
    }
}
